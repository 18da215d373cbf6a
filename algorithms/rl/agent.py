"""Frozen agents: those that `jc5a train` makes, and DUTC's pilot."""

from functools import cached_property
from pathlib import Path

import numpy as np

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import affordable_move, call_if_present
from jc5a.algorithms.rl.actor import Actor, load_actor
from jc5a.algorithms.rl.autopilot import Autopilot
from jc5a.algorithms.rl.policies import FleetPolicy, RowsPolicy
from jc5a.algorithms.rl.rows import Rows
from jc5a.algorithms.rl.settings import APPROACHES
from jc5a.algorithms.rl.training_range import Ranges, ranges_of_release_1, surprises
from jc5a.envs import Decision, InputError, Observation, Sizes, Slot, decode, observe
from jc5a.envs.common import Floats, brief
from jc5a.envs.rl import WiderOptions

SATURATED = 0.99
"""An output at least this large in size counts as stuck at its bound."""

_SHIPPED = Path(__file__).parent / "weights"


class Network:
    """The weights that an approach runs on: shipped, from a file, or just trained."""

    def __init__(self, approach: str, weights: str | Actor | None = None) -> None:
        if approach not in APPROACHES:
            known = ", ".join(APPROACHES)
            raise InputError(f"approach: should be one of {known}, not {brief(approach)}")
        self._approach, self._command = approach, f"jc5a train algorithm={approach}"
        self._path: Path | None = None
        self._actor = weights if isinstance(weights, Actor) else self._load(weights)
        info = self._actor.info
        is_pilot = (info.policy, info.controls) == ("shared", "flight")
        if ("dutc" if is_pilot else info.method) != approach:
            raise InputError(
                f"{self._path}: not weights for {approach}; train some: {self._command}"
            )
        self._saturated = 0.0

    def _load(self, weights: str | None) -> Actor:
        shipped = _SHIPPED / f"{self._approach}.safetensors"
        if not weights and not shipped.exists():
            raise InputError(
                f"weights.{self._approach}: none are shipped; name your own, from {self._command}"
            )
        self._path = Path(weights).expanduser() if weights else shipped
        if self._path.is_dir():
            self._path /= "weights.safetensors"
        try:
            return load_actor(self._path)
        except InputError as error:
            raise InputError(f"{error}; to train weights: {self._command}") from None

    def cautions(self, slot: Slot) -> list[str]:
        """A warning, if the slot lies far outside what the weights were trained on."""
        if found := surprises(slot, self._trained_on):
            return [
                f"{self._approach} runs far outside what its weights were trained on: "
                f"{'; '.join(found)}. To train on your scenario: {self._command} scenario=..."
            ]
        return []

    @cached_property
    def _trained_on(self) -> Ranges:
        return self._actor.info.trained_on or ranges_of_release_1(self._actor.info.config)

    def input_files(self) -> list[Path]:
        """The weights file, on which results depend."""
        return [self._path] if self._path else []

    def diagnostics(self) -> dict[str, float]:
        """The fraction of the last decision's outputs that sat at a bound."""
        return {"saturated_ratio": self._saturated}

    def _note_saturation(self, outputs: Floats) -> None:
        self._saturated = float((np.abs(outputs) >= SATURATED).mean())


def _rows(slot: Slot) -> Rows:
    return Rows(Observation.from_vector(observe(slot), Sizes.of(slot)))


class Agent(Network):
    """An agent from `jc5a train`, such as PJO (`ppo`) or DJO (`ddpg`).

    Its weights say what it decides. The parts of `rest_by` (J-C5A's) decide the rest, if any.
    """

    def __init__(
        self, approach: str, weights: str | Actor | None = None, rest_by: Alternating | None = None
    ) -> None:
        if approach == "dutc":
            raise InputError("approach: dutc is a trajectory part, jc5a.algorithms.Pilot")
        if not isinstance(rest_by, Alternating | None):
            kind = type(rest_by).__name__
            raise InputError(f"algorithm.rest_by: should be made of parts, like jc5a; not {kind}")
        super().__init__(approach, weights)
        info = self._actor.info
        self._outputs: list[Floats] = []
        self._policy: RowsPolicy | FleetPolicy | None = None
        if info.policy == "fleet":
            self._policy = FleetPolicy(self._act, autopilot=Autopilot(rest_by))
        elif info.rounds:
            self._policy = RowsPolicy(
                self._act,
                decides=info.decides,
                rounds=info.rounds,
                solver=rest_by,
                climbs=info.wider.altitude,
            )

    def cautions(self, slot: Slot) -> list[str]:
        """The warnings about the weights, and those of the solver's components."""
        name, decides = self._approach, self._actor.info.decides
        found = super().cautions(slot) + call_if_present(self._policy, "cautions", slot, default=[])
        if name in ("ppo", "ddpg") and decides != "everything":
            hybrid = f"{name} is a hybrid here, not the paper's: it decides only the {decides}"
            return [hybrid, *found]
        return list(found)

    def diagnostics(self) -> dict[str, float]:
        """The solver's figures on its last search, and the network's own."""
        return {**call_if_present(self._policy, "diagnostics", default={}), **super().diagnostics()}

    def reset(self, seed: int) -> None:
        """Pass the episode's seed to the solver's parts."""
        call_if_present(self._policy, "reset", seed)

    def warm_up(self, slot: Slot) -> None:
        """Load the kernels."""
        call_if_present(self._policy, "warm_up", slot)

    def input_files(self) -> list[Path]:
        """The weights file, and the files that the solver's parts read."""
        return [*super().input_files(), *call_if_present(self._policy, "input_files", default=[])]

    def check(self, slot: Slot) -> None:
        """Refuse a slot that a plain MLP does not fit, or that a part of the solver refuses."""
        if self._policy:
            self._policy.check(slot)
        else:
            self._check_sizes(slot)

    def decide(self, slot: Slot) -> Decision:
        """The decision that the network's deterministic actions stand for."""
        if self._policy:
            self._outputs = []
            decision = self._policy.decide(slot)
            self._note_saturation(np.array(self._outputs or [np.zeros(1)]))
            return decision
        self._check_sizes(slot)
        if self._actor.info.policy == "mlp":
            inputs, _ = self._actor.info.widths()
            action = self._actor(observe(slot)[:inputs].astype(np.float64))
            self._note_saturation(action)
            return decode(slot, action)
        rows = _rows(slot)
        outputs = self._actor(rows.inputs)
        self._note_saturation(rows.in_use(outputs))
        return decode(slot, rows.action(outputs).to_vector())

    def _act(self, inputs: Floats) -> Floats:
        self._outputs.append(self._actor(inputs.astype(np.float64)))
        return self._outputs[-1]

    def _check_sizes(self, slot: Slot) -> None:
        """An MLP with no wider options ignores those of the slot."""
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
