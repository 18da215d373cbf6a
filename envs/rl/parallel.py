"""The problem as a PettingZoo Parallel environment."""

from collections.abc import Mapping
from typing import Any, Literal

import numpy as np
from gymnasium.spaces import Box
from pettingzoo import ParallelEnv

from jc5a.envs.common import InputError, brief
from jc5a.envs.rl.blocks import flat_length
from jc5a.envs.rl.fleet import COMMANDS, Follower, decide_for_fleet, observe_fleet
from jc5a.envs.rl.gym_env import IcpsEnv, Vector, unit_box
from jc5a.envs.rl.observation import observe
from jc5a.envs.rl.stepping import NO_SLOT_INFO, ending
from jc5a.envs.rl.uav_view import local_action_shapes, observe_flight, own_cost_s
from jc5a.envs.scenarios import Episode

Infos = dict[str, dict[str, Any]]


class FleetEnv(ParallelEnv[str, Vector, Vector]):  # type: ignore[misc]
    """The environment that `parallel_env` returns. `single` is the `IcpsEnv` inside it."""

    metadata = {**IcpsEnv.metadata, "name": "jc5a_fleet_v0"}  # noqa: RUF012

    def __init__(
        self, single: IcpsEnv, reward: Literal["team", "own"], autopilot: Follower | None
    ) -> None:
        if reward not in ("team", "own"):
            raise InputError(f"reward: should be 'team' or 'own', not {brief(reward)}")
        if autopilot is not None and (
            isinstance(autopilot, type) or not hasattr(autopilot, "follow")
        ):
            raise InputError("autopilot: should be an object like jc5a.algorithms.Autopilot()")
        self.single, self._reward, self._autopilot = single, reward, autopilot
        self.render_mode = single.render_mode
        self.possible_agents = [f"uav_{uav}" for uav in range(single.sizes.uavs)]
        self.agents: list[str] = []
        slot = Episode(single.scenario, 0, single.split).slot
        inputs = observe_fleet(slot, autopilot).shape[1]
        shapes = local_action_shapes(single.sizes, single.wider)
        outputs = len(COMMANDS) if autopilot else flat_length([*shapes.values()])
        self.observation_spaces: dict[str, Box] = {
            agent: unit_box(inputs) for agent in self.possible_agents
        }
        self.action_spaces: dict[str, Box] = {
            agent: unit_box(outputs) for agent in self.possible_agents
        }
        self.state_space = unit_box(observe_flight(slot).size + observe(slot).size)

    def observation_space(self, agent: str) -> Box:
        """The observation space of an agent. All agents have equal spaces."""
        return self.observation_spaces[agent]

    def action_space(self, agent: str) -> Box:
        """The action space of an agent. All agents have equal spaces."""
        return self.action_spaces[agent]

    def reset(
        self, seed: int | None = None, options: Mapping[str, Any] | None = None
    ) -> tuple[dict[str, Vector], Infos]:
        """Start an episode, as `IcpsEnv.reset` does."""
        # PettingZoo's own test passes an option called "options".
        meant = {key: value for key, value in (options or {}).items() if key != "options"}
        info = self.single.reset(seed=seed, options=meant)[1]
        if self._autopilot and hasattr(self._autopilot, "reset"):
            self._autopilot.reset(info["seed"])
        self.agents = list(self.possible_agents)
        # TorchRL needs the same keys in the `info` of `reset` and of `step`.
        self._info = info | NO_SLOT_INFO | {"own_cost_s": 0.0}
        return self._observations(), {agent: dict(self._info) for agent in self.agents}

    def step(
        self, actions: Mapping[str, Vector]
    ) -> tuple[dict[str, Vector], dict[str, float], dict[str, bool], dict[str, bool], Infos]:
        """Play one slot. Every agent must act."""
        single, slot, agents = self.single, self.single.slot, self.agents
        if not agents:
            raise RuntimeError("the episode is over; call reset to start a new one")
        for agent in agents:
            shape, given = self.action_space(agent).shape, actions.get(agent)
            if given is None or np.shape(given) != shape:
                raise ValueError(f"{agent} needs an action of shape {shape}, not {brief(given)}")
        decision = decide_for_fleet(slot, [actions[agent] for agent in agents], self._autopilot)
        true_slot = single.episode.true_slot
        info = self._info | single.advance(decision)
        shares_s = own_cost_s(true_slot, decision, single.outcome).tolist()
        own_s = dict(zip(agents, shares_s, strict=True))
        costs_s = own_s if self._reward == "own" else dict.fromkeys(agents, info["cost_s"])
        terminated, truncated = ending(single.scenario, single.episode)
        self.agents = [] if truncated else agents
        return (
            self._observations(),
            {agent: -cost_s for agent, cost_s in costs_s.items()},
            dict.fromkeys(agents, terminated),
            dict.fromkeys(agents, truncated),
            {agent: info | {"own_cost_s": own_s[agent]} for agent in agents},
        )

    def state(self) -> Vector:
        """The state for a central critic: all `FLIGHT_FEATURES`, then `IcpsEnv`'s observation."""
        return np.concatenate([observe_flight(self.single.slot).ravel(), observe(self.single.slot)])

    def render(self) -> Any:
        """A map of the last slot."""
        return self.single.render()

    def _observations(self) -> dict[str, Vector]:
        rows = observe_fleet(self.single.slot, self._autopilot)
        return dict(zip(self.possible_agents, rows, strict=True))
