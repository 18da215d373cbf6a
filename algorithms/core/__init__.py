"""The data structures and helpers that all solvers share.

The paper splits a slot into three subproblems. SP1 is the placement, which chooses where each task
runs. SP2 is the allocation, which chooses the shares. SP3 is the trajectory.

A route is one way to run a task: locally, or through a home UAV to a server. An offloaded task
passes through up to three stages: `UP`, `HOP` and `RUN`. Each stage uses a share of one pool.
"""

from jc5a.algorithms.core.budget_repair import repair
from jc5a.algorithms.core.budgets import NO_LIMIT_S, SLACK
from jc5a.algorithms.core.cache_fit import checked_draft, fit_caches, within_caches
from jc5a.algorithms.core.components import part
from jc5a.algorithms.core.deadline import Deadline, Effort
from jc5a.algorithms.core.flight import (
    affordable_move,
    affordable_ring_m,
    least_flight_j,
    power_parabola,
)
from jc5a.algorithms.core.isd_choices import NO_ISDS, IsdChoices, responds
from jc5a.algorithms.core.plan import TIE, Allocation, Plan, Planner
from jc5a.algorithms.core.protocols import (
    Algorithm,
    Backend,
    Eviction,
    Pacing,
    Placement,
    Pricing,
    SolverError,
    SolverWarning,
    Trajectory,
    call_if_present,
)
from jc5a.algorithms.core.response import Offer, Response, balance, respond
from jc5a.algorithms.core.route import HOP, RUN, UP, backhaul_pool, describe_route, pool_count
from jc5a.algorithms.core.route_table import (
    AT_HOME,
    AT_ISD,
    AT_MBS,
    Options,
    Routes,
    build_options,
    hopeless_root_s,
)
from jc5a.algorithms.core.sample import sample_slot
from jc5a.algorithms.core.settings import add_energy, offer_of
from jc5a.algorithms.core.support import (
    ALTITUDE_CHOICE,
    HOMES,
    ISD_SETTINGS,
    MISSION,
    NONE,
    ROUTE_COSTS,
    handled_by,
    ignored_options,
)
from jc5a.algorithms.core.surrogate import ALTITUDE, CLIMBED, FAR, FIRST, FIXED, Rotors, Surrogate
from jc5a.algorithms.core.tables import Links, Tables, build_links, tabulate
from jc5a.algorithms.core.workload import Workload, score, with_energy_price

__all__ = [
    "ALTITUDE",
    "ALTITUDE_CHOICE",
    "AT_HOME",
    "AT_ISD",
    "AT_MBS",
    "CLIMBED",
    "FAR",
    "FIRST",
    "FIXED",
    "HOMES",
    "HOP",
    "ISD_SETTINGS",
    "MISSION",
    "NONE",
    "NO_ISDS",
    "NO_LIMIT_S",
    "ROUTE_COSTS",
    "RUN",
    "SLACK",
    "TIE",
    "UP",
    "Algorithm",
    "Allocation",
    "Backend",
    "Deadline",
    "Effort",
    "Eviction",
    "IsdChoices",
    "Links",
    "Offer",
    "Options",
    "Pacing",
    "Placement",
    "Plan",
    "Planner",
    "Pricing",
    "Response",
    "Rotors",
    "Routes",
    "SolverError",
    "SolverWarning",
    "Surrogate",
    "Tables",
    "Trajectory",
    "Workload",
    "add_energy",
    "affordable_move",
    "affordable_ring_m",
    "backhaul_pool",
    "balance",
    "build_links",
    "build_options",
    "call_if_present",
    "checked_draft",
    "describe_route",
    "fit_caches",
    "handled_by",
    "hopeless_root_s",
    "ignored_options",
    "least_flight_j",
    "offer_of",
    "part",
    "pool_count",
    "power_parabola",
    "repair",
    "respond",
    "responds",
    "sample_slot",
    "score",
    "tabulate",
    "with_energy_price",
    "within_caches",
]
