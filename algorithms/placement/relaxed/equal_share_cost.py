"""The cost of a placement under equal shares, updated as tasks move.

The time of a stage is its time with the whole pool, multiplied by the number of the pool's users.
"""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import AT_HOME, HOP, SLACK, UP, Options, pool_count
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.envs.common import Ints

Move = tuple[int, int]
"""A task, and the route that it moves to."""

_TASK = records(
    "delay_s deadline_s uplink_limit_s upload_overrun_price",
    indices="route home service",
    flags="late",
)
_CELL = records("fixed_s fixed_cost_s server_j", indices="server", flags="allowed")
_STAGE = records("whole_s", indices="pool")
_USAGE = records("whole_s energy_price marginal_s", indices="pool next")
_POOL = records("users marginal_s", indices="first")
_SERVER = records("spent_j spare_j tx_w cache_left")


class Occupancy(NamedTuple):
    """The routes of every task, and the pools that the current placement uses."""

    tasks: Records
    cells: Records
    """Per task and route."""
    stages: Records
    """Per task, route and stage."""
    usage: Records
    """Per task and stage of its current route. `next` links the users of a pool in a list.

    The number of tasks marks the end of the list.
    """
    pools: Records
    """`marginal_s` is the cost of one more user to the current users, if none becomes late."""
    servers: Records
    """`cache_left` is the number of further services that fit in the cache."""
    running: Ints
    """How many tasks run each service on each server."""
    deadline_weight: float
    overrun_price: float


def empty_occupancy(options: Options) -> Occupancy:
    """Return the state in which no task is placed yet."""
    shape, uavs = options.site.shape, len(options.cache_size)
    tasks, usage = np.zeros(shape[0], _TASK), np.zeros((shape[0], 3), _USAGE)
    cells, stages = np.zeros(shape, _CELL), np.zeros((*shape, 3), _STAGE)
    pools, servers = np.zeros(pool_count(uavs), _POOL), np.zeros(uavs + 2, _SERVER)
    tasks["deadline_s"], tasks["home"] = options.deadline_s, options.home
    tasks["uplink_limit_s"] = options.uplink_limit_s * (1 + SLACK)
    tasks["upload_overrun_price"] = options.overrun_price * options.isd_tx_w
    tasks["service"] = options.service
    for name in ("fixed_s", "fixed_cost_s", "server_j", "server", "allowed"):
        cells[name] = getattr(options, name)
    stages["whole_s"], stages["pool"] = options.root_s**2, options.pool % len(pools)
    usage["energy_price"][:, UP], usage["energy_price"][:, HOP] = (
        options.isd_energy_price,
        options.uav_energy_price[options.home],
    )
    pools["first"], servers["spare_j"] = len(tasks), options.spare_j * (1 + SLACK)
    servers["tx_w"][:uavs], servers["cache_left"][:uavs] = options.uav_tx_w, options.cache_size
    running = np.zeros((uavs + 2, options.service.max() + 1), dtype=np.int64)
    prices = options.deadline_weight, options.overrun_price
    return Occupancy(tasks, cells, stages, usage, pools, servers, running, *prices)


@inline_kernel
def route_of(state: Occupancy, row: int) -> int:
    """Return a task's route as a signed integer, the type that other routes have."""
    return int(np.int64(state.tasks[row].route))


@lean_kernel
def update_task(state: Occupancy, row: int, route: int, sign: int) -> float:
    """Add a task to a route (`sign` 1) or remove it (-1). Return the penalised cost's change."""
    task, cell, end = state.tasks[row], state.cells[row, route], len(state.tasks)
    change_s, delay_s = _spend(state, cell.server, sign * cell.server_j), cell.fixed_s
    for stage in range(3):
        own, wanted = state.usage[row, stage], state.stages[row, route, stage]
        own.whole_s, own.pool = wanted.whole_s, wanted.pool
        if own.pool == len(state.pools) - 1:
            continue
        pool = state.pools[own.pool]
        if sign < 0 and pool.first == row:
            pool.first = own.next
        other = pool.first
        while other < end:
            change_s += _lengthen(state, other, stage, pool.users, sign)
            theirs = state.usage[other, stage]
            if theirs.next == row:
                theirs.next = own.next
            other = theirs.next
        users = pool.users + (sign > 0)
        if sign > 0:
            own.next, pool.first = pool.first, row
        pool.users += sign
        delay_s += users * own.whole_s
        change_s += sign * _stage_cost_s(state, row, stage, users * own.whole_s)
        if stage == HOP:
            forward_j = state.servers[task.home].tx_w * users * own.whole_s
            change_s += _spend(state, task.home, sign * forward_j)
    task.route, task.delay_s, task.late = route, delay_s, delay_s > task.deadline_s
    _update_marginals(state, row, sign > 0)
    if route >= AT_HOME:
        before = state.running[cell.server, task.service]
        state.running[cell.server, task.service] = before + sign
        state.servers[cell.server].cache_left -= min(before + sign, 1) - min(before, 1)
    return float(change_s + sign * (_delay_cost_s(state, row, delay_s) + cell.fixed_cost_s))


@inline_kernel
def _delay_cost_s(state: Occupancy, row: int, delay_s: float) -> float:
    return float(delay_s + state.deadline_weight * max(delay_s - state.tasks[row].deadline_s, 0.0))


@inline_kernel
def _stage_cost_s(state: Occupancy, row: int, stage: int, stage_s: float) -> float:
    """Return a stage's energy cost, plus the penalty for an upload over the ISD's budget."""
    task, cost_s = state.tasks[row], state.usage[row, stage].energy_price * stage_s
    if stage == UP and stage_s > task.uplink_limit_s:
        cost_s += task.upload_overrun_price * (stage_s - task.uplink_limit_s)
    return float(cost_s)


@inline_kernel
def _spend(state: Occupancy, index: int, joules: float) -> float:
    """Add to the energy that a server spends, and return the change in its overrun penalty."""
    server = state.servers[index]
    over_j = max(server.spent_j - server.spare_j, 0.0)
    server.spent_j += joules
    return float(state.overrun_price * (max(server.spent_j - server.spare_j, 0.0) - over_j))


@inline_kernel
def _lengthen(state: Occupancy, row: int, stage: int, users: float, sign: int) -> float:
    """Return the change in a task's cost when one of its pools gains or loses a user."""
    task, whole_s = state.tasks[row], state.usage[row, stage].whole_s
    change_s = -_delay_cost_s(state, row, task.delay_s)
    task.delay_s += sign * whole_s
    change_s += _delay_cost_s(state, row, task.delay_s)
    change_s += _stage_cost_s(state, row, stage, (users + sign) * whole_s)
    change_s -= _stage_cost_s(state, row, stage, users * whole_s)
    if stage == HOP:
        change_s += _spend(state, task.home, sign * whole_s * state.servers[task.home].tx_w)
    if task.late != (task.delay_s > task.deadline_s):
        task.late = not task.late
        _update_marginals(state, row, True)
    return change_s


@inline_kernel
def _update_marginals(state: Occupancy, row: int, placed: bool) -> None:
    urgency = 1.0 + state.deadline_weight * state.tasks[row].late
    for stage in range(3):
        own = state.usage[row, stage]
        marginal_s = placed * (urgency + own.energy_price) * own.whole_s
        state.pools[own.pool].marginal_s += marginal_s - own.marginal_s
        own.marginal_s = marginal_s


@inline_kernel
def fits(state: Occupancy, move: Move, other: Move, within_budget: bool) -> bool:
    """Return whether a move is allowed and fits, counting the space that `other` frees."""
    (row, route), rival = move, state.tasks[other[0]]
    cell, left = state.cells[row, route], state.cells[other[0], rival.route]
    if not cell.allowed or route == state.tasks[row].route:
        return False
    server, freeing = state.servers[cell.server], left.server == cell.server
    if within_budget and server.spent_j + cell.server_j - freeing * left.server_j > server.spare_j:
        return False
    if (
        route < AT_HOME
        or server.cache_left > 0
        or state.running[cell.server, state.tasks[row].service]
    ):
        return True
    return bool(freeing and state.running[cell.server, rival.service] == 1)


@inline_kernel
def least_change_s(state: Occupancy, move: Move, other: Move) -> float:
    """Return one move's term of a lower bound on the cost change of `move` and `other`.

    The bound holds when no budget is exceeded. The costs of the moved tasks are exact. The costs of
    the other tasks are convex in the number of users, so their marginal costs give a lower bound.
    """
    (row, route), paired = move, move[0] != other[0]
    task, cell = state.tasks[row], state.cells[row, route]
    change_s, delay_s = (
        cell.fixed_cost_s - state.cells[row, task.route].fixed_cost_s,
        cell.fixed_s,
    )
    for stage in range(3):
        old, new = state.usage[row, stage], state.stages[row, route, stage]
        users, left = state.pools[new.pool].users, state.pools[old.pool]
        if new.pool != old.pool:
            users += 1.0
            change_s += state.pools[new.pool].marginal_s - left.marginal_s + old.marginal_s
        if paired:
            theirs = state.usage[other[0], stage]
            users += state.stages[other[0], other[1], stage].pool == new.pool
            users -= theirs.pool == new.pool
            change_s += theirs.marginal_s * (theirs.pool == old.pool)
            change_s -= theirs.marginal_s * (theirs.pool == new.pool)
        delay_s += users * new.whole_s
        change_s += _stage_cost_s(state, row, stage, users * new.whole_s)
        change_s -= old.energy_price * left.users * old.whole_s
    change_s += _delay_cost_s(state, row, delay_s) - _delay_cost_s(state, row, task.delay_s)
    return float(change_s)


@inline_kernel
def is_within_budget(state: Occupancy) -> bool:
    """Whether no server and no upload is over its budget."""
    worst = 0.0
    for index in range(len(state.servers)):
        worst = max(worst, state.servers[index].spent_j - state.servers[index].spare_j)
    for row in range(len(state.tasks)):
        up = state.usage[row, UP]
        upload_s = state.pools[up.pool].users * up.whole_s
        worst = max(worst, upload_s - state.tasks[row].uplink_limit_s)
    return worst <= 1e-9  # The running sums drift.
