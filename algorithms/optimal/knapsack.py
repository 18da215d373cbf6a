"""A second lower bound, for nodes whose servers have energy for only a few tasks.

The dual function lets a task split itself over several servers, so it fills every budget exactly.
This bound still prices the pools, but makes each server pack whole tasks into its budget. It
relaxes instead the rule that a task runs once: a server earns a task's *reward* for running it.
This is the usual Lagrangian bound of the generalised assignment problem.
"""

import math

from jc5a.algorithms.core import Options
from jc5a.algorithms.jit import lean_kernel
from jc5a.algorithms.optimal.lagrangian import route_cost
from jc5a.algorithms.optimal.node import Node

# After this many steps, a knapsack is bounded by its linear relaxation.
_MOST_STEPS = 2000
_NO_TASK = -1
# The first step aims at this fraction of the gap. A step that does not help shortens the next ones.
_ASCENT_STEPS, _FIRST_LENGTH, _SHORTENING = 24, 0.55, 0.95
# The weights of the newest packing in the direction of a step, and in the routes' fractions.
_NEW_SLOPE, _FRACTION_STEP = 0.3, 0.07
_POOL_SCALE = 1.5


@lean_kernel
def pack_servers(options: Options, node: Node, dual_s: float, cutoff_s: float) -> float:
    """Raise the node's bound from `dual_s`, and remove the routes that would reach the cutoff.

    Nothing happens if the energy budgets are worth less than the gap to the cutoff. Otherwise the
    node's fractions move towards the packings, which makes them a better guide for branching.
    """
    pools, worth_s = node.energy_row, 0.0
    for row in range(pools, node.cache_row):
        worth_s += node.price[row] * node.supply[row]
    if not worth_s > cutoff_s - dual_s:
        return dual_s
    for index, each in enumerate(node.ascent):
        each["value"] = node.price[index] if index < pools else node.least_s[index - pools]
        # A price is measured against itself, and a reward against the worth of a task's energy.
        relative = _POOL_SCALE * each["value"] * len(node.allowed) / worth_s
        each["scale"], each["step"] = relative**2 if index < pools else 1.0, 0.0
    for row in range(node.cache_row):
        node.start[row], node.price[row] = node.price[row], 0.0
    # An overrun this small costs less than the cutoff, so it cannot be ruled out.
    slack_j, best_s, length = cutoff_s / options.overrun_price, -math.inf, _FIRST_LENGTH
    for _ in range(_ASCENT_STEPS):
        bound_s = _evaluate(options, node, slack_j)
        if bound_s > best_s:
            best_s = bound_s
            for each in node.ascent:
                each["best"] = each["value"]
        else:
            length *= _SHORTENING
        if bound_s >= cutoff_s:
            break
        _step(node, length * (cutoff_s - bound_s))
    if -math.inf < best_s < cutoff_s:
        for each in node.ascent:
            each["value"] = each["best"]
        _price_routes(options, node)
        _remove_routes(options, node, slack_j, cutoff_s - best_s)
    for row in range(node.cache_row):
        node.price[row] = node.start[row]
    return max(dual_s, best_s)


@lean_kernel
def _price_routes(options: Options, node: Node) -> float:
    """Find each task's cheapest route to each server. Return the bound's terms for the prices."""
    bound_s = 0.0
    for pool in range(node.energy_row):
        node.price[pool] = node.ascent[pool]["value"] = max(node.ascent[pool]["value"], 0.0)
        bound_s -= node.price[pool] ** 2
    for row in range(node.cache_row, len(node.price)):
        bound_s -= node.price[row] * node.supply[row]
    for task in range(len(node.allowed)):
        for server in range(node.server_s.shape[1]):
            node.server_s[task, server] = math.inf
        for at in range(node.first[task], node.first[task + 1]):
            if node.allowed[task, node.route[at]]:
                server = options.server[task, node.route[at]]
                node.cost_s[at] = route_cost(options, node, task, at)
                if node.cost_s[at] < node.server_s[task, server]:
                    node.server_s[task, server], node.server_at[task, server] = node.cost_s[at], at
    return bound_s


@lean_kernel
def _evaluate(options: Options, node: Node, slack_j: float) -> float:
    """Return the bound at the present multipliers, and fill in its subgradient."""
    pools, bound_s = node.energy_row, _price_routes(options, node)
    for pool in range(pools):
        node.ascent[pool]["slope"] = -2.0 * node.price[pool]
    for task in range(len(node.allowed)):
        reward = node.ascent[pools + task]
        # A reward above the local cost would not raise the bound.
        reward["value"], reward["slope"] = min(reward["value"], node.server_s[task, -1]), 1.0
        bound_s += reward["value"]
        for at in range(node.first[task], node.first[task + 1]):
            node.fraction[at] *= 1.0 - _FRACTION_STEP
    for server in range(len(options.spare_j) - 1):
        count = _list_items(options, node, server)
        bound_s -= _best_packing(node, count, options.spare_j[server] + slack_j, _NO_TASK, 0.0)
        for item in node.items[:count]:
            if item["packed"]:
                task, at = item["task"], node.server_at[item["task"], server]
                node.ascent[pools + task]["slope"] -= 1.0
                node.fraction[at] += _FRACTION_STEP
                for stage in range(3):
                    root_s = options.root_s[task, node.route[at], stage]
                    pool = node.ascent[options.pool[task, node.route[at], stage] % pools]
                    pool["slope"] += 2.0 * node.root_weight[at, stage] * root_s
    for task in range(len(node.allowed)):
        reward = node.ascent[pools + task]
        if reward["slope"] == 1.0 and reward["value"] == node.server_s[task, -1]:
            reward["slope"] = 0.0
            node.fraction[node.first[task]] += _FRACTION_STEP
    return bound_s


@lean_kernel
def _step(node: Node, rise_s: float) -> None:
    """Take a subgradient step with momentum, which aims to raise the bound by `rise_s`."""
    norm = 0.0
    for each in node.ascent:
        each["step"] += _NEW_SLOPE * (each["slope"] - each["step"])
        norm += each["scale"] * each["step"] ** 2
    for each in node.ascent:
        each["value"] += rise_s * each["scale"] * each["step"] / max(norm, 0.3)


@lean_kernel
def _remove_routes(options: Options, node: Node, slack_j: float, allowance_s: float) -> None:
    """Remove each route that raises the bound by `allowance_s` if its task is forced onto it."""
    for server in range(len(options.spare_j)):
        count, budget_j = 0, options.spare_j[server] + slack_j
        if server < len(options.spare_j) - 1:
            count = _list_items(options, node, server)
        earned_s = _best_packing(node, count, budget_j, _NO_TASK, 0.0)
        for task in range(len(node.allowed)):
            reward_s = node.ascent[node.energy_row + task]["value"]
            for at in range(node.first[task], node.first[task + 1]):
                route = node.route[at]
                if options.server[task, route] != server or not node.allowed[task, route]:
                    continue
                # The route stays only if the other tasks can earn more than this beside it.
                needed_s = earned_s - allowance_s + node.cost_s[at] - reward_s
                left_j = budget_j - options.server_j[task, route]
                if needed_s >= 0.0:
                    beside_s = _best_packing(node, count, left_j, task, needed_s)
                    node.allowed[task, route] = beside_s > needed_s


@lean_kernel
def _list_items(options: Options, node: Node, server: int) -> int:
    """List the tasks that a server gains from, by falling gain per joule. Return their number."""
    items, count = node.items, 0
    for task in range(len(node.allowed)):
        gain_s = node.ascent[node.energy_row + task]["value"] - node.server_s[task, server]
        if gain_s > 0.0:
            joules, at = options.server_j[task, node.route[node.server_at[task, server]]], count
            rate = gain_s / max(joules, 1e-100)
            while at > 0 and items[at - 1]["rate"] < rate:
                items[at] = items[at - 1]
                at -= 1
            item, count = items[at], count + 1
            item["task"], item["gain_s"], item["joules"], item["rate"] = task, gain_s, joules, rate
    return count


@lean_kernel
def _best_packing(node: Node, count: int, left_j: float, without: int, best_s: float) -> float:
    """The most that the listed items earn within `left_j`, or `best_s` if that is more.

    This is a depth-first search. It marks the best items as `packed`, and skips the task `without`.
    """
    items, at, gain_s, budget_j = node.items, 0, 0.0, left_j
    for item in items[:count]:
        item["packed"] = False
    for _ in range(_MOST_STEPS):
        while at < count and gain_s + left_j * items[at]["rate"] > best_s:
            item = items[at]
            item["tried"] = item["joules"] <= left_j and item["task"] != without
            if item["tried"]:
                gain_s, left_j = gain_s + item["gain_s"], left_j - item["joules"]
            at += 1
        if gain_s > best_s:
            best_s = gain_s
            for other in range(count):
                items[other]["packed"] = other < at and items[other]["tried"]
        while at > 0 and not items[at - 1]["tried"]:
            at -= 1
        if at == 0:
            return best_s
        item = items[at - 1]
        item["tried"], gain_s, left_j = False, gain_s - item["gain_s"], left_j + item["joules"]
    gain_s = 0.0
    for item in items[:count]:
        gain_s += min(item["gain_s"], max(budget_j, 0.0) * item["rate"])
        budget_j -= item["joules"]
    return max(gain_s, best_s)
