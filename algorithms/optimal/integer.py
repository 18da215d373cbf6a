"""The mixed-integer cone program, through SCIP: the independent check on the tree."""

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
# The part of the time that is kept for repair, when the decision to fall back on is over budget.
_REPAIR_RATIO = 0.2


class Answer(NamedTuple):
    """SCIP's best columns, if it found any, its lower bound, and why it stopped."""

    columns: Ints | None
    bound_s: float
    status: str
    nodes: int = 0


_OUT_OF_TIME = Answer(None, 0.0, "timelimit")


def solve_by_scip(
    planner: Planner, uav_xy_m: Floats, node_limit: int | None, deadline: Deadline
) -> Verdict:
    """Solve within the budgets, and if nothing meets them, again with overruns at a price."""
    options = every_option(planner.slot, uav_xy_m, planner.altitude_m)
    fallback = planner(uav_xy_m, options.sites(options.fallback))
    solving = Deadline(deadline.left_s * (1 - _REPAIR_RATIO)) if fallback.overrun_j else deadline
    answer = within_budget = solve_whole(options, False, solving.left_s, node_limit)
    if answer.status == "infeasible":
        answer = solve_whole(options, True, solving.left_s, node_limit)
    # SCIP's shares are only as exact as its cuts, so its sites get theirs in closed form.
    found = [] if answer.columns is None else [planner(uav_xy_m, options.routes(answer.columns))]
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


def solve_whole(
    options: Options, soft: bool, time_limit_s: float | None, node_limit: int | None
) -> Answer:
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
    limits = {
        "limits/time": min(deadline.left_s, _FOREVER_S),
        "limits/totalnodes": node_limit or -1,
    }
    model.setParams(_SETTINGS | limits)
    try:
        model.optimize()
    except Exception as error:  # PySCIPOpt raises nothing narrower.
        raise SolverError(f"SCIP failed: {error}") from error
    status = model.getStatus()
    if status == "userinterrupt":
        raise KeyboardInterrupt
    if status not in ("optimal", "timelimit", "totalnodelimit", "infeasible", "inforunbd"):
        raise SolverError(f"SCIP ended with status {status}")
    if status.startswith("inf"):
        return Answer(None, math.inf, "infeasible")
    bound_s = max(model.getDualbound() + float(inverse[-1][cp.settings.OFFSET]), 0.0)
    bound_s += options.flight_s
    if not model.getNSols():
        return Answer(None, bound_s, status, model.getNTotalNodes())
    # The choices are the only whole variables, and cvxpy lays a table out column by column.
    best = model.getBestSol()
    choice = np.array([best[x[index]] for index in sorted(data[cp.settings.BOOL_IDX])])
    table = choice.reshape(program.var_dict["choice"].shape, order="F")
    columns = np.take_along_axis(table, candidate_routes(options), axis=1).argmax(axis=1)
    return Answer(columns, bound_s, status, model.getNTotalNodes())
