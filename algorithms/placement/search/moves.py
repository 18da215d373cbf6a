"""The state of the local search, and what one move does to it."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.allocation import Dual, ascend, new_dual
from jc5a.algorithms.core import (
    AT_ISD,
    HOP,
    RUN,
    SLACK,
    UP,
    Offer,
    Options,
    Workload,
    respond,
    responds,
    with_energy_price,
)
from jc5a.algorithms.jit import Records, inline_kernel, kernel, lean_kernel
from jc5a.envs.common import Floats, Ints

NOWHERE = -1

_DUALITY_GAP = 1e-5
_ROUGH_RISE = 2e-4
_MAX_SWEEPS = 60
_NEGLIGIBLE_FRACTION = 1e-4
# Numerical responses are slow. This much of their effort takes about 50 ms. A small slot gets more,
# because each of its tasks matters more.
_MOST_EFFORT, _SMALL_SLOT = 100_000, 20


class Search(NamedTuple):
    """A placement with its workload and multipliers. Every move updates all three."""

    route: Ints
    work: Workload
    dual: Dual
    users: Ints
    """Per UAV and service: how many tasks run it there."""
    distinct: Ints
    computing_j: Floats


@kernel
def new_search(options: Options, start: Ints) -> Search:
    """Return the state in which every task is on its route in `start`."""
    tasks, uavs = len(options.home), len(options.cache_size)
    work = Workload(
        root_s=np.zeros((tasks, 3)),
        pool=np.full((tasks, 3), -1),
        fixed_s=options.fixed_s[:, AT_ISD].copy(),
        deadline_s=options.deadline_s,
        uplink_limit_s=options.uplink_limit_s,
        isd_tx_w=options.isd_tx_w,
        home=options.home.copy(),
        uav_tx_w=options.uav_tx_w,
        forward_spare_j=options.spare_j[:uavs].copy(),
        deadline_weight=options.deadline_weight,
        overrun_price=options.overrun_price,
        isd_toll=options.isd_energy_price,
        uav_toll=options.uav_energy_price,
        charge_s=options.fixed_cost_s[:, AT_ISD].copy(),
        isds=options.isds,
        servers=options.servers,
    )
    search = Search(
        route=np.zeros(tasks, dtype=np.int64),
        work=work,
        dual=new_dual(tasks, uavs),
        users=np.zeros((uavs, tasks), dtype=np.int64),
        distinct=np.zeros(uavs, dtype=np.int64),
        computing_j=np.zeros(uavs + 2),
    )
    for task in range(tasks):
        assign(options, search, task, start[task], 1.0)
    return search


@lean_kernel
def assign(options: Options, search: Search, task: int, route: int, root_weight: float) -> None:
    """Move a task to a route. `root_weight` is the square root of its delay weight there."""
    work, dual, service = search.work, search.dual, options.service[task]
    for sign, at in ((-1, search.route[task]), (1, route)):
        server = options.server[task, at]
        search.computing_j[server] += sign * options.server_j[task, at]
        if server < len(search.distinct):
            search.users[server, service] += sign
            if search.users[server, service] == (1 if sign > 0 else 0):
                search.distinct[server] += sign
            spare_j = options.spare_j[server] - search.computing_j[server]
            work.forward_spare_j[server] = max(spare_j, 0.0)
    work.home[task] = options.home[task] if route == AT_ISD else options.pool[task, route, UP]
    for stage in range(3):
        dual.load[work.pool[task, stage]] -= (
            dual.root_weight[task, stage] * work.root_s[task, stage]
        )
        work.root_s[task, stage] = options.root_s[task, route, stage]
        work.pool[task, stage] = options.pool[task, route, stage]
        dual.root_weight[task, stage] = with_energy_price(
            root_weight, stage_energy_price(options, task, route, stage)
        )
        dual.load[work.pool[task, stage]] += (
            dual.root_weight[task, stage] * work.root_s[task, stage]
        )
    work.fixed_s[task], search.route[task] = options.fixed_s[task, route], route
    work.charge_s[task] = options.fixed_cost_s[task, route]


@inline_kernel
def stage_energy_price(options: Options, task: int, route: int, stage: int) -> float:
    """Return the cost of the energy that one second of a stage uses."""
    if stage == HOP:
        return float(options.uav_energy_price[options.pool[task, route, UP]])
    return float(options.isd_energy_price[task]) if stage == UP else 0.0


@lean_kernel
def settle(options: Options, search: Search, cutoff_s: float, rough: bool) -> float:
    """Return the penalised cost with optimal shares. Stop early at a bound of `cutoff_s`."""
    overrun_s = 0.0
    for server in range(len(search.computing_j) - 1):
        excess_j = search.computing_j[server] - options.spare_j[server] * (1 + SLACK) - 1e-12
        overrun_s += options.overrun_price * max(excess_j, 0.0)
    return overrun_s + ascend(
        search.work,
        search.dual,
        _ROUGH_RISE if rough else _DUALITY_GAP,
        _MAX_SWEEPS,
        cutoff_s - overrun_s,
        rough,
    )


@lean_kernel
def store_routes(options: Options, search: Search, routes: Ints) -> None:
    """Copy the routes after `settle`. A task that offloads next to nothing runs locally."""
    for task in range(len(routes)):
        negligible = search.dual.fraction[task] < _NEGLIGIBLE_FRACTION
        routes[task] = (
            AT_ISD if negligible and options.allowed[task, AT_ISD] else search.route[task]
        )


@inline_kernel
def is_exhausted(search: Search, allowances: int) -> bool:
    """Return whether numerical responses have used this many times the effort of one search."""
    if not responds(search.work.servers):
        return False
    smallness = max(_SMALL_SLOT / len(search.route), 1.0)
    return bool(search.dual.effort[0] > allowances * _MOST_EFFORT * smallness)


@inline_kernel
def has_room(options: Options, search: Search, task: int, route: int) -> bool:
    """Return whether the cache of the route's server holds, or can add, the task's service."""
    uav = options.server[task, route]
    if uav >= len(search.distinct):
        return True
    held = search.users[uav, options.service[task]] > 0
    return bool(held or search.distinct[uav] < options.cache_size[uav])


@inline_kernel
def is_affordable(options: Options, search: Search, task: int, route: int) -> bool:
    """Return whether the route's server has the energy to compute this task as well."""
    server = options.server[task, route]
    moving_in = server != options.server[task, search.route[task]]
    needed_j = search.computing_j[server] + moving_in * options.server_j[task, route]
    return bool(needed_j <= options.spare_j[server] * (1 + SLACK) + 1e-12)


@inline_kernel
def price(options: Options, search: Search, task: int, route: int) -> tuple[float, float]:
    """Return what a task adds to the dual function on a route, and its root weight there.

    The multipliers of the other tasks stay fixed. The difference between two routes' prices is a
    lower bound on the cost of that move, and takes constant time to compute.
    """
    value, root_weight = delay_price(options, search, task, route)
    server, joules = options.server[task, route], options.server_j[task, route]
    left_j = options.spare_j[server] - search.computing_j[server]
    staying = server == options.server[task, search.route[task]]
    left_j = max(left_j + joules if staying else left_j, 0.0)
    if joules > left_j + SLACK * options.spare_j[server] + 1e-12:
        value += options.overrun_price * (joules - left_j)
    if server < len(search.distinct) and not responds(options.servers):
        value += search.dual.energy_price[server] * min(joules, left_j)
    return value, root_weight


@inline_kernel
def delay_price(options: Options, search: Search, task: int, route: int) -> tuple[float, float]:
    """`price` without the server's energy."""
    if route == AT_ISD:
        return options.local_cost_s[task], 1.0
    if responds(options.servers):
        return _response_price(options.servers, options, search, task, route)
    work, dual, here = search.work, search.dual, route == search.route[task]
    congestion, alone_s, priced = 0.0, options.fixed_s[task, route], False
    for stage in range(3):
        root = options.root_s[task, route, stage]
        congestion += root * others_load(options, search, task, route, stage)
        alone_s += root * root
        priced |= stage_energy_price(options, task, route, stage) > 0.0
        priced |= here and dual.root_weight[task, stage] > dual.root_weight[task, RUN]
    time_left_s, root_weight = options.deadline_s[task] - alone_s, dual.root_weight[task, RUN]
    if not here:
        max_root_weight = math.sqrt(1.0 + work.deadline_weight)
        root_weight = (
            max(congestion / time_left_s, 1.0)
            if congestion < max_root_weight * time_left_s
            else max_root_weight
        )
    value = options.fixed_cost_s[task, route]
    for stage in range(RUN if priced else 0):
        # This stage has an energy price or an energy multiplier, which belongs to this task.
        root, base_weight = (
            options.root_s[task, route, stage],
            with_energy_price(root_weight, stage_energy_price(options, task, route, stage)),
        )
        own = dual.root_weight[task, stage] if here else base_weight
        others = others_load(options, search, task, route, stage)
        value += 2 * (own - root_weight) * root * others + (own**2 - root_weight**2) * root**2
        if stage == UP and own > base_weight:
            value -= (own**2 - base_weight**2) * options.uplink_limit_s[task]
    return (
        value
        + 2.0 * root_weight * congestion
        - root_weight * root_weight * time_left_s
        + options.deadline_s[task],
        root_weight,
    )


@inline_kernel
def _response_price(
    servers: Records | None, options: Options, search: Search, task: int, route: int
) -> tuple[float, float]:
    """`delay_price` for a task that chooses its settings. It estimates a move, and is no bound."""
    if servers is None:  # See `tabulate_servers`.
        return math.inf, 1.0
    isd, root_s, prices = options.isds[task], options.root_s[task, route], search.dual.energy_price
    home, server = options.pool[task, route, UP], options.server[task, route]
    server_j = isd["cycles"] * servers[server]["j_per_cycle"]
    hop_price = options.uav_energy_price[home] + prices[home] * options.uav_tx_w[home]
    offer = Offer(
        (root_s[UP] ** 2, root_s[HOP] ** 2, root_s[RUN] ** 2),
        (
            root_s[UP] * others_load(options, search, task, route, UP),
            root_s[HOP] * others_load(options, search, task, route, HOP),
            root_s[RUN] * others_load(options, search, task, route, RUN),
        ),
        isd["nat_s"] / root_s[UP] ** 2,
        options.fixed_s[task, route],
        options.fixed_cost_s[task, route] + prices[server] * server_j,
        hop_price * (root_s[HOP] > 0.0),
        options.deadline_weight,
        options.overrun_price,
        False,
    )
    response = respond(isd, offer)
    search.dual.effort[0] += response.effort
    return response.value_s, response.root_weight[RUN]


@inline_kernel
def others_load(options: Options, search: Search, task: int, route: int, stage: int) -> float:
    """Return the load on a stage's pool, without the task's own allocation weight."""
    work, dual, pool = search.work, search.dual, options.pool[task, route, stage]
    if pool != work.pool[task, stage]:
        return float(dual.load[pool])
    return float(
        max(dual.load[pool] - dual.root_weight[task, stage] * work.root_s[task, stage], 0.0)
    )


@lean_kernel
def cheapest(
    options: Options, search: Search, task: int, other_than: int
) -> tuple[int, float, float]:
    """Return a task's best route at current prices, its price and its root weight.

    Routes to the server `other_than` are skipped. The route is `NOWHERE` if none is possible.
    """
    best, least, best_root_weight = NOWHERE, math.inf, 1.0
    for route in range(options.allowed.shape[1]):
        if options.server[task, route] != other_than and options.allowed[task, route]:
            value, root_weight = price(options, search, task, route)
            if value < least and has_room(options, search, task, route):
                best, least, best_root_weight = route, value, root_weight
    return best, least, best_root_weight


@lean_kernel
def copy_multipliers(source: Dual, target: Dual) -> None:
    """Save or restore the multipliers and loads."""
    for task in range(len(source.root_weight)):
        for stage in (UP, HOP, RUN):
            target.root_weight[task, stage] = source.root_weight[task, stage]
    for task in range(len(source.fraction)):
        target.fraction[task] = source.fraction[task]
    for pool in range(len(source.load)):
        target.load[pool] = source.load[pool]
    for uav in range(len(source.energy_price)):
        target.energy_price[uav] = source.energy_price[uav]
