"""Narrowing a node: striking out columns that cannot win, and splitting what is left in two."""

import math

from jc5a.algorithms.core import AT_ISD, RUN, Options
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.optimal.node import Node

NONE = -1
_SEVERAL = -2
# Every column counts for this much when choosing a branch, so that there always is one.
_LEAST_FRACTION = 1e-3
# How much of a priced joule or cache unit a split task is taken to hide.
_PRICE_STAKE = 0.3
_FRACTION, _STAKE, _COLUMNS = range(3)


@lean_kernel
def propagate(options: Options, node: Node, cutoff_s: float) -> bool:
    """Strike out what no longer fits beside the settled tasks. Says whether anything is left."""
    (tasks, columns), uavs = node.allowed.shape, len(options.cache_size)
    left_j, sole, struck = node.tally, node.sole, True
    while struck:
        for server in range(uavs + 2):
            left_j[server] = options.spare_j[server]
        for task in range(tasks):
            sole[task], joules = NONE, 0.0
            for column in range(columns):
                if node.allowed[task, column]:
                    server, joules = options.server[task, column], options.server_j[task, column]
                    sole[task] = server if sole[task] in (NONE, server) else _SEVERAL
            if sole[task] == NONE:
                return False
            if sole[task] != _SEVERAL:
                left_j[sole[task]] -= joules
                if sole[task] < uavs:
                    node.opened[sole[task], options.service[task]] = True
        for uav in range(uavs):
            room = options.cache_size[uav]
            for service in range(node.opened.shape[1]):
                room -= node.opened[uav, service]
            if room < 0:
                return False
            node.supply[node.room_row + uav] = room
        struck = False
        for task in range(tasks):
            for uav in range(uavs):
                if node.opened[uav, options.service[task]]:
                    node.split[task, uav] = 0.0
            for column in range(columns if sole[task] == _SEVERAL else 0):
                if node.allowed[task, column] and column != AT_ISD:
                    server = options.server[task, column]
                    overrun_j = options.server_j[task, column] - left_j[server]
                    full = server < uavs and node.supply[node.room_row + server] == 0
                    full = full and not node.opened[server, options.service[task]]
                    if full or options.overrun_price * overrun_j >= cutoff_s:
                        node.allowed[task, column], struck = False, True
    return True


@lean_kernel
def strike(options: Options, node: Node, bound_s: float, cutoff_s: float) -> tuple[float, float]:
    """Strike out each column whose reduced cost takes the bound to the cutoff.

    `bound_s` is the dual at the node's prices. It leaves out each pool's `(load - price) ** 2`, of
    which a column that overfills the pool is sure to pay a part. Returns the bound with those
    parts, and the sum of the fractions struck.
    """
    tasks, open_load = len(node.allowed), node.tally
    for pool in range(node.energy_row):
        open_load[pool] = node.price[pool]
    for task in range(tasks):
        first = node.first[task]
        for leg in range(3):
            pool, claim = options.pool[task, node.column[first], leg], math.inf
            for at in range(first, node.first[task + 1]):
                same = options.pool[task, node.column[at], leg] == pool
                claim = min(claim, _claim(options, node, task, at, leg) if same else 0.0)
            node.sure[task, leg] = claim
            open_load[pool] -= claim
    least_s, struck = node.gain_s, 0.0
    for task in range(tasks):
        before_s = least_s[task] = math.inf
        for at in range(node.first[task], node.first[task + 1]):
            before_s = min(before_s, node.cost_s[at])
            for leg in range(3):
                excess = _claim(options, node, task, at, leg) - node.sure[task, leg]
                excess -= max(open_load[options.pool[task, node.column[at], leg]], 0.0)
                node.cost_s[at] += max(excess, 0.0) ** 2
            least_s[task] = min(least_s[task], node.cost_s[at])
        bound_s += least_s[task] - before_s
    for task in range(tasks):
        for at in range(node.first[task], node.first[task + 1]):
            if bound_s + (node.cost_s[at] - least_s[task]) >= cutoff_s:
                node.allowed[task, node.column[at]] = False
                struck += node.fraction[at]
    return bound_s, struck


@inline_kernel
def _claim(options: Options, node: Node, task: int, at: int, leg: int) -> float:
    return float(node.pull[at, leg] * options.root_s[task, node.column[at], leg])


@lean_kernel
def choose_branch(options: Options, node: Node) -> tuple[int, int, float]:
    """The task whose fractions hide most cost, the pool that hides most, and its fraction there.

    The task is `NONE` if each has one column left.
    """
    usage, uavs = node.usage, len(options.cache_size)
    chosen, most_s = (NONE, NONE, 0.0), -1.0
    for task in range(len(node.allowed)):
        first, last, total, count = node.first[task], node.first[task + 1], 0.0, 0
        if last - first == 1:
            continue
        for pool in range(node.energy_row):
            usage[_FRACTION, pool] = usage[_STAKE, pool] = usage[_COLUMNS, pool] = 0.0
        for at in range(first, last):
            column = node.column[at]
            if not node.allowed[task, column]:
                continue
            fraction = node.fraction[at] + _LEAST_FRACTION
            total, count = total + fraction, count + 1
            for leg in range(3):
                pool, server = options.pool[task, column, leg], options.server[task, column]
                stake_s = _claim(options, node, task, at, leg) ** 2
                if leg == RUN:
                    energy_price = node.price[node.energy_row + server]
                    stake_s += _PRICE_STAKE * energy_price * options.server_j[task, column]
                    if server < uavs and node.split[task, server] > 0.0:
                        stake_s += _PRICE_STAKE * node.price[node.room_row + server]
                usage[_FRACTION, pool] += fraction
                usage[_STAKE, pool] += fraction * stake_s
                usage[_COLUMNS, pool] += 1.0
        hidden_s, worst_s, worst = 0.0, -1.0, NONE
        for pool in range(node.energy_row - 1):
            if 0 < usage[_COLUMNS, pool] < count:
                y = usage[_FRACTION, pool] / total
                pool_s = usage[_STAKE, pool] / usage[_FRACTION, pool] * math.sqrt(y * (1.0 - y))
                hidden_s += pool_s
                if not pool_s <= worst_s:
                    worst_s, worst = pool_s, pool
        if worst != NONE and not hidden_s <= most_s:
            most_s, chosen = hidden_s, (task, worst, usage[_FRACTION, worst] / total)
    return chosen


@lean_kernel
def take_branch(options: Options, node: Node, task: int, pool: int, uses: bool) -> None:
    """Keep the columns in which a task uses a pool, or those in which it does not.

    For the CPU of a UAV that charges it for its cache, settle instead whether the service is held.
    """
    uavs, service = len(options.cache_size), options.service[task]
    uav = pool - uavs
    if 0 <= uav < uavs and node.price[node.room_row + uav] * node.split[task, uav] > 0.0:
        node.opened[uav, service] = uses
        for user in range(node.first_user[service], 0 if uses else node.first_user[service + 1]):
            _keep(options, node, node.users[user], pool, False)
    else:
        _keep(options, node, task, pool, uses)


@inline_kernel
def _keep(options: Options, node: Node, task: int, pool: int, uses: bool) -> None:
    for column in range(node.allowed.shape[1]):
        found = False
        for leg in range(3):
            found |= options.pool[task, column, leg] == pool
        node.allowed[task, column] &= found == uses
