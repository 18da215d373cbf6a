"""Wrappers that turn trained policies into algorithms that the benchmark can score."""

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
    """Forwards an algorithm's optional methods to the solver that decides the rest."""

    def __init__(self, policy: Any, rest: object) -> None:
        # Keep only the policy, because a whole model also holds environments and a replay buffer.
        self._policy, self._rest = getattr(policy, "policy", policy), rest
        if not (callable(self._policy) or hasattr(self._policy, "predict")):
            raise InputError("policy: should be a stable-baselines3 model, or a function")

    def _act(self, inputs: Any) -> Floats:
        if hasattr(self._policy, "predict"):
            return np.asarray(self._policy.predict(inputs, deterministic=True)[0], dtype=np.float64)
        return np.asarray(self._policy(inputs), dtype=np.float64)

    def reset(self, seed: int) -> None:
        """Start an episode by passing its seed to the solver.

        Args:
            seed: The seed of the episode.
        """
        call_if_present(self._rest, "reset", seed)

    def check(self, slot: Slot) -> None:
        """Check that the solver can run on a scenario.

        Args:
            slot: A slot of the scenario.

        Raises:
            InputError: If a component of the solver refuses the slot.
        """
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
    ) -> None:
        self._solver = solver or Alternating()
        super().__init__(policy, self._solver)
        if decides is None:
            length = self._act(np.eye(len(COLUMNS), dtype=np.float32)[0]).size
            decides = next((name for name in OUTPUTS if OUTPUTS[name] == length), None)
            if decides is None:
                raise InputError(
                    f"policy: gives {length} numbers, but an action of RowsEnv must have one of "
                    f"these lengths: {OUTPUTS}"
                )
        self._manner = Manner.parse({"decides": decides, "rounds": rounds, "climbs": climbs})
        if decides == "everything":
            self._rest = None

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot by calling the policy for each device's step.

        Args:
            slot: The current slot.

        Returns:
            The decision for the slot.

        Raises:
            ValueError: If an action has the wrong shape, or holds NaN or infinity.
        """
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

    Raises:
        InputError: If `policy` is neither a model nor a function.
    """

    def __init__(
        self, policy: Callable[[Any], Any] | object, *, autopilot: Follower | None = None
    ) -> None:
        super().__init__(policy, getattr(autopilot, "solver", autopilot))
        self._autopilot = autopilot

    def decide(self, slot: Slot) -> Decision:
        """Decide one slot by letting every UAV act on its own observation.

        Args:
            slot: The current slot.

        Returns:
            The decision for the slot.
        """
        actions = self._act(observe_fleet(slot, self._autopilot))
        return decide_for_fleet(slot, actions, self._autopilot)
