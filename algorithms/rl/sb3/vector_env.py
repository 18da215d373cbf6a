"""A vector environment in which all devices act at once: `train.policy=shared` and `mlp`."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gymnasium.spaces import Box
from stable_baselines3.common.vec_env import VecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvIndices, VecEnvStepReturn

from jc5a.algorithms.core import affordable_move
from jc5a.algorithms.pacing import EvenPacing
from jc5a.algorithms.rl import (
    RequestRate,
    Rows,
    TrainSettings,
    eviction_gain_s,
    flight_gain_s,
    marginal_cost_s,
)
from jc5a.algorithms.rl.sb3.learner import drawn_scenario
from jc5a.envs import Decision, IcpsEnv, Observation, Scenario, Slot
from jc5a.envs.common import Floats
from jc5a.envs.rl import Vector

DecideAt = Callable[[Slot, Floats], Decision]
"""A function that decides everything except the flight, given the UAVs' new positions."""


class Player:
    """One environment as rows of network inputs: one per device, or one in all for a plain MLP."""

    def __init__(
        self, scenario: Scenario, settings: TrainSettings, decide_at: DecideAt | None
    ) -> None:
        self.env = IcpsEnv(scenario, split="training")
        self._settings, self._decide_at = settings, decide_at
        self.terminated = False
        """Whether the last slot that was played was a terminal state."""
        self.restart(np.random.default_rng(0))

    def restart(self, rng: np.random.Generator) -> None:
        """Begin an episode at a random point of the swept ranges."""
        self._rng = rng
        options = {"scenario": drawn_scenario(self.env.scenario, self._settings, rng)}
        self._requests = RequestRate()
        self._see(self.env.reset(seed=int(rng.integers(2**62)), options=options)[0])

    def play(self, outputs: Floats) -> tuple[Floats, Floats | None]:
        """Play one slot. Returns each row's reward and, if the episode ended, its last rows."""
        slot, true_slot, settings = self.env.slot, self.env.episode.true_slot, self._settings
        if settings.policy == "mlp":
            step = self.env.step(outputs[0].astype(np.float32))
        elif self._decide_at:
            # Use the paced budget, which is what the pilot gets when DUTC is scored.
            uav_xy_m = affordable_move(EvenPacing().pace(slot), outputs * slot.reach_m)
            step = self.env.play(self._decide_at(slot, uav_xy_m))
        else:
            step = self.env.step(self._rows.action(outputs).to_vector().astype(np.float32))
        rewards = self._credit(true_slot) - settings.action_penalty * (outputs**2).mean(axis=1)
        observation, _, self.terminated, truncated, _ = step
        self._see(observation)
        if not truncated:
            return rewards, None
        last_inputs = self.inputs
        self.restart(self._rng)
        return rewards, last_inputs

    def _see(self, observation: Vector) -> None:
        self.inputs: Floats = observation[None].astype(np.float64)
        if self._settings.policy == "shared":
            self._rows = Rows(Observation.from_vector(observation, self.env.sizes))
            self.inputs = self._rows.inputs[self._rows.isds if self._decide_at else 0 :]

    def _credit(self, slot: Slot) -> Floats:
        settings, decision, outcome = self._settings, self.env.decision, self.env.outcome
        assert decision is not None
        if settings.policy == "mlp":
            return -np.log1p([outcome.cost_s / len(slot.isds) / settings.cost_scale_s])
        gain_s = flight_gain_s(slot, decision, outcome)
        if self._decide_at:
            return settings.uav_credit_gain * gain_s
        self._requests.note(slot)
        kept = slot, decision.sites, decision.caches
        gain_s += eviction_gain_s(*kept, self._requests.per_slot)
        marginal_s = marginal_cost_s(slot, decision, outcome)
        # The lateness penalty has a long tail. The logarithm keeps it from dominating the reward.
        task_rewards = -np.log1p(np.maximum(marginal_s, 0.0) / settings.cost_scale_s)
        return np.concatenate([task_rewards, settings.uav_credit_gain * gain_s])


class RowsVecEnv(VecEnv):
    """Presents every row as an environment of its own, so that one network learns from all."""

    def __init__(self, players: Sequence[Player], inputs: int, outputs: int) -> None:
        self.players = players
        self.on_step: Callable[[int, float], None] | None = None
        self._counts = [len(player.inputs) for player in players]
        observation_space = Box(-3.0, 3.0, (inputs,), np.float32)
        super().__init__(sum(self._counts), observation_space, Box(-1, 1, (outputs,), np.float32))

    def reset(self) -> Vector:
        """The current rows. Episodes are restarted through the players."""
        return np.concatenate([player.inputs for player in self.players]).astype(np.float32)

    def step_async(self, actions: np.ndarray) -> None:
        """Take one action per row."""
        self._outputs = np.split(actions.astype(np.float64), np.cumsum(self._counts)[:-1])

    def step_wait(self) -> VecEnvStepReturn:
        """Play a slot of every environment."""
        started = time.perf_counter()
        played = [
            player.play(part) for player, part in zip(self.players, self._outputs, strict=True)
        ]
        rewards = np.concatenate([rewards for rewards, _ in played]).astype(np.float32)
        ended = np.repeat([last is not None for _, last in played], self._counts)
        infos: list[dict[str, Any]] = [
            {}
            if last is None
            else {
                "TimeLimit.truncated": not player.terminated,
                "terminal_observation": last[row].astype(np.float32),
            }
            for (_, last), player in zip(played, self.players, strict=True)
            for row in range(len(player.inputs))
        ]
        result: VecEnvStepReturn = self.reset(), rewards, ended, infos
        if self.on_step:
            self.on_step(len(self.players), time.perf_counter() - started)
        return result

    def close(self) -> None:
        """Nothing is held open."""

    def get_attr(self, attr_name: str, indices: VecEnvIndices = None) -> list[Any]:
        """An attribute of the environment behind each row."""
        return [getattr(env, attr_name) for env in self._envs(indices)]

    def set_attr(self, attr_name: str, value: Any, indices: VecEnvIndices = None) -> None:
        """Set an attribute of the environment behind each row."""
        for env in self._envs(indices):
            setattr(env, attr_name, value)

    def env_method(
        self, method_name: str, *args: Any, indices: VecEnvIndices = None, **kwargs: Any
    ) -> list[Any]:
        """Call a method of the environment behind each row."""
        return [method(*args, **kwargs) for method in self.get_attr(method_name, indices)]

    def env_is_wrapped(self, wrapper_class: type, indices: VecEnvIndices = None) -> list[bool]:
        """The environments are never wrapped."""
        return [False for _ in self._envs(indices)]

    def _envs(self, indices: VecEnvIndices) -> list[IcpsEnv]:
        owners = np.repeat(np.arange(len(self.players)), self._counts)
        return [self.players[owners[row]].env for row in self._get_indices(indices)]
