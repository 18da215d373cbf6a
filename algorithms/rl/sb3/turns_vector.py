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
    """A vector environment that calls `on_step` with each step's finished slots and seconds."""

    on_step: Callable[[int, float], None] | None = None

    def step_wait(self) -> VecEnvStepReturn:
        """Make one step in every environment."""
        started = time.perf_counter()
        result = super().step_wait()
        if self.on_step:
            slots = sum(info.get("slots", "cost_s" in info) for info in result[-1])
            self.on_step(slots, time.perf_counter() - started)
        return result


def rows_vec_env(
    scenario: ScenarioLike = None, environments: int = 64, **arguments: Any
) -> TurnsVecEnv:
    """Make many copies of `RowsEnv` as one stable-baselines3 `VecEnv`.

    The built-in agents train on this environment. All copies run in the calling process.

    Args:
        scenario: The scenario, as for `RowsEnv`.
        environments: The number of copies.
        **arguments: Further arguments of `RowsEnv`. Each copy gets its own deep copy of them.

    Returns:
        The vector environment.

    Raises:
        InputError: If `environments` is not a positive integer, or if `RowsEnv` refuses an
            argument.
    """
    if not isinstance(environments, int) or environments < 1:
        raise InputError(f"environments: should be at least 1, not {brief(environments)}")
    return TurnsVecEnv([lambda: RowsEnv(scenario, **copy.deepcopy(arguments))] * environments)
