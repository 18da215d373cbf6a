"""The Gymnasium environment in which the agent sets prices and a solver decides the slots."""

from collections import Counter
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.rl.prices import PRICE_ACTIONS, PRICE_FEATURES, PRICE_LIMIT, PricedSolver
from jc5a.envs import Episode, InputError, Scenario
from jc5a.envs.rl import (
    Vector,
    checked_split,
    chosen_scenario,
    ending,
    slot_info,
    start_episode,
)
from jc5a.envs.scenarios import ScenarioLike, Split, as_scenario


class PriceEnv(gymnasium.Env[Vector, Vector]):
    """A Gymnasium environment in which the agent sets the prices on queued work.

    A solver decides each slot. It minimises the slot's cost plus the price of the work. One step
    lasts `period` slots. The spaces do not depend on the numbers of ISDs and UAVs, so one policy
    fits a scenario of any size.

    **Actions.** The action space is a `Box(-1, 1)` with 9 entries, which `actions` names. There
    are four groups of resources: the ISDs' CPUs, the uplinks, the servers' CPUs, and the relay and
    backhaul bands. In every slot, each resource gets the price
    `factor * rate * max(backlog + offset, 0)`, with its own arrival rate and backlog. The action 0
    gives the prices of `ExpectedDelay`.

    | Entries | Meaning of an entry `a` |
    |---|---|
    | 0 to 3 | The factor of each group is `exp(2.5 * a)` times the factor of `ExpectedDelay` |
    | 4 to 7 | The offset of each group is `0.08 * a` seconds |
    | 8 | The rate is the usual rate, plus `2 * a` times the recent rate's excess over it |

    The usual rate is measured over about 100 slots, and the recent rate over about 7 slots.

    **Observations.** The observation space is a `Box(-3, 3)`, and `columns` names its entries. They
    are the mean and the largest backlogs, as `ln(1 + backlog / 0.1 s)`, and the mean
    and the largest arrival rate of the UAVs, as `rate / (16 tasks per second) - 1`.

    **Reward.** The reward is minus the total cost of the step's slots, in seconds. It does not
    include the prices. A price pays off in later steps, so use a discount factor above 0.

    **Start and end.** An episode starts and ends as in `IcpsEnv`.

    Args:
        scenario: A scenario with queues, in any form that `IcpsEnv` accepts.
        period: The number of slots for which an action holds.
        solver: The algorithm that decides the slots. It must have no pricing. `None` means `ils`.
        split: The set of random instances that episodes come from, as in `IcpsEnv`.
        **keys: Scenario keys to change, such as `isds=10`.

    Attributes:
        columns: The name of each entry of an observation.
        actions: The name of each entry of an action.
        scenario: The scenario of the current episode.

    Raises:
        InputError: If an argument or a scenario key is not valid, or if queues are off.

    Examples:
        >>> import numpy as np
        >>> from jc5a.algorithms import PriceEnv
        >>> env = PriceEnv("busy", slots=55)
        >>> observation, info = env.reset(seed=0)
        >>> [env.step(np.zeros(9))[4]["slots"] for _ in range(2)]
        [50, 5]
    """

    columns, actions = PRICE_FEATURES, PRICE_ACTIONS

    def __init__(
        self,
        scenario: ScenarioLike = "busy",
        *,
        period: int = 50,
        solver: Alternating | None = None,
        split: Split = "training",
        **keys: Any,
    ) -> None:
        self.scenario = _with_queues(as_scenario(scenario, **keys))
        self.split, self._priced = checked_split(split), PricedSolver(solver, period)
        self.observation_space = Box(-PRICE_LIMIT, PRICE_LIMIT, (len(self.columns),), np.float32)
        self.action_space = Box(-1.0, 1.0, (len(self.actions),), np.float32)
        self._episode: Episode | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Start an episode.

        Args:
            seed: The seed of the episode. `None` draws the next one from the environment's
                generator.
            options: `{"scenario": ...}` switches to the given scenario, which may have any size.

        Returns:
            The first observation, and a dictionary that holds the episode's `seed`.

        Raises:
            InputError: If the scenario is not valid, or if its queues are off.
        """
        super().reset(seed=seed)
        self.scenario = _with_queues(chosen_scenario(options, self.scenario))
        self._episode, info = start_episode(self.scenario, self.split, seed, self.np_random)
        self._priced.reset(info["seed"])
        return self._priced.observe(self._episode.slot), info

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Play `period` slots with the prices of an action, or fewer if the episode ends.

        Args:
            action: An array with the shape of `action_space`. Entries outside [-1, 1] are clipped.

        Returns:
            The observation, the reward, `terminated`, `truncated` and `info`. `info` holds the
            number of `slots`, and the totals of `IcpsEnv`'s `info` over those slots.

        Raises:
            ValueError: If the action has the wrong shape, or holds NaN or infinity.
            gymnasium.error.ResetNeeded: If no episode is running.
        """
        episode, priced, totals = self._episode, self._priced, Counter[str]()
        if episode is None or episode.done:
            raise gymnasium.error.ResetNeeded(
                "call reset() before step(), and again after an episode ends"
            )
        priced.act(np.asarray(action, dtype=np.float64))
        for _ in range(min(priced.period, episode.slots - episode.index)):
            slot = episode.slot
            totals.update(slot_info(slot, episode.advance(priced.decide(slot))), slots=1)
        ended = ending(self.scenario, episode)
        return priced.observe(episode.slot), -totals["cost_s"], *ended, dict(totals)


def _with_queues(scenario: Scenario) -> Scenario:
    if not scenario.queues:
        raise InputError(
            "scenario.queues: should be true, because prices apply only to queued work. "
            "For example, use scenario=busy"
        )
    return scenario
