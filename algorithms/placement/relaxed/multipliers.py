"""BSUMM's multiplier steps and the two quantities that stop it (Algorithm 1, lines 8 to 10)."""

import math

from jc5a.algorithms.core import AT_HOME, AT_MBS, with_energy_price
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.placement.relaxed.iterate import Iterate


@lean_kernel
def lagrangian(state: Iterate) -> float:
    """The augmented Lagrangian, which at a solution is the relaxed cost."""
    value = 0.0
    for pool in range(len(state.load)):
        value += state.load[pool] ** 2
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        x, weight, imbalance = task.x, task.pull**2, task.x - task.offloaded
        own = (1.0 - x) * (task.local_cost_s + task.local_bias_s)
        own += (task.balance_price + task.penalty / 2.0 * imbalance) * imbalance
        own -= (weight - 1.0) * task.deadline_s * x
        unpressed = with_energy_price(task.pull, task.toll)
        if task.up_pull > unpressed:
            own -= (task.up_pull**2 - unpressed**2) * task.uplink_limit_s * x
        for place in range(task.live):
            column = state.live[row, place]
            cell = state.cells[row, column]
            own += cell.y * (weight * cell.fixed_s + cell.bias_s + cell.energy_cost_s)
            own += cell.y * state.servers[cell.server].energy_price * cell.server_j
            if column >= AT_HOME:
                excess = cell.y - state.copies[cell.server, task.service].z
                own += _hinge_value(cell.service_price, task.penalty, excess)
        value += own
    for index in range(len(state.servers)):
        server = state.servers[index]
        value -= server.energy_price * server.spare_j
        value += _hinge_value(
            server.room_price, server.room_penalty, server.held - server.cache_size
        )
    return value


@inline_kernel
def _hinge_value(price: float, penalty: float, excess: float) -> float:
    """An inequality's term in the augmented Lagrangian, as in SP1.1'''."""
    force = max(price + penalty * excess, 0.0)
    return (force * force - price * price) / (2.0 * penalty)


@inline_kernel
def _stepped(price: float, penalty: float, excess: float) -> tuple[float, float]:
    """An inequality's next multiplier, and its squared residual."""
    if price + penalty * excess >= 0.0:
        return price + penalty * excess, excess * excess
    return 0.0, (price / penalty) ** 2 if price > 0.0 else 0.0


@lean_kernel
def update_prices(state: Iterate, overrun_price: float) -> float:
    """Step the multipliers of the linear constraints. Returns their squared residual."""
    residual = 0.0
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        imbalance = task.x - task.offloaded
        task.balance_price += task.penalty * imbalance
        own = imbalance**2
        for place in range(task.live):
            column = state.live[row, place]
            if column >= AT_HOME:
                cell = state.cells[row, column]
                excess = cell.y - state.copies[cell.server, task.service].z
                cell.service_price, missed = _stepped(cell.service_price, task.penalty, excess)
                own += missed
        residual += own
    for index in range(len(state.servers)):
        server = state.servers[index]
        server.room_price, missed = _stepped(
            server.room_price, server.room_penalty, server.held - server.cache_size
        )
        price, overspent = _stepped(
            server.energy_price, server.energy_penalty, server.spent_j - server.spare_j
        )
        server.energy_price = min(price, overrun_price)
        residual += missed + overspent
    return residual


@inline_kernel
def cheapest_server(state: Iterate, row: int) -> tuple[int, float]:
    """The remote column with the least marginal cost for a task, and that cost, uplink aside."""
    task, best, least = state.tasks[row], AT_HOME, math.inf
    for column in range(AT_MBS, state.cells.shape[1]):
        cell = state.cells[row, column]
        if cell.allowed:
            cost = task.pull**2 * cell.fixed_s + cell.energy_cost_s
            cost += state.servers[cell.server].energy_price * cell.server_j
            cost += 2.0 * task.hop_pull * cell.hop_root_s * state.load[cell.hop_pool]
            cost += 2.0 * task.pull * cell.run_root_s * state.load[cell.run_pool]
            if cost < least:
                best, least = column, cost
    return best, least


@lean_kernel
def update_pulls(state: Iterate, strongest: float, step: float) -> float:
    """Step the deadline and ISD-energy multipliers. Returns their squared residual.

    It takes the part `step` of the projected gradient over its curvature, per offloaded unit, so
    that a task that stays local still knows what offloading would cost.
    """
    load, residual = state.load, 0.0
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        total, old, old_up = task.offloaded, task.pull, task.up_pull
        if total == 0.0:
            cell = state.cells[row, cheapest_server(state, row)[0]]
            hop_wait = cell.hop_root_s * load[cell.hop_pool]
            run_wait, fixed_s = cell.run_root_s * load[cell.run_pool], cell.fixed_s
        else:
            hop_wait = run_wait = fixed_s = 0.0
            for place in range(task.live):
                cell = state.cells[row, state.live[row, place]]
                part = 1.0 if cell.y == total else cell.y / total
                hop_wait += part * cell.hop_root_s * load[cell.hop_pool]
                run_wait += part * cell.run_root_s * load[cell.run_pool]
                fixed_s += part * cell.fixed_s
        up_wait, room_s = task.up_root_s * load[task.home], task.deadline_s - fixed_s
        wait = up_wait + hop_wait + run_wait
        if old_up != old or task.hop_pull != old:
            wait = old * (up_wait / old_up + hop_wait / task.hop_pull) + run_wait
        target = max(wait / room_s, 1.0) if wait < strongest * room_s else strongest
        if target != old:
            task.pull = old + step * (target - old)
            residual += (total * (target / old - 1.0)) ** 2

        task.up_pull = unpressed = with_energy_price(task.pull, task.toll)
        if up_wait > unpressed * task.uplink_limit_s:
            most = math.sqrt(unpressed**2 + task.overrun_toll)
            needed = min(up_wait / task.uplink_limit_s, most)
            task.up_pull = max(old_up + step * (needed - old_up), unpressed)
            residual += (total * (needed / old_up - 1.0)) ** 2
        home = state.servers[task.home]
        task.hop_pull = with_energy_price(task.pull, home.toll + home.energy_price * home.tx_w)
    return residual


@lean_kernel
def scale_penalties(state: Iterate, penalty: float) -> None:
    """Keep each penalty in proportion to its task's stakes, which grow with its pull."""
    total = total_j = 0.0
    for row in range(len(state.tasks)):
        task, cell = state.tasks[row], state.cells[row, AT_HOME]
        up, run = task.up_pull * task.up_root_s, task.pull * cell.run_root_s
        stakes = up * (up + state.load[task.home]) + run * (run + state.load[cell.run_pool])
        if task.hopeless:  # Its stakes would swamp the mean, which all the caches share.
            stakes = task.local_cost_s
        task.penalty = penalty * (1e-9 + 2.0 * stakes)
        total += task.penalty
        total_j += cell.server_j + state.cells[row, AT_MBS].server_j
    half_mean, mean_j = total / len(state.tasks) / 2.0, total_j / len(state.tasks) / 2.0
    for index in range(len(state.servers)):
        state.servers[index].room_penalty = half_mean
        state.servers[index].energy_penalty = half_mean / max(mean_j, 1e-9) ** 2
