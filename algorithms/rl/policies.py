"""Trained policies as algorithms, which the harness can score."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import call_if_present, sample_slot
from jc5a.algorithms.rl.turns import COLUMNS, OUTPUTS, Decides, Manner, Turns
from jc5a.envs import Decision, InputError, Slot
from jc5a.envs.common import Floats, listed_files
from jc5a.envs.rl import Follower, decide_for_fleet, observe_fleet


class _Adapter:
    """Passes the harness's optional calls on to what decides the rest."""

    def __init__(self, policy: Any, rest: object) -> None:
        # A stable-baselines3 model also holds its environments and replay buffer.
        self._policy, self._rest = getattr(policy, "policy", policy), rest
        if not (callable(self._policy) or hasattr(self._policy, "predict")):
            raise InputError("policy: should be a stable-baselines3 model, or a function")

    def _act(self, inputs: Any) -> Floats:
        if hasattr(self._policy, "predict"):
            return np.asarray(self._policy.predict(inputs, deterministic=True)[0], dtype=np.float64)
        return np.asarray(self._policy(inputs), dtype=np.float64)

    def reset(self, seed: int) -> None:
        """An episode begins."""
        call_if_present(self._rest, "reset", seed)

    def check(self, slot: Slot) -> None:
        """Let the solver's parts refuse the scenario."""
        call_if_present(self._rest, "check", slot)

    def cautions(self, slot: Slot) -> list[str]:
        """The warnings of the solver's components about the scenario."""
        return list(call_if_present(self._rest, "cautions", slot, default=[]))

    def diagnostics(self) -> dict[str, float]:
        """The solver's figures on its last search, such as whether it converged."""
        return dict(call_if_present(self._rest, "diagnostics", default={}))

    def warm_up(self, slot: Slot) -> None:
        """Load the kernels."""
        call_if_present(self._rest, "warm_up", slot)

    def input_files(self) -> list[Path]:
        """The files that the solver's parts read."""
        return listed_files(self._rest)


class RowsPolicy(_Adapter):
    """A policy trained on `RowsEnv`, as an algorithm for a scenario of any size.

    `policy` is a stable-baselines3 model, or a function from one row to one action. Give it the
    `rounds` and `solver` that it was trained with; `decides` follows from the action's length.
    Unless it `climbs`, altitudes stay as they are.
    """

    def __init__(
        self,
        policy: Callable[[Any], Any] | object,
        *,
        decides: Decides | None = None,
        rounds: int = 3,
        solver: Alternating | None = None,
        climbs: bool = True,
    ) -> None:
        self._solver = solver or Alternating()
        super().__init__(policy, self._solver)
        if decides is None:
            length = self._act(np.eye(len(COLUMNS), dtype=np.float32)[0]).size
            decides = next((name for name in OUTPUTS if OUTPUTS[name] == length), None)
            if decides is None:
                raise InputError(f"policy: gives {length} numbers, where RowsEnv takes {OUTPUTS}")
        self._manner = Manner.parse({"decides": decides, "rounds": rounds, "climbs": climbs})
        if decides == "everything":
            self._rest = None

    def decide(self, slot: Slot) -> Decision:
        """Play every turn of one slot."""
        turns = Turns(slot, self._manner, self._solver)
        while not turns.done:
            turns.act(self._act(turns.row.astype(np.float32)))
        return turns.decision()

    def warm_up(self, slot: Slot) -> None:
        """Load the kernels."""
        super().warm_up(slot)
        turns = Turns(sample_slot(), self._manner, Alternating())
        while not turns.done:
            turns.act(np.zeros(OUTPUTS[self._manner.decides]))


class FleetPolicy(_Adapter):
    """A policy trained on `jc5a.envs.parallel_env`, as an algorithm.

    `policy` is a stable-baselines3 model, or a function from a row of observations per UAV to a
    row of actions per UAV. Give it the `autopilot` that it was trained with, if any.
    """

    def __init__(
        self, policy: Callable[[Any], Any] | object, *, autopilot: Follower | None = None
    ) -> None:
        super().__init__(policy, getattr(autopilot, "solver", autopilot))
        self._autopilot = autopilot

    def decide(self, slot: Slot) -> Decision:
        """Have every UAV act on its own observation."""
        actions = self._act(observe_fleet(slot, self._autopilot))
        return decide_for_fleet(slot, actions, self._autopilot)
