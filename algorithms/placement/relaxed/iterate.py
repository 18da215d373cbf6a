"""The variables and multipliers of SP1'. Each is stored next to the data that its update reads.

A root weight is the square root of a stage's delay weight plus its energy price. A task's optimal
share of a pool is proportional to its allocation weight, which is its root weight times `root_s`.
The `load` of a pool is the sum of these allocation weights.
"""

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
    "x offloaded up_root_weight hop_root_weight root_weight balance_price"
    " penalty local_cost_s local_bias_s"
    " up_root_s deadline_s uplink_limit_s energy_price upload_overrun_price",
    indices="home service live",
    flags="undecided hopeless",
)
_CELL = records(
    "y service_price hop_root_s run_root_s fixed_s fixed_cost_s bias_s server_j",
    indices="hop_pool run_pool server",
    flags="allowed live",
)
_SERVER = records(
    "energy_price energy_penalty cache_price cache_penalty spent_j held spare_j cache_size tx_w"
    " hop_energy_price"
)
_COPY = records("z force curvature")


class Iterate(NamedTuple):
    """The data of SP1', and the current values of its variables and multipliers."""

    tasks: Records
    """One record per task.

    `offloaded` is the sum of the task's `y`. `balance_price` is the multiplier of `x = offloaded`.
    `penalty` is the paper's sigma. A task is `undecided` while it may still be either local or
    offloaded. It is `hopeless` if the route to its home UAV is far too slow (`hopeless_root_s`).
    """
    cells: Records
    """One record per task and remote route.

    `service_price` is the multiplier of `y <= z`. A cell is `live` while that multiplier or `y` is
    positive. Only live cells contribute to sums.
    """
    live: NDArray[np.uint32]
    """The live routes of each task. The task's field `live` says how many there are."""
    servers: Records
    """`held` is the sum of a UAV's `z`. `cache_price` is the multiplier of its cache limit."""
    copies: Records
    """Per UAV and service: `z`, and scratch space for the derivatives of its block."""
    load: Floats

    def copy(self) -> "Iterate":
        """Return a copy in new arrays."""
        # Copy the raw bytes, because NumPy copies records field by field, which is slower.
        return Iterate._make(each.view(np.uint8).copy().view(each.dtype) for each in self)


def new_iterate(options: Options, pools: int) -> Iterate:
    """Set up the problem. Each task starts half on its ISD and half on its home UAV."""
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
    """Round a value to 16 significant bits (Veltkamp's splitting).

    Processors differ in the last bit of a logarithm. Cycles that do not converge amplify that
    difference until a task moves. Rounded data are the same on every machine, so the cycles are
    too. The relative error is at most 2e-5, far below the tolerances of the cycles.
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
        task.energy_price = _rounded(options.isd_energy_price[row])
        task.upload_overrun_price = _rounded(options.overrun_price * options.isd_tx_w[row])
        for route in range(AT_MBS, state.cells.shape[1]):
            cell, hop_pool = state.cells[row, route], options.pool[row, route, HOP]
            cell.hop_pool = hop_pool if hop_pool >= 0 else len(state.load) - 1
            cell.run_pool, cell.server = options.pool[row, route, RUN], options.server[row, route]
            cell.hop_root_s = _rounded(options.root_s[row, route, HOP])
            cell.run_root_s = _rounded(options.root_s[row, route, RUN])
            cell.fixed_s = _rounded(options.fixed_s[row, route])
            cell.fixed_cost_s = _rounded(options.fixed_cost_s[row, route])
            cell.server_j = _rounded(options.server_j[row, route])
        task.x = state.cells[row, AT_HOME].y = state.copies[home, task.service].z = 0.5
        task.root_weight, task.up_root_weight = 1.0, with_energy_price(1.0, task.energy_price)
        task.hop_root_weight = with_energy_price(1.0, _rounded(options.uav_energy_price[home]))
    for index in range(len(state.servers)):
        server = state.servers[index]
        server.spare_j = _rounded(options.spare_j[index])
        if index < len(state.copies):
            server.cache_size = options.cache_size[index]
            server.tx_w = _rounded(options.uav_tx_w[index])
            server.hop_energy_price = _rounded(options.uav_energy_price[index])


@lean_kernel
def carry_over(earlier: Iterate, state: Iterate) -> None:
    """Start from the solution that the same slot reached at other UAV positions."""
    for row in range(len(state.tasks)):
        old, task = earlier.tasks[row], state.tasks[row]
        task.x, task.balance_price, task.penalty = old.x, old.balance_price, old.penalty
        task.up_root_weight, task.hop_root_weight, task.root_weight = (
            old.up_root_weight,
            old.hop_root_weight,
            old.root_weight,
        )
        for route in range(AT_MBS, state.cells.shape[1]):
            cell = state.cells[row, route]
            cell.y = 0.0
            # Flight may have changed which neighbours are nearest.
            for place in range(old.live):
                was = earlier.cells[row, earlier.live[row, place]]
                if was.server == cell.server:
                    cell.y, cell.service_price = was.y, was.service_price
    for index in range(len(state.servers)):
        before, server = earlier.servers[index], state.servers[index]
        server.energy_price, server.energy_penalty = before.energy_price, before.energy_penalty
        server.cache_price, server.cache_penalty = before.cache_price, before.cache_penalty
    for uav in range(len(state.copies)):
        for service in range(state.copies.shape[1]):
            state.copies[uav, service].z = earlier.copies[uav, service].z


@lean_kernel
def restrict(state: Iterate, allowed: Bools, bias: Floats) -> None:
    """Clear the routes that are not allowed. A task with only one route is put on it."""
    for row in range(len(state.tasks)):
        task, remote = state.tasks[row], 0
        for route in range(AT_MBS, allowed.shape[1]):
            remote += allowed[row, route]
        task.undecided = remote > 0 and allowed[row, AT_ISD]
        if not task.undecided:
            task.x = 0.0 if allowed[row, AT_ISD] else 1.0
        task.local_bias_s, task.offloaded, task.live = bias[row, AT_ISD], 0.0, 0
        for route in range(AT_MBS, allowed.shape[1]):
            cell = state.cells[row, route]
            cell.allowed, cell.bias_s = allowed[row, route], bias[row, route]
            if not cell.allowed:
                cell.y = cell.service_price = 0.0
            elif remote == 1 and not task.undecided:
                cell.y = 1.0
            cell.live = cell.y > 0.0 or cell.service_price > 0.0
            if cell.live:
                state.live[row, task.live] = route
                task.offloaded += cell.y
                task.live += 1
    for uav in range(len(state.copies)):
        state.servers[uav].held = 0.0
        for service in range(state.copies.shape[1]):
            state.servers[uav].held += state.copies[uav, service].z


@lean_kernel
def tally(state: Iterate) -> None:
    """Recompute the load of each pool and the energy of each server."""
    load, servers = state.load, state.servers
    for pool in range(len(load)):
        load[pool] = 0.0
    for server in range(len(servers)):
        servers[server].spent_j = 0.0
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        load[task.home] += task.up_root_weight * task.up_root_s * task.x
        for place in range(task.live):
            cell = state.cells[row, state.live[row, place]]
            if cell.hop_root_s > 0.0:
                load[cell.hop_pool] += task.hop_root_weight * cell.hop_root_s * cell.y
            load[cell.run_pool] += task.root_weight * cell.run_root_s * cell.y
            servers[cell.server].spent_j += cell.server_j * cell.y
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        for place in range(task.live):
            cell = state.cells[row, state.live[row, place]]
            if cell.hop_root_s > 0.0:
                hop_s = cell.y * cell.hop_root_s * load[cell.hop_pool] / task.hop_root_weight
                servers[task.home].spent_j += servers[task.home].tx_w * hop_s
