"""BSUMM's multiplier updates and its two stopping criteria (Algorithm 1, lines 8 to 10)."""

import math

from jc5a.algorithms.core import AT_HOME, AT_MBS, with_energy_price
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.placement.relaxed.iterate import Iterate


@lean_kernel
def lagrangian(state: Iterate) -> float:
    """Return the augmented Lagrangian. At a solution it equals the relaxed cost."""
    value = 0.0
    for pool in range(len(state.load)):
        value += state.load[pool] ** 2
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        x, weight, imbalance = task.x, task.root_weight**2, task.x - task.offloaded
        own = (1.0 - x) * (task.local_cost_s + task.local_bias_s)
        own += (task.balance_price + task.penalty / 2.0 * imbalance) * imbalance
        own -= (weight - 1.0) * task.deadline_s * x
        base_weight = with_energy_price(task.root_weight, task.energy_price)
        if task.up_root_weight > base_weight:
            own -= (task.up_root_weight**2 - base_weight**2) * task.uplink_limit_s * x
        for place in range(task.live):
            route = state.live[row, place]
            cell = state.cells[row, route]
            own += cell.y * (weight * cell.fixed_s + cell.bias_s + cell.fixed_cost_s)
            own += cell.y * state.servers[cell.server].energy_price * cell.server_j
            if route >= AT_HOME:
                excess = cell.y - state.copies[cell.server, task.service].z
                own += _hinge_value(cell.service_price, task.penalty, excess)
        value += own
    for index in range(len(state.servers)):
        server = state.servers[index]
        value -= server.energy_price * server.spare_j
        value += _hinge_value(
            server.cache_price, server.cache_penalty, server.held - server.cache_size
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
    """Update the multipliers of the linear constraints, and return their squared residual."""
    residual = 0.0
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        imbalance = task.x - task.offloaded
        task.balance_price += task.penalty * imbalance
        own = imbalance**2
        for place in range(task.live):
            route = state.live[row, place]
            if route >= AT_HOME:
                cell = state.cells[row, route]
                excess = cell.y - state.copies[cell.server, task.service].z
                cell.service_price, missed = _stepped(cell.service_price, task.penalty, excess)
                own += missed
        residual += own
    for index in range(len(state.servers)):
        server = state.servers[index]
        server.cache_price, missed = _stepped(
            server.cache_price, server.cache_penalty, server.held - server.cache_size
        )
        price, overspent = _stepped(
            server.energy_price, server.energy_penalty, server.spent_j - server.spare_j
        )
        server.energy_price = min(price, overrun_price)
        residual += missed + overspent
    return residual


@inline_kernel
def cheapest_server(state: Iterate, row: int) -> tuple[int, float]:
    """Return a task's remote route of least marginal cost, and that cost without the uplink."""
    task, best, least = state.tasks[row], AT_HOME, math.inf
    for route in range(AT_MBS, state.cells.shape[1]):
        cell = state.cells[row, route]
        if cell.allowed:
            cost = task.root_weight**2 * cell.fixed_s + cell.fixed_cost_s
            cost += state.servers[cell.server].energy_price * cell.server_j
            cost += 2.0 * task.hop_root_weight * cell.hop_root_s * state.load[cell.hop_pool]
            cost += 2.0 * task.root_weight * cell.run_root_s * state.load[cell.run_pool]
            if cost < least:
                best, least = route, cost
    return best, least


@lean_kernel
def update_root_weights(state: Iterate, max_root_weight: float, step: float) -> float:
    """Update the deadline and ISD-energy multipliers, and return their squared residual.

    The update is the fraction `step` of a projected Newton step. It is computed per offloaded unit,
    so that a local task also has a correct price for offloading.
    """
    load, residual = state.load, 0.0
    for row in range(len(state.tasks)):
        task = state.tasks[row]
        total, old, old_up = task.offloaded, task.root_weight, task.up_root_weight
        if total == 0.0:
            cell = state.cells[row, cheapest_server(state, row)[0]]
            hop_congestion = cell.hop_root_s * load[cell.hop_pool]
            run_congestion, fixed_s = cell.run_root_s * load[cell.run_pool], cell.fixed_s
        else:
            hop_congestion = run_congestion = fixed_s = 0.0
            for place in range(task.live):
                cell = state.cells[row, state.live[row, place]]
                part = 1.0 if cell.y == total else cell.y / total
                hop_congestion += part * cell.hop_root_s * load[cell.hop_pool]
                run_congestion += part * cell.run_root_s * load[cell.run_pool]
                fixed_s += part * cell.fixed_s
        up_congestion, time_left_s = task.up_root_s * load[task.home], task.deadline_s - fixed_s
        congestion = up_congestion + hop_congestion + run_congestion
        if old_up != old or task.hop_root_weight != old:
            congestion = (
                old * (up_congestion / old_up + hop_congestion / task.hop_root_weight)
                + run_congestion
            )
        target = (
            max(congestion / time_left_s, 1.0)
            if congestion < max_root_weight * time_left_s
            else max_root_weight
        )
        if target != old:
            task.root_weight = old + step * (target - old)
            residual += (total * (target / old - 1.0)) ** 2

        task.up_root_weight = base_weight = with_energy_price(task.root_weight, task.energy_price)
        if up_congestion > base_weight * task.uplink_limit_s:
            most = math.sqrt(base_weight**2 + task.upload_overrun_price)
            needed = min(up_congestion / task.uplink_limit_s, most)
            task.up_root_weight = max(old_up + step * (needed - old_up), base_weight)
            residual += (total * (needed / old_up - 1.0)) ** 2
        home = state.servers[task.home]
        task.hop_root_weight = with_energy_price(
            task.root_weight, home.hop_energy_price + home.energy_price * home.tx_w
        )
    return residual


@lean_kernel
def scale_penalties(state: Iterate, penalty: float) -> None:
    """Keep each task's penalty proportional to its marginal cost."""
    total = total_j = 0.0
    for row in range(len(state.tasks)):
        task, cell = state.tasks[row], state.cells[row, AT_HOME]
        up, run = task.up_root_weight * task.up_root_s, task.root_weight * cell.run_root_s
        marginal_s = up * (up + state.load[task.home]) + run * (run + state.load[cell.run_pool])
        if task.hopeless:  # Its marginal cost would dominate the mean that all caches use.
            marginal_s = task.local_cost_s
        task.penalty = penalty * (1e-9 + 2.0 * marginal_s)
        total += task.penalty
        total_j += cell.server_j + state.cells[row, AT_MBS].server_j
    half_mean, mean_j = total / len(state.tasks) / 2.0, total_j / len(state.tasks) / 2.0
    for index in range(len(state.servers)):
        state.servers[index].cache_penalty = half_mean
        state.servers[index].energy_penalty = half_mean / max(mean_j, 1e-9) ** 2
