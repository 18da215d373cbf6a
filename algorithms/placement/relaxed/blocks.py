"""The X, Y and Z block updates of BSUMM (Algorithm 1, lines 3 to 7).

Each update minimises the augmented Lagrangian plus the proximal term over one block. It makes one
pass of exact coordinate steps. Shares are optimal, so the cost of a pool is its `load` squared.
"""

import numpy as np
from numpy.typing import NDArray

from jc5a.algorithms.core import AT_HOME, AT_MBS, with_energy_price
from jc5a.algorithms.jit import inline_kernel
from jc5a.algorithms.placement.relaxed.iterate import Iterate

Indices = NDArray[np.uint32]
# The columns of a UAV's `users`.
_ROW, _ROUTE = range(2)


@inline_kernel
def update_x(state: Iterate, rows: Indices, proximal: float) -> None:
    """Update the offloaded fraction of each task (SP1.1)."""
    for at in range(len(rows)):
        task = state.tasks[rows[at]]
        if not task.undecided:
            continue
        x, allocation_weight = task.x, task.up_root_weight * task.up_root_s
        slope = (
            2.0 * allocation_weight * state.load[task.home]
            - task.local_cost_s
            - task.local_bias_s
            - (task.root_weight * task.root_weight - 1.0) * task.deadline_s
            + task.balance_price
            + task.penalty * (x - task.offloaded)
        )
        base_weight = with_energy_price(task.root_weight, task.energy_price)
        if task.up_root_weight > base_weight:
            slope -= (
                task.up_root_weight * task.up_root_weight - base_weight * base_weight
            ) * task.uplink_limit_s
        if (x == 0.0 and slope >= 0.0) or (x == 1.0 and slope <= 0.0):
            continue
        curvature = 2.0 * allocation_weight * allocation_weight + task.penalty + proximal
        task.x = min(max(x - slope / curvature, 0.0), 1.0)
        state.load[task.home] += allocation_weight * (task.x - x)


@inline_kernel
def update_y(state: Iterate, rows: Indices, proximal: float) -> None:
    """Update how each offloaded fraction is split between the servers (SP1.2)."""
    load = state.load
    for at in range(len(rows)):
        row = rows[at]
        task = state.tasks[row]
        penalty, root_weight, hop_root_weight, balance = (
            task.penalty,
            task.root_weight,
            task.hop_root_weight,
            task.balance_price,
        )
        imbalance, offloaded, live = task.x - task.offloaded, 0.0, 0
        for route in range(AT_MBS, state.cells.shape[1]):
            cell = state.cells[row, route]
            if not cell.allowed:
                continue
            y, hop_weight, run_weight = (
                cell.y,
                hop_root_weight * cell.hop_root_s,
                root_weight * cell.run_root_s,
            )
            slope = (
                2.0 * (hop_weight * load[cell.hop_pool] + run_weight * load[cell.run_pool])
                + (
                    root_weight * root_weight * cell.fixed_s
                    + cell.fixed_cost_s
                    + cell.bias_s
                    - balance
                )
                - penalty * imbalance
            )
            if y > 0.0 or slope < 0.0:
                server = state.servers[cell.server]
                curvature = 2.0 * (hop_weight**2 + run_weight**2) + penalty + proximal
                joules, stiffness = cell.server_j, server.energy_penalty
                pressure = server.energy_price + stiffness * (server.spent_j - server.spare_j)
                if pressure > 0.0:
                    slope, curvature = slope + pressure * joules, curvature + stiffness * joules**2
                if route >= AT_HOME:
                    z = state.copies[cell.server, task.service].z
                    force = cell.service_price + penalty * (y - z)
                    if force * curvature > penalty * slope:  # `y <= z` is active after the step.
                        slope, curvature = slope + force, curvature + penalty
                if (y > 0.0 and slope > 0.0) or (y < 1.0 and slope < 0.0):
                    cell.y = min(max(y - slope / curvature, 0.0), 1.0)
                    step = cell.y - y
                    imbalance -= step
                    load[cell.hop_pool] += hop_weight * step
                    load[cell.run_pool] += run_weight * step
                    server.spent_j += joules * step
            elif not cell.live:
                continue
            cell.live = cell.y > 0.0 or cell.service_price > 0.0
            if cell.live:
                state.live[row, live] = route
                offloaded, live = offloaded + cell.y, live + 1
        task.offloaded, task.live = offloaded, live


@inline_kernel
def update_z(state: Iterate, uav: int, users: Indices, proximal: float) -> None:
    """Update one UAV's cache (SP1.3). `users` lists the (task, route) pairs that run there."""
    server, copies = state.servers[uav], state.copies[uav]
    for pair in range(len(users)):
        cell = state.cells[users[pair, _ROW], users[pair, _ROUTE]]
        if cell.live and (cell.y > 0.0 or cell.service_price > 0.0):
            task = state.tasks[users[pair, _ROW]]
            copy = copies[task.service]
            copy.force += max(cell.service_price + task.penalty * (cell.y - copy.z), 0.0)
            copy.curvature += task.penalty
    held, stiffness = server.held, server.cache_penalty
    for service in range(len(copies)):
        copy = copies[service]
        z = copy.z
        if copy.curvature > 0.0:
            slope = (
                max(server.cache_price + stiffness * (held - server.cache_size), 0.0) - copy.force
            )
            if slope > 0.0 or (z < 1.0 and slope < 0.0):
                copy.z = min(max(z - slope / (copy.curvature + stiffness + proximal), 0.0), 1.0)
                held += copy.z - z
            copy.force = copy.curvature = 0.0
        elif z > 0.0:  # No task needs this service, so it would only take up cache space.
            copy.z, held = 0.0, held - z
    server.held = held
