"""The Lagrangian dual function, which gives every lower bound of the search.

We relax the constraints that couple the tasks: the pools' capacities, the servers' energy budgets
and the caches' sizes. The code calls their multipliers prices. At given prices, each task chooses
its cheapest route and its shares independently of the other tasks.

For a pool, `node.price` holds the square root `p` of the multiplier. A stage then takes the share
`root_weight * root_s / p`. Its time is `congestion / root_weight`, with `congestion = root_s * p`.
`root_weight ** 2` is the weight of one second in that stage: 1, plus the stage's energy price, plus
the multipliers of the task's deadline and upload limit.

If the UAVs fly, each UAV also chooses the point at which its own flight and its home tasks cost
least together. `regions` explains why a few points are enough for a bound on all positions.

By weak duality, the value is a lower bound at any prices. Poor prices can therefore slow a proof
down, but they cannot make it wrong. docs/kernels.md gives the formulas.
"""

import math

from jc5a.algorithms.core import AT_ISD, HOP, RUN, UP, Options, balance, with_energy_price
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.optimal.node import Node
from jc5a.envs.common import Floats

# A route gets no fraction if it costs this many temperatures more than the task's cheapest route.
_SOFTMIN_RANGE = 12.0
_WEIGHT_STEPS = 8


@lean_kernel
def list_routes(node: Node) -> None:
    """List the allowed routes task by task, so that other kernels can skip the removed ones."""
    (tasks, routes), count = node.allowed.shape, 0
    for copy in range(1 + node.points.shape[1]):
        for task in range(tasks):
            for route in range(routes):
                if node.allowed[task, route]:
                    node.route[count] = route if route == AT_ISD else route + copy * routes
                    count += 1
            node.first[copy * tasks + task + 1] = count


@inline_kernel
def group_of(node: Node, task: int, point: int) -> int:
    """The index of the routes that a task has if its home UAV is at the given point."""
    return (1 + point) * len(node.allowed) + task


@lean_kernel
def dual_value(options: Options, node: Node, temperature_s: float) -> tuple[float, float, float]:
    """Evaluate the dual function, and its softmin approximation at the given temperature.

    Return the dual value, the smoothed value (which is never higher), and the mixing cost. The
    mixing cost is how much more the softmin's mix of routes costs than the cheapest routes.

    This also fills `cost_s`, `root_weight`, `fraction` and `gradient` in the node.
    """
    bound_s = smoothing_s = mixing_cost_s = 0.0
    for row in range(len(node.price)):
        pool, price = row < node.energy_row, node.price[row]
        bound_s -= price * (price if pool else node.supply[row])
        node.gradient[row] = -2.0 * price if pool else -node.supply[row]
    if node.points.size:
        least_s, smooth_s, mixing_cost_s = _choose_points(options, node, temperature_s)
        return bound_s + least_s, bound_s + smooth_s, mixing_cost_s
    for task in range(len(node.allowed)):
        smoothing_s += _choose_route(options, node, task, task, temperature_s)
        mixing_cost_s += _add_gradient(options, node, task, task, node.gradient)
        bound_s += node.least_s[task]
    return bound_s, bound_s - smoothing_s, mixing_cost_s


@inline_kernel
def _choose_route(
    options: Options, node: Node, task: int, group: int, temperature_s: float
) -> float:
    """Fill a group's costs and fractions. Return how far its softmin is below its minimum."""
    first, last, least_s, total = node.first[group], node.first[group + 1], math.inf, 0.0
    for at in range(first, last):
        node.cost_s[at] = route_cost(options, node, task, at)
        least_s = min(least_s, node.cost_s[at])
    node.least_s[group] = least_s
    for at in range(first, last):
        node.fraction[at] = _softmin_weight((node.cost_s[at] - least_s) / temperature_s)
        total += node.fraction[at]
    if not total > 1.0:
        return 0.0
    for at in range(first, last):
        node.fraction[at] /= total
    return temperature_s * math.log(total)


@inline_kernel
def _softmin_weight(excess: float) -> float:
    return 1.0 if excess == 0.0 else math.exp(-excess) if excess < _SOFTMIN_RANGE else 0.0


@inline_kernel
def _add_gradient(options: Options, node: Node, task: int, group: int, gradient: Floats) -> float:
    """Add the gradient of a group's softmin to `gradient`. Return the group's mixing cost."""
    mixing_cost_s = 0.0
    for at in range(node.first[group], node.first[group + 1]):
        fraction = node.fraction[at]
        if fraction > 0.0:
            mixing_cost_s += fraction * (node.cost_s[at] - node.least_s[group])
            if node.route[at] != AT_ISD:
                rows, derivatives = route_gradient(options, node, task, at)
                for entry in range(len(rows)):
                    gradient[rows[entry]] += fraction * derivatives[entry]
    return mixing_cost_s


@lean_kernel
def _choose_points(
    options: Options, node: Node, temperature_s: float
) -> tuple[float, float, float]:
    """The tasks' part of `dual_value` if the UAVs fly. Each UAV takes a softmin over its points."""
    uavs, points = node.points.shape
    for uav in range(uavs):
        for index in range(points):
            point, energy = node.points[uav, index], node.energy_row + uav
            point["smooth_s"] = point["flight_s"] + node.price[energy] * point["flight_j"]
            point["mixing_cost_s"] = 0.0
            for row in range(len(node.price)):
                node.point_gradient[uav, index, row] = point["flight_j"] if row == energy else 0.0
    for task in range(len(node.allowed)):
        uav = options.home[task]
        for index in range(points):
            point, group = node.points[uav, index], group_of(node, task, index)
            smoothing_s = _choose_route(options, node, task, group, temperature_s)
            point["smooth_s"] += node.least_s[group] - smoothing_s
            gradient = node.point_gradient[uav, index]
            point["mixing_cost_s"] += _add_gradient(options, node, task, group, gradient)
    smooth_s = 0.0
    for uav in range(uavs):
        least_s, total = math.inf, 0.0
        for point in node.points[uav]:
            least_s = min(least_s, point["smooth_s"])
        for point in node.points[uav]:
            point["fraction"] = _softmin_weight((point["smooth_s"] - least_s) / temperature_s)
            total += point["fraction"]
        smooth_s += least_s - temperature_s * math.log(total)
        for index in range(points):
            point = node.points[uav, index]
            point["fraction"] /= total
            for row in range(len(node.price)):
                node.gradient[row] += point["fraction"] * node.point_gradient[uav, index, row]
    bound_s, mixing_cost_s = summarise_points(options, node), 0.0
    for uav in range(uavs):
        for point in node.points[uav]:
            mixing_cost_s += point["fraction"] * (point["excess_s"] + point["mixing_cost_s"])
    return bound_s, smooth_s, mixing_cost_s


@lean_kernel
def summarise_points(options: Options, node: Node) -> float:
    """Return the sum of the costs of the UAVs' cheapest points, and fill each point's `excess_s`.

    The first list of routes receives each route's overall fraction and its reduced cost.
    """
    tasks, (uavs, points), bound_s = len(node.allowed), node.points.shape, 0.0
    for uav in range(uavs):
        price, least_s = node.price[node.energy_row + uav], math.inf
        for point in node.points[uav]:
            point["excess_s"] = point["flight_s"] + price * point["flight_j"]
        for task in range(tasks):
            for index in range(points if options.home[task] == uav else 0):
                node.points[uav, index]["excess_s"] += node.least_s[group_of(node, task, index)]
        for point in node.points[uav]:
            least_s = min(least_s, point["excess_s"])
        for point in node.points[uav]:
            point["excess_s"] -= least_s
        bound_s += least_s
    for task in range(tasks):
        for at in range(node.first[task], node.first[task + 1]):
            reduced_s, fraction = math.inf, 0.0
            for index in range(points):
                point, copy = node.points[options.home[task], index], copy_of(node, at, index)
                above_s = node.cost_s[copy] - node.least_s[group_of(node, task, index)]
                reduced_s = min(reduced_s, point["excess_s"] + above_s)
                fraction += point["fraction"] * node.fraction[copy]
            node.cost_s[at], node.fraction[at] = reduced_s, fraction
    return bound_s


@inline_kernel
def copy_of(node: Node, at: int, point: int) -> int:
    """The place of a route of the first list in the list of the given point."""
    return int(at + (1 + point) * node.first[len(node.allowed)])


@inline_kernel
def route_gradient(
    options: Options, node: Node, task: int, at: int
) -> tuple[tuple[int, ...], tuple[float, ...]]:
    """The rows of the prices that an offloading route's cost depends on, and its derivatives."""
    route, uavs = node.route[at], len(options.cache_size)
    home, hop = options.pool[task, route, UP], options.pool[task, route, HOP]
    server, hop_root = options.server[task, route], options.root_s[task, route, HOP]
    rows = (
        home,
        hop,
        options.pool[task, route, RUN],
        node.energy_row + server,
        node.energy_row + home,
        node.cache_row + min(server, uavs - 1),
    )
    derivatives = (
        2.0 * node.root_weight[at, UP] * options.root_s[task, route, UP],
        2.0 * node.root_weight[at, HOP] * hop_root,
        2.0 * node.root_weight[at, RUN] * options.root_s[task, route, RUN],
        options.server_j[task, route],
        options.uav_tx_w[home] * hop_root * node.price[hop] / max(node.root_weight[at, HOP], 1.0),
        node.cache_split[task, server] if server < uavs else 0.0,
    )
    return rows, derivatives


@inline_kernel
def route_cost(options: Options, node: Node, task: int, at: int) -> float:
    """A task's Lagrangian cost on one route, maximised over the task's own multipliers.

    The bound stays valid if this maximisation is inexact.
    """
    route, price = node.route[at], node.price
    if route == AT_ISD:
        return float(options.local_cost_s[task])
    home, server = options.pool[task, route, UP], options.server[task, route]
    up_congestion = options.root_s[task, route, UP] * price[home]
    hop_congestion = options.root_s[task, route, HOP] * price[options.pool[task, route, HOP]]
    run_congestion = options.root_s[task, route, RUN] * price[options.pool[task, route, RUN]]
    congestion = up_congestion + hop_congestion + run_congestion
    cache_s = 0.0
    if server < len(options.cache_size):
        cache_s = price[node.cache_row + server] * node.cache_split[task, server]
    if len(options.isds):
        value_s, root_weight, _ = split_value(options, node, task, route)
        for stage in range(3):
            node.root_weight[at, stage] = root_weight
        return float(value_s + cache_s)
    time_left_s = options.deadline_s[task]
    time_left_s -= options.fixed_s[task, route]
    up = hop = root_weight = (
        min(congestion / time_left_s, node.max_root_weight)
        if congestion > time_left_s > 0.0
        else 1.0
    )
    if time_left_s <= 0.0:
        up = hop = root_weight = node.max_root_weight

    cost_s, limit_s = options.fixed_cost_s[task, route], options.uplink_limit_s[task]
    up_energy_price = options.isd_energy_price[task]
    hop_energy_price = (
        options.uav_energy_price[home] + price[node.energy_row + home] * options.uav_tx_w[home]
    )
    if up_energy_price > 0.0 or hop_energy_price * hop_congestion > 0.0 or up_congestion > limit_s:
        # The stages have different weights, so there is no closed form. The delay is concave in
        # 1 / root_weight, so Newton's method never overshoots from here.
        max_energy_price = up_energy_price + options.overrun_price * options.isd_tx_w[task]
        for step in range(_WEIGHT_STEPS):
            base_up = with_energy_price(root_weight, up_energy_price)
            hop = with_energy_price(root_weight, hop_energy_price)
            up = base_up
            if up_congestion > limit_s * up:
                up = min(up_congestion / limit_s, with_energy_price(root_weight, max_energy_price))
            early_s = (
                time_left_s
                - up_congestion / up
                - hop_congestion / hop
                - run_congestion / root_weight
            )
            if root_weight == 1.0 or early_s <= 1e-9 * time_left_s or step == _WEIGHT_STEPS - 1:
                if up > base_up:
                    cost_s -= (up * up - base_up * base_up) * limit_s
                break
            rate = run_congestion + hop_congestion * (root_weight / hop) ** 3
            rate += up_congestion * (root_weight / up) ** 3 if up == base_up else 0.0
            root_weight = max(1.0 / (1.0 / root_weight + early_s / rate), 1.0)
    node.root_weight[at, UP] = up
    node.root_weight[at, HOP] = hop
    node.root_weight[at, RUN] = root_weight
    cost_s += 2.0 * (up * up_congestion + hop * hop_congestion + root_weight * run_congestion)
    cost_s += options.fixed_s[task, route] - (root_weight * root_weight - 1.0) * time_left_s
    cost_s += price[node.energy_row + server] * options.server_j[task, route]
    return float(cost_s + cache_s)


@inline_kernel
def split_value(options: Options, node: Node, task: int, route: int) -> tuple[float, float, float]:
    """`balance` for a task that may be split, at the node's prices."""
    congestion = 0.0
    for stage in range(3):
        congestion += (
            options.root_s[task, route, stage] * node.price[options.pool[task, route, stage]]
        )
    local_s, fixed_s = options.isds[task]["local_s"], options.fixed_s[task, route]
    return balance(
        local_s, fixed_s, 0.0, congestion, options.deadline_s[task], options.deadline_weight
    )


@lean_kernel
def split_cache_prices(options: Options, node: Node) -> bool:
    """Divide the price of a cache place among the tasks of each service, to raise the bound.

    Return whether any cache has a positive price or is asked for too many services.
    """
    tasks, uavs = node.cache_split.shape
    wanted, crowded = node.scratch, False
    for server in range(uavs + 2):
        wanted[server] = 0.0
    for task in range(tasks):
        for at in range(node.first[task], node.first[task + 1]):
            server = options.server[task, node.route[at]]
            if server < uavs and not node.cached[server, options.service[task]]:
                wanted[server] += node.fraction[at]
    for uav in range(uavs):
        row = node.cache_row + uav
        if node.price[row] > 0.0 or wanted[uav] > node.supply[row]:
            if not crowded:
                _tabulate_servers(options, node)
            crowded = True
            for service in range(node.cached.shape[1]):
                if not node.cached[uav, service]:
                    _split_cache_price(node, uav, service)
    return crowded


@lean_kernel
def _tabulate_servers(options: Options, node: Node) -> None:
    """Fill `node.server_s` with the cost of each task's cheapest route to each server."""
    for task in range(len(node.allowed)):
        for server in range(node.server_s.shape[1]):
            node.server_s[task, server] = math.inf
        for at in range(node.first[task], node.first[task + 1]):
            server = options.server[task, node.route[at]]
            node.server_s[task, server] = min(node.server_s[task, server], node.cost_s[at])


@inline_kernel
def _split_cache_price(node: Node, uav: int, service: int) -> None:
    """Water-filling: each task pays the part of its gain from this UAV above a common level."""
    first, last = node.first_user[service], node.first_user[service + 1]
    price, gain_s, most_s = node.price[node.cache_row + uav], node.gain_s, -math.inf
    for user in range(first, last):
        task, elsewhere_s = node.users[user], 1e100
        node.server_s[task, uav] -= price * node.cache_split[task, uav]
        for server in range(node.server_s.shape[1]):
            if server != uav:
                elsewhere_s = min(elsewhere_s, node.server_s[task, server])
        gain_s[user] = elsewhere_s - node.server_s[task, uav]
        most_s = max(most_s, gain_s[user])
    if most_s == -math.inf:
        return
    level, payers = -1.0, 0
    for user in range(first, last):
        gain_s[user] = (gain_s[user] - most_s) / max(price, 1e-12)
    for _ in range(first, last):
        total, count = -1.0, 0
        for user in range(first, last):
            if gain_s[user] > level:
                total, count = total + gain_s[user], count + 1
        if count == payers:
            break
        level, payers = total / count, count
    for user in range(first, last):
        task = node.users[user]
        node.cache_split[task, uav] = max(gain_s[user] - level, 0.0)
        node.server_s[task, uav] += price * node.cache_split[task, uav]
