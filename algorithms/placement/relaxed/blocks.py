"""The X, Y and Z block updates of BSUMM (Algorithm 1, lines 3 to 7).

Each minimises the augmented Lagrangian plus the proximal term over one block, by a pass of exact
coordinate steps. The delay is that of optimal shares, so a pool costs its `load` squared.
"""

import numpy as np
from numpy.typing import NDArray

from jc5a.algorithms.core import AT_HOME, AT_MBS, with_energy_price
from jc5a.algorithms.jit import inline_kernel
from jc5a.algorithms.placement.relaxed.iterate import Iterate

Indices = NDArray[np.uint32]
# The columns of a UAV's `users`.
_ROW, _COLUMN = range(2)


@inline_kernel
def update_x(state: Iterate, rows: Indices, proximal: float) -> None:
    """SP1.1: how much of each task leaves its ISD."""
    for at in range(len(rows)):
        task = state.tasks[rows[at]]
        if not task.undecided:
            continue
        x, claim = task.x, task.up_pull * task.up_root_s
        slope = (
            2.0 * claim * state.load[task.home]
            - task.local_cost_s
            - task.local_bias_s
            - (task.pull * task.pull - 1.0) * task.deadline_s
            + task.balance_price
            + task.penalty * (x - task.offloaded)
        )
        unpressed = with_energy_price(task.pull, task.toll)
        if task.up_pull > unpressed:
            slope -= (task.up_pull * task.up_pull - unpressed * unpressed) * task.uplink_limit_s
        if (x == 0.0 and slope >= 0.0) or (x == 1.0 and slope <= 0.0):
            continue
        curvature = 2.0 * claim * claim + task.penalty + proximal
        task.x = min(max(x - slope / curvature, 0.0), 1.0)
        state.load[task.home] += claim * (task.x - x)


@inline_kernel
def update_y(state: Iterate, rows: Indices, proximal: float) -> None:
    """SP1.2: which servers the offloaded part goes to."""
    load = state.load
    for at in range(len(rows)):
        row = rows[at]
        task = state.tasks[row]
        penalty, pull, hop_pull, balance = (
            task.penalty,
            task.pull,
            task.hop_pull,
            task.balance_price,
        )
        imbalance, offloaded, live = task.x - task.offloaded, 0.0, 0
        for column in range(AT_MBS, state.cells.shape[1]):
            cell = state.cells[row, column]
            if not cell.allowed:
                continue
            y, hop_claim, run_claim = cell.y, hop_pull * cell.hop_root_s, pull * cell.run_root_s
            slope = (
                2.0 * (hop_claim * load[cell.hop_pool] + run_claim * load[cell.run_pool])
                + (pull * pull * cell.fixed_s + cell.energy_cost_s + cell.bias_s - balance)
                - penalty * imbalance
            )
            if y > 0.0 or slope < 0.0:
                server = state.servers[cell.server]
                curvature = 2.0 * (hop_claim**2 + run_claim**2) + penalty + proximal
                joules, stiffness = cell.server_j, server.energy_penalty
                pressure = server.energy_price + stiffness * (server.spent_j - server.spare_j)
                if pressure > 0.0:
                    slope, curvature = slope + pressure * joules, curvature + stiffness * joules**2
                if column >= AT_HOME:
                    z = state.copies[cell.server, task.service].z
                    force = cell.service_price + penalty * (y - z)
                    if force * curvature > penalty * slope:  # `y <= z` presses after the step.
                        slope, curvature = slope + force, curvature + penalty
                if (y > 0.0 and slope > 0.0) or (y < 1.0 and slope < 0.0):
                    cell.y = min(max(y - slope / curvature, 0.0), 1.0)
                    step = cell.y - y
                    imbalance -= step
                    load[cell.hop_pool] += hop_claim * step
                    load[cell.run_pool] += run_claim * step
                    server.spent_j += joules * step
            elif not cell.live:
                continue
            cell.live = cell.y > 0.0 or cell.service_price > 0.0
            if cell.live:
                state.live[row, live] = column
                offloaded, live = offloaded + cell.y, live + 1
        task.offloaded, task.live = offloaded, live


@inline_kernel
def update_z(state: Iterate, uav: int, users: Indices, proximal: float) -> None:
    """SP1.3: what one UAV caches. `users` lists the (task, column) pairs that lead to it."""
    server, copies = state.servers[uav], state.copies[uav]
    for pair in range(len(users)):
        cell = state.cells[users[pair, _ROW], users[pair, _COLUMN]]
        if cell.live and (cell.y > 0.0 or cell.service_price > 0.0):
            task = state.tasks[users[pair, _ROW]]
            copy = copies[task.service]
            copy.force += max(cell.service_price + task.penalty * (cell.y - copy.z), 0.0)
            copy.curvature += task.penalty
    held, stiffness = server.held, server.room_penalty
    for service in range(len(copies)):
        copy = copies[service]
        z = copy.z
        if copy.curvature > 0.0:
            slope = (
                max(server.room_price + stiffness * (held - server.cache_size), 0.0) - copy.force
            )
            if slope > 0.0 or (z < 1.0 and slope < 0.0):
                copy.z = min(max(z - slope / (copy.curvature + stiffness + proximal), 0.0), 1.0)
                held += copy.z - z
            copy.force = copy.curvature = 0.0
        elif z > 0.0:  # Nothing asks for it, so holding it could only take up room.
            copy.z, held = 0.0, held - z
    server.held = held
