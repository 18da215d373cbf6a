"""What MAPPO and MADDPG share: the environments, the reward, and the central critic."""

import time
from abc import abstractmethod
from collections.abc import Mapping, Sequence

import numpy as np
import torch
from stable_baselines3.common.utils import set_random_seed
from tensordict import TensorDict
from torchrl.modules import MLP

from jc5a.algorithms.rl import Autopilot, TrainSettings, flight_gain_s
from jc5a.algorithms.rl.sb3 import Learner, Solver, drawn_scenario
from jc5a.envs import Scenario, parallel_env
from jc5a.envs.common import Floats
from jc5a.envs.rl import Vector
from jc5a.envs.scenarios import derive_seed, stream


class CentralCritic(torch.nn.Module):
    """A critic that values each UAV from the inputs of all UAVs, with its own inputs first."""

    def __init__(self, uavs: int, inputs: int, hidden: Sequence[int]) -> None:
        super().__init__()
        self.layers = MLP(uavs * inputs, 1, num_cells=list(hidden), activation_class=torch.nn.SiLU)
        self._order = (torch.arange(uavs)[:, None] + torch.arange(uavs)) % uavs

    def forward(self, *parts: torch.Tensor) -> torch.Tensor:
        """Return each UAV's value. Each tensor has one row per UAV."""
        value: torch.Tensor = self.layers(torch.cat(parts, dim=-1)[..., self._order, :].flatten(-2))
        return value


class FleetLearner(Learner):
    """Plays a PettingZoo environment per scenario. All UAVs share one actor."""

    def __init__(
        self, settings: TrainSettings, scenarios: Sequence[Scenario], solver: Solver
    ) -> None:
        super().__init__(settings, scenarios, solver)
        torch.manual_seed(settings.seed)
        self._envs = [parallel_env(each, autopilot=Autopilot(solver())) for each in scenarios]
        self._uavs, (self._inputs, self._outputs) = scenarios[0].uavs, self._info.widths()
        self._seen = np.zeros((len(scenarios), self._uavs, self._inputs), dtype=np.float32)
        self._last_losses: dict[str, float] = {}

    def train_until(self, steps: int) -> None:
        """Train until `steps` slots have been played in total."""
        name = ("training", self._settings.seed, self.steps)
        set_random_seed(derive_seed(*name) % 2**32)
        self._rng = stream(*name)
        for index in range(len(self._envs)):
            self._restart(index)
        while self.steps < steps:
            for optimiser in self._optimisers():
                optimiser.param_groups[0]["lr"] = self._learning_rate()
            self._learn(-((self.steps - steps) // len(self._envs)))

    def losses(self) -> dict[str, float]:
        """Return the losses of the last update."""
        return self._last_losses

    @abstractmethod
    def _learn(self, most_slots: int) -> None:
        """Play at most this many slots of each environment, and learn from them."""

    def _network(self, activation: type[torch.nn.Module]) -> torch.nn.Module:
        """An actor whose first actions are all near 0."""
        hidden = list(self._settings.hidden)
        layers = MLP(self._inputs, self._outputs, num_cells=hidden, activation_class=activation)
        for parameter in layers[-1].parameters():
            parameter.data *= 0.01
        return torch.nn.Sequential(*layers)

    def _play(self, actions: Floats) -> TensorDict:
        """One slot of every environment, as TorchRL's transitions by environment and UAV."""
        started, settings = time.perf_counter(), self._settings
        seen, next_seen = self._seen.copy(), np.empty_like(self._seen)
        rewards = -settings.action_penalty * (actions**2).mean(axis=-1, keepdims=True)
        done, terminated = np.zeros((2, *rewards.shape), dtype=bool)
        for index, env in enumerate(self._envs):
            single, slot = env.single, env.single.episode.true_slot
            step = env.step(dict(zip(env.agents, actions[index], strict=True)))
            observations, _, terminations, truncations, _ = step
            assert single.decision is not None
            gain_s = flight_gain_s(slot, single.decision, single.outcome)
            rewards[index, :, 0] += settings.uav_credit_gain * gain_s
            self._seen[index] = next_seen[index] = self._inputs_of(observations)
            done[index], terminated[index] = all(truncations.values()), all(terminations.values())
            if single.episode.done:
                self._restart(index)
        self.steps += len(self._envs)
        self.environment_s += time.perf_counter() - started
        self.on_slot(self.steps)
        after = {"observation": next_seen, "reward": rewards.astype(np.float32)}
        return TensorDict(
            observation=seen,
            action=actions.astype(np.float32),
            next=after | {"done": done, "terminated": terminated},
            batch_size=[len(self._envs)],
        )

    def _restart(self, index: int) -> None:
        env, rng = self._envs[index], self._rng
        options = {"scenario": drawn_scenario(env.single.scenario, self._settings, rng)}
        self._seen[index] = self._inputs_of(env.reset(int(rng.integers(2**62)), options)[0])

    def _inputs_of(self, observations: Mapping[str, Vector]) -> Vector:
        """The network does not read the blocks of a mission, which come last."""
        return np.array([row[: self._inputs] for row in observations.values()])
