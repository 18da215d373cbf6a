"""The optimal shares, found by coordinate ascent on the Lagrangian dual of SP2.

We relax the deadlines and the energy budgets. Each second of a stage then has a weight in the
Lagrangian: 1, plus the stage's energy price, plus the multipliers of its constraints. The code
stores the square root of this weight, `root_weight`, and not the multipliers of each task.

A stage takes `root_s ** 2 / share` seconds. The shares of a pool sum to 1. By the Cauchy-Schwarz
inequality, the Lagrangian is smallest at

    share = root_weight * root_s / load

where the pool's `load` is the sum of `root_weight * root_s` over its stages. docs/kernels.md gives
the update of each multiplier.
"""

import math

import numpy as np

from jc5a.algorithms.allocation.multipliers import Dual, new_dual, recompute_loads, scaled_by_excess
from jc5a.algorithms.allocation.responses import respond_in_turn
from jc5a.algorithms.core import (
    HOP,
    RUN,
    SLACK,
    UP,
    Workload,
    backhaul_pool,
    responds,
    with_energy_price,
)
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.envs.common import Floats


@lean_kernel
def sweep_tasks(work: Workload, dual: Dual) -> None:
    """Give each task in turn the smallest weights that meet its deadline and its ISD's budget."""
    root_weight, load, root, pool = dual.root_weight, dual.load, work.root_s, work.pool
    max_root_weight = math.sqrt(1.0 + work.deadline_weight)
    for task in range(len(work.home)):
        if pool[task, UP] < 0:
            continue
        up, hop, run = root[task, UP], root[task, HOP], root[task, RUN]
        old_up, old_hop, old = root_weight[task, UP], root_weight[task, HOP], root_weight[task, RUN]
        # A stage takes root ** 2 + congestion / root_weight seconds, where its congestion is
        # root times the other tasks' load.
        up_congestion = up * max(load[pool[task, UP]] - old_up * up, 0.0)
        hop_congestion = hop * max(load[pool[task, HOP]] - old_hop * hop, 0.0)
        run_congestion = run * max(load[pool[task, RUN]] - old * run, 0.0)
        time_left_s = work.deadline_s[task] - work.fixed_s[task] - up * up - hop * hop - run * run
        congestion = up_congestion + hop_congestion + run_congestion
        if old_up != old or old_hop != old:
            congestion = old * (up_congestion / old_up + hop_congestion / old_hop) + run_congestion
        new = (
            max(congestion / time_left_s, 1.0)
            if congestion < max_root_weight * time_left_s
            else max_root_weight
        )

        home = work.home[task]
        new_up = with_energy_price(new, work.isd_toll[task])
        new_hop = with_energy_price(
            new, work.uav_toll[home] + dual.energy_price[home] * work.uav_tx_w[home]
        )
        upload_left_s = work.uplink_limit_s[task] - up * up
        if up_congestion > new_up * upload_left_s:
            max_up = math.sqrt(new_up * new_up + work.overrun_price * work.isd_tx_w[task])
            new_up = (
                up_congestion / upload_left_s if up_congestion < max_up * upload_left_s else max_up
            )
        root_weight[task, UP], root_weight[task, HOP], root_weight[task, RUN] = new_up, new_hop, new
        if new == old and new_up == old_up and new_hop == old_hop:
            continue
        load[pool[task, UP]] += (new_up - old_up) * up
        if hop > 0.0:
            load[pool[task, HOP]] += (new_hop - old_hop) * hop
        load[pool[task, RUN]] += (new - old) * run


@lean_kernel
def update_energy_prices(work: Workload, dual: Dual) -> None:
    """Move each UAV's multiplier towards the value at which forwarding uses its spare energy."""
    backhaul = backhaul_pool(len(dual.forward_s))
    for uav in range(len(dual.forward_s)):
        tx_w, price = work.uav_tx_w[uav], dual.energy_price[uav]
        limit_s = work.forward_spare_j[uav] / tx_w
        if price == 0.0 and dual.forward_s[uav] <= limit_s:
            continue
        relay_root = backhaul_root = 0.0
        min_weight = math.inf
        for task in range(len(work.home)):
            if work.home[task] == uav and work.pool[task, HOP] >= 0:
                min_weight = min(min_weight, dual.root_weight[task, RUN] ** 2 + work.uav_toll[uav])
                if work.pool[task, HOP] == backhaul:
                    backhaul_root += work.root_s[task, HOP]
                else:
                    relay_root += work.root_s[task, HOP]
        floor_s = relay_root**2 + backhaul_root**2
        if floor_s == 0.0:
            price = 0.0
        elif limit_s <= floor_s:
            price = work.overrun_price
        else:
            ratio = max(dual.forward_s[uav] - floor_s, 0.0) / (limit_s - floor_s)
            # In a crowded pool, the time above floor_s is proportional to 1 / sqrt(weight). It
            # falls faster if only this UAV uses the pool, so an overshoot reduces the exponent.
            weight = scaled_by_excess(dual, uav, min_weight + price * tx_w, ratio, 2.0)
            price = (weight - min_weight) / tx_w
        dual.energy_price[uav] = min(max(price, 0.0), work.overrun_price)


@lean_kernel
def primal_dual_values(work: Workload, dual: Dual) -> tuple[float, float, float]:
    """Return the dual value (a lower bound), and the cost and overrun of the implied shares."""
    root_weight, load, root, pool = dual.root_weight, dual.load, work.root_s, work.pool
    lower_s = cost_s = overrun_j = 0.0
    for uav in range(len(dual.forward_s)):
        dual.forward_s[uav] = 0.0
    for task in range(len(work.home)):
        delay_s, deadline_s = work.fixed_s[task], work.deadline_s[task]
        if pool[task, UP] < 0:
            own_s = delay_s + work.deadline_weight * max(delay_s - deadline_s, 0.0)
            own_s += work.charge_s[task]
            lower_s, cost_s = lower_s + own_s, cost_s + own_s
            continue
        up_s = root[task, UP] * load[pool[task, UP]] / root_weight[task, UP]
        hop_s = 0.0
        if pool[task, HOP] >= 0:
            hop_s = root[task, HOP] * load[pool[task, HOP]] / root_weight[task, HOP]
            dual.forward_s[work.home[task]] += hop_s
        delay_s += up_s + hop_s + root[task, RUN] * load[pool[task, RUN]] / root_weight[task, RUN]
        cost_s += delay_s + work.deadline_weight * max(delay_s - deadline_s, 0.0)
        weight, limit_s = root_weight[task, RUN] ** 2, work.uplink_limit_s[task]
        lower_s += delay_s + (weight - 1.0) * (delay_s - deadline_s)
        energy_s = work.isd_toll[task] * up_s + work.uav_toll[work.home[task]] * hop_s
        energy_s += work.charge_s[task]
        lower_s, cost_s = lower_s + energy_s, cost_s + energy_s
        base_up = with_energy_price(root_weight[task, RUN], work.isd_toll[task])
        if root_weight[task, UP] > base_up:
            lower_s += (root_weight[task, UP] ** 2 - base_up**2) * (up_s - limit_s)
        overrun_j += work.isd_tx_w[task] * max(up_s - limit_s * (1 + SLACK), 0.0)
    for uav in range(len(dual.forward_s)):
        spent_j, spare_j = work.uav_tx_w[uav] * dual.forward_s[uav], work.forward_spare_j[uav]
        lower_s += dual.energy_price[uav] * (spent_j - spare_j)
        overrun_j += max(spent_j - spare_j * (1 + SLACK), 0.0)
    return lower_s, cost_s, overrun_j


@lean_kernel
def ascend(
    work: Workload, dual: Dual, tolerance: float, sweeps: int, cutoff_s: float, rough: bool
) -> float:
    """Raise the dual until the relative gap is within `tolerance`. Return the penalised cost.

    In two cases the function stops early and returns the dual value. The first is when the dual
    value reaches `cutoff_s`. The second is when `rough` is set and the dual value stops rising,
    which happens long before the gap closes. If the ISDs choose settings, the result is the
    estimate of `respond_in_turn`.
    """
    penalised_cost_s, last_lower_s = math.inf, -math.inf
    for uav in range(len(dual.step_exponent)):
        dual.step_exponent[uav] = 0.0
    if responds(work.servers):  # This tolerance is for the squared changes of the weights.
        return respond_in_turn(work.servers, work, dual, tolerance**1.5, sweeps, cutoff_s)
    recompute_loads(work, dual)
    for _ in range(sweeps):
        sweep_tasks(work, dual)
        lower_s, cost_s, overrun_j = primal_dual_values(work, dual)
        if lower_s >= cutoff_s:
            return lower_s
        penalised_cost_s = cost_s + work.overrun_price * overrun_j
        if penalised_cost_s - lower_s <= tolerance * penalised_cost_s:
            break
        if rough and overrun_j == 0.0 and lower_s - last_lower_s <= tolerance * lower_s:
            return lower_s
        last_lower_s = lower_s
        update_energy_prices(work, dual)
    return penalised_cost_s


@kernel
def optimal_shares(work: Workload, tolerance: float, sweeps: int) -> tuple[Floats, Floats]:
    """Return the optimal share and the urgency (the Lagrangian weight) of each stage."""
    dual = new_dual(len(work.home), len(work.uav_tx_w))
    ascend(work, dual, tolerance, sweeps, math.inf, False)
    recompute_loads(work, dual)
    shares, urgency = np.zeros(work.root_s.shape), np.ones(work.root_s.shape)
    for task in range(len(work.home)):
        for stage in range(3):
            if work.pool[task, stage] >= 0:
                root_weight = dual.root_weight[task, stage]
                shares[task, stage] = (
                    root_weight * work.root_s[task, stage] / dual.load[work.pool[task, stage]]
                )
                urgency[task, stage] = root_weight * root_weight
    return shares, urgency
