"""Allocation: the bandwidth and CPU shares for a fixed placement (the paper's SP2)."""

from jc5a.algorithms.allocation.dual import ascend, sweep_tasks
from jc5a.algorithms.allocation.multipliers import Dual, new_dual
from jc5a.algorithms.allocation.shares import EqualShares, OptimalShares, with_optimal_shares

__all__ = [
    "Dual",
    "EqualShares",
    "OptimalShares",
    "ascend",
    "new_dual",
    "sweep_tasks",
    "with_optimal_shares",
]
