"""Many `RowsEnv` as one stable-baselines3 vector environment."""

import copy
import time
from collections.abc import Callable
from typing import Any

from stable_baselines3.common.vec_env import DummyVecEnv
from stable_baselines3.common.vec_env.base_vec_env import VecEnvStepReturn

from jc5a.algorithms.rl import RowsEnv
from jc5a.envs import InputError
from jc5a.envs.common import brief
from jc5a.envs.scenarios import ScenarioLike


class TurnsVecEnv(DummyVecEnv):
    """Calls `on_step` with the slots that a step finished, and the time that it took."""

    on_step: Callable[[int, float], None] | None = None

    def step_wait(self) -> VecEnvStepReturn:
        """Play a turn of every environment."""
        started = time.perf_counter()
        result = super().step_wait()
        if self.on_step:
            slots = sum("cost_s" in info for info in result[-1])
            self.on_step(slots, time.perf_counter() - started)
        return result


def rows_vec_env(
    scenario: ScenarioLike = None, environments: int = 64, **arguments: Any
) -> TurnsVecEnv:
    """The vector environment that our agents train on. `arguments` are those of `RowsEnv`."""
    if not isinstance(environments, int) or environments < 1:
        raise InputError(f"environments: should be at least 1, not {brief(environments)}")
    return TurnsVecEnv([lambda: RowsEnv(scenario, **copy.deepcopy(arguments))] * environments)
