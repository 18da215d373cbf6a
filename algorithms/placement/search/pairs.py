"""The local search's moves of two tasks at once, such as swaps, which no single move leads to."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.allocation import Dual
from jc5a.algorithms.core import SLACK, Options, with_energy_price
from jc5a.algorithms.jit import inline_kernel, kernel, lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.moves import NOWHERE, Search
from jc5a.envs.common import Floats, Ints

_MOVES_PER_TASK = 4


class Shortlist(NamedTuple):
    """Each task's cheapest single moves, and what they would do to the pools."""

    column: Ints
    change_s: Floats
    pull: Floats
    pool: Ints
    claim: Floats
    shift: Floats
    """Scratch, per pool: what a pair's first move adds to its load."""


@kernel
def new_shortlist(tasks: int, pools: int) -> Shortlist:
    """Room for `improve_pair` to work in."""
    return Shortlist(
        column=np.zeros((tasks, _MOVES_PER_TASK), dtype=np.int64),
        change_s=np.zeros((tasks, _MOVES_PER_TASK)),
        pull=np.zeros((tasks, _MOVES_PER_TASK)),
        pool=np.zeros((tasks, _MOVES_PER_TASK, 3), dtype=np.int64),
        claim=np.zeros((tasks, _MOVES_PER_TASK, 3)),
        shift=np.zeros(pools),
    )


@lean_kernel
def improve_pair(
    options: Options,
    search: Search,
    scratch: Dual,
    short: Shortlist,
    cost_s: float,
    margin_s: float,
) -> bool:
    """Make the first pair of moves that gains over `margin_s`, if there is one.

    A pair changes the dual by its two moves' own changes, plus twice the product of what they do to
    each pool. That bounds its cost from below, so few pairs have to be settled.
    """
    work, pull, shift = search.work, search.dual.pull, short.shift
    for task in range(len(search.column)):
        _list_moves(options, search, short, task)
    for first in range(len(search.column)):
        for at in range(_MOVES_PER_TASK):
            if short.column[first, at] == NOWHERE:
                break
            for pool in range(len(shift)):
                shift[pool] = 0.0
            for leg in range(3):
                shift[short.pool[first, at, leg]] += 2.0 * short.claim[first, at, leg]
                shift[work.pool[first, leg]] -= 2.0 * pull[first, leg] * work.root_s[first, leg]
            for second in range(first):
                left_s = short.change_s[first, at] + margin_s
                for leg in range(3):
                    left_s -= (
                        shift[work.pool[second, leg]] * pull[second, leg] * work.root_s[second, leg]
                    )
                for other in range(_MOVES_PER_TASK):
                    change_s = left_s + short.change_s[second, other]
                    for leg in range(3):
                        change_s += (
                            shift[short.pool[second, other, leg]] * short.claim[second, other, leg]
                        )
                    if change_s < 0.0 and _try_pair(
                        options,
                        search,
                        scratch,
                        short,
                        (first, at),
                        (second, other),
                        cost_s - margin_s,
                    ):
                        return True
    return False


@lean_kernel
def _list_moves(options: Options, search: Search, short: Shortlist, task: int) -> None:
    """Sort a task's best moves into the list, whether or not caches and energy have room."""
    columns, changes_s, pulls = short.column[task], short.change_s[task], short.pull[task]
    now_s = moves.delay_price(options, search, task, search.column[task])[0]
    for at in range(_MOVES_PER_TASK):
        columns[at], changes_s[at] = NOWHERE, math.inf
    for column in range(options.allowed.shape[1]):
        if column != search.column[task] and options.allowed[task, column]:
            price_s, pull = moves.delay_price(options, search, task, column)
            at = _MOVES_PER_TASK
            while at > 0 and price_s - now_s < changes_s[at - 1]:
                at -= 1
                if at + 1 < _MOVES_PER_TASK:
                    columns[at + 1], changes_s[at + 1], pulls[at + 1] = (
                        columns[at],
                        changes_s[at],
                        pulls[at],
                    )
                columns[at], changes_s[at], pulls[at] = column, price_s - now_s, pull
    for at in range(_MOVES_PER_TASK):
        column = max(columns[at], 0)
        for leg in range(3):
            own = with_energy_price(pulls[at], moves.toll(options, task, column, leg))
            short.pool[task, at, leg] = options.pool[task, column, leg]
            short.claim[task, at, leg] = own * options.root_s[task, column, leg]


@inline_kernel
def _outspends(
    options: Options,
    search: Search,
    short: Shortlist,
    first: tuple[int, int],
    second: tuple[int, int],
) -> bool:
    """Whether the pair would have a server compute more, and more than it can pay for."""
    for task, at in (first, second):
        server, more_j = options.server[task, short.column[task, at]], 0.0
        for other, other_at in (first, second):
            for sign, column in ((-1, search.column[other]), (1, short.column[other, other_at])):
                if options.server[other, column] == server:
                    more_j += sign * options.server_j[other, column]
        left_j = options.spare_j[server] * (1 + SLACK) - search.computing_j[server]
        if more_j > max(left_j, 0.0) + 1e-12:
            return True
    return False


@inline_kernel
def _try_pair(
    options: Options,
    search: Search,
    scratch: Dual,
    short: Shortlist,
    first: tuple[int, int],
    second: tuple[int, int],
    to_beat_s: float,
) -> bool:
    if _outspends(options, search, short, first, second):
        return False
    were = search.column[first[0]], search.column[second[0]]
    moves.copy_multipliers(search.dual, scratch)
    for task, at in (first, second):
        moves.assign(options, search, task, short.column[task, at], short.pull[task, at])
    fits = True
    for task, _ in (first, second):
        uav = options.server[task, search.column[task]]
        fits &= uav >= len(search.distinct) or search.distinct[uav] <= options.cache_size[uav]
    if fits and moves.settle(options, search, to_beat_s, True) < to_beat_s:
        return True
    moves.assign(options, search, first[0], were[0], 1.0)
    moves.assign(options, search, second[0], were[1], 1.0)
    moves.copy_multipliers(scratch, search.dual)
    return False
