"""Training with stable-baselines3, in stretches that can each be resumed from a checkpoint."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import torch
from stable_baselines3 import DDPG, PPO
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.noise import VectorizedActionNoise
from stable_baselines3.common.utils import set_random_seed

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import Algorithm
from jc5a.algorithms.learning import Actor, Agent, Pilot, Tensors, TrainSettings, WeightsInfo
from jc5a.algorithms.training.vector_env import Player, RowsVecEnv
from jc5a.envs import Scenario
from jc5a.envs.rl import WiderOptions
from jc5a.envs.scenarios import derive_seed, stream

_BUFFER_ARRAYS = ("observations", "next_observations", "actions", "rewards", "dones")


class _FewExplore(VectorizedActionNoise):
    """Gaussian noise on a random few rows.

    Were all rows noisy at once, they would crowd the pools and teach the actor to stay local.
    """

    def __init__(self, shape: tuple[int, int], deviation: float, exploring_ratio: float) -> None:
        self._shape, self._deviation, self._exploring_ratio = shape, deviation, exploring_ratio

    def __call__(self) -> np.ndarray:
        exploring = np.random.random((self._shape[0], 1)) < self._exploring_ratio
        return np.random.normal(0.0, self._deviation, self._shape) * np.where(exploring, 1.0, 0.1)

    def reset(self, indices: Iterable[int] | None = None) -> None:
        """It keeps no state."""


class Trainer:
    """A model and its environments, one per scenario."""

    def __init__(self, settings: TrainSettings, scenarios: list[Scenario]) -> None:
        torch.set_num_threads(1)
        self._settings = settings
        flight_only = settings.approach == "dutc"
        decide_at = Alternating().decide_at if flight_only else None
        players = [Player(scenario, settings, decide_at) for scenario in scenarios]
        self._info = WeightsInfo(
            method="ppo" if settings.approach == "ppo" else "ddpg",
            controls="flight" if flight_only else "all",
            policy=settings.policy,
            sizes=players[0].env.sizes if settings.policy == "mlp" else None,
            wider=players[0].env.wider if settings.policy == "mlp" else WiderOptions(),
            seed=settings.seed,
            steps=0,
        )
        self.env = RowsVecEnv(players, *self._info.widths())
        self.model = self._build_model()
        self.model.set_logger(Logger(None, []))

    @property
    def steps(self) -> int:
        """Slots played so far, over all environments."""
        return self.model.num_timesteps // self.env.num_envs * len(self.env.players)

    def train_until(self, steps: int) -> None:
        """One stretch. It is seeded afresh, so a resumed run equals an unbroken one."""
        settings, model = self._settings, self.model
        name = ("training", settings.seed, self.steps)
        set_random_seed(derive_seed(*name) % 2**32)
        model.action_space.seed(derive_seed(*name) % 2**32)
        for index, player in enumerate(self.env.players):
            player.restart(stream(*name, index))
        model.set_env(self.env, force_reset=True)

        done = self.steps / settings.steps
        rate = float(
            np.interp(done, [0, 1], [settings.learning_rate, settings.final_learning_rate])
        )
        model.lr_schedule = lambda _: rate
        if isinstance(model, DDPG) and (ddpg := settings.ddpg):
            noise = np.interp(done, [0, 1], [ddpg.initial_noise, ddpg.final_noise])
            shape = (self.env.num_envs, self._info.widths()[1])
            model.action_noise = _FewExplore(shape, float(noise), ddpg.exploring_ratio)
        rounds = -((self.steps - steps) // len(self.env.players))
        model.learn(rounds * self.env.num_envs, reset_num_timesteps=False)

    def actor(self, **provenance: Any) -> Actor:
        """A frozen copy of the policy as it stands."""
        if isinstance(self.model, PPO):
            modules = [*self.model.policy.mlp_extractor.policy_net, self.model.policy.action_net]
        else:
            modules = list(self.model.actor.mu)
        layers = tuple(
            (layer.weight.detach().double().numpy(), layer.bias.detach().double().numpy())
            for layer in modules
            if isinstance(layer, torch.nn.Linear)
        )
        return Actor(self._info.model_copy(update={"steps": self.steps, **provenance}), layers)

    def algorithm(self) -> Algorithm:
        """The approach as it would be scored now."""
        if self._settings.approach == "dutc":
            return Alternating(trajectory=Pilot(self.actor()))
        return Agent(self._settings.approach, self.actor())

    def state(self) -> Tensors:
        """All that resuming needs: networks, optimisers, replay buffer and counters."""
        model = self.model
        state = {f"policy/{key}": value.numpy() for key, value in model.policy.state_dict().items()}
        for index, optimiser in enumerate(self._optimisers()):
            for parameter, moments in optimiser.state_dict()["state"].items():
                for key, value in moments.items():
                    state[f"optimiser{index}/{parameter}/{key}"] = value.numpy()
        state["timesteps"] = np.array(model.num_timesteps)
        if isinstance(model, DDPG) and (buffer := model.replay_buffer):
            state |= {f"buffer/{name}": getattr(buffer, name) for name in _BUFFER_ARRAYS}
            state["buffer/cursor"] = np.array([buffer.pos, buffer.full])
        return state

    def restore(self, state: Tensors) -> None:
        """Continue from a `state`."""

        def under(prefix: str) -> dict[str, torch.Tensor]:
            keys = [key for key in state if key.startswith(prefix)]
            return {key.removeprefix(prefix): torch.tensor(state[key]) for key in keys}

        model = self.model
        model.policy.load_state_dict(under("policy/"))
        for index, optimiser in enumerate(self._optimisers()):
            moments: dict[int, dict[str, torch.Tensor]] = {}
            for key, value in under(f"optimiser{index}/").items():
                parameter, name = key.split("/")
                moments.setdefault(int(parameter), {})[name] = value
            optimiser.load_state_dict({**optimiser.state_dict(), "state": moments})
        model.num_timesteps = int(state["timesteps"])
        if isinstance(model, DDPG) and (buffer := model.replay_buffer):
            for name in _BUFFER_ARRAYS:
                getattr(buffer, name)[:] = state[f"buffer/{name}"]
            # Every end is a truncation, so a checkpoint need not hold both.
            buffer.timeouts[:] = buffer.dones
            buffer.pos, buffer.full = (
                int(state["buffer/cursor"][0]),
                bool(state["buffer/cursor"][1]),
            )

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        if isinstance(self.model, PPO):
            return [self.model.policy.optimizer]
        return [self.model.actor.optimizer, self.model.critic.optimizer]

    def _build_model(self) -> PPO | DDPG:
        settings = self._settings
        common: dict[str, Any] = {
            "policy": "MlpPolicy",
            "env": self.env,
            "gamma": settings.discount,
            "seed": settings.seed,
            "device": "cpu",
        }
        if settings.approach == "ppo" and (ppo := settings.ppo):
            rollout_rows = ppo.rollout_steps * self.env.num_envs
            # The nearest size that divides the rollout, so that no batch is a stub.
            sizes = [size for size in range(2, rollout_rows + 1) if rollout_rows % size == 0]
            return PPO(
                **common,
                n_steps=ppo.rollout_steps,
                batch_size=min(sizes, key=lambda size: abs(size - settings.batch_rows)),
                n_epochs=ppo.epochs,
                clip_range=ppo.clip_range,
                gae_lambda=ppo.gae_lambda,
                ent_coef=ppo.entropy_weight,
                policy_kwargs={
                    "net_arch": list(settings.hidden),
                    "log_std_init": ppo.initial_log_std,
                },
            )
        assert settings.ddpg is not None
        return DDPG(
            **common,
            batch_size=settings.batch_rows,
            buffer_size=settings.ddpg.buffer_rows,
            learning_starts=settings.ddpg.warm_up_rows,
            gradient_steps=settings.ddpg.updates_per_step,
            tau=settings.ddpg.target_update,
            policy_kwargs={"net_arch": list(settings.hidden)},
        )
