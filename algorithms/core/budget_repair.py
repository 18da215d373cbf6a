"""Repair of a rounded placement that exceeds an energy budget."""

from collections.abc import Iterator

import numpy as np

from jc5a.algorithms.core.budgets import SLACK
from jc5a.algorithms.core.cache_fit import within_caches
from jc5a.algorithms.core.deadline import Deadline, Effort
from jc5a.algorithms.core.plan import Plan, Planner
from jc5a.algorithms.core.route import UP
from jc5a.algorithms.core.route_table import AT_ISD, Options, Routes
from jc5a.envs import LOCAL, MBS, evaluate, next_caches
from jc5a.envs.common import Ints

# Each trial solves an allocation, so one step tries at most this many tasks.
_MAX_CANDIDATES = 12


def repair(
    planner: Planner,
    options: Options,
    plan: Plan,
    deadline: Deadline | None = None,
    effort: Effort | None = None,
) -> Plan:
    """Move tasks away from each exceeded budget, as long as the overrun falls.

    The repair also stops at the `deadline`, or when `effort` has no trial left. A plan within
    budget is returned unchanged.
    """
    if plan.overrun_j == 0:
        return plan
    deadline, effort = deadline or Deadline(), effort or Effort()
    planner = planner.at(plan.uav_altitude_m)
    given_up: set[int] = set()
    while plan.overrun_j > 0 and not (deadline.passed or effort.spent):
        candidates = _tasks_over_budget(planner, plan)
        server = min(candidates.keys() - given_up, default=None)
        if server is None:
            break
        for moves in (_single_moves, _displacing_moves):
            best = plan
            for task in candidates[server][:_MAX_CANDIDATES]:
                for routes in moves(options, plan.routes, task):
                    if deadline.passed or effort.spent:
                        break
                    if within_caches(planner.slot, routes.sites):
                        effort.spend(1)
                        trial = planner(plan.uav_xy_m, routes)
                        best = trial if trial.beats(best) else best
            if best.overrun_j < plan.overrun_j * (1 - 1e-6):
                plan = best
                break
        else:
            given_up.add(server)
    return plan


def _tasks_over_budget(planner: Planner, plan: Plan) -> dict[int, Ints]:
    """The tasks that use an exceeded budget, grouped by server. An ISD counts with its home UAV."""
    slot, sites, home = planner.slot, plan.sites, plan.workload.home
    spent = evaluate(slot, plan.decision(slot, next_caches(slot, sites)))
    drained_isd = spent.isd_energy_j > slot.isds.budget_j * (1 + SLACK)
    drained_isd &= plan.workload.uplink_limit_s < plan.leg_s[:, UP]
    drained_uav = spent.uav_energy_j > slot.uavs.limit_j * (1 + SLACK)
    remote = (sites >= 0) | (sites == MBS)
    drawing = {MBS: (sites == MBS) & (spent.mbs_energy_j > slot.mbs.budget_j * (1 + SLACK))}
    for uav in {*np.flatnonzero(drained_uav).tolist(), *home[drained_isd].tolist()}:
        drawing[uav] = (remote & (home == uav)) | ((sites == uav) & drained_uav[uav])
    # The tasks that would lose least by running locally come first.
    order = np.argsort(slot.local_s, kind="stable")
    return {server: order[mask[order]] for server, mask in drawing.items() if mask.any()}


def _moved(options: Options, routes: Routes, task: int, route: int) -> Routes:
    sites, homes = routes.sites.copy(), routes.homes.copy()
    sites[task] = options.site[task, route]
    homes[task] = options.home[task] if route == AT_ISD else options.pool[task, route, UP]
    return Routes(sites, homes)


def _single_moves(options: Options, routes: Routes, task: int) -> Iterator[Routes]:
    for route in np.flatnonzero(options.allowed[task] & ~options.matching(routes)[task]).tolist():
        yield _moved(options, routes, task, route)


def _displacing_moves(options: Options, routes: Routes, task: int) -> Iterator[Routes]:
    """Moves that displace a second task, which then runs locally or at this task's old site."""
    for moved in _single_moves(options, routes, task):
        if moved.sites[task] == LOCAL:
            continue
        for other in np.flatnonzero(routes.sites == moved.sites[task])[:_MAX_CANDIDATES]:
            swap = (options.site[other] == routes.sites[task]) & options.allowed[other]
            if options.allowed[other, AT_ISD]:
                yield _moved(options, moved, other, AT_ISD)
            elif swap.any():
                yield _moved(options, moved, other, int(swap.argmax()))
