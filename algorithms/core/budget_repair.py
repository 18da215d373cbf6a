"""Mending a rounded placement that overruns a budget. It never runs on one that does not."""

from collections.abc import Iterator

import numpy as np

from jc5a.algorithms.core.budgets import SLACK
from jc5a.algorithms.core.cache_fit import within_caches
from jc5a.algorithms.core.deadline import Deadline, Effort
from jc5a.algorithms.core.plan import Plan, Planner
from jc5a.algorithms.core.route_table import AT_ISD, Options, Routes
from jc5a.algorithms.core.tables import UP
from jc5a.envs import LOCAL, MBS, evaluate, next_caches
from jc5a.envs.common import Ints

# Each trial costs an allocation, so a large system tries only this many tasks a step.
_MAX_SUSPECTS = 12


def repair(
    planner: Planner,
    options: Options,
    plan: Plan,
    deadline: Deadline | None = None,
    effort: Effort | None = None,
) -> Plan:
    """Move tasks off each overrun budget while that lowers the overrun.

    It stops at the `deadline`, or when `effort` has no trial left.
    """
    if plan.overrun_j == 0:
        return plan
    deadline, effort = deadline or Deadline(), effort or Effort()
    planner = planner.at(plan.uav_altitude_m)
    given_up: set[int] = set()
    while plan.overrun_j > 0 and not (deadline.passed or effort.spent):
        suspects = _suspects(planner, plan)
        server = min(suspects.keys() - given_up, default=None)
        if server is None:
            break
        for moves in (_single_moves, _displacing_moves):
            best = plan
            for task in suspects[server][:_MAX_SUSPECTS]:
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


def _suspects(planner: Planner, plan: Plan) -> dict[int, Ints]:
    """For each UAV's cell and the MBS, the tasks that draw on a budget overrun there."""
    slot, sites, home = planner.slot, plan.sites, plan.workload.home
    spent = evaluate(slot, plan.decision(slot, next_caches(slot, sites)))
    drained_isd = spent.isd_energy_j > slot.isds.budget_j * (1 + SLACK)
    drained_isd &= plan.workload.uplink_limit_s < plan.leg_s[:, UP]
    drained_uav = spent.uav_energy_j > slot.uavs.limit_j * (1 + SLACK)
    remote = (sites >= 0) | (sites == MBS)
    drawing = {MBS: (sites == MBS) & (spent.mbs_energy_j > slot.mbs.budget_j * (1 + SLACK))}
    for uav in {*np.flatnonzero(drained_uav).tolist(), *home[drained_isd].tolist()}:
        drawing[uav] = (remote & (home == uav)) | ((sites == uav) & drained_uav[uav])
    # Those that would lose least by staying local come first.
    order = np.argsort(slot.local_s, kind="stable")
    return {server: order[mask[order]] for server, mask in drawing.items() if mask.any()}


def _moved(options: Options, routes: Routes, task: int, column: int) -> Routes:
    sites, homes = routes.sites.copy(), routes.homes.copy()
    sites[task] = options.site[task, column]
    homes[task] = options.home[task] if column == AT_ISD else options.pool[task, column, UP]
    return Routes(sites, homes)


def _single_moves(options: Options, routes: Routes, task: int) -> Iterator[Routes]:
    for column in np.flatnonzero(options.allowed[task] & ~options.matching(routes)[task]).tolist():
        yield _moved(options, routes, task, column)


def _displacing_moves(options: Options, routes: Routes, task: int) -> Iterator[Routes]:
    """Moves that make room: another task there goes local, or takes this one's place."""
    for moved in _single_moves(options, routes, task):
        if moved.sites[task] == LOCAL:
            continue
        for other in np.flatnonzero(routes.sites == moved.sites[task])[:_MAX_SUSPECTS]:
            swap = (options.site[other] == routes.sites[task]) & options.allowed[other]
            if options.allowed[other, AT_ISD]:
                yield _moved(options, moved, other, AT_ISD)
            elif swap.any():
                yield _moved(options, moved, other, int(swap.argmax()))
