"""Frozen agents: PJO and DJO, which decide everything, and DUTC's pilot."""

from pathlib import Path

import numpy as np

from jc5a.algorithms.core import affordable_move
from jc5a.algorithms.learning.actor import Actor, load_actor
from jc5a.algorithms.learning.rows import Rows
from jc5a.envs import Decision, InputError, Observation, Sizes, Slot, decode, observe
from jc5a.envs.common import Floats
from jc5a.envs.rl import WiderOptions

SATURATED = 0.99
"""An output at least this large in size counts as stuck at its bound."""

_SHIPPED = Path(__file__).parent / "weights"
_KINDS = {"ppo": ("ppo", "all"), "ddpg": ("ddpg", "all"), "dutc": ("ddpg", "flight")}


class Network:
    """The weights that an approach runs on: shipped, from a file, or just trained."""

    def __init__(self, approach: str, weights: str | Actor | None = None) -> None:
        if approach not in _KINDS:
            raise InputError(f"approach: should be one of {', '.join(_KINDS)}, not {approach!r}")
        self._command = f"jc5a train algorithm={approach}"
        self._path: Path | None = None
        if not isinstance(weights, Actor):
            self._path = (
                Path(weights).expanduser() if weights else _SHIPPED / f"{approach}.safetensors"
            )
            if self._path.is_dir():
                self._path /= "weights.safetensors"
            try:
                weights = load_actor(self._path)
            except InputError as error:
                raise InputError(f"{error}; to train weights: {self._command}") from None
        if (weights.info.method, weights.info.controls) != _KINDS[approach]:
            raise InputError(
                f"{self._path}: not weights for {approach}; train some: {self._command}"
            )
        self._actor = weights
        self._saturated = 0.0

    def input_files(self) -> list[Path]:
        """The weights file, on which results depend."""
        return [self._path] if self._path else []

    def check(self, slot: Slot) -> None:
        """Refuse a slot that a plain MLP does not fit. One with no wider options ignores those."""
        trained, sizes = self._actor.info.sizes, Sizes.of(slot)
        if trained not in (None, sizes):
            wanted = " ".join(f"scenario.{key}={value}" for key, value in sizes._asdict().items())
            raise InputError(
                f"{self._path}: this MLP fits only {trained}, not {sizes}; "
                f"train one that does: {self._command} train.policy=mlp {wanted}"
            )
        if any(wider := self._actor.info.wider) and wider != (given := WiderOptions.of(slot)):
            raise InputError(
                f"{self._path}: this MLP fits only its own wider options ({wider}), not this "
                f"scenario's ({given}); train one on it: {self._command} train.policy=mlp"
            )

    def diagnostics(self) -> dict[str, float]:
        """The fraction of the last decision's outputs that sat at a bound."""
        return {"saturated_ratio": self._saturated}

    def _note_saturation(self, outputs: Floats) -> None:
        self._saturated = float((np.abs(outputs) >= SATURATED).mean())


def _rows(slot: Slot) -> Rows:
    return Rows(Observation.from_vector(observe(slot), Sizes.of(slot)))


class Agent(Network):
    """PJO (`ppo`) or DJO (`ddpg`): the network picks sites, shares, evictions and moves."""

    def decide(self, slot: Slot) -> Decision:
        """The decision that the network's deterministic action stands for."""
        self.check(slot)
        if self._actor.info.policy == "mlp":
            inputs, _ = self._actor.info.widths()
            action = self._actor(observe(slot)[:inputs].astype(np.float64))
            self._note_saturation(action)
            return decode(slot, action)
        rows = _rows(slot)
        outputs = self._actor(rows.inputs)
        self._note_saturation(rows.in_use(outputs))
        return decode(slot, rows.action(outputs).to_vector())


class Pilot(Network):
    """DUTC's trajectory part: DDPG picks each UAV's step before the rest is decided."""

    def __init__(self, weights: str | Actor | None = None) -> None:
        super().__init__("dutc", weights)

    def start(self, slot: Slot) -> Floats:
        """Where the network flies the UAVs."""
        rows = _rows(slot)
        velocity = self._actor(rows.inputs[rows.isds :])
        self._note_saturation(velocity)
        return affordable_move(slot, velocity * slot.reach_m)
