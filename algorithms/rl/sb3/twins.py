"""Twins: environments that play the same episodes, so that PPO can compare their actions.

The cost of a step depends far more on the random tasks than on the prices. Twins face the same
tasks, so the differences between their costs come from their actions.
"""

from collections.abc import Callable, Sequence
from typing import Any

import gymnasium
import numpy as np
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from jc5a.algorithms.rl.sb3.turns_vector import TurnsVecEnv

# With smaller rewards, the errors of the untrained critic would hide the effect of the actions.
_REWARD_SCALE = 50.0


class TwinsVecEnv(TurnsVecEnv):
    """A vector environment in which each group of `twins` neighbours gets the same seeds.

    A reward is the fraction by which a step cost less than the mean of its group.
    """

    def __init__(self, make: Callable[[], gymnasium.Env[Any, Any]], count: int, twins: int) -> None:
        super().__init__([make] * count)
        self._twins = min(twins, count)

    def seed(self, seed: int | None = None) -> Sequence[int | None]:
        """Set the seeds of the next `reset`."""
        seeds = super().seed(seed)
        self._seeds = [seeds[index // self._twins] for index in range(self.num_envs)]
        return self._seeds

    def step_wait(self) -> VecEnvStepReturn:
        """Make one step in every environment, and compare each cost with those of the twins."""
        observations, rewards, dones, infos = super().step_wait()
        costs_s = -rewards.reshape(-1, self._twins)
        mean_s = costs_s.mean(axis=1, keepdims=True)
        saved = (mean_s - costs_s) / np.maximum(mean_s, 1e-9)
        return observations, _REWARD_SCALE * saved.ravel(), dones, infos
