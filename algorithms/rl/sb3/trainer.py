"""Training one agent with stable-baselines3."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import torch
from stable_baselines3 import DDPG, PPO, SAC, TD3
from stable_baselines3.common.logger import Logger
from stable_baselines3.common.noise import VectorizedActionNoise
from stable_baselines3.common.utils import set_random_seed

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.rl import DORMANT, PriceEnv, Tensors, TrainSettings
from jc5a.algorithms.rl.sb3.learner import Learner, Solver, exploration
from jc5a.algorithms.rl.sb3.site_critic import RowsSacPolicy, RowsTd3Policy
from jc5a.algorithms.rl.sb3.turns_vector import TurnsVecEnv, rows_vec_env
from jc5a.algorithms.rl.sb3.twins import TwinsVecEnv
from jc5a.algorithms.rl.sb3.vector_env import Player, RowsVecEnv
from jc5a.envs import Scenario
from jc5a.envs.scenarios import derive_seed, stream

_BUFFER_ARRAYS = ("observations", "next_observations", "actions", "rewards", "dones")
_STEPS_BETWEEN_CHECKS = 32
_POINTS_OF_A_RANGE = 21


class _FewExplore(VectorizedActionNoise):
    def __init__(self, shape: tuple[int, int], deviation: float, exploring_ratio: float) -> None:
        self._shape, self._deviation, self._exploring_ratio = shape, deviation, exploring_ratio

    def __call__(self) -> np.ndarray:
        return exploration(self._shape, self._deviation, self._exploring_ratio)

    def reset(self, indices: Iterable[int] | None = None) -> None:
        """It keeps no state."""


class Trainer(Learner):
    """Trains PPO, DDPG, TD3 or SAC. With `turns`, each episode draws one of the scenarios."""

    def __init__(
        self, settings: TrainSettings, scenarios: Sequence[Scenario], solver: Solver = Alternating
    ) -> None:
        super().__init__(settings, scenarios, solver)
        self.env = self._build_env(scenarios)
        self.env.on_step = self._count
        self.model = self._build_model()
        self.model.set_logger(Logger(None, []))
        if settings.policy == "turns":
            # Start these inputs at zero weight. An input that training never sees is then ignored.
            next(iter(self._actor_modules())).get_parameter("weight").data[:, DORMANT] = 0.0

    def train_until(self, steps: int) -> None:
        """Train until `steps` slots have been played in total."""
        name, env = ("training", self._settings.seed, self.steps), self.env
        set_random_seed(derive_seed(*name) % 2**32)
        self.model.action_space.seed(derive_seed(*name) % 2**32)
        if isinstance(env, TurnsVecEnv):
            env.seed(derive_seed(*name) % 2**60)
        else:
            for index, player in enumerate(env.players):
                player.restart(stream(*name, index))
        self.model.set_env(env, force_reset=True)
        if isinstance(env, RowsVecEnv):
            self._learn(-((self.steps - steps) // len(env.players)))
            return
        while self.steps < steps:
            self._learn(1 if isinstance(self.model, PPO) else _STEPS_BETWEEN_CHECKS)
        self.steps = steps  # The last update may overshoot by a few slots. They are not counted.

    def losses(self) -> dict[str, float]:
        """What stable-baselines3 recorded of the last update."""
        recorded = self.model.logger.name_to_value.items()
        return {key[6:]: float(value) for key, value in recorded if key.startswith("train/")}

    def state(self) -> Tensors:
        """Return the networks, optimisers, replay buffer and counters, for resuming."""
        model, state = self.model, super().state()
        state["timesteps"] = np.array(model.num_timesteps)
        state["updates"] = np.array(model._n_updates)
        if isinstance(model, SAC) and model.log_ent_coef is not None:
            state["log_entropy_weight"] = model.log_ent_coef.detach().numpy()
        if not isinstance(model, PPO) and (buffer := model.replay_buffer):
            state |= {f"buffer/{name}": getattr(buffer, name) for name in _BUFFER_ARRAYS}
            state["buffer/timeouts"] = buffer.timeouts
            state["buffer/cursor"] = np.array([buffer.pos, buffer.full])
        return state

    def restore(self, state: Tensors, steps: int) -> None:
        """Continue from a `state` that was taken after this many steps."""
        super().restore(state, steps)
        model = self.model
        model.num_timesteps = int(state["timesteps"])
        model._n_updates = int(state.get("updates", 0))
        if isinstance(model, SAC) and model.log_ent_coef is not None:
            model.log_ent_coef.data.copy_(torch.tensor(state["log_entropy_weight"]))
        if not isinstance(model, PPO) and (buffer := model.replay_buffer):
            for name in _BUFFER_ARRAYS:
                getattr(buffer, name)[:] = state[f"buffer/{name}"]
            # Up to release 1.1, every episode ended by truncation.
            buffer.timeouts[:] = state.get("buffer/timeouts", buffer.dones)
            buffer.pos, buffer.full = (
                int(state["buffer/cursor"][0]),
                bool(state["buffer/cursor"][1]),
            )

    def _count(self, slots: int, elapsed_s: float) -> None:
        self.steps += slots
        self.environment_s += elapsed_s
        if slots:
            self.on_slot(self.steps)

    def _learn(self, vector_steps: int) -> None:
        model, rate = self.model, self._learning_rate()
        model.lr_schedule = lambda _: rate
        if isinstance(model, TD3) and (ddpg := self._settings.ddpg):
            noise = self._annealed(ddpg.initial_noise, ddpg.final_noise)
            shape = (self.env.num_envs, self._info.widths()[1])
            model.action_noise = _FewExplore(shape, noise, ddpg.exploring_ratio)
        model.learn(vector_steps * self.env.num_envs, reset_num_timesteps=False)

    def _actor_modules(self) -> list[torch.nn.Module]:
        model = self.model
        if isinstance(model, PPO):
            return [*model.policy.mlp_extractor.policy_net, model.policy.action_net]
        if isinstance(model, SAC):
            return [*model.actor.latent_pi, model.actor.mu]
        return list(model.actor.mu)

    def _networks(self) -> torch.nn.Module:
        return self.model.policy

    def _optimisers(self) -> list[torch.optim.Optimizer]:
        model = self.model
        if isinstance(model, PPO):
            return [model.policy.optimizer]
        entropy = model.ent_coef_optimizer if isinstance(model, SAC) else None
        return [model.actor.optimizer, model.critic.optimizer, *filter(None, [entropy])]

    def _build_env(self, scenarios: Sequence[Scenario]) -> TurnsVecEnv | RowsVecEnv:
        settings = self._settings
        if settings.policy == "prices" and (prices := settings.prices):
            return TwinsVecEnv(
                lambda: PriceEnv(scenarios[0], period=prices.period, solver=self._solver()),
                prices.environments,
                prices.twins,
            )
        if settings.policy != "turns" or not settings.turns:
            decide_at = Alternating().decide_at if settings.approach == "dutc" else None
            players = [Player(scenario, settings, decide_at) for scenario in scenarios]
            return RowsVecEnv(players, *self._info.widths())
        sweep = {
            key: np.linspace(*ends, _POINTS_OF_A_RANGE).tolist()
            for key, ends in settings.swept.items()
        }
        return rows_vec_env(
            scenarios[0],
            settings.turns.environments,
            decides=settings.decides,
            rounds=settings.turns.rounds,
            solver=self._solver(),
            sweep=sweep | {"scenario": scenarios},
            gain_scale_s=settings.turns.gain_scale_s,
            action_penalty=settings.action_penalty,
        )

    def _build_model(self) -> PPO | TD3 | SAC:
        settings, in_turns = self._settings, self._settings.policy == "turns"
        network: dict[str, Any] = {"net_arch": list(settings.hidden)}
        if in_turns:
            network["optimizer_kwargs"] = {"fused": True, "eps": 1e-5}
        common: dict[str, Any] = {
            "env": self.env,
            "gamma": settings.discount,
            "seed": settings.seed,
            "device": "cpu",
            "policy_kwargs": network,
        }
        if settings.method == "ppo" and (ppo := settings.ppo):
            network["log_std_init"] = ppo.initial_log_std
            rollout_rows = ppo.rollout_steps * self.env.num_envs
            # Use the nearest batch size that divides the rollout, so that no batch is short.
            sizes = [size for size in range(2, rollout_rows + 1) if rollout_rows % size == 0]
            return PPO(
                "MlpPolicy",
                **common,
                n_steps=ppo.rollout_steps,
                batch_size=min(sizes, key=lambda size: abs(size - settings.batch_rows)),
                n_epochs=ppo.epochs,
                clip_range=ppo.clip_range,
                gae_lambda=ppo.gae_lambda,
                ent_coef=ppo.entropy_weight,
            )
        replay = settings.sac if settings.method == "sac" else settings.ddpg
        assert replay is not None
        common |= {
            "policy": "MlpPolicy",
            "batch_size": settings.batch_rows,
            "buffer_size": replay.buffer_rows,
            "learning_starts": replay.warm_up_rows,
            "gradient_steps": replay.updates_per_step,
            "tau": replay.target_update,
        }
        if in_turns:
            network["action_penalty"] = settings.action_penalty
            common["policy"] = RowsSacPolicy if settings.method == "sac" else RowsTd3Policy
        if settings.method == "sac":
            return SAC(**common, ent_coef="auto_0.05")
        return TD3(**common) if settings.method == "td3" else DDPG(**common)
