"""Helpers for all the cone programs."""

import warnings
from collections.abc import Mapping
from typing import Any

import cvxpy as cp
import numpy as np

from jc5a.algorithms.core import NO_LIMIT_S, SolverError, SolverWarning
from jc5a.envs.common import Bools, Floats

Expression = Any
"""A cvxpy expression. Its operators carry no types."""

# Compiling a program once for all values of its parameters (DPP) takes time and about 16 bytes for
# each pair of a parameter and a variable. With more pairs, compiling for each solve is cheaper.
_MAX_DPP_PAIRS = 3e6


def soft_price(deadline_weight: float) -> float:
    """The penalty on an overrun. It exceeds any real multiplier, but keeps the solver stable."""
    return 3000.0 + 30.0 * deadline_weight


def per_limit(limit_s: Floats, uploads: Bools) -> Floats:
    """One over each upload's time limit; 0 where there is no limit or no upload."""
    return np.where(uploads & (limit_s < NO_LIMIT_S), 1 / np.maximum(limit_s, 1e-6), 0.0)


def takes_time(root_s: Expression, share: Expression, time_s: Expression) -> Expression:
    """`time_s >= root_s ** 2 / share`, entry by entry, as rotated second-order cones."""
    root, minus, plus = (
        cp.vec(term, order="C") for term in (root_s, share - time_s, share + time_s)
    )
    return cp.SOC(plus, cp.vstack([2 * root, minus]), axis=0)


def one_hot(indices: Any, count: int) -> Any:
    """A row per index, with a 1 in that column; an index of -1 gives a row of zeros."""
    return (np.asarray(indices)[:, None] == np.arange(count)).astype(float)


def fill(program: cp.Problem, values: Mapping[str, Any]) -> None:
    """Set a program's parameters by name."""
    for name, parameter in program.param_dict.items():
        parameter.value = values[name]


def solve(program: cp.Problem, name: str, values: Mapping[str, Any]) -> None:
    """Solve with Clarabel. Raise `SolverError` if it fails, and warn if it is inaccurate."""
    fill(program, values)
    parameters, variables = (
        sum(leaf.size for leaf in leaves) for leaves in (program.parameters(), program.variables())
    )
    dpp = parameters * variables <= _MAX_DPP_PAIRS
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Solution may be inaccurate")
        try:
            # Without a warm start, an answer does not depend on what was solved before.
            program.solve(solver=cp.CLARABEL, warm_start=False, enforce_dpp=dpp, ignore_dpp=not dpp)
        except cp.SolverError as error:
            raise SolverError(f"Clarabel failed on {name}; try backend=fast") from error
    if program.status == cp.OPTIMAL_INACCURATE:
        warnings.warn(f"Clarabel solved {name} inaccurately", SolverWarning, stacklevel=2)
    elif program.status != cp.OPTIMAL:
        raise SolverError(f"Clarabel ended {name} with status {program.status}; try backend=fast")
