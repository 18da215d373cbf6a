"""The problem as our own agents see it: a Gymnasium environment whose step is one device's turn."""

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
from jc5a.envs.rl import Vector, checked_split, chosen_scenario, slot_info, start_episode
from jc5a.envs.scenarios import ScenarioLike, Split, as_scenario

_MOST_EMPTY_EPISODES = 100


class _Reward(Model):
    gain_scale_s: Positive
    action_penalty: NonNegative


class RowsEnv(gymnasium.Env[Vector, Vector]):
    """Devices take turns at a draft of each slot's decision, so one policy fits any size.

    The ISDs with a task go round `rounds` times, and the UAVs move after the first round.
    `decides` is "everything", "sites" or "flight"; the parts of `solver` (J-C5A's) do the rest.

    ## Actions
    A `Box(-1, 1)`. For an ISD: scores for local, the MBS, its home and three other UAVs, then
    claims on the uplink, the hop and the CPU. For a UAV: velocity in x and y, climb, then three
    weights that rank its services. "sites" keeps the first six, and "flight" the first three.

    ## Observations
    The row of the device whose turn it is: a `Box(-3, 3)` whose columns `columns` names.

    ## Reward
    `sign(g) ln(1 + |g| / gain_scale_s)`, where `g` is how much the turn lowered the draft's cost,
    less `action_penalty` times the action's mean square. A discount of 0 suits it. On a slot's
    last turn the referee scores the decision, and `info` is that of `IcpsEnv`; else it is empty.

    ## Start and end
    As in `IcpsEnv`. `sweep` maps scenario keys to values, of which each episode draws one.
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
                as_scenario(scenario, **keys | {key: value})
        self._solver = solver or Alternating()
        self.observation_space = Box(-LIMIT, LIMIT, (len(COLUMNS),), np.float32)
        self.action_space = Box(-1.0, 1.0, (OUTPUTS[decides],), np.float32)
        self._turns: Turns | None = None

    def reset(
        self, *, seed: int | None = None, options: dict[str, Any] | None = None
    ) -> tuple[Vector, dict[str, Any]]:
        """Start an episode. `options={"scenario": ...}` plays that one, of any size."""
        super().reset(seed=seed)
        for _ in range(_MOST_EMPTY_EPISODES):
            self.scenario = chosen_scenario(options, self._drawn_scenario())
            self.episode, info = start_episode(self.scenario, self.split, seed, self.np_random)
            self._solver.reset(info["seed"])
            self._requests, seed = RequestRate(), None
            turns = self._next_turns()
            if not self.episode.done:
                return turns.row.astype(np.float32), info
        raise InputError("scenario: its episodes have no task, so there is no site to choose")

    def step(self, action: Vector) -> tuple[Vector, float, bool, bool, dict[str, Any]]:
        """Play one turn."""
        turns, values, info = self._turns, np.asarray(action, dtype=np.float64), {}
        if turns is None or self.episode.done:
            raise gymnasium.error.ResetNeeded("call reset first")
        gain_s = self._act(turns, values)
        reward = math.copysign(math.log1p(abs(gain_s) / self._reward.gain_scale_s), gain_s)
        reward -= self._reward.action_penalty * float(values.dot(values)) / len(values)
        if turns.done:
            info = slot_info(turns.slot, self.episode.advance(turns.decision()))
            turns = self._next_turns()
        return turns.row.astype(np.float32), reward, False, self.episode.done, info

    def _act(self, turns: Turns, action: Floats) -> float:
        uav, gain_s = turns.uav, turns.act(action)
        if uav is not None and self._manner.decides == "everything":
            kept = turns.slot, turns.draft.sites, turns.caches()
            gain_s += eviction_gain_s(*kept, self._requests.per_slot)[uav]
        # A link with no rate makes a cost infinite, before the turn or after it.
        return gain_s if math.isfinite(gain_s) else 0.0

    def _next_turns(self) -> Turns:
        """Those of the next slot in which the agent has any."""
        while True:
            self._turns = turns = Turns(self.episode.slot, self._manner, self._solver)
            self._requests.note(turns.slot)
            if self.episode.done or not turns.done:
                return turns
            self.episode.advance(turns.decision())

    def _drawn_scenario(self) -> Scenario:
        draw = self.np_random.integers
        point = {key: values[int(draw(len(values)))] for key, values in self._sweep.items()}
        return as_scenario(self._given, **self._keys | point) if point else self.scenario
