"""Moves of two tasks at once, such as swaps, which the local search cannot reach singly."""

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

    route: Ints
    change_s: Floats
    root_weight: Floats
    pool: Ints
    allocation_weight: Floats
    shift: Floats
    """Scratch, per pool: what a pair's first move adds to its load."""


@kernel
def new_shortlist(tasks: int, pools: int) -> Shortlist:
    """Allocate the scratch space of `improve_pair`."""
    return Shortlist(
        route=np.zeros((tasks, _MOVES_PER_TASK), dtype=np.int64),
        change_s=np.zeros((tasks, _MOVES_PER_TASK)),
        root_weight=np.zeros((tasks, _MOVES_PER_TASK)),
        pool=np.zeros((tasks, _MOVES_PER_TASK, 3), dtype=np.int64),
        allocation_weight=np.zeros((tasks, _MOVES_PER_TASK, 3)),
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
    """Make the first pair of moves that gains more than `margin_s`. Return whether one exists.

    A pair changes the dual function by the sum of its two single changes, plus twice the product of
    their load changes in each pool. This is a lower bound on the change in cost, so few pairs need
    a full evaluation.
    """
    work, root_weight, shift = search.work, search.dual.root_weight, short.shift
    for task in range(len(search.route)):
        _list_moves(options, search, short, task)
    for first in range(len(search.route)):
        if moves.is_exhausted(search, 2):
            break
        for at in range(_MOVES_PER_TASK):
            if short.route[first, at] == NOWHERE:
                break
            for pool in range(len(shift)):
                shift[pool] = 0.0
            for stage in range(3):
                shift[short.pool[first, at, stage]] += (
                    2.0 * short.allocation_weight[first, at, stage]
                )
                shift[work.pool[first, stage]] -= (
                    2.0 * root_weight[first, stage] * work.root_s[first, stage]
                )
            for second in range(first):
                left_s = short.change_s[first, at] + margin_s
                for stage in range(3):
                    left_s -= (
                        shift[work.pool[second, stage]]
                        * root_weight[second, stage]
                        * work.root_s[second, stage]
                    )
                for other in range(_MOVES_PER_TASK):
                    change_s = left_s + short.change_s[second, other]
                    for stage in range(3):
                        change_s += (
                            shift[short.pool[second, other, stage]]
                            * short.allocation_weight[second, other, stage]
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
    """List a task's best moves in order, ignoring the limits on caches and energy."""
    routes, changes_s, root_weights = (
        short.route[task],
        short.change_s[task],
        short.root_weight[task],
    )
    now_s = moves.delay_price(options, search, task, search.route[task])[0]
    for at in range(_MOVES_PER_TASK):
        routes[at], changes_s[at] = NOWHERE, math.inf
    for route in range(options.allowed.shape[1]):
        if route != search.route[task] and options.allowed[task, route]:
            price_s, root_weight = moves.delay_price(options, search, task, route)
            at = _MOVES_PER_TASK
            while at > 0 and price_s - now_s < changes_s[at - 1]:
                at -= 1
                if at + 1 < _MOVES_PER_TASK:
                    routes[at + 1], changes_s[at + 1], root_weights[at + 1] = (
                        routes[at],
                        changes_s[at],
                        root_weights[at],
                    )
                routes[at], changes_s[at], root_weights[at] = route, price_s - now_s, root_weight
    for at in range(_MOVES_PER_TASK):
        route = max(routes[at], 0)
        for stage in range(3):
            own = with_energy_price(
                root_weights[at], moves.stage_energy_price(options, task, route, stage)
            )
            short.pool[task, at, stage] = options.pool[task, route, stage]
            short.allocation_weight[task, at, stage] = own * options.root_s[task, route, stage]


@inline_kernel
def _outspends(
    options: Options,
    search: Search,
    short: Shortlist,
    first: tuple[int, int],
    second: tuple[int, int],
) -> bool:
    """Return whether the pair raises a server's computing energy above its budget."""
    for task, at in (first, second):
        server, more_j = options.server[task, short.route[task, at]], 0.0
        for other, other_at in (first, second):
            for sign, route in ((-1, search.route[other]), (1, short.route[other, other_at])):
                if options.server[other, route] == server:
                    more_j += sign * options.server_j[other, route]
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
    were = search.route[first[0]], search.route[second[0]]
    moves.copy_multipliers(search.dual, scratch)
    for task, at in (first, second):
        moves.assign(options, search, task, short.route[task, at], short.root_weight[task, at])
    fits = True
    for task, _ in (first, second):
        uav = options.server[task, search.route[task]]
        fits &= uav >= len(search.distinct) or search.distinct[uav] <= options.cache_size[uav]
    if fits and moves.settle(options, search, to_beat_s, True) < to_beat_s:
        return True
    moves.assign(options, search, first[0], were[0], 1.0)
    moves.assign(options, search, second[0], were[1], 1.0)
    moves.copy_multipliers(scratch, search.dual)
    return False
