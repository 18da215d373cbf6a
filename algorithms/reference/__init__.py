"""The subproblems as cone programs in cvxpy. They are the readable reference for the fast code.

The programs use seconds and shares. Hertz and bits would make them badly conditioned.
"""

from jc5a.algorithms.reference.allocation import solve_allocation
from jc5a.algorithms.reference.common import fill
from jc5a.algorithms.reference.placement import (
    ConeRelaxation,
    build_program,
    candidate_routes,
    home_count,
    program_values,
)
from jc5a.algorithms.reference.trajectory import solve_trajectory

__all__ = [
    "ConeRelaxation",
    "build_program",
    "candidate_routes",
    "fill",
    "home_count",
    "program_values",
    "solve_allocation",
    "solve_trajectory",
]
