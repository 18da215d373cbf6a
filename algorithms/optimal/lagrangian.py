"""The Lagrangian dual function, which gives every lower bound of the search.

We relax the constraints that couple the tasks: the pools' capacities, the servers' energy budgets
and the caches' sizes. The code calls their multipliers prices. At given prices, each task chooses
its cheapest route and its shares independently of the other tasks.

For a pool, `node.price` holds the square root `p` of the multiplier. A stage then takes the share
`root_weight * root_s / p`. Its time is `congestion / root_weight`, with `congestion = root_s * p`.
`root_weight ** 2` is the weight of one second in that stage: 1, plus the stage's energy price, plus
the multipliers of the task's deadline and upload limit.

By weak duality, the value is a lower bound at any prices. Poor prices can therefore slow a proof
down, but they cannot make it wrong. docs/kernels.md gives the formulas.
"""

import math

from jc5a.algorithms.core import AT_ISD, HOP, RUN, UP, Options, balance, with_energy_price
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.optimal.node import Node

# A route gets no fraction if it costs this many temperatures more than the task's cheapest route.
_SOFTMIN_RANGE = 12.0
_WEIGHT_STEPS = 8


@lean_kernel
def list_routes(node: Node) -> None:
    """List the allowed routes task by task, so that other kernels can skip the removed ones."""
    (tasks, routes), count = node.allowed.shape, 0
    for task in range(tasks):
        for route in range(routes):
            if node.allowed[task, route]:
                node.route[count] = route
                count += 1
        node.first[task + 1] = count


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
    for task in range(len(node.allowed)):
        first, last, least_s = node.first[task], node.first[task + 1], math.inf
        for at in range(first, last):
            node.cost_s[at] = _route_cost(options, node, task, at)
            least_s = min(least_s, node.cost_s[at])
        bound_s += least_s
        total = 0.0
        for at in range(first, last):
            excess = (node.cost_s[at] - least_s) / temperature_s
            weight = 1.0 if excess == 0.0 else math.exp(-excess) if excess < _SOFTMIN_RANGE else 0.0
            node.fraction[at] = weight
            total += weight
        if total > 1.0:
            smoothing_s += temperature_s * math.log(total)
        for at in range(first, last):
            if node.fraction[at] > 0.0:
                fraction = node.fraction[at] = node.fraction[at] / total
                mixing_cost_s += fraction * (node.cost_s[at] - least_s)
                if node.route[at] != AT_ISD:
                    rows, derivatives = route_gradient(options, node, task, at)
                    for entry in range(len(rows)):
                        node.gradient[rows[entry]] += fraction * derivatives[entry]
    return bound_s, bound_s - smoothing_s, mixing_cost_s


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
def _route_cost(options: Options, node: Node, task: int, at: int) -> float:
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
