"""What can be proven: the optimum of a slot, and a lower bound."""

from jc5a.algorithms.optimal.bound import lower_bound_s
from jc5a.algorithms.optimal.exact import Exact, ExactResult, solve_exact
from jc5a.algorithms.optimal.placement import BranchAndBound

__all__ = ["BranchAndBound", "Exact", "ExactResult", "lower_bound_s", "solve_exact"]
