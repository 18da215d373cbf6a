"""The large move of the local search, used when servers run out of energy.

Placement is then also a bin-packing problem. A better solution may need a change on every server at
once. So this move empties some servers and refills them by depth-first search.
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
    """Return whether a server lacks the energy for a task that would save much cost there."""
    for task in range(len(search.route)):
        now_s = moves.price(options, search, task, search.route[task])[0]
        for route in range(AT_ISD + 1, options.allowed.shape[1]):
            if options.allowed[task, route] and not moves.is_affordable(
                options, search, task, route
            ):
                saving_s = now_s - moves.delay_price(options, search, task, route)[0]
                if saving_s > _WORTHWHILE * cost_s and route != search.route[task]:
                    return True
    return False


@kernel
def repack(
    options: Options, search: Search, by_local_cost: Ints, draws: Floats, cost_s: float, nodes: int
) -> None:
    """Place again the tasks of some servers and the local tasks near them, the costliest first.

    `search` ends at the best placement found in `nodes` steps. It is unchanged if none is better.
    """
    tasks, routes = options.allowed.shape
    near, emptied = int(draws[FIRST_TASK] * tasks), np.zeros(len(options.spare_j), dtype=np.bool_)
    for route in range(AT_ISD + 1, routes):
        emptied[options.server[near, route]] = draws[route % len(draws)] < _MAX_TASKS / tasks + 0.2
    free, count = np.zeros(_MAX_TASKS, dtype=np.int64), 0
    for task in by_local_cost:
        route = search.route[task]
        server = options.home[task] if route == AT_ISD else options.server[task, route]
        if emptied[server] and count < _MAX_TASKS and options.local_cost_s[task] > 0.0:
            free[count], count = task, count + 1
    best = search.route.copy()
    for at in range(count):
        moves.assign(options, search, free[at], AT_ISD, 1.0)

    # `untried[depth]` holds the price of each route that the task at that depth has yet to try.
    untried, gains = np.zeros((_MAX_TASKS + 1, routes)), np.zeros((_MAX_TASKS, 2))
    depth, descending = 0, True
    while depth >= 0 and nodes > 0 and not moves.is_exhausted(search, 2):
        if descending:
            nodes -= 1
            possible_s = _possible_gain_s(options, search, free[depth:count], untried[depth], gains)
            hopeless_s = cost_s * (1.0 - 1e-5) + possible_s
            now_s = moves.settle(options, search, hopeless_s, depth < count)
            if depth == count and now_s < hopeless_s:
                best, cost_s = search.route.copy(), now_s
            if depth == count or now_s >= hopeless_s:
                depth, descending = depth - 1, False
                continue
        route = 0
        for other in range(routes):
            route = other if untried[depth, other] < untried[depth, route] else route
        descending = untried[depth, route] < math.inf
        untried[depth, route] = math.inf
        moves.assign(options, search, free[depth], route if descending else AT_ISD, 1.0)
        depth += 1 if descending else -1
    for at in range(count):
        moves.assign(options, search, free[at], best[free[at]], 1.0)


@lean_kernel
def _possible_gain_s(
    options: Options, search: Search, undecided: Ints, first_prices: Floats, gains: Floats
) -> float:
    """Bound what the undecided tasks could save, by a fractional knapsack on the energy left.

    Each task is priced as if it were alone in its pools. `first_prices` receives the route prices
    of the first undecided task.
    """
    usable, capacity_j = 0, 0.0
    for at in range(len(undecided)):
        task = undecided[at]
        gains[at, _GAIN_S], gains[at, _JOULES] = 0.0, math.inf
        for route in range(options.allowed.shape[1]):
            price_s, server = math.inf, options.server[task, route]
            open_to_it = options.allowed[task, route] and moves.has_room(
                options, search, task, route
            )
            if open_to_it and moves.is_affordable(options, search, task, route):
                price_s = options.local_cost_s[task]
                if route != AT_ISD:
                    price_s = _uncrowded_s(options, task, route)
                    gains[at, _GAIN_S] = max(
                        gains[at, _GAIN_S], options.local_cost_s[task] - price_s
                    )
                    gains[at, _JOULES] = min(
                        gains[at, _JOULES], options.server_j[task, route] + 1e-12
                    )
                    if server >= 62 or not usable >> server & 1:
                        usable |= 1 << min(server, 62)
                        capacity_j += options.spare_j[server] - search.computing_j[server]
            if at == 0:
                first_prices[route] = price_s
    most_s = math.inf
    for marginal in range(-1, len(undecided)):
        per_joule = 0.0 if marginal < 0 else gains[marginal, _GAIN_S] / gains[marginal, _JOULES]
        total_s = per_joule * capacity_j
        for at in range(len(undecided)):
            if gains[at, _GAIN_S] > 0.0:
                total_s += max(gains[at, _GAIN_S] - per_joule * gains[at, _JOULES], 0.0)
        most_s = min(most_s, total_s)
    return most_s


@lean_kernel
def _uncrowded_s(options: Options, task: int, route: int) -> float:
    cost_s = float(options.fixed_s[task, route] + options.fixed_cost_s[task, route])
    for stage in range(3):
        weight = 1.0 + moves.stage_energy_price(options, task, route, stage)
        cost_s += weight * options.root_s[task, route, stage] ** 2
    return cost_s
