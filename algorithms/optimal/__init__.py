"""What can be proven: the optimum of a slot, and a lower bound."""

from jc5a.algorithms.optimal.bound import lower_bound_s
from jc5a.algorithms.optimal.exact import Exact, ExactResult, solve_exact

__all__ = ["Exact", "ExactResult", "lower_bound_s", "solve_exact"]
