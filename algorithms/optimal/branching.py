"""Constraint propagation, reduced-cost fixing and branching."""

import math

from jc5a.algorithms.core import AT_ISD, RUN, Options
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.optimal.lagrangian import copy_of, group_of, route_cost, summarise_points
from jc5a.algorithms.optimal.node import Node

NONE = -1
_SEVERAL = -2
# Added to every route's fraction, so that a branch exists even if the fractions are all 0 or 1.
_LEAST_FRACTION = 1e-3
# The estimated duality gap of a fractional task, relative to what it pays for a cache.
_CACHE_GAP = 0.3
_FRACTION, _GAP, _ROUTES = range(3)


@lean_kernel
def propagate(options: Options, node: Node, cutoff_s: float) -> bool:
    """Remove the routes that no longer fit a cache or a budget. Return `False` if infeasible.

    A task whose remaining routes all end at one server is sure to use that server's resources.
    """
    (tasks, routes), uavs = node.allowed.shape, len(options.cache_size)
    left_j, only_server, removed = node.scratch, node.only_server, True
    while removed:
        for server in range(uavs + 2):
            left_j[server] = options.spare_j[server]
        for task in range(tasks):
            only_server[task], joules = NONE, 0.0
            for route in range(routes):
                if node.allowed[task, route]:
                    server, joules = options.server[task, route], options.server_j[task, route]
                    only_server[task] = server if only_server[task] in (NONE, server) else _SEVERAL
            if only_server[task] == NONE:
                return False
            if only_server[task] != _SEVERAL:
                left_j[only_server[task]] -= joules
                if only_server[task] < uavs:
                    node.cached[only_server[task], options.service[task]] = True
        for uav in range(uavs):
            free_places = options.cache_size[uav]
            for service in range(node.cached.shape[1]):
                free_places -= node.cached[uav, service]
            if free_places < 0:
                return False
            node.supply[node.cache_row + uav] = free_places
        removed = False
        for task in range(tasks):
            for uav in range(uavs):
                if node.cached[uav, options.service[task]]:
                    node.cache_split[task, uav] = 0.0
            for route in range(routes if only_server[task] == _SEVERAL else 0):
                if node.allowed[task, route] and route != AT_ISD:
                    server = options.server[task, route]
                    overrun_j = options.server_j[task, route] - left_j[server]
                    full = server < uavs and node.supply[node.cache_row + server] == 0
                    full = full and not node.cached[server, options.service[task]]
                    if full or options.overrun_price * overrun_j >= cutoff_s:
                        node.allowed[task, route], removed = False, True
    return True


@lean_kernel
def fix_by_reduced_cost(
    options: Options, node: Node, bound_s: float, cutoff_s: float
) -> tuple[float, float]:
    """Remove each route whose reduced cost raises the bound to the cutoff.

    `bound_s` is the dual value at the node's prices. The true cost of a placement is higher by at
    least `(load - price) ** 2` for each pool. A route that pushes a load above the price must pay a
    part of that term, which strengthens the bound.

    Return the stronger bound, and the sum of the fractions of the removed routes.
    """
    tasks, open_load = len(node.allowed), node.scratch
    if node.points.size:
        bound_s -= summarise_points(options, node)
        _weigh_best_case(options, node)
    for pool in range(node.energy_row):
        open_load[pool] = node.price[pool]
    for task in range(tasks):
        first = node.first[task]
        for stage in range(3):
            pool, allocation_weight = options.pool[task, node.route[first], stage], math.inf
            for at in range(first, node.first[task + 1]):
                same = options.pool[task, node.route[at], stage] == pool
                allocation_weight = min(
                    allocation_weight,
                    _allocation_weight(options, node, task, at, stage) if same else 0.0,
                )
            node.min_load[task, stage] = allocation_weight
            open_load[pool] -= allocation_weight
    least_s, removed = node.least_s, 0.0
    for task in range(tasks):
        before_s = least_s[task] = math.inf
        for at in range(node.first[task], node.first[task + 1]):
            before_s = min(before_s, node.cost_s[at])
            # A split task can shrink when its pool fills, so it does not get the stronger bound.
            for stage in range(0 if len(options.isds) else 3):
                excess = (
                    _allocation_weight(options, node, task, at, stage) - node.min_load[task, stage]
                )
                excess -= max(open_load[options.pool[task, node.route[at], stage]], 0.0)
                node.cost_s[at] += max(excess, 0.0) ** 2
            least_s[task] = min(least_s[task], node.cost_s[at])
        bound_s += 0.0 if node.points.size else least_s[task] - before_s
    if node.points.size:
        bound_s += _charge_points(options, node)
    for task in range(tasks):
        for at in range(node.first[task], node.first[task + 1]):
            if bound_s + (node.cost_s[at] - least_s[task]) >= cutoff_s:
                node.allowed[task, node.route[at]] = False
                removed += node.fraction[at]
    return bound_s, removed


@lean_kernel
def _weigh_best_case(options: Options, node: Node) -> None:
    """Give the first list of routes the weights of its own times, and costs of 0.

    No position in the regions has shorter times, so none has lower weights or loads.
    """
    for task in range(len(node.allowed)):
        for at in range(node.first[task], node.first[task + 1]):
            route_cost(options, node, task, at)
            node.cost_s[at] = 0.0


@lean_kernel
def _charge_points(options: Options, node: Node) -> float:
    """Add the costs of the first list to the lists of all points. Return `summarise_points`."""
    for task in range(len(node.allowed)):
        node.least_s[task] = 0.0
        for point in range(node.points.shape[1]):
            least_s = math.inf
            for at in range(node.first[task], node.first[task + 1]):
                node.cost_s[copy_of(node, at, point)] += node.cost_s[at]
                least_s = min(least_s, node.cost_s[copy_of(node, at, point)])
            node.least_s[group_of(node, task, point)] = least_s
    return summarise_points(options, node)


@inline_kernel
def _allocation_weight(options: Options, node: Node, task: int, at: int, stage: int) -> float:
    """What a stage adds to its pool's load. The stage's share is proportional to it."""
    return float(node.root_weight[at, stage] * options.root_s[task, node.route[at], stage])


@lean_kernel
def choose_branch(options: Options, node: Node) -> tuple[int, int, float, float]:
    """Choose the task and pool with the largest estimated duality gap.

    Return the task, the pool, the fraction of the task that uses the pool, and the estimated gap.
    The task is `NONE` if every task has only one route left.
    """
    usage, uavs = node.usage, len(options.cache_size)
    chosen, most_s = (NONE, NONE, 0.0), -1.0
    for task in range(len(node.allowed)):
        first, last, total, count = node.first[task], node.first[task + 1], 0.0, 0
        if last - first == 1:
            continue
        for pool in range(node.energy_row):
            usage[_FRACTION, pool] = usage[_GAP, pool] = usage[_ROUTES, pool] = 0.0
        for at in range(first, last):
            route = node.route[at]
            if not node.allowed[task, route]:
                continue
            fraction = node.fraction[at] + _LEAST_FRACTION
            total, count = total + fraction, count + 1
            for stage in range(3):
                pool, server = options.pool[task, route, stage], options.server[task, route]
                gap_s = _allocation_weight(options, node, task, at, stage) ** 2
                if stage == RUN:
                    energy_price = node.price[node.energy_row + server]
                    gap_s += energy_price * options.server_j[task, route]
                    if server < uavs and node.cache_split[task, server] > 0.0:
                        gap_s += _CACHE_GAP * node.price[node.cache_row + server]
                usage[_FRACTION, pool] += fraction
                usage[_GAP, pool] += fraction * gap_s
                usage[_ROUTES, pool] += 1.0
        task_gap_s, worst_s, worst = 0.0, -1.0, NONE
        for pool in range(node.energy_row - 1):
            if 0 < usage[_ROUTES, pool] < count:
                y = usage[_FRACTION, pool] / total
                pool_s = usage[_GAP, pool] / usage[_FRACTION, pool] * math.sqrt(y * (1.0 - y))
                task_gap_s += pool_s
                if not pool_s <= worst_s:
                    worst_s, worst = pool_s, pool
        if worst != NONE and not task_gap_s <= most_s:
            most_s, chosen = task_gap_s, (task, worst, usage[_FRACTION, worst] / total)
    return chosen[0], chosen[1], chosen[2], most_s


@lean_kernel
def take_branch(options: Options, node: Node, task: int, pool: int, uses: bool) -> None:
    """Keep only the task's routes that use the pool, or only those that do not.

    If the pool is a UAV's CPU and the task pays for that UAV's cache, branch instead on whether the
    cache holds the task's service.
    """
    uavs, service = len(options.cache_size), options.service[task]
    uav = pool - uavs
    if 0 <= uav < uavs and node.price[node.cache_row + uav] * node.cache_split[task, uav] > 0.0:
        node.cached[uav, service] = uses
        for user in range(node.first_user[service], 0 if uses else node.first_user[service + 1]):
            _keep(options, node, node.users[user], pool, False)
    else:
        _keep(options, node, task, pool, uses)


@inline_kernel
def _keep(options: Options, node: Node, task: int, pool: int, uses: bool) -> None:
    for route in range(node.allowed.shape[1]):
        found = False
        for stage in range(3):
            found |= options.pool[task, route, stage] == pool
        node.allowed[task, route] &= found == uses
