"""Algorithms that decide a slot, and the components that they are built from.

The names in `__all__` are the public interface. Numba, torch and cvxpy are imported only when they
are used.
"""

from functools import partial
from typing import TYPE_CHECKING

from jc5a.algorithms.allocation import EqualShares, OptimalShares
from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import (
    Algorithm,
    IsdChoices,
    Plan,
    Planner,
    Routes,
    SolverError,
    SolverWarning,
    Workload,
    fit_caches,
)
from jc5a.algorithms.eviction import LeastDemanded, Lru
from jc5a.algorithms.optimal import (
    BranchAndBound,
    Exact,
    ExactResult,
    GlobalSca,
    lower_bound_s,
    solve_exact,
)
from jc5a.algorithms.pacing import EvenPacing, Lookahead, Lyapunov
from jc5a.algorithms.placement.relaxed import Bsumm, PenaltySca
from jc5a.algorithms.placement.search import (
    BestResponse,
    Genetic,
    Greedy,
    IteratedLocalSearch,
    ParticleSwarm,
)
from jc5a.algorithms.pricing import DriftPlusPenalty, ExpectedDelay
from jc5a.algorithms.rl import (
    Agent,
    Autopilot,
    Cheapest,
    Climb,
    FixedAction,
    FlatPolicy,
    FleetPolicy,
    Follow,
    Pilot,
    PriceEnv,
    PricePolicy,
    RowsEnv,
    RowsPolicy,
)
from jc5a.algorithms.simple import AllLocal, RandomActions, complete
from jc5a.algorithms.trajectory import Hover, Sca
from jc5a.moved import moved_attribute
from jc5a.old_names import hand_over

__all__ = [
    "Agent",
    "Algorithm",
    "AllLocal",
    "Alternating",
    "Autopilot",
    "BestResponse",
    "BranchAndBound",
    "Bsumm",
    "Cheapest",
    "Climb",
    "DriftPlusPenalty",
    "EqualShares",
    "EvenPacing",
    "Exact",
    "ExactResult",
    "ExpectedDelay",
    "FixedAction",
    "FlatPolicy",
    "FleetPolicy",
    "Follow",
    "Genetic",
    "GlobalSca",
    "Greedy",
    "Hover",
    "IsdChoices",
    "IteratedLocalSearch",
    "LeastDemanded",
    "Lookahead",
    "Lru",
    "Lyapunov",
    "OptimalShares",
    "ParticleSwarm",
    "PenaltySca",
    "Pilot",
    "Plan",
    "Planner",
    "PriceEnv",
    "PricePolicy",
    "RandomActions",
    "Routes",
    "RowsEnv",
    "RowsPolicy",
    "Sca",
    "SolverError",
    "SolverWarning",
    "Workload",
    "complete",
    "fit_caches",
    "lower_bound_s",
    "solve_exact",
]

if not TYPE_CHECKING:  # A type checker must still report a misspelt name.
    __getattr__ = partial(moved_attribute, __name__)

hand_over(__name__)  # In a checkout, `import algorithms` finds this file too.
