"""The mixed-integer cone program, through SCIP."""

import math
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from jc5a.algorithms.cones import build_program, choice_columns, fill, home_count, program_values
from jc5a.algorithms.core import Deadline, Options, SolverError
from jc5a.algorithms.optimal.scip_model import build_model
from jc5a.envs.common import Ints

# Each cone has variables of its own. If presolve merges those away, SCIP no longer sees
# cones and takes minutes instead of seconds.
_SETTINGS: dict[str, Any] = {
    "presolving/donotaggr": True,
    "presolving/donotmultaggr": True,
    "nlp/disable": True,
}
_FOREVER_S = 1e20


class Answer(NamedTuple):
    """SCIP's best columns, if it found any, its lower bound, and why it stopped."""

    columns: Ints | None
    bound_s: float
    status: str


_OUT_OF_TIME = Answer(None, 0.0, "timelimit")


def solve_whole(options: Options, soft: bool, time_limit_s: float | None) -> Answer:
    """Branch and bound until the optimum is proven or time runs out. Building the model counts."""
    deadline, services = Deadline(time_limit_s), int(options.service.max()) + 1
    if deadline.passed:
        return _OUT_OF_TIME
    tasks, uavs = len(options.home), len(options.cache_size)
    program = build_program(tasks, uavs, services, True, soft, home_count(options))
    fill(program, program_values(options, options.allowed, np.zeros(options.site.shape), services))
    data, _, inverse = program.get_problem_data(cp.SCIP, ignore_dpp=True)
    if (built := build_model(data, deadline)) is None:
        return _OUT_OF_TIME
    model, x = built
    model.setParams(_SETTINGS | {"limits/time": min(deadline.left_s, _FOREVER_S)})
    try:
        model.optimize()
    except Exception as error:  # PySCIPOpt raises nothing narrower.
        raise SolverError(f"SCIP failed: {error}") from error
    status = model.getStatus()
    if status == "userinterrupt":
        raise KeyboardInterrupt
    if status not in ("optimal", "timelimit", "infeasible", "inforunbd"):
        raise SolverError(f"SCIP ended with status {status}")
    if status.startswith("inf"):
        return Answer(None, math.inf, "infeasible")
    bound_s = max(model.getDualbound() + float(inverse[-1][cp.settings.OFFSET]), 0.0)
    bound_s += options.flight_s
    if not model.getNSols():
        return Answer(None, bound_s, status)
    # The choices are the only whole variables, and cvxpy lays a table out column by column.
    best = model.getBestSol()
    choice = np.array([best[x[index]] for index in sorted(data[cp.settings.BOOL_IDX])])
    table = choice.reshape(program.var_dict["choice"].shape, order="F")
    columns = np.take_along_axis(table, choice_columns(options), axis=1).argmax(axis=1)
    return Answer(columns, bound_s, status)
