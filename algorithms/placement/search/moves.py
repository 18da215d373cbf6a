"""The state of the local search, and what one move does to it."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.allocation import Dual, ascend, new_dual
from jc5a.algorithms.core import AT_ISD, HOP, RUN, SLACK, UP, Options, Workload, with_energy_price
from jc5a.algorithms.jit import inline_kernel, kernel, lean_kernel
from jc5a.envs.common import Floats, Ints

NOWHERE = -1

_DUALITY_GAP = 1e-5
_ROUGH_RISE = 2e-4
_MAX_SWEEPS = 60


class Search(NamedTuple):
    """A placement with its workload and multipliers, kept in step move by move."""

    column: Ints
    work: Workload
    dual: Dual
    users: Ints
    """Per UAV and service: how many tasks run it there."""
    distinct: Ints
    computing_j: Floats


@kernel
def new_search(options: Options, start: Ints) -> Search:
    """Every task in its column of `start`."""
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
        isd_energy_price=options.isd_energy_price,
        uav_energy_price=options.uav_energy_price,
        energy_cost_s=options.energy_cost_s[:, AT_ISD].copy(),
    )
    search = Search(
        column=np.zeros(tasks, dtype=np.int64),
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
def assign(options: Options, search: Search, task: int, column: int, pull: float) -> None:
    """Move a task to a column, with the given pull on its pools."""
    work, dual, service = search.work, search.dual, options.service[task]
    for sign, at in ((-1, search.column[task]), (1, column)):
        server = options.server[task, at]
        search.computing_j[server] += sign * options.server_j[task, at]
        if server < len(search.distinct):
            search.users[server, service] += sign
            if search.users[server, service] == (1 if sign > 0 else 0):
                search.distinct[server] += sign
            spare_j = options.spare_j[server] - search.computing_j[server]
            work.forward_spare_j[server] = max(spare_j, 0.0)
    work.home[task] = options.home[task] if column == AT_ISD else options.pool[task, column, UP]
    for leg in range(3):
        dual.load[work.pool[task, leg]] -= dual.pull[task, leg] * work.root_s[task, leg]
        work.root_s[task, leg] = options.root_s[task, column, leg]
        work.pool[task, leg] = options.pool[task, column, leg]
        dual.pull[task, leg] = with_energy_price(pull, toll(options, task, column, leg))
        dual.load[work.pool[task, leg]] += dual.pull[task, leg] * work.root_s[task, leg]
    work.fixed_s[task], search.column[task] = options.fixed_s[task, column], column
    work.energy_cost_s[task] = options.energy_cost_s[task, column]


@inline_kernel
def toll(options: Options, task: int, column: int, leg: int) -> float:
    """The priced energy of one second on a leg."""
    if leg == HOP:
        return float(options.uav_energy_price[options.pool[task, column, UP]])
    return float(options.isd_energy_price[task]) if leg == UP else 0.0


@lean_kernel
def settle(options: Options, search: Search, cutoff_s: float, rough: bool) -> float:
    """The priced cost with optimal shares, or a lower bound once that reaches `cutoff_s`."""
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


@inline_kernel
def has_room(options: Options, search: Search, task: int, column: int) -> bool:
    """Whether the column's cache could take the task's service."""
    uav = options.server[task, column]
    if uav >= len(search.distinct):
        return True
    held = search.users[uav, options.service[task]] > 0
    return bool(held or search.distinct[uav] < options.cache_size[uav])


@inline_kernel
def is_affordable(options: Options, search: Search, task: int, column: int) -> bool:
    """Whether the column's server could pay for computing the task, beside its others."""
    server = options.server[task, column]
    moving_in = server != options.server[task, search.column[task]]
    needed_j = search.computing_j[server] + moving_in * options.server_j[task, column]
    return bool(needed_j <= options.spare_j[server] * (1 + SLACK) + 1e-12)


@inline_kernel
def price(options: Options, search: Search, task: int, column: int) -> tuple[float, float]:
    """What a task adds to the dual in a column, at the others' multipliers, and its pull there.

    The difference between two columns bounds the cost of that move from below, in constant time.
    """
    value, pull = delay_price(options, search, task, column)
    server, joules = options.server[task, column], options.server_j[task, column]
    left_j = options.spare_j[server] - search.computing_j[server]
    staying = server == options.server[task, search.column[task]]
    left_j = max(left_j + joules if staying else left_j, 0.0)
    if joules > left_j + SLACK * options.spare_j[server] + 1e-12:
        value += options.overrun_price * (joules - left_j)
    if server < len(search.distinct):
        value += search.dual.energy_price[server] * min(joules, left_j)
    return value, pull


@inline_kernel
def delay_price(options: Options, search: Search, task: int, column: int) -> tuple[float, float]:
    """`price` without the server's energy."""
    if column == AT_ISD:
        return options.local_cost_s[task], 1.0
    work, dual, here = search.work, search.dual, column == search.column[task]
    wait, alone_s, pressed = 0.0, options.fixed_s[task, column], False
    for leg in range(3):
        root = options.root_s[task, column, leg]
        wait += root * others_load(options, search, task, column, leg)
        alone_s += root * root
        pressed |= toll(options, task, column, leg) > 0.0
        pressed |= here and dual.pull[task, leg] > dual.pull[task, RUN]
    room_s, pull = options.deadline_s[task] - alone_s, dual.pull[task, RUN]
    if not here:
        strongest = math.sqrt(1.0 + work.deadline_weight)
        pull = max(wait / room_s, 1.0) if wait < strongest * room_s else strongest
    value = options.energy_cost_s[task, column]
    for leg in range(RUN if pressed else 0):
        # A toll or an energy multiplier presses on this leg, and leaves with the task.
        root, unpressed = (
            options.root_s[task, column, leg],
            with_energy_price(pull, toll(options, task, column, leg)),
        )
        own = dual.pull[task, leg] if here else unpressed
        others = others_load(options, search, task, column, leg)
        value += 2 * (own - pull) * root * others + (own**2 - pull**2) * root**2
        if leg == UP and own > unpressed:
            value -= (own**2 - unpressed**2) * options.uplink_limit_s[task]
    return value + 2.0 * pull * wait - pull * pull * room_s + options.deadline_s[task], pull


@inline_kernel
def others_load(options: Options, search: Search, task: int, column: int, leg: int) -> float:
    """The load on a leg's pool, without the task's own claim."""
    work, dual, pool = search.work, search.dual, options.pool[task, column, leg]
    if pool != work.pool[task, leg]:
        return float(dual.load[pool])
    return float(max(dual.load[pool] - dual.pull[task, leg] * work.root_s[task, leg], 0.0))


@lean_kernel
def cheapest(
    options: Options, search: Search, task: int, other_than: int
) -> tuple[int, float, float]:
    """A task's best column at today's prices, that price, and its pull; `NOWHERE` if none.

    `other_than` is a server to keep away from.
    """
    best, least, best_pull = NOWHERE, math.inf, 1.0
    for column in range(options.allowed.shape[1]):
        if options.server[task, column] != other_than and options.allowed[task, column]:
            value, pull = price(options, search, task, column)
            if value < least and has_room(options, search, task, column):
                best, least, best_pull = column, value, pull
    return best, least, best_pull


@lean_kernel
def copy_multipliers(source: Dual, target: Dual) -> None:
    """Save or restore the multipliers and loads."""
    for task in range(len(source.pull)):
        for leg in (UP, HOP, RUN):
            target.pull[task, leg] = source.pull[task, leg]
    for pool in range(len(source.load)):
        target.load[pool] = source.load[pool]
    for uav in range(len(source.energy_price)):
        target.energy_price[uav] = source.energy_price[uav]
