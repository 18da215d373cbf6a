"""Training agents with stable-baselines3. Importing this subpackage loads torch."""

from jc5a.algorithms.rl.sb3.learner import Learner, Solver, drawn_scenario, exploration
from jc5a.algorithms.rl.sb3.site_critic import RowsSacPolicy, RowsTd3Policy
from jc5a.algorithms.rl.sb3.trainer import Trainer
from jc5a.algorithms.rl.sb3.turns_vector import rows_vec_env

__all__ = [
    "Learner",
    "RowsSacPolicy",
    "RowsTd3Policy",
    "Solver",
    "Trainer",
    "drawn_scenario",
    "exploration",
    "rows_vec_env",
]
