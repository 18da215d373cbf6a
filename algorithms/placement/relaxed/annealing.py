"""Simulated annealing for SP1 under equal shares, where the relaxed cost is not convex."""

from functools import cache

import numpy as np

from jc5a.algorithms.core import AT_ISD, RUN, Options
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.algorithms.placement.relaxed.equal_share_cost import (
    Move,
    Occupancy,
    empty_occupancy,
    fits,
    is_within_budget,
    least_change_s,
    route_of,
    update_task,
)
from jc5a.envs.common import Floats, Ints

# Temperatures, as fractions of a task's mean delay.
_HOT, _WARM, _COLD = 0.6, 0.3, 0.07
_RESUMED_SWEEPS = 0.25
_QUENCHING_SWEEPS = 0.03
_DRAWS = 16381  # A prime, so that a draw goes to a different task each time it is reused.
# A trial moves one task alone, or together with a partner. The partner has the same home UAV (a
# neighbour), or runs on the server that the task moves to (a rival).
_ALONE, _WITH_NEIGHBOUR, _WITH_RIVAL = range(3)


@cache
def _draws() -> Records:
    """Return fixed random numbers, so that a placement depends only on its slot."""
    rng = np.random.default_rng(0)
    draws = np.zeros(_DRAWS, records("route partner partners_route exponential", "kind", "swap"))
    for name in ("route", "partner", "partners_route"):
        draws[name] = rng.random(_DRAWS)
    draws["exponential"], draws["swap"] = rng.exponential(size=_DRAWS), rng.random(_DRAWS) < 0.5
    draws["kind"] = rng.integers(_WITH_RIVAL + 1, size=_DRAWS)
    return draws


def anneal(options: Options, start: Ints, sweeps: int, resumed: bool) -> Ints:
    """Return the best routes found in `sweeps` trials per task.

    If `resumed` is true, `start` was already annealed, so the search is shorter and cooler.
    """
    sweeps = int(sweeps * (_RESUMED_SWEEPS if resumed else 1))
    hottest = _WARM if resumed else _HOT
    heat = hottest * (_COLD / hottest) ** (np.arange(sweeps) / max(sweeps, 1))
    heat[int(sweeps * (1 - _QUENCHING_SWEEPS)) :] = 0.0
    by_home, best = options.home.argsort(kind="stable"), start.copy()
    offsets = options.home[by_home].searchsorted(np.arange(len(options.cache_size) + 1))
    _anneal(empty_occupancy(options), by_home, offsets, _draws(), heat, best)
    return best


@lean_kernel
def _anneal(
    state: Occupancy, by_home: Ints, offsets: Ints, draws: Records, heat: Floats, best: Ints
) -> None:
    tasks, penalised_cost_s, delay_s, busy, at = len(best), 0.0, 0.0, 0, 0
    for row in range(tasks):
        penalised_cost_s += update_task(state, row, best[row], 1)
    for row in range(tasks):
        delay_s, busy = delay_s + state.tasks[row].delay_s, busy + (state.tasks[row].delay_s > 0)
    least_s = penalised_cost_s
    for sweep in range(len(heat)):
        temperature_s, within_budget = heat[sweep] * delay_s / max(busy, 1), is_within_budget(state)
        for row in range(tasks):
            at = at + 1 if at + 1 < len(draws) else 0
            first, second = _propose(state, by_home, offsets, row, draws, at)
            paired, allowance_s = second[0] != row, temperature_s * draws[at].exponential
            if not fits(state, first, second, within_budget):
                continue
            if paired and not fits(state, second, first, within_budget):
                continue
            if within_budget:
                bound_s = least_change_s(state, first, second)
                if paired:
                    bound_s += least_change_s(state, second, first)
                if bound_s >= allowance_s:
                    continue
            back = (row, route_of(state, row)), (second[0], route_of(state, second[0]))
            change_s = _make(state, first, second)
            if change_s < allowance_s:
                penalised_cost_s += change_s
            else:
                _make(state, back[0], back[1])
        if penalised_cost_s < least_s:
            least_s = penalised_cost_s
            for row in range(tasks):
                best[row] = state.tasks[row].route


@inline_kernel
def _propose(
    state: Occupancy, by_home: Ints, offsets: Ints, row: int, draws: Records, at: int
) -> tuple[Move, Move]:
    """Return a task's move and its partner's move. Without a partner, the two are equal."""
    draw, task, routes = draws[at], state.tasks[row], state.cells.shape[1]
    now, route = route_of(state, row), int(draw.route * (routes - 1))
    route += route >= now
    partner, theirs = row, now
    if draw.kind == _WITH_NEIGHBOUR:
        first = offsets[task.home]
        partner = by_home[first + int(draw.partner * (offsets[task.home + 1] - first))]
        if draw.swap:
            route = route_of(state, partner)
    elif draw.kind == _WITH_RIVAL and route != AT_ISD:
        pool = state.pools[state.stages[row, route, RUN].pool]
        if pool.users > 0:
            partner, theirs = pool.first, int(draw.partners_route * routes)
            for _ in range(int(draw.partner * pool.users)):
                partner = state.usage[partner, RUN].next
            for each in range(routes if draw.swap else 0):
                if state.cells[partner, each].server == state.cells[row, now].server:
                    theirs = each
    return (row, route), (partner, route if partner == row else theirs)


@inline_kernel
def _make(state: Occupancy, first: Move, second: Move) -> float:
    """Make one or two moves, and return the change in the penalised cost."""
    change_s = 0.0
    for at in range(1 if first[0] == second[0] else 2):
        row, route = second if at else first
        change_s += update_task(state, row, route_of(state, row), -1)
        change_s += update_task(state, row, route, 1)
    return change_s
