"""A placement's cost under equal shares, kept up as tasks move.

A leg takes its time with the whole pool, times the number of the pool's users.
"""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import AT_HOME, HOP, SLACK, UP, Options, pool_count
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.envs.common import Ints

Move = tuple[int, int]
"""A task, and the column that it goes to."""

_TASK = records(
    "delay_s deadline_s uplink_limit_s overrun_toll", indices="column home service", flags="late"
)
_CELL = records("fixed_s energy_cost_s server_j", indices="server", flags="allowed")
_LEG = records("whole_s", indices="pool")
_SEAT = records("whole_s toll stake_s", indices="pool next")
_POOL = records("users stake_s", indices="first")
_SERVER = records("spent_j spare_j tx_w room")


class Crowd(NamedTuple):
    """The options, and a placement among them."""

    tasks: Records
    cells: Records
    """Per task and column."""
    legs: Records
    """Per task, column and leg."""
    seats: Records
    """Per task and leg, in its column now. `next` is the pool's next user, or the task count."""
    pools: Records
    """`stake_s` is what one more user would cost those there, if none became late by it."""
    servers: Records
    """`room` is for further services."""
    running: Ints
    """How many tasks run each service on each server."""
    deadline_weight: float
    overrun_price: float


def empty_crowd(options: Options) -> Crowd:
    """The options, with no task seated yet."""
    shape, uavs = options.site.shape, len(options.cache_size)
    tasks, seats = np.zeros(shape[0], _TASK), np.zeros((shape[0], 3), _SEAT)
    cells, legs = np.zeros(shape, _CELL), np.zeros((*shape, 3), _LEG)
    pools, servers = np.zeros(pool_count(uavs), _POOL), np.zeros(uavs + 2, _SERVER)
    tasks["deadline_s"], tasks["home"] = options.deadline_s, options.home
    tasks["uplink_limit_s"] = options.uplink_limit_s * (1 + SLACK)
    tasks["overrun_toll"] = options.overrun_price * options.isd_tx_w
    tasks["service"] = options.service
    for name in ("fixed_s", "energy_cost_s", "server_j", "server", "allowed"):
        cells[name] = getattr(options, name)
    legs["whole_s"], legs["pool"] = options.root_s**2, options.pool % len(pools)
    seats["toll"][:, UP], seats["toll"][:, HOP] = (
        options.isd_energy_price,
        options.uav_energy_price[options.home],
    )
    pools["first"], servers["spare_j"] = len(tasks), options.spare_j * (1 + SLACK)
    servers["tx_w"][:uavs], servers["room"][:uavs] = options.uav_tx_w, options.cache_size
    running = np.zeros((uavs + 2, options.service.max() + 1), dtype=np.int64)
    prices = options.deadline_weight, options.overrun_price
    return Crowd(tasks, cells, legs, seats, pools, servers, running, *prices)


@inline_kernel
def column_of(crowd: Crowd, row: int) -> int:
    """Where a task is, as a signed number like any other column."""
    return int(np.int64(crowd.tasks[row].column))


@lean_kernel
def seat(crowd: Crowd, row: int, column: int, sign: int) -> float:
    """Seat a task in a column (+1), or take it from there (-1). Returns the change in merit."""
    task, cell, end = crowd.tasks[row], crowd.cells[row, column], len(crowd.tasks)
    change_s, delay_s = _spend(crowd, cell.server, sign * cell.server_j), cell.fixed_s
    for leg in range(3):
        own, wanted = crowd.seats[row, leg], crowd.legs[row, column, leg]
        own.whole_s, own.pool = wanted.whole_s, wanted.pool
        if own.pool == len(crowd.pools) - 1:
            continue
        pool = crowd.pools[own.pool]
        if sign < 0 and pool.first == row:
            pool.first = own.next
        other = pool.first
        while other < end:
            change_s += _lengthen(crowd, other, leg, pool.users, sign)
            theirs = crowd.seats[other, leg]
            if theirs.next == row:
                theirs.next = own.next
            other = theirs.next
        users = pool.users + (sign > 0)
        if sign > 0:
            own.next, pool.first = pool.first, row
        pool.users += sign
        delay_s += users * own.whole_s
        change_s += sign * _leg_cost_s(crowd, row, leg, users * own.whole_s)
        if leg == HOP:
            forward_j = crowd.servers[task.home].tx_w * users * own.whole_s
            change_s += _spend(crowd, task.home, sign * forward_j)
    task.column, task.delay_s, task.late = column, delay_s, delay_s > task.deadline_s
    _restake(crowd, row, sign > 0)
    if column >= AT_HOME:
        before = crowd.running[cell.server, task.service]
        crowd.running[cell.server, task.service] = before + sign
        crowd.servers[cell.server].room -= min(before + sign, 1) - min(before, 1)
    return float(change_s + sign * (_delay_cost_s(crowd, row, delay_s) + cell.energy_cost_s))


@inline_kernel
def _delay_cost_s(crowd: Crowd, row: int, delay_s: float) -> float:
    return float(delay_s + crowd.deadline_weight * max(delay_s - crowd.tasks[row].deadline_s, 0.0))


@inline_kernel
def _leg_cost_s(crowd: Crowd, row: int, leg: int, leg_s: float) -> float:
    """A leg's priced energy, and an upload's priced overrun."""
    task, cost_s = crowd.tasks[row], crowd.seats[row, leg].toll * leg_s
    if leg == UP and leg_s > task.uplink_limit_s:
        cost_s += task.overrun_toll * (leg_s - task.uplink_limit_s)
    return float(cost_s)


@inline_kernel
def _spend(crowd: Crowd, index: int, joules: float) -> float:
    """Spend more of a server's budget. Returns the change in its priced overrun."""
    server = crowd.servers[index]
    over_j = max(server.spent_j - server.spare_j, 0.0)
    server.spent_j += joules
    return float(crowd.overrun_price * (max(server.spent_j - server.spare_j, 0.0) - over_j))


@inline_kernel
def _lengthen(crowd: Crowd, row: int, leg: int, users: float, sign: int) -> float:
    """What it costs a task that one of its pools gains or loses a user."""
    task, whole_s = crowd.tasks[row], crowd.seats[row, leg].whole_s
    change_s = -_delay_cost_s(crowd, row, task.delay_s)
    task.delay_s += sign * whole_s
    change_s += _delay_cost_s(crowd, row, task.delay_s)
    change_s += _leg_cost_s(crowd, row, leg, (users + sign) * whole_s)
    change_s -= _leg_cost_s(crowd, row, leg, users * whole_s)
    if leg == HOP:
        change_s += _spend(crowd, task.home, sign * whole_s * crowd.servers[task.home].tx_w)
    if task.late != (task.delay_s > task.deadline_s):
        task.late = not task.late
        _restake(crowd, row, True)
    return change_s


@inline_kernel
def _restake(crowd: Crowd, row: int, seated: bool) -> None:
    urgency = 1.0 + crowd.deadline_weight * crowd.tasks[row].late
    for leg in range(3):
        own = crowd.seats[row, leg]
        stake_s = seated * (urgency + own.toll) * own.whole_s
        crowd.pools[own.pool].stake_s += stake_s - own.stake_s
        own.stake_s = stake_s


@inline_kernel
def fits(crowd: Crowd, move: Move, other: Move, within_budget: bool) -> bool:
    """Whether a move is allowed and finds room, given what the `other` frees, if it is another."""
    (row, column), rival = move, crowd.tasks[other[0]]
    cell, left = crowd.cells[row, column], crowd.cells[other[0], rival.column]
    if not cell.allowed or column == crowd.tasks[row].column:
        return False
    server, freeing = crowd.servers[cell.server], left.server == cell.server
    if within_budget and server.spent_j + cell.server_j - freeing * left.server_j > server.spare_j:
        return False
    if column < AT_HOME or server.room > 0 or crowd.running[cell.server, crowd.tasks[row].service]:
        return True
    return bool(freeing and crowd.running[cell.server, rival.service] == 1)


@inline_kernel
def least_change_s(crowd: Crowd, move: Move, other: Move) -> float:
    """A move's part of a lower bound on what it and the `other` change, if nothing is overrun.

    The movers' own costs are exact. The others' are convex in the pools' users, so they change by
    no less than their stakes say.
    """
    (row, column), paired = move, move[0] != other[0]
    task, cell = crowd.tasks[row], crowd.cells[row, column]
    change_s, delay_s = (
        cell.energy_cost_s - crowd.cells[row, task.column].energy_cost_s,
        cell.fixed_s,
    )
    for leg in range(3):
        old, new = crowd.seats[row, leg], crowd.legs[row, column, leg]
        users, left = crowd.pools[new.pool].users, crowd.pools[old.pool]
        if new.pool != old.pool:
            users += 1.0
            change_s += crowd.pools[new.pool].stake_s - left.stake_s + old.stake_s
        if paired:
            theirs = crowd.seats[other[0], leg]
            users += crowd.legs[other[0], other[1], leg].pool == new.pool
            users -= theirs.pool == new.pool
            change_s += theirs.stake_s * (theirs.pool == old.pool)
            change_s -= theirs.stake_s * (theirs.pool == new.pool)
        delay_s += users * new.whole_s
        change_s += _leg_cost_s(crowd, row, leg, users * new.whole_s)
        change_s -= old.toll * left.users * old.whole_s
    change_s += _delay_cost_s(crowd, row, delay_s) - _delay_cost_s(crowd, row, task.delay_s)
    return float(change_s)


@inline_kernel
def is_within_budget(crowd: Crowd) -> bool:
    """Whether no server and no upload is over its budget."""
    worst = 0.0
    for index in range(len(crowd.servers)):
        worst = max(worst, crowd.servers[index].spent_j - crowd.servers[index].spare_j)
    for row in range(len(crowd.tasks)):
        up = crowd.seats[row, UP]
        upload_s = crowd.pools[up.pool].users * up.whole_s
        worst = max(worst, upload_s - crowd.tasks[row].uplink_limit_s)
    return worst <= 1e-9  # The running sums drift.
