"""Wrappers that turn trained policies into algorithms that the benchmark can score."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any, cast

import numpy as np

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import call_if_present, sample_slot
from jc5a.algorithms.rl.autopilot import Autopilot
from jc5a.algorithms.rl.prices import PricedSolver
from jc5a.algorithms.rl.turns import COLUMNS, OUTPUTS, Decides, Manner, Turns
from jc5a.algorithms.rl.wrapping import AUTOPILOT, FLAT, FLEET, PRICES, ROWS, UserPolicy
from jc5a.envs import Decision, InputError, Slot, decode, observe
from jc5a.envs.common import listed_files
from jc5a.envs.rl import Follower, decide_for_fleet, observe_fleet


class _Adapter(ABC):
    """Forwards an algorithm's optional methods to the solver that decides the rest."""

    def __init__(self, policy: Any, vec_normalize: Any, rest: object, usage: str) -> None:
        self._act, self._rest, self._usage = UserPolicy(policy, vec_normalize), rest, usage
        if self._act.inputs:
            self._act.check_adapter(usage, None)

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot with the policy's deterministic actions.

        Args:
            slot: The current slot.

        Returns:
            The decision for the slot.

        Raises:
            InputError: If the policy needs another adapter, or a scenario of another size.
            ValueError: If an action has the wrong shape, or holds NaN or infinity.
        """
        try:
            return self._decide(slot)
        except Exception:
            self._act.check_adapter(self._usage, slot)
            raise

    @abstractmethod
    def _decide(self, slot: Slot) -> Decision: ...

    def reset(self, seed: int) -> None:
        """Start an episode by passing its seed to the solver.

        Args:
            seed: The seed of the episode.
        """
        call_if_present(self._rest, "reset", seed)

    def check(self, slot: Slot) -> None:
        """Check that the policy and the solver can run on a scenario.

        Args:
            slot: A slot of the scenario.

        Raises:
            InputError: If the policy does not fit the slot, or if the solver refuses the slot.
        """
        if self._act.inputs:
            self._act.check_adapter(self._usage, slot)
        call_if_present(self._rest, "check", slot)

    def cautions(self, slot: Slot) -> list[str]:
        """Return the warnings of the solver's components about a scenario.

        Args:
            slot: A slot of the scenario.

        Returns:
            One message per warning. The list is empty if there is no warning.
        """
        return list(call_if_present(self._rest, "cautions", slot, default=[]))

    def diagnostics(self) -> dict[str, float]:
        """Return figures about the solver's last search, such as whether it converged.

        Returns:
            The figures by name. The dictionary is empty if no solver is used.
        """
        return dict(call_if_present(self._rest, "diagnostics", default={}))

    def warm_up(self, slot: Slot) -> None:
        """Load the compiled code, so that loading is not timed as part of a decision.

        Args:
            slot: A slot of the scenario.
        """
        call_if_present(self._rest, "warm_up", slot)

    def input_files(self) -> list[Path]:
        """Return the files that the results depend on.

        Returns:
            The files that the solver's components read.
        """
        return listed_files(self._rest)


class FlatPolicy(_Adapter):
    """A policy trained on the flat Gymnasium environment (`IcpsEnv`), as an algorithm.

    The policy fits only scenarios with the sizes and the options that it was trained on.

    Args:
        policy: A stable-baselines3 model, or a function from an observation to an action.
        vec_normalize: The `VecNormalize` that scaled the observations in training. `None` takes
            it from the model's environment, if there is one. A model loaded from a file has none.

    Raises:
        InputError: If `policy` is neither a model nor a function, or if it needs another adapter.
    """

    def __init__(self, policy: Callable[[Any], Any] | object, *, vec_normalize: Any = None) -> None:
        super().__init__(policy, vec_normalize, None, FLAT)

    def _decide(self, slot: Slot) -> Decision:
        return decode(slot, self._act(observe(slot)))


class RowsPolicy(_Adapter):
    """A policy trained on `RowsEnv`, as an algorithm for a scenario of any size.

    Pass the same `rounds` and `solver` that the policy was trained with.

    Args:
        policy: A stable-baselines3 model, or a function from one device's observation to its
            action. `RowsEnv` describes both arrays.
        decides: `"everything"`, `"sites"` or `"flight"`. `None` infers it from the length of the
            policy's action, which is 9, 6 or 3.
        rounds: How many times each ISD acts in a slot, from 1 to 20.
        solver: The algorithm for whatever the policy does not decide. `None` means J-C5A.
        climbs: Whether the policy may change the UAVs' altitudes.
        vec_normalize: The `VecNormalize` that scaled the observations in training. `None` takes
            it from the model's environment, if there is one. A model loaded from a file has none.

    Raises:
        InputError: If `policy` is neither a model nor a function, if its action has none of these
            lengths, or if another argument is not valid.

    Examples:
        This policy gives the highest score to the first site, which is local computing.

        >>> import numpy as np
        >>> from jc5a.algorithms import RowsPolicy
        >>> from jc5a.envs import LOCAL, Episode, Scenario
        >>> def stay_local(observation):
        ...     return np.array([1.0, 0, 0, 0, 0, 0, 0, 0, 0])
        >>> slot = Episode(Scenario(isds=3), seed=0).slot
        >>> decision = RowsPolicy(stay_local).decide(slot)
        >>> (decision.sites == LOCAL).tolist()
        [True, True, True]
    """

    def __init__(
        self,
        policy: Callable[[Any], Any] | object,
        *,
        decides: Decides | None = None,
        rounds: int = 3,
        solver: Alternating | None = None,
        climbs: bool = True,
        vec_normalize: Any = None,
    ) -> None:
        self._solver = solver or Alternating()
        super().__init__(policy, vec_normalize, self._solver, ROWS)
        if decides is None:
            length = self._act(np.eye(len(COLUMNS), dtype=np.float32)[0]).size
            decides = next((name for name in OUTPUTS if OUTPUTS[name] == length), None)
            if decides is None:
                self._act.check_adapter(ROWS, None)
                raise InputError(
                    f"policy: gives {length} numbers, but an action of RowsEnv must have one of "
                    f"these lengths: {OUTPUTS}"
                )
        self._manner = Manner.parse({"decides": decides, "rounds": rounds, "climbs": climbs})
        if decides == "everything":
            self._rest = None

    def _decide(self, slot: Slot) -> Decision:
        turns = Turns(slot, self._manner, self._solver)
        while not turns.done:
            turns.act(self._act(turns.row.astype(np.float32)))
        return turns.decision()

    def warm_up(self, slot: Slot) -> None:
        """Load the compiled code, so that loading is not timed as part of a decision.

        Args:
            slot: A slot of the scenario.
        """
        super().warm_up(slot)
        turns = Turns(sample_slot(), self._manner, Alternating())
        while not turns.done:
            turns.act(np.zeros(OUTPUTS[self._manner.decides]))


class FleetPolicy(_Adapter):
    """A policy trained on `jc5a.envs.parallel_env`, as an algorithm.

    Args:
        policy: A stable-baselines3 model, or a function from the observations of all UAVs to their
            actions. Both arrays have one row per UAV.
        autopilot: The autopilot that the policy was trained with, or `None` if it had none.
        vec_normalize: The `VecNormalize` that scaled the observations in training. `None` takes
            it from the model's environment, if there is one. A model loaded from a file has none.

    Raises:
        InputError: If `policy` is neither a model nor a function, or if it needs another adapter.
    """

    def __init__(
        self,
        policy: Callable[[Any], Any] | object,
        *,
        autopilot: Follower | None = None,
        vec_normalize: Any = None,
    ) -> None:
        if cast(object, autopilot) is Autopilot or (autopilot and not hasattr(autopilot, "follow")):
            raise InputError("autopilot: should be an object such as Autopilot(), or None")
        solver = getattr(autopilot, "solver", autopilot)
        super().__init__(policy, vec_normalize, solver, AUTOPILOT if autopilot else FLEET)
        self._autopilot = autopilot

    def _decide(self, slot: Slot) -> Decision:
        actions = self._act(observe_fleet(slot, self._autopilot))
        return decide_for_fleet(slot, actions, self._autopilot)


class PricePolicy(_Adapter):
    """A policy trained on `PriceEnv`, as an algorithm for a scenario of any size.

    Pass the same `period` and `solver` that the policy was trained with. If queues are off, the
    solver decides alone.

    Args:
        policy: A stable-baselines3 model, or a function from an observation to an action.
            `PriceEnv` describes both arrays.
        period: The number of slots for which an action holds.
        solver: The algorithm that decides the slots. It must have no pricing. `None` means `ils`.
        vec_normalize: The `VecNormalize` that scaled the observations in training. `None` takes
            it from the model's environment, if there is one. A model loaded from a file has none.

    Attributes:
        solver: The solver in use.

    Raises:
        InputError: If `policy` is neither a model nor a function, if it was made for another
            environment, or if another argument is not valid.
    """

    def __init__(
        self,
        policy: Callable[[Any], Any] | object,
        *,
        period: int = 50,
        solver: Alternating | None = None,
        vec_normalize: Any = None,
    ) -> None:
        self._priced = PricedSolver(solver, period)
        self.solver = self._priced.solver
        super().__init__(policy, vec_normalize, self.solver, PRICES)

    def reset(self, seed: int) -> None:
        """Forget the measured arrival rates, and pass the episode's seed to the solver.

        Args:
            seed: The seed of the episode.
        """
        self._priced.reset(seed)

    def cautions(self, slot: Slot) -> list[str]:
        """Return the solver's warnings, and a warning if the scenario has no queues.

        Args:
            slot: A slot of the scenario.

        Returns:
            One message per warning. The list is empty if there is no warning.
        """
        unused = (
            "prices have no effect without queues, so the solver decides alone. "
            "Use a scenario with queues, such as scenario=busy"
        )
        return [unused] * (slot.backlog_s is None) + super().cautions(slot)

    def _decide(self, slot: Slot) -> Decision:
        if slot.backlog_s is None:
            return self.solver.decide(slot)
        if self._priced.needs_action:
            self._priced.act(self._act(self._priced.observe(slot)))
        return self._priced.decide(slot)
