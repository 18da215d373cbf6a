"""Ways to decide a slot, and the parts that they are built from.

The names in `__all__` are the public interface. None of them imports torch or cvxpy until used.
"""

from algorithms.allocation.shares import EqualShares, OptimalShares
from algorithms.alternating import Alternating
from algorithms.bound import lower_bound_s
from algorithms.eviction import LeastDemanded, Lru
from algorithms.exact import Exact, ExactResult, solve_exact
from algorithms.learning.agent import Agent, Pilot
from algorithms.placement.bsumm import Bsumm
from algorithms.placement.ils import IteratedLocalSearch
from algorithms.placement.psca import PenaltySca
from algorithms.plan import Plan, Planner
from algorithms.protocols import Algorithm, SolverError, SolverWarning
from algorithms.simple import AllLocal, RandomActions, complete
from algorithms.trajectory.sca import Hover, Sca
from algorithms.workload import Workload

__all__ = [
    "Agent",
    "Algorithm",
    "AllLocal",
    "Alternating",
    "Bsumm",
    "EqualShares",
    "Exact",
    "ExactResult",
    "Hover",
    "IteratedLocalSearch",
    "LeastDemanded",
    "Lru",
    "OptimalShares",
    "PenaltySca",
    "Pilot",
    "Plan",
    "Planner",
    "RandomActions",
    "Sca",
    "SolverError",
    "SolverWarning",
    "Workload",
    "complete",
    "lower_bound_s",
    "solve_exact",
]
