"""Trained agents as algorithms: the agents from `jc5a train`, and DUTC's pilot."""

from functools import cached_property
from pathlib import Path
from typing import ClassVar

import numpy as np

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import (
    ALTITUDE_CHOICE,
    HOMES,
    NONE,
    ROUTE_COSTS,
    affordable_move,
    call_if_present,
)
from jc5a.algorithms.rl.actor import Actor, WeightsInfo, load_actor
from jc5a.algorithms.rl.autopilot import Autopilot
from jc5a.algorithms.rl.policies import FleetPolicy, PricePolicy, RowsPolicy
from jc5a.algorithms.rl.rows import rows_of
from jc5a.algorithms.rl.settings import APPROACHES
from jc5a.algorithms.rl.training_range import Ranges, ranges_of_release_1, surprises
from jc5a.envs import Decision, InputError, Sizes, Slot, decode, observe
from jc5a.envs.common import Floats, brief
from jc5a.envs.rl import WiderOptions

SATURATED = 0.99
"""An output counts as saturated when its absolute value reaches this number."""

_SHIPPED = Path(__file__).parent / "weights"


class Network:
    """The base class of `Agent` and `Pilot`. It loads and checks the weights."""

    def __init__(self, approach: str, weights: str | Actor | None = None) -> None:
        if approach not in APPROACHES:
            known = ", ".join(APPROACHES)
            raise InputError(f"approach: should be one of {known}, not {brief(approach)}")
        self._approach, self._command = approach, f"jc5a train algorithm={approach}"
        self._path: Path | None = None
        self._actor = weights if isinstance(weights, Actor) else self._load(weights)
        if self._actor.info.approach != approach:
            raise InputError(
                f"{self._path}: these are not weights for {approach}. "
                f"To train weights, run: {self._command}"
            )
        self._saturated = 0.0

    def _load(self, weights: str | None) -> Actor:
        shipped = _SHIPPED / f"{self._approach}.safetensors"
        if not weights and not shipped.exists():
            raise InputError(
                f"weights.{self._approach}: jc5a includes no weights for {self._approach}. "
                f"Set this key to your own weights. To train them, run: {self._command}"
            )
        self._path = Path(weights).expanduser() if weights else shipped
        if self._path.is_dir():
            self._path /= "weights.safetensors"
        try:
            return load_actor(self._path)
        except InputError as error:
            raise InputError(f"{error}. To train weights, run: {self._command}") from None

    def cautions(self, slot: Slot) -> list[str]:
        """Return a warning if the slot is very different from the training scenarios.

        Args:
            slot: A slot of the scenario.

        Returns:
            One message per warning. The list is empty if there is no warning.
        """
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
        """Return the files that the results depend on.

        Returns:
            The path of the weights file, or an empty list if the weights were given in memory.
        """
        return [self._path] if self._path else []

    def diagnostics(self) -> dict[str, float]:
        """Return figures about the last decision.

        Returns:
            A dictionary in which `saturated_ratio` is the fraction of outputs near -1 or 1.
        """
        return {"saturated_ratio": self._saturated}

    def _note_saturation(self, outputs: Floats) -> None:
        self._saturated = float((np.abs(outputs) >= SATURATED).mean())


def _handled_options(info: WeightsInfo, solver: Alternating) -> frozenset[str]:
    """The options that an agent observes or decides, or that its solver handles for it."""
    if info.policy == "prices":
        return solver.handles
    if info.policy == "fleet":
        return solver.handles | ALTITUDE_CHOICE
    if info.policy != "turns":
        return info.wider.names()
    if info.decides == "sites":
        return solver.handles - HOMES
    homes = solver.handles & HOMES if info.decides == "flight" else NONE
    return ROUTE_COSTS | homes | (info.wider.names() & ALTITUDE_CHOICE)


class Agent(Network):
    """An agent from `jc5a train` as an algorithm, such as PJO (`ppo`) or DJO (`ddpg`).

    The weights record what the agent decides: everything, only the sites, only the flight, or the
    prices on queued work. The solver `rest_by` decides the rest. The agent does not learn while it
    runs, and does not need torch.

    Args:
        approach: `"ppo"`, `"ddpg"`, `"td3"`, `"sac"`, `"mappo"`, `"maddpg"` or `"ppo_priced"`.
            jc5a comes with weights for all of these except `"td3"` and `"sac"`.
        weights: The path of a weights file, or of the output folder of `jc5a train`. An `Actor` in
            memory also works. `None` selects the weights that come with jc5a.
        rest_by: The solver for whatever the agent does not decide. `None` means J-C5A, or `ils`
            for `"ppo_priced"`.

    Raises:
        InputError: If the approach is unknown, or `rest_by` is not an `Alternating`. Also if the
            weights are missing, damaged, or made for another approach.

    Examples:
        >>> from jc5a.algorithms import Agent
        >>> from jc5a.envs import Episode, Scenario, evaluate
        >>> slot = Episode(Scenario(isds=10), seed=0).slot
        >>> decision = Agent("ppo").decide(slot)
        >>> decision.sites.shape
        (10,)
        >>> evaluate(slot, decision).broken_rules
        ()
    """

    def __init__(
        self, approach: str, weights: str | Actor | None = None, rest_by: Alternating | None = None
    ) -> None:
        if approach == "dutc":
            raise InputError(
                "approach: dutc decides only the flight, so it is not an Agent. "
                "Use Alternating(trajectory=Pilot())"
            )
        if not isinstance(rest_by, Alternating | None):
            kind = type(rest_by).__name__
            raise InputError(
                "algorithm.rest_by: should be an Alternating algorithm, such as jc5a or ils, "
                f"not {kind}"
            )
        super().__init__(approach, weights)
        info = self._actor.info
        self._outputs: list[Floats] = []
        self._policy: RowsPolicy | FleetPolicy | PricePolicy | None = None
        if info.policy == "fleet":
            self._policy = FleetPolicy(self._act, autopilot=Autopilot(rest_by))
        elif info.period:
            self._policy = PricePolicy(self._act, period=info.period, solver=rest_by)
            rest_by = self._policy.solver
        elif info.rounds:
            self._policy = RowsPolicy(
                self._act,
                decides=info.decides,
                rounds=info.rounds,
                solver=rest_by,
                climbs=info.wider.altitude,
            )
        self.handles = _handled_options(info, rest_by or Alternating())

    def cautions(self, slot: Slot) -> list[str]:
        """Return the warnings about the weights, and those of the solver's components.

        Args:
            slot: A slot of the scenario.

        Returns:
            One message per warning. The list is empty if there is no warning.
        """
        name, decides = self._approach, self._actor.info.decides
        is_unused = self._actor.info.period and slot.backlog_s is None
        found = [] if is_unused else super().cautions(slot)
        found += call_if_present(self._policy, "cautions", slot, default=[])
        if name in ("ppo", "ddpg") and decides != "everything":
            hybrid = f"{name} is a hybrid here, not the paper's: it decides only the {decides}"
            return [hybrid, *found]
        return list(found)

    def diagnostics(self) -> dict[str, float]:
        """Return figures about the last decision.

        Returns:
            The solver's figures, and `saturated_ratio`: the fraction of outputs near -1 or 1.
        """
        return {**call_if_present(self._policy, "diagnostics", default={}), **super().diagnostics()}

    def reset(self, seed: int) -> None:
        """Start an episode by passing its seed to the solver's components.

        Args:
            seed: The seed of the episode.
        """
        call_if_present(self._policy, "reset", seed)

    def warm_up(self, slot: Slot) -> None:
        """Load the compiled code, so that loading is not timed as part of a decision.

        Args:
            slot: A slot of the scenario.
        """
        call_if_present(self._policy, "warm_up", slot)

    def input_files(self) -> list[Path]:
        """Return the files that the results depend on.

        Returns:
            The weights file, and the files that the solver's components read.
        """
        return [*super().input_files(), *call_if_present(self._policy, "input_files", default=[])]

    def check(self, slot: Slot) -> None:
        """Check that the agent can run on a scenario.

        Args:
            slot: A slot of the scenario.

        Raises:
            InputError: If a plain MLP was trained for other sizes or options, or if a component of
                the solver refuses the slot.
        """
        if self._policy:
            self._policy.check(slot)
        else:
            self._check_sizes(slot)

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot with the network's deterministic actions.

        Args:
            slot: The current slot.

        Returns:
            The decision for the slot.

        Raises:
            InputError: If a plain MLP was trained for other sizes or options.
        """
        if self._policy:
            self._outputs = []
            decision = self._policy.decide(slot)
            if self._outputs or not self._actor.info.period:  # Prices hold for several slots.
                self._note_saturation(np.array(self._outputs or [np.zeros(1)]))
            return decision
        self._check_sizes(slot)
        if self._actor.info.policy == "mlp":
            inputs, _ = self._actor.info.widths()
            action = self._actor(observe(slot)[:inputs].astype(np.float64))
            self._note_saturation(action)
            return decode(slot, action)
        rows = rows_of(slot)
        outputs = self._actor(rows.inputs)
        self._note_saturation(rows.in_use(outputs))
        return decode(slot, rows.action(outputs).to_vector())

    def _act(self, inputs: Floats) -> Floats:
        # The network does not read the blocks of a mission, which come last.
        width, _ = self._actor.info.widths()
        self._outputs.append(self._actor(inputs[..., :width].astype(np.float64)))
        return self._outputs[-1]

    def _check_sizes(self, slot: Slot) -> None:
        """Check the sizes. An MLP trained with no extended-model options ignores the slot's."""
        trained, sizes = self._actor.info.sizes, Sizes.of(slot)
        if trained not in (None, sizes):
            wanted = " ".join(f"scenario.{key}={value}" for key, value in sizes._asdict().items())
            raise InputError(
                f"{self._path}: this MLP fits only {trained}, not {sizes}; "
                f"to train one that fits, run: {self._command} train.policy=mlp {wanted}"
            )
        if any(wider := self._actor.info.wider) and wider != (given := WiderOptions.of(slot)):
            raise InputError(
                f"{self._path}: this MLP was trained with the extended-model options ({wider}), "
                f"but this scenario has ({given}). To train one on this scenario, run: "
                f"{self._command} train.policy=mlp"
            )


class Pilot(Network):
    """The trajectory component of DUTC. A DDPG network moves each UAV before the rest is decided.

    Use it as `Alternating(trajectory=Pilot())`.

    Args:
        weights: The path of a weights file, or of the output folder of `jc5a train`. An `Actor` in
            memory also works. `None` selects the weights that come with jc5a.

    Raises:
        InputError: If the weights are missing, damaged, or not made for `dutc`.
    """

    handles: ClassVar[frozenset[str]] = NONE

    def __init__(self, weights: str | Actor | None = None) -> None:
        super().__init__("dutc", weights)

    def start(self, slot: Slot) -> Floats:
        """Return the positions that the network chooses, within each UAV's energy budget.

        Args:
            slot: The current slot.

        Returns:
            The UAVs' horizontal positions in metres, of shape `(uavs, 2)`.
        """
        rows = rows_of(slot)
        velocity = self._actor(rows.inputs[rows.isds :])
        self._note_saturation(velocity)
        return affordable_move(slot, velocity * slot.reach_m)
