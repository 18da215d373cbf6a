"""MADDPG (Lowe et al., 2017): DDPG with local actors and a critic of everyone's actions."""

from collections.abc import Sequence

import numpy as np
import torch
from tensordict import TensorDict
from tensordict.nn import TensorDictModule
from torchrl.objectives import DDPGLoss, SoftUpdate

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.rl import Tensors, TrainSettings
from jc5a.algorithms.rl.sb3 import Solver, exploration
from jc5a.algorithms.rl.torchrl.fleet_learner import CentralCritic, FleetLearner
from jc5a.envs import Scenario

# A penalty on the outputs before `tanh`. A saturated actor gets no other gradient.
_SIZE_PENALTY = 0.02


class _OwnGradient(CentralCritic):
    """A critic in which each UAV's value has a gradient only in that UAV's own action."""

    def forward(self, *parts: torch.Tensor) -> torch.Tensor:
        joint = torch.cat(parts, dim=-1)
        others = joint.detach()[..., self._order[:, 1:], :].flatten(-2)
        value: torch.Tensor = self.layers(torch.cat([joint, others], dim=-1))
        return value


class Maddpg(FleetLearner):
    """A deterministic policy, which explores with Gaussian noise."""

    def __init__(
        self, settings: TrainSettings, scenarios: Sequence[Scenario], solver: Solver = Alternating
    ) -> None:
        super().__init__(settings, scenarios, solver)
        assert settings.ddpg is not None
        self._ddpg = ddpg = settings.ddpg
        self._layers = self._network(torch.nn.ReLU)
        self._actor = torch.nn.Sequential(self._layers, torch.nn.Tanh())
        critic = _OwnGradient(self._uavs, self._inputs + self._outputs, settings.hidden)
        self._loss = DDPGLoss(
            TensorDictModule(self._actor, ["observation"], ["action"]),
            TensorDictModule(critic, ["observation", "action"], ["state_action_value"]),
            delay_actor=True,
        )
        self._loss.make_value_estimator(gamma=settings.discount)
        self._targets = SoftUpdate(self._loss, tau=ddpg.target_update)
        self._optimiser = torch.optim.Adam(self._loss.parameters(), fused=True)
        self._capacity = max(ddpg.buffer_rows // self._uavs, len(scenarios))
        self._buffer: TensorDict | None = None

    def state(self) -> Tensors:
        """Return the networks, optimiser and replay buffer, for resuming."""
        stored = self._buffer.flatten_keys("/").items() if self._buffer is not None else ()
        return super().state() | {f"buffer/{key}": value.numpy() for key, value in stored}

    def restore(self, state: Tensors, steps: int) -> None:
        """Continue from a `state` that was taken after this many steps."""
        super().restore(state, steps)
        keys = [key for key in state if key.startswith("buffer/")]
        if stored := {key.removeprefix("buffer/"): torch.tensor(state[key]) for key in keys}:
            self._buffer = TensorDict(stored, batch_size=self._capacity).unflatten_keys("/")

    def _learn(self, most_slots: int) -> None:
        ddpg = self._ddpg
        with torch.no_grad():
            actions = self._actor(torch.from_numpy(self._seen)).numpy()
        deviation = self._annealed(ddpg.initial_noise, ddpg.final_noise)
        noise = exploration(actions.shape, deviation, ddpg.exploring_ratio)
        played = self._play((actions + noise).clip(-1.0, 1.0))
        if self._buffer is None:
            self._buffer = played[0].expand(self._capacity).clone().zero_()
        self._buffer[np.arange(self.steps - len(played), self.steps) % self._capacity] = played
        if self.steps * self._uavs < ddpg.warm_up_rows:
            return
        batch_slots = max(self._settings.batch_rows // self._uavs, 1)
        for _ in range(ddpg.updates_per_step):
            batch = torch.randint(min(self.steps, self._capacity), (batch_slots,))
            transitions = self._buffer[batch]
            figures = self._loss(transitions)
            size = _SIZE_PENALTY * self._layers(transitions["observation"]).square().mean()
            self._optimiser.zero_grad()
            (figures["loss_actor"] + figures["loss_value"] + size).backward()
            self._optimiser.step()
            self._targets.step()
        self._last_losses = {
            key: float(figures[key].detach()) for key in ("loss_actor", "loss_value")
        }

    def _actor_modules(self) -> list[torch.nn.Module]:
        return list(self._layers.children())

    def _networks(self) -> torch.nn.Module:
        networks: torch.nn.Module = self._loss
        return networks

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        return [self._optimiser]
