"""The Gymnasium environment of the built-in agents, in which one device acts per step."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import gymnasium
import numpy as np
from gymnasium.spaces import Box

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.rl.credit import RequestRate, eviction_gain_s
from jc5a.algorithms.rl.turns import COLUMNS, LIMIT, OUTPUTS, Decides, Manner, Turns
from jc5a.envs import InputError, Scenario
from jc5a.envs.common import Floats, Model, NonNegative, Positive, brief
from jc5a.envs.rl import Vector, checked_split, chosen_scenario, ending, slot_info, start_episode
from jc5a.envs.scenarios import ScenarioLike, Split, as_scenario

_MOST_EMPTY_EPISODES = 100


class _Reward(Model):
    gain_scale_s: Positive
    action_penalty: NonNegative


class RowsEnv(gymnasium.Env[Vector, Vector]):
    """A Gymnasium environment in which one device (an ISD or a UAV) acts in each step.

    The devices build each slot's decision together. The unfinished decision is called the draft.
    Each ISD with a task acts `rounds` times, and the UAVs move after the first round. The spaces do
    not depend on the number of devices, so one policy fits a scenario of any size. "Row" in the
    name means one device's observation.

    **Actions.** The action space is a `Box(-1, 1)` with 9 entries. With `decides="sites"` it has
    only the first 6, and only ISDs act. With `decides="flight"` it has only the first 3, and only
    UAVs act.

    | Device | Entries | Meaning |
    |---|---|---|
    | ISD | 0 to 5 | Scores for local computing, the MBS, the home UAV and three other UAVs |
    | ISD | 6 to 8 | Allocation weights for the uplink, the relay or backhaul link, and the CPU |
    | UAV | 0 to 2 | The velocity in x, the velocity in y, and the climb |
    | UAV | 3 to 5 | Weights that rank services by recent use, demand and library position |

    A task goes to the site with the highest score, among the sites that have cache space and energy
    for it. Each pool is split in proportion to the allocation weights.

    **Observations.** The observation space is a `Box(-3, 3)`. An observation describes the draft
    from the view of the device that acts next. `columns` names its entries.

    **Reward.** Let `g` be the number of seconds by which the step lowered the draft's cost. For a
    UAV that decides its cache, `g` also includes the fetch time that it is expected to save. The
    reward is `sign(g) ln(1 + |g| / gain_scale_s)`, minus `action_penalty` times the mean square of
    the action. Each reward measures its own step, so a discount factor of 0 works well.

    **Start and end.** An episode starts at the first slot of a new random instance of the scenario,
    and ends with the same flags as in `IcpsEnv`. Slots in which the agent has nothing to decide are
    played automatically.

    Args:
        scenario: A `Scenario`, or anything else that `IcpsEnv` accepts as one, such as a name.
            `None` means the paper's scenario.
        decides: What the agent decides: `"everything"`, `"sites"` or `"flight"`.
        rounds: How many times each ISD acts in a slot, from 1 to 20.
        solver: The algorithm for whatever the agent does not decide. `None` means J-C5A.
        sweep: A list of values for each of some scenario keys, such as `{"isds": [10, 30]}`. Each
            episode draws one value per key. The key `"scenario"` takes a list of whole scenarios.
        gain_scale_s: The gain in seconds above which the reward grows only logarithmically.
        action_penalty: The weight of the penalty on large actions.
        split: The set of random instances that episodes come from, as in `IcpsEnv`.
        **keys: Scenario keys to change, such as `isds=10`.

    Attributes:
        columns: The name of each entry of an observation. `claim` means an allocation weight.
        scenario: The scenario of the current episode.
        episode: The current `Episode`. It exists after the first `reset`.

    Raises:
        InputError: If an argument, a scenario key or a value in `sweep` is not valid.

    Examples:
        In one slot, 3 ISDs act 3 times each and 2 UAVs act once each.

        >>> import numpy as np
        >>> from jc5a.algorithms import RowsEnv
        >>> env = RowsEnv(isds=3, uavs=2, slots=1)
        >>> observation, info = env.reset(seed=0)
        >>> steps, truncated = 0, False
        >>> while not truncated:
        ...     observation, reward, _, truncated, info = env.step(np.zeros(9))
        ...     steps += 1
        >>> steps, "cost_s" in info
        (11, True)
    """

    columns = COLUMNS

    def __init__(
        self,
        scenario: ScenarioLike = None,
        *,
        decides: Decides = "everything",
        rounds: int = 3,
        solver: Alternating | None = None,
        sweep: Mapping[str, Sequence[Any]] | None = None,
        gain_scale_s: float = 0.2,
        action_penalty: float = 0.05,
        split: Split = "training",
        **keys: Any,
    ) -> None:
        self._manner = Manner.parse({"decides": decides, "rounds": rounds})
        self._reward = _Reward.parse(
            {"gain_scale_s": gain_scale_s, "action_penalty": action_penalty}
        )
        self._given, self._keys, self._sweep = scenario, keys, dict(sweep or {})
        self.scenario, self.split = as_scenario(scenario, **keys), checked_split(split)
        for key, values in self._sweep.items():
            if isinstance(values, str) or not hasattr(values, "__len__") or not len(values):
                raise InputError(f"sweep.{key}: should be a list of values, not {brief(values)}")
            for value in values:
                self._scenario_at({key: value})
        self._solver = solver or Alternating()
        self.observation_space = Box(-LIMIT, LIMIT, (len(COLUMNS),), np.float32)
        self.action_space = Box(-1.0, 1.0, (OUTPUTS[decides],), np.float32)
        self._turns: Turns | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Start an episode.

        Args:
            seed: The seed of the episode. `None` draws the next one from the environment's
                generator.
            options: `{"scenario": ...}` plays the given scenario, which may have any size.

        Returns:
            The first device's observation, and a dictionary that holds the episode's `seed`.

        Raises:
            InputError: If the scenario is not valid, or if its episodes give the agent nothing to
                decide.
        """
        super().reset(seed=seed)
        for _ in range(_MOST_EMPTY_EPISODES):
            self.scenario = chosen_scenario(options, self._drawn_scenario())
            self.episode, info = start_episode(self.scenario, self.split, seed, self.np_random)
            self._solver.reset(info["seed"])
            self._requests, seed = RequestRate(), None
            turns = self._next_turns()
            if not self.episode.done:
                return turns.row.astype(np.float32), info
        raise InputError(
            "scenario: its episodes have no tasks, so the agent has no site to choose. "
            "Raise task_probability, or use a scenario with tasks"
        )

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Apply the action of the current device.

        Args:
            action: An array with the shape of `action_space`.

        Returns:
            The next device's observation, the reward, `terminated`, `truncated` and
            `info`. After a slot's last step, the referee scores the decision, and `info` is the
            same as in `IcpsEnv`. After other steps `info` is empty.

        Raises:
            ValueError: If the action has the wrong shape, or holds NaN or infinity.
            gymnasium.error.ResetNeeded: If no episode is running.
        """
        turns, values, info = self._turns, np.asarray(action, dtype=np.float64), {}
        if turns is None or self.episode.done:
            raise gymnasium.error.ResetNeeded(
                "call reset() before step(), and again after an episode ends"
            )
        gain_s = self._act(turns, values)
        reward = math.copysign(math.log1p(abs(gain_s) / self._reward.gain_scale_s), gain_s)
        reward -= self._reward.action_penalty * float(values.dot(values)) / len(values)
        if turns.done:
            info = slot_info(turns.slot, self.episode.advance(turns.decision()))
            turns = self._next_turns()
        return turns.row.astype(np.float32), reward, *ending(self.scenario, self.episode), info

    def _act(self, turns: Turns, action: Floats) -> float:
        uav, gain_s = turns.uav, turns.act(action)
        if uav is not None and self._manner.decides == "everything":
            kept = turns.slot, turns.draft.sites, turns.caches()
            gain_s += eviction_gain_s(*kept, self._requests.per_slot)[uav]
        # A link with zero rate makes the cost infinite, either before or after the step.
        return gain_s if math.isfinite(gain_s) else 0.0

    def _next_turns(self) -> Turns:
        """Advance to the next slot in which the agent has a step, and return its steps."""
        while True:
            self._turns = turns = Turns(self.episode.slot, self._manner, self._solver)
            self._requests.note(turns.slot)
            if self.episode.done or not turns.done:
                return turns
            self.episode.advance(turns.decision())

    def _drawn_scenario(self) -> Scenario:
        draw = self.np_random.integers
        point = {key: values[int(draw(len(values)))] for key, values in self._sweep.items()}
        return self._scenario_at(point) if point else self.scenario

    def _scenario_at(self, point: dict[str, Any]) -> Scenario:
        return as_scenario(**{"scenario": self._given} | self._keys | point)
