"""Training agents with stable-baselines3. Importing this room loads torch."""

from jc5a.algorithms.training.learner import Learner, Solver, drawn_scenario, exploration
from jc5a.algorithms.training.site_critic import RowsSacPolicy, RowsTd3Policy
from jc5a.algorithms.training.trainer import Trainer
from jc5a.algorithms.training.turns_vector import rows_vec_env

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
