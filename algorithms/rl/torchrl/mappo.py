"""MAPPO (Yu et al., 2022): PPO with local actors and a central critic."""

from collections.abc import Sequence

import torch
from tensordict import TensorDict
from tensordict.nn import AddStateIndependentNormalScale, InteractionType, TensorDictModule
from torchrl.modules import IndependentNormal, ProbabilisticActor
from torchrl.objectives.multiagent import MAPPOLoss

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.rl import TrainSettings
from jc5a.algorithms.rl.sb3 import Solver
from jc5a.algorithms.rl.torchrl.fleet_learner import CentralCritic, FleetLearner
from jc5a.envs import Scenario

_MOST_GRADIENT_NORM = 1.0


class Mappo(FleetLearner):
    """A Gaussian policy, whose mean is the trained action."""

    def __init__(
        self, settings: TrainSettings, scenarios: Sequence[Scenario], solver: Solver = Alternating
    ) -> None:
        super().__init__(settings, scenarios, solver)
        assert settings.ppo is not None
        self._ppo = ppo = settings.ppo
        self._mean = self._network(torch.nn.Tanh)
        spread = AddStateIndependentNormalScale(self._outputs, init_value=ppo.initial_log_std)
        self._policy = ProbabilisticActor(
            TensorDictModule(
                torch.nn.Sequential(self._mean, spread), ["observation"], ["loc", "scale"]
            ),
            in_keys=["loc", "scale"],
            distribution_class=IndependentNormal,
            default_interaction_type=InteractionType.RANDOM,
            return_log_prob=True,
        )
        critic = CentralCritic(self._uavs, self._inputs, settings.hidden)
        self._modules = torch.nn.ModuleDict({"actor": self._policy, "critic": critic})
        self._loss = MAPPOLoss(
            self._policy,
            TensorDictModule(critic, ["observation"], ["state_value"]),
            clip_epsilon=ppo.clip_range,
            entropy_coeff=ppo.entropy_weight,
            functional=False,
        )
        self._loss.make_value_estimator(gamma=settings.discount, lmbda=ppo.gae_lambda)
        self._optimiser = torch.optim.Adam(self._modules.parameters(), eps=1e-5, fused=True)

    def _learn(self, most_slots: int) -> None:
        slots = []
        with torch.no_grad():
            for _ in range(min(self._ppo.rollout_steps, most_slots)):
                asked = self._policy(TensorDict(observation=self._seen, batch_size=len(self._seen)))
                played = self._play(asked["action"].numpy())
                slots.append(played.set("action_log_prob", asked["action_log_prob"]))
            rollout = self._loss.value_estimator(torch.stack(slots, dim=1)).reshape(-1)
        batches = max(round(len(rollout) * self._uavs / self._settings.batch_rows), 1)
        for _ in range(self._ppo.epochs):
            for batch in torch.randperm(len(rollout)).chunk(batches):
                figures = self._loss(rollout[batch])
                self._optimiser.zero_grad()
                losses = [value for key, value in figures.items() if key.startswith("loss_")]
                torch.autograd.backward(sum(losses[1:], losses[0]))
                torch.nn.utils.clip_grad_norm_(self._modules.parameters(), _MOST_GRADIENT_NORM)
                self._optimiser.step()
        self._last_losses = {key: float(value.detach().mean()) for key, value in figures.items()}

    def _actor_modules(self) -> list[torch.nn.Module]:
        return list(self._mean.children())

    def _networks(self) -> torch.nn.Module:
        return self._modules

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        return [self._optimiser]
