"""SP2: bandwidth and CPU shares for a fixed placement."""

from jc5a.algorithms.allocation.dual import Dual, ascend, new_dual, sweep_tasks
from jc5a.algorithms.allocation.shares import EqualShares, OptimalShares
from jc5a.algorithms.allocation.warming import KernelFree

__all__ = [
    "Dual",
    "EqualShares",
    "KernelFree",
    "OptimalShares",
    "ascend",
    "new_dual",
    "sweep_tasks",
]
