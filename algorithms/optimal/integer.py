"""The mixed-integer cone program, through SCIP."""

import math
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from jc5a.algorithms.cones import build_program, fill, fractions, program_values
from jc5a.algorithms.core import Options, SolverError
from jc5a.envs.common import Ints

# cvxpy gives each cone variables of its own. If presolve merges those away, SCIP no longer sees
# cones and takes minutes instead of seconds.
_SETTINGS: dict[str, Any] = {
    "presolving/donotaggr": True,
    "presolving/donotmultaggr": True,
    "nlp/disable": True,
}


class Answer(NamedTuple):
    """SCIP's best columns, if it found any, its lower bound, and why it stopped."""

    columns: Ints | None
    bound_s: float
    status: str


def solve_whole(options: Options, soft: bool, time_limit_s: float | None) -> Answer:
    """Branch and bound until the optimum is proven or time runs out."""
    services = int(options.service.max()) + 1
    program = build_program(len(options.home), len(options.cache_size), services, True, soft)
    fill(program, program_values(options, options.allowed, np.zeros(options.site.shape), services))
    data, chain, inverse = program.get_problem_data(cp.SCIP, ignore_dpp=True)
    limits: dict[str, Any] = {} if time_limit_s is None else {"limits/time": time_limit_s}
    # `Problem.solve` would raise on a time limit with no solution, and so lose the bound.
    raw = chain.solve_via_data(program, data, solver_opts={"scip_params": _SETTINGS | limits})
    status = raw["scip_status"]
    if status == "userinterrupt":
        raise KeyboardInterrupt
    if status not in ("optimal", "timelimit", "infeasible", "inforunbd"):
        raise SolverError(f"SCIP ended with status {status}")
    if status.startswith("inf"):
        return Answer(None, math.inf, "infeasible")
    bound_s = max(raw["model"].getDualbound() + float(inverse[-1][cp.settings.OFFSET]), 0.0)
    if "primal" not in raw:
        return Answer(None, bound_s, status)
    program.unpack(chain.invert(raw, inverse))
    return Answer(fractions(program, options.server).argmax(axis=1), bound_s, status)
