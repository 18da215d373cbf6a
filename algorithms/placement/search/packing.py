"""The local search's large move, for when servers run out of energy.

Placement is then also bin packing, where the way to a better solution may shift a task on every
server at once. So some servers are emptied and refilled by a depth-first search.
"""

import math

import numpy as np

from jc5a.algorithms.core import AT_ISD, Options
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.moves import Search
from jc5a.algorithms.placement.search.perturbations import FIRST_TASK
from jc5a.envs.common import Floats, Ints

_MAX_TASKS = 24
_WORTHWHILE = 0.02
# The columns of `gains`: the most that a task could save, and the least energy that it would take.
_GAIN_S, _JOULES = range(2)


@lean_kernel
def energy_is_tight(options: Options, search: Search, cost_s: float) -> bool:
    """Whether a server's energy keeps out a task that would save much of the cost there."""
    for task in range(len(search.column)):
        now_s = moves.price(options, search, task, search.column[task])[0]
        for column in range(AT_ISD + 1, options.allowed.shape[1]):
            if options.allowed[task, column] and not moves.is_affordable(
                options, search, task, column
            ):
                saving_s = now_s - moves.delay_price(options, search, task, column)[0]
                if saving_s > _WORTHWHILE * cost_s and column != search.column[task]:
                    return True
    return False


@kernel
def repack(
    options: Options, search: Search, by_stakes: Ints, draws: Floats, cost_s: float, nodes: int
) -> None:
    """Re-place, the weightiest first, the tasks on some servers and the local ones near them.

    The search is left at the best placement found within `nodes` steps, or as it was.
    """
    tasks, columns = options.allowed.shape
    near, emptied = int(draws[FIRST_TASK] * tasks), np.zeros(len(options.spare_j), dtype=np.bool_)
    for column in range(AT_ISD + 1, columns):
        emptied[options.server[near, column]] = (
            draws[column % len(draws)] < _MAX_TASKS / tasks + 0.2
        )
    free, count = np.zeros(_MAX_TASKS, dtype=np.int64), 0
    for task in by_stakes:
        column = search.column[task]
        server = options.home[task] if column == AT_ISD else options.server[task, column]
        if emptied[server] and count < _MAX_TASKS and options.local_cost_s[task] > 0.0:
            free[count], count = task, count + 1
    best = search.column.copy()
    for at in range(count):
        moves.assign(options, search, free[at], AT_ISD, 1.0)

    # `untried[depth]` holds the price of each column that the task at that depth has yet to try.
    untried, gains = np.zeros((_MAX_TASKS + 1, columns)), np.zeros((_MAX_TASKS, 2))
    depth, descending = 0, True
    while depth >= 0 and nodes > 0:
        if descending:
            nodes -= 1
            possible_s = _possible_gain_s(options, search, free[depth:count], untried[depth], gains)
            hopeless_s = cost_s * (1.0 - 1e-5) + possible_s
            now_s = moves.settle(options, search, hopeless_s, depth < count)
            if depth == count and now_s < hopeless_s:
                best, cost_s = search.column.copy(), now_s
            if depth == count or now_s >= hopeless_s:
                depth, descending = depth - 1, False
                continue
        column = 0
        for other in range(columns):
            column = other if untried[depth, other] < untried[depth, column] else column
        descending = untried[depth, column] < math.inf
        untried[depth, column] = math.inf
        moves.assign(options, search, free[depth], column if descending else AT_ISD, 1.0)
        depth += 1 if descending else -1
    for at in range(count):
        moves.assign(options, search, free[at], best[free[at]], 1.0)


@lean_kernel
def _possible_gain_s(
    options: Options, search: Search, waiting: Ints, first_prices: Floats, gains: Floats
) -> float:
    """The most that the waiting tasks could save: a fractional knapsack over the energy left.

    It prices each task as if it had the pools to itself. `first_prices` gets the first one's.
    """
    usable, capacity_j = 0, 0.0
    for at in range(len(waiting)):
        task = waiting[at]
        gains[at, _GAIN_S], gains[at, _JOULES] = 0.0, math.inf
        for column in range(options.allowed.shape[1]):
            price_s, server = math.inf, options.server[task, column]
            open_to_it = options.allowed[task, column] and moves.has_room(
                options, search, task, column
            )
            if open_to_it and moves.is_affordable(options, search, task, column):
                price_s = options.local_cost_s[task]
                if column != AT_ISD:
                    price_s = _uncrowded_s(options, task, column)
                    gains[at, _GAIN_S] = max(
                        gains[at, _GAIN_S], options.local_cost_s[task] - price_s
                    )
                    gains[at, _JOULES] = min(
                        gains[at, _JOULES], options.server_j[task, column] + 1e-12
                    )
                    if server >= 62 or not usable >> server & 1:
                        usable |= 1 << min(server, 62)
                        capacity_j += options.spare_j[server] - search.computing_j[server]
            if at == 0:
                first_prices[column] = price_s
    most_s = math.inf
    for marginal in range(-1, len(waiting)):
        per_joule = 0.0 if marginal < 0 else gains[marginal, _GAIN_S] / gains[marginal, _JOULES]
        total_s = per_joule * capacity_j
        for at in range(len(waiting)):
            if gains[at, _GAIN_S] > 0.0:
                total_s += max(gains[at, _GAIN_S] - per_joule * gains[at, _JOULES], 0.0)
        most_s = min(most_s, total_s)
    return most_s


@lean_kernel
def _uncrowded_s(options: Options, task: int, column: int) -> float:
    cost_s = float(options.fixed_s[task, column] + options.energy_cost_s[task, column])
    for leg in range(3):
        weight = 1.0 + moves.toll(options, task, column, leg)
        cost_s += weight * options.root_s[task, column, leg] ** 2
    return cost_s
