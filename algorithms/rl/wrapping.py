"""A user's policy: calling it as it was trained, and finding which adapter it needs."""

from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

import numpy as np

from jc5a.algorithms.rl.prices import PRICE_ACTIONS, PRICE_FEATURES
from jc5a.algorithms.rl.turns import COLUMNS, OUTPUTS
from jc5a.envs import InputError, Sizes, Slot
from jc5a.envs.common import Floats
from jc5a.envs.rl import (
    COMMANDS,
    FLIGHT_LENGTHS,
    WiderOptions,
    action_length,
    observe_fleet,
    observe_flight,
)
from jc5a.envs.rl import observation_length as flat_length

FLAT, ROWS, PRICES = "FlatPolicy(model)", "RowsPolicy(model)", "PricePolicy(model)"
FLEET, AUTOPILOT = "FleetPolicy(model)", "FleetPolicy(model, autopilot=Autopilot())"
_ENVIRONMENTS = {
    FLAT: "the flat Gymnasium environment",
    ROWS: "RowsEnv",
    PRICES: "PriceEnv",
    FLEET: "parallel_env without an autopilot",
    AUTOPILOT: "parallel_env with an autopilot",
}


class _Spaces(NamedTuple):
    observation_lengths: Sequence[int]
    action_lengths: Collection[int] | None
    """`None` if the observation is enough to tell the environment."""
    rows: tuple[int, ...] = ()
    """The number of UAVs, if the policy acts for all of them at once."""


def _spaces(slot: Slot | None) -> dict[str, _Spaces]:
    """Each adapter's spaces. Without a slot, only those that are the same at every size."""
    rows = (len(slot.uavs) if slot else 2,)
    flight_lengths = [observe_flight(slot).shape[1]] if slot else FLIGHT_LENGTHS
    found = {
        ROWS: _Spaces([len(COLUMNS)], OUTPUTS.values()),
        PRICES: _Spaces([len(PRICE_FEATURES)], [len(PRICE_ACTIONS)]),
        AUTOPILOT: _Spaces(flight_lengths, [len(COMMANDS)], rows),
    }
    if slot:
        layout = Sizes.of(slot), WiderOptions.of(slot)
        found[FLAT] = _Spaces([flat_length(*layout)], [action_length(*layout)])
        found[FLEET] = _Spaces([observe_fleet(slot, None).shape[1]], None, rows)
    return found


class UserPolicy:
    """A stable-baselines3 model or a function, with the statistics of its `VecNormalize`."""

    def __init__(self, policy: Any, vec_normalize: Any = None) -> None:
        owner = getattr(policy, "__self__", None)
        if hasattr(owner, "get_vec_normalize_env") and policy.__name__ == "predict":
            policy = owner  # A model's `predict` returns a pair, and is not deterministic.
        # Keep only the policy, because a whole model also holds environments and a replay buffer.
        self._policy = getattr(policy, "policy", policy)
        if not (callable(self._policy) or hasattr(self._policy, "predict")):
            raise InputError("policy: should be a stable-baselines3 model, or a function")
        if vec_normalize is None and hasattr(policy, "get_vec_normalize_env"):
            vec_normalize = policy.get_vec_normalize_env()
        if vec_normalize is not None and not hasattr(vec_normalize, "norm_obs"):
            raise InputError(
                "vec_normalize: should be a VecNormalize of stable-baselines3. "
                "To read one from a file, use VecNormalize.load"
            )
        self._scaling = None
        if vec_normalize is not None and vec_normalize.norm_obs:
            self._scaling = vec_normalize.obs_rms, vec_normalize.epsilon, vec_normalize.clip_obs
        shape = getattr(getattr(self._policy, "observation_space", None), "shape", None)
        self.inputs: int | None = shape[-1] if shape else None
        """The length of the observation, if the policy states it."""
        if self._scaling and shape and (stored := self._scaling[0].mean.shape) != shape:
            raise InputError(
                f"vec_normalize: has statistics of shape {stored}, but the policy's observation "
                f"has the shape {shape}. Use the VecNormalize of this policy's own training"
            )

    def __call__(self, inputs: Any) -> Floats:
        if self._scaling:
            moments, epsilon, limit = self._scaling
            scaled = (inputs - moments.mean) / np.sqrt(moments.var + epsilon)
            inputs = scaled.clip(-limit, limit).astype(np.float32)
        if hasattr(self._policy, "predict"):
            return np.asarray(self._policy.predict(inputs, deterministic=True)[0], dtype=np.float64)
        return np.asarray(self._policy(inputs), dtype=np.float64)

    def adapters(self, slot: Slot | None) -> list[str]:
        """The adapters whose spaces this policy fits. A function is tried with zeros."""
        return [
            name
            for name, spaces in _spaces(slot).items()
            if any(self._fits(spaces, inputs) for inputs in spaces.observation_lengths)
        ]

    def _fits(self, spaces: _Spaces, inputs: int) -> bool:
        if self.inputs not in (None, inputs):
            return False
        try:
            *rows, length = self(np.zeros((*spaces.rows, inputs), np.float32)).shape
        except Exception:
            return False  # The policy cannot read such an observation, which is the answer.
        if spaces.action_lengths is None:
            return self.inputs is not None
        return tuple(rows) == spaces.rows and length in spaces.action_lengths

    def check_adapter(self, used: str, slot: Slot | None) -> None:
        """Raise `InputError` if the policy needs another adapter, or a scenario of another size."""
        fitting = self.adapters(slot)
        if used in fitting:
            return
        if fitting:
            raise InputError(f"policy: does not fit {used}. {_advice(fitting)}")
        wanted = _spaces(slot).get(used)
        if self.inputs and wanted and self.inputs not in wanted.observation_lengths:
            given = wanted.observation_lengths[0]
            cause = f"policy: reads {self.inputs} numbers, but {used} gives it {given}."
            if self.inputs in FLIGHT_LENGTHS and self._fits(_spaces(None)[AUTOPILOT], self.inputs):
                raise InputError(
                    f"{cause} {_advice([AUTOPILOT])} The scenario must use the same options as "
                    "the training, because end points and no-fly zones each add numbers"
                )
            raise InputError(
                f"{cause} {FLAT} and {FLEET} need a scenario with the sizes and the options of "
                f"the training. {_advice([name for name in (FLAT, FLEET) if name != used])}"
            )


def wrapping_advice(model: Any) -> str:
    """Say which adapter makes a stable-baselines3 model an algorithm."""
    return _advice(UserPolicy(model).adapters(None) or [FLAT, FLEET])


def _advice(adapters: list[str]) -> str:
    return " ".join(
        f"If it was trained on {_ENVIRONMENTS[name]}, use jc5a.algorithms.{name}."
        for name in adapters
    )
