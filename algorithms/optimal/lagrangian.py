"""The dual function behind every proof.

Once pools, servers' energy and caches have prices, each task picks its column and buys its shares
alone. The value is a lower bound at any prices, so the search for good ones need not be trusted.
"""

import math

from jc5a.algorithms.core import AT_ISD, HOP, RUN, UP, Options, with_energy_price
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.optimal.node import Node

# A column that is dearer than a task's cheapest by this many temperatures gets no fraction.
_FAINT = 12.0
_PULL_STEPS = 8


@lean_kernel
def list_columns(node: Node) -> None:
    """List the allowed columns task by task, so that nothing else has to look at the others."""
    (tasks, columns), count = node.allowed.shape, 0
    for task in range(tasks):
        for column in range(columns):
            if node.allowed[task, column]:
                node.column[count] = column
                count += 1
        node.first[task + 1] = count


@lean_kernel
def dual_value(options: Options, node: Node, temperature_s: float) -> tuple[float, float, float]:
    """The bound, a smooth function under it, and what that function's fractions cost above it.

    It leaves each listed column's cost, pulls and fraction, and the smooth function's slope.
    """
    bound_s = smoothing_s = blur_s = 0.0
    for row in range(len(node.price)):
        pool, price = row < node.energy_row, node.price[row]
        bound_s -= price * (price if pool else node.supply[row])
        node.slope[row] = -2.0 * price if pool else -node.supply[row]
    for task in range(len(node.allowed)):
        first, last, least_s = node.first[task], node.first[task + 1], math.inf
        for at in range(first, last):
            node.cost_s[at] = _column_cost(options, node, task, at)
            least_s = min(least_s, node.cost_s[at])
        bound_s += least_s
        total = 0.0
        for at in range(first, last):
            excess = (node.cost_s[at] - least_s) / temperature_s
            weight = 1.0 if excess == 0.0 else math.exp(-excess) if excess < _FAINT else 0.0
            node.fraction[at] = weight
            total += weight
        if total > 1.0:
            smoothing_s += temperature_s * math.log(total)
        for at in range(first, last):
            if node.fraction[at] > 0.0:
                fraction = node.fraction[at] = node.fraction[at] / total
                blur_s += fraction * (node.cost_s[at] - least_s)
                if node.column[at] != AT_ISD:
                    rows, amounts = demands(options, node, task, at)
                    for entry in range(len(rows)):
                        node.slope[rows[entry]] += fraction * amounts[entry]
    return bound_s, bound_s - smoothing_s, blur_s


@inline_kernel
def demands(
    options: Options, node: Node, task: int, at: int
) -> tuple[tuple[int, ...], tuple[float, ...]]:
    """The prices that an offloading column's cost depends on, and its slope in each."""
    column, uavs = node.column[at], len(options.cache_size)
    home, hop = options.pool[task, column, UP], options.pool[task, column, HOP]
    server, hop_root = options.server[task, column], options.root_s[task, column, HOP]
    rows = (
        home,
        hop,
        options.pool[task, column, RUN],
        node.energy_row + server,
        node.energy_row + home,
        node.room_row + min(server, uavs - 1),
    )
    amounts = (
        2.0 * node.pull[at, UP] * options.root_s[task, column, UP],
        2.0 * node.pull[at, HOP] * hop_root,
        2.0 * node.pull[at, RUN] * options.root_s[task, column, RUN],
        options.server_j[task, column],
        options.uav_tx_w[home] * hop_root * node.price[hop] / node.pull[at, HOP],
        node.split[task, server] if server < uavs else 0.0,
    )
    return rows, amounts


@inline_kernel
def _column_cost(options: Options, node: Node, task: int, at: int) -> float:
    """What a task pays in a column, with the pulls that make that most. Any would be valid."""
    column, price = node.column[at], node.price
    if column == AT_ISD:
        return float(options.local_cost_s[task])
    home, server = options.pool[task, column, UP], options.server[task, column]
    up_wait = options.root_s[task, column, UP] * price[home]
    hop_wait = options.root_s[task, column, HOP] * price[options.pool[task, column, HOP]]
    run_wait = options.root_s[task, column, RUN] * price[options.pool[task, column, RUN]]
    wait, room_s = up_wait + hop_wait + run_wait, options.deadline_s[task]
    room_s -= options.fixed_s[task, column]
    up = hop = pull = min(wait / room_s, node.strongest) if wait > room_s > 0.0 else 1.0
    if room_s <= 0.0:
        up = hop = pull = node.strongest

    cost_s, limit_s = options.energy_cost_s[task, column], options.uplink_limit_s[task]
    up_toll = options.isd_energy_price[task]
    hop_toll = (
        options.uav_energy_price[home] + price[node.energy_row + home] * options.uav_tx_w[home]
    )
    if up_toll > 0.0 or hop_toll * hop_wait > 0.0 or up_wait > limit_s:
        # The delay is concave in 1 / pull, so Newton's steps from here never overshoot.
        most_toll = up_toll + options.overrun_price * options.isd_tx_w[task]
        for step in range(_PULL_STEPS):
            unpressed, hop = with_energy_price(pull, up_toll), with_energy_price(pull, hop_toll)
            up = unpressed
            if up_wait > limit_s * up:
                up = min(up_wait / limit_s, with_energy_price(pull, most_toll))
            early_s = room_s - up_wait / up - hop_wait / hop - run_wait / pull
            if pull == 1.0 or early_s <= 1e-9 * room_s or step == _PULL_STEPS - 1:
                if up > unpressed:
                    cost_s -= (up * up - unpressed * unpressed) * limit_s
                break
            rate = run_wait + hop_wait * (pull / hop) ** 3
            rate += up_wait * (pull / up) ** 3 if up == unpressed else 0.0
            pull = max(1.0 / (1.0 / pull + early_s / rate), 1.0)
    node.pull[at, UP], node.pull[at, HOP], node.pull[at, RUN] = up, hop, pull
    cost_s += 2.0 * (up * up_wait + hop * hop_wait + pull * run_wait)
    cost_s += options.fixed_s[task, column] - (pull * pull - 1.0) * room_s
    cost_s += price[node.energy_row + server] * options.server_j[task, column]
    if server < len(options.cache_size):
        cost_s += price[node.room_row + server] * node.split[task, server]
    return float(cost_s)


@lean_kernel
def split_rooms(options: Options, node: Node) -> bool:
    """Split each cache's price among a service's tasks so that all are equally keen to stay.

    Says whether any cache was crowded enough for that to matter.
    """
    tasks, uavs = node.split.shape
    wanted, crowded = node.tally, False
    for server in range(uavs + 2):
        wanted[server] = 0.0
    for task in range(tasks):
        for at in range(node.first[task], node.first[task + 1]):
            server = options.server[task, node.column[at]]
            if server < uavs and not node.opened[server, options.service[task]]:
                wanted[server] += node.fraction[at]
    for uav in range(uavs):
        row = node.room_row + uav
        if node.price[row] > 0.0 or wanted[uav] > node.supply[row]:
            if not crowded:
                _tabulate_servers(options, node)
            crowded = True
            for service in range(node.opened.shape[1]):
                if not node.opened[uav, service]:
                    _split_room(node, uav, service)
    return crowded


@lean_kernel
def _tabulate_servers(options: Options, node: Node) -> None:
    for task in range(len(node.allowed)):
        for server in range(node.server_s.shape[1]):
            node.server_s[task, server] = math.inf
        for at in range(node.first[task], node.first[task + 1]):
            server = options.server[task, node.column[at]]
            node.server_s[task, server] = min(node.server_s[task, server], node.cost_s[at])


@inline_kernel
def _split_room(node: Node, uav: int, service: int) -> None:
    """Water-filling: a task pays what it gains by this UAV above a common level."""
    first, last = node.first_user[service], node.first_user[service + 1]
    price, gain_s, most_s = node.price[node.room_row + uav], node.gain_s, -math.inf
    for user in range(first, last):
        task, elsewhere_s = node.users[user], 1e100
        node.server_s[task, uav] -= price * node.split[task, uav]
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
        node.split[task, uav] = max(gain_s[user] - level, 0.0)
        node.server_s[task, uav] += price * node.split[task, uav]
