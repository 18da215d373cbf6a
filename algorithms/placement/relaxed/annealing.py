"""SP1 under equal shares, where the cost is not convex in the relaxed choices: by annealing."""

from functools import cache

import numpy as np

from jc5a.algorithms.core import AT_ISD, RUN, Options
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.algorithms.placement.relaxed.equal_share_cost import (
    Crowd,
    Move,
    column_of,
    empty_crowd,
    fits,
    is_within_budget,
    least_change_s,
    seat,
)
from jc5a.envs.common import Floats, Ints

# Temperatures, as fractions of a task's mean delay.
_HOT, _WARM, _COLD = 0.6, 0.3, 0.07
_RESUMED_SWEEPS = 0.25
_QUENCHING_SWEEPS = 0.03
_DRAWS = 16381  # A prime, so that each pass over the draws gives them to other tasks.
# A trial moves one task, or also one of the same home, or also one from the server that it joins.
_ALONE, _WITH_NEIGHBOUR, _WITH_RIVAL = range(3)


@cache
def _draws() -> Records:
    """The same for every slot, so that a placement depends on nothing but its slot."""
    rng = np.random.default_rng(0)
    draws = np.zeros(_DRAWS, records("column partner partners_column luck", "kind", "swap"))
    for name in ("column", "partner", "partners_column"):
        draws[name] = rng.random(_DRAWS)
    draws["luck"], draws["swap"] = rng.exponential(size=_DRAWS), rng.random(_DRAWS) < 0.5
    draws["kind"] = rng.integers(_WITH_RIVAL + 1, size=_DRAWS)
    return draws


def anneal(options: Options, start: Ints, sweeps: int, resumed: bool) -> Ints:
    """The best columns met in `sweeps` trials a task, or in fewer if `start` was annealed too."""
    sweeps = int(sweeps * (_RESUMED_SWEEPS if resumed else 1))
    hottest = _WARM if resumed else _HOT
    heat = hottest * (_COLD / hottest) ** (np.arange(sweeps) / max(sweeps, 1))
    heat[int(sweeps * (1 - _QUENCHING_SWEEPS)) :] = 0.0
    by_home, best = options.home.argsort(kind="stable"), start.copy()
    offsets = options.home[by_home].searchsorted(np.arange(len(options.cache_size) + 1))
    _anneal(empty_crowd(options), by_home, offsets, _draws(), heat, best)
    return best


@lean_kernel
def _anneal(
    crowd: Crowd, by_home: Ints, offsets: Ints, draws: Records, heat: Floats, best: Ints
) -> None:
    tasks, merit_s, delay_s, busy, turn = len(best), 0.0, 0.0, 0, 0
    for row in range(tasks):
        merit_s += seat(crowd, row, best[row], 1)
    for row in range(tasks):
        delay_s, busy = delay_s + crowd.tasks[row].delay_s, busy + (crowd.tasks[row].delay_s > 0)
    least_s = merit_s
    for sweep in range(len(heat)):
        temperature_s, within_budget = heat[sweep] * delay_s / max(busy, 1), is_within_budget(crowd)
        for row in range(tasks):
            turn = turn + 1 if turn + 1 < len(draws) else 0
            first, second = _propose(crowd, by_home, offsets, row, draws, turn)
            paired, allowance_s = second[0] != row, temperature_s * draws[turn].luck
            if not fits(crowd, first, second, within_budget):
                continue
            if paired and not fits(crowd, second, first, within_budget):
                continue
            if within_budget:
                bound_s = least_change_s(crowd, first, second)
                if paired:
                    bound_s += least_change_s(crowd, second, first)
                if bound_s >= allowance_s:
                    continue
            back = (row, column_of(crowd, row)), (second[0], column_of(crowd, second[0]))
            change_s = _make(crowd, first, second)
            if change_s < allowance_s:
                merit_s += change_s
            else:
                _make(crowd, back[0], back[1])
        if merit_s < least_s:
            least_s = merit_s
            for row in range(tasks):
                best[row] = crowd.tasks[row].column


@inline_kernel
def _propose(
    crowd: Crowd, by_home: Ints, offsets: Ints, row: int, draws: Records, turn: int
) -> tuple[Move, Move]:
    """A task's move and its partner's, which is the same again if it has none."""
    draw, task, columns = draws[turn], crowd.tasks[row], crowd.cells.shape[1]
    now, column = column_of(crowd, row), int(draw.column * (columns - 1))
    column += column >= now
    partner, theirs = row, now
    if draw.kind == _WITH_NEIGHBOUR:
        first = offsets[task.home]
        partner = by_home[first + int(draw.partner * (offsets[task.home + 1] - first))]
        if draw.swap:
            column = column_of(crowd, partner)
    elif draw.kind == _WITH_RIVAL and column != AT_ISD:
        pool = crowd.pools[crowd.legs[row, column, RUN].pool]
        if pool.users > 0:
            partner, theirs = pool.first, int(draw.partners_column * columns)
            for _ in range(int(draw.partner * pool.users)):
                partner = crowd.seats[partner, RUN].next
            for each in range(columns if draw.swap else 0):
                if crowd.cells[partner, each].server == crowd.cells[row, now].server:
                    theirs = each
    return (row, column), (partner, column if partner == row else theirs)


@inline_kernel
def _make(crowd: Crowd, first: Move, second: Move) -> float:
    """Make one move or two. Returns the change in merit."""
    change_s = 0.0
    for turn in range(1 if first[0] == second[0] else 2):
        row, column = second if turn else first
        change_s += seat(crowd, row, column_of(crowd, row), -1)
        change_s += seat(crowd, row, column, 1)
    return change_s
