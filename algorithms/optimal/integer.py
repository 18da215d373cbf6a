"""Solves the slot as a mixed-integer cone program with SCIP, to check our own search."""

import math
from typing import Any, NamedTuple

import cvxpy as cp
import numpy as np

from jc5a.algorithms.core import Deadline, Options, Planner, SolverError, repair
from jc5a.algorithms.optimal.candidates import every_option
from jc5a.algorithms.optimal.proof import PROVEN_GAP, Status, Verdict
from jc5a.algorithms.optimal.scip_model import build_model
from jc5a.algorithms.reference import (
    build_program,
    candidate_routes,
    fill,
    home_count,
    program_values,
)
from jc5a.envs.common import Floats, Ints

# Each cone has variables of its own. If presolve merges those away, SCIP no longer sees
# cones and takes minutes instead of seconds.
_SETTINGS: dict[str, Any] = {
    "presolving/donotaggr": True,
    "presolving/donotmultaggr": True,
    "nlp/disable": True,
}
_FOREVER_S = 1e20
# The fraction of the time that is kept for repair, if the fallback decision is over budget.
_REPAIR_RATIO = 0.2


class Answer(NamedTuple):
    """SCIP's best route for each task (if it found a solution), its lower bound and its status."""

    routes: Ints | None
    bound_s: float
    status: str
    nodes: int = 0


_OUT_OF_TIME = Answer(None, 0.0, "timelimit")


def solve_by_scip(
    planner: Planner, uav_xy_m: Floats, node_limit: int | None, deadline: Deadline
) -> Verdict:
    """Solve with hard budgets. If that is infeasible, solve again with a penalty on overruns."""
    options = every_option(planner, uav_xy_m)
    fallback = planner(uav_xy_m, options.sites(options.fallback))
    solving = Deadline(deadline.left_s * (1 - _REPAIR_RATIO)) if fallback.overrun_j else deadline
    answer = within_budget = solve_integer_program(options, False, solving.left_s, node_limit)
    if answer.status == "infeasible":
        answer = solve_integer_program(options, True, solving.left_s, node_limit)
    # SCIP's shares are only as exact as its cuts, so we compute the shares again for its sites.
    found = [] if answer.routes is None else [planner(uav_xy_m, options.routes(answer.routes))]
    plan = repair(planner, options, min([*found, fallback], key=lambda plan: plan.merit), deadline)

    status: Status = "optimal"
    if answer.status == "timelimit" or (plan.overrun_j > 0 and deadline.passed):
        status = "time limit"
    elif answer.status == "totalnodelimit":
        status = "node limit"
    elif plan.overrun_j > 0:
        status = "over budget"
    elif plan.cost_s > answer.bound_s * (1 + PROVEN_GAP) + 1e-5 * (1 + options.deadline_weight):
        status = "inaccurate"
    return Verdict(plan, within_budget.bound_s, status, answer.nodes)


def solve_integer_program(
    options: Options, soft: bool, time_limit_s: float | None, node_limit: int | None
) -> Answer:
    """Build the model and run SCIP, both within the time limit. `soft` allows budget overruns."""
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
    limits = {
        "limits/time": min(deadline.left_s, _FOREVER_S),
        "limits/totalnodes": node_limit or -1,
    }
    model.setParams(_SETTINGS | limits)
    try:
        model.optimize()
    except Exception as error:  # PySCIPOpt raises nothing narrower.
        raise SolverError(f"SCIP failed: {error}; try solver=tree") from error
    status = model.getStatus()
    if status == "userinterrupt":
        raise KeyboardInterrupt
    if status not in ("optimal", "timelimit", "totalnodelimit", "infeasible", "inforunbd"):
        raise SolverError(f"SCIP ended with status {status}; try solver=tree")
    if status.startswith("inf"):
        return Answer(None, math.inf, "infeasible")
    bound_s = max(model.getDualbound() + float(inverse[-1][cp.settings.OFFSET]), 0.0)
    bound_s += options.flight_s
    if not model.getNSols():
        return Answer(None, bound_s, status, model.getNTotalNodes())
    # The choices are the only integer variables, and cvxpy lays a table out column by column.
    best = model.getBestSol()
    choice = np.array([best[x[index]] for index in sorted(data[cp.settings.BOOL_IDX])])
    table = choice.reshape(program.var_dict["choice"].shape, order="F")
    routes = np.take_along_axis(table, candidate_routes(options), axis=1).argmax(axis=1)
    return Answer(routes, bound_s, status, model.getNTotalNodes())
