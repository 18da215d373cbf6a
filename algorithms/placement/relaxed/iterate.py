"""The variables and multipliers of SP1', each stored beside the data that its step reads."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jc5a.algorithms.core import (
    AT_HOME,
    AT_ISD,
    AT_MBS,
    HOP,
    RUN,
    UP,
    Options,
    hopeless_root_s,
    with_energy_price,
)
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.envs.common import Bools, Floats

_TASK = records(
    "x offloaded up_pull hop_pull pull balance_price penalty local_cost_s local_bias_s"
    " up_root_s deadline_s uplink_limit_s toll overrun_toll",
    indices="home service live",
    flags="undecided hopeless",
)
_CELL = records(
    "y service_price hop_root_s run_root_s fixed_s energy_cost_s bias_s server_j",
    indices="hop_pool run_pool server",
    flags="allowed live",
)
_SERVER = records(
    "energy_price energy_penalty room_price room_penalty spent_j held spare_j cache_size tx_w toll"
)
_COPY = records("z force curvature")


class Iterate(NamedTuple):
    """SP1' and a point in it."""

    tasks: Records
    """`offloaded` sums a task's `y`, `balance_price` is for `x = offloaded`, and `penalty` is the
    paper's sigma. It is `undecided` while it may both stay and leave, and `hopeless` if
    the route to its home UAV is."""
    cells: Records
    """Per task and remote column. `service_price` is for `y <= z`. A cell is `live` while that
    or `y` is positive, and no other adds to any sum."""
    live: NDArray[np.uint32]
    """Each task's live columns, as many as its `live` says."""
    servers: Records
    """`held` sums a UAV's `z`, and `room_price` is for its cache size."""
    copies: Records
    """Per UAV and service: `z`, and room for the derivatives of its block."""
    load: Floats

    def copy(self) -> "Iterate":
        """The same point in new arrays."""
        # NumPy would copy records field by field.
        return Iterate._make(each.view(np.uint8).copy().view(each.dtype) for each in self)


def new_iterate(options: Options, pools: int) -> Iterate:
    """The problem, with half of each task on its ISD and half on its home UAV."""
    shape, uavs = options.site.shape, len(options.cache_size)
    state = Iterate(
        tasks=np.zeros(shape[0], _TASK),
        cells=np.zeros(shape, _CELL),
        live=np.zeros(shape, np.uint32),
        servers=np.zeros(uavs + 2, _SERVER),
        copies=np.zeros((uavs, options.service.max() + 1), _COPY),
        load=np.zeros(pools),
    )
    _pose(options, state)
    return state


@inline_kernel
def _rounded(value: float) -> float:
    """The value with 16 significant bits (Veltkamp's splitting).

    Processors differ in the last bit of a logarithm, and cycles that do not converge amplify that
    bit until a task moves. Rounded data are the same everywhere, and so is every cycle. The error,
    at most 2e-5, is far below the cycles' tolerances.
    """
    scaled = value * (2.0**37 + 1.0)
    return scaled - (scaled - value)


@lean_kernel
def _pose(options: Options, state: Iterate) -> None:
    for row in range(len(state.tasks)):
        task, home = state.tasks[row], options.home[row]
        task.home, task.service = home, options.service[row]
        task.local_cost_s = _rounded(options.local_cost_s[row])
        task.deadline_s = _rounded(options.deadline_s[row])
        task.up_root_s = _rounded(options.root_s[row, AT_HOME, UP])
        slowest = max(options.root_s[row, AT_HOME, UP], options.root_s[row, AT_HOME, RUN])
        task.hopeless = slowest >= hopeless_root_s(options.local_cost_s[row])
        task.uplink_limit_s = _rounded(options.uplink_limit_s[row])
        task.toll = _rounded(options.isd_energy_price[row])
        task.overrun_toll = _rounded(options.overrun_price * options.isd_tx_w[row])
        for column in range(AT_MBS, state.cells.shape[1]):
            cell, hop_pool = state.cells[row, column], options.pool[row, column, HOP]
            cell.hop_pool = hop_pool if hop_pool >= 0 else len(state.load) - 1
            cell.run_pool, cell.server = options.pool[row, column, RUN], options.server[row, column]
            cell.hop_root_s = _rounded(options.root_s[row, column, HOP])
            cell.run_root_s = _rounded(options.root_s[row, column, RUN])
            cell.fixed_s = _rounded(options.fixed_s[row, column])
            cell.energy_cost_s = _rounded(options.energy_cost_s[row, column])
            cell.server_j = _rounded(options.server_j[row, column])
        task.x = state.cells[row, AT_HOME].y = state.copies[home, task.service].z = 0.5
        task.pull, task.up_pull = 1.0, with_energy_price(1.0, task.toll)
        task.hop_pull = with_energy_price(1.0, _rounded(options.uav_energy_price[home]))
    for index in range(len(state.servers)):
        server = state.servers[index]
        server.spare_j = _rounded(options.spare_j[index])
        if index < len(state.copies):
            server.cache_size = options.cache_size[index]
            server.tx_w = _rounded(options.uav_tx_w[index])
            server.toll = _rounded(options.uav_energy_price[index])


@lean_kernel
def carry_over(earlier: Iterate, state: Iterate) -> None:
    """Take the point reached in the same slot with the UAVs elsewhere."""
    for row in range(len(state.tasks)):
        old, task = earlier.tasks[row], state.tasks[row]
        task.x, task.balance_price, task.penalty = old.x, old.balance_price, old.penalty
        task.up_pull, task.hop_pull, task.pull = old.up_pull, old.hop_pull, old.pull
        for column in range(AT_MBS, state.cells.shape[1]):
            cell = state.cells[row, column]
            cell.y = 0.0
            # Flight may have changed which neighbours are nearest.
            for place in range(old.live):
                was = earlier.cells[row, earlier.live[row, place]]
                if was.server == cell.server:
                    cell.y, cell.service_price = was.y, was.service_price
    for index in range(len(state.servers)):
        before, server = earlier.servers[index], state.servers[index]
        server.energy_price, server.energy_penalty = before.energy_price, before.energy_penalty
        server.room_price, server.room_penalty = before.room_price, before.room_penalty
    for uav in range(len(state.copies)):
        for service in range(state.copies.shape[1]):
            state.copies[uav, service].z = earlier.copies[uav, service].z


@lean_kernel
def restrict(state: Iterate, allowed: Bools, bias: Floats) -> None:
    """Clear the columns that are not allowed, and fill any that is a task's only one."""
    for row in range(len(state.tasks)):
        task, remote = state.tasks[row], 0
        for column in range(AT_MBS, allowed.shape[1]):
            remote += allowed[row, column]
        task.undecided = remote > 0 and allowed[row, AT_ISD]
        if not task.undecided:
            task.x = 0.0 if allowed[row, AT_ISD] else 1.0
        task.local_bias_s, task.offloaded, task.live = bias[row, AT_ISD], 0.0, 0
        for column in range(AT_MBS, allowed.shape[1]):
            cell = state.cells[row, column]
            cell.allowed, cell.bias_s = allowed[row, column], bias[row, column]
            if not cell.allowed:
                cell.y = cell.service_price = 0.0
            elif remote == 1 and not task.undecided:
                cell.y = 1.0
            cell.live = cell.y > 0.0 or cell.service_price > 0.0
            if cell.live:
                state.live[row, task.live] = column
                task.offloaded += cell.y
                task.live += 1
    for uav in range(len(state.copies)):
        state.servers[uav].held = 0.0
        for service in range(state.copies.shape[1]):
            state.servers[uav].held += state.copies[uav, service].z


@lean_kernel
def tally(state: Iterate) -> None:
    """Sum each pool's load and each server's energy afresh."""
    load, servers = state.load, state.servers
    for pool in range(len(load)):
        load[pool] = 0.0
    for server in range(len(servers)):
        servers[server].spent_j = 0.0
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        load[task.home] += task.up_pull * task.up_root_s * task.x
        for place in range(task.live):
            cell = state.cells[row, state.live[row, place]]
            if cell.hop_root_s > 0.0:
                load[cell.hop_pool] += task.hop_pull * cell.hop_root_s * cell.y
            load[cell.run_pool] += task.pull * cell.run_root_s * cell.y
            servers[cell.server].spent_j += cell.server_j * cell.y
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        for place in range(task.live):
            cell = state.cells[row, state.live[row, place]]
            if cell.hop_root_s > 0.0:
                hop_s = cell.y * cell.hop_root_s * load[cell.hop_pool] / task.hop_pull
                servers[task.home].spent_j += servers[task.home].tx_w * hop_s
