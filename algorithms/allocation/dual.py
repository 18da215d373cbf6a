"""SP2 through its dual, by coordinate ascent in closed form.

A leg's best share is `pull * root_s / load`, where its `pull` is the square root of one plus
its toll and its multipliers, and a pool's `load` sums `pull * root_s` over its legs.
"""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import HOP, RUN, SLACK, UP, Workload, pool_count, with_energy_price
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.envs.common import Floats


class Dual(NamedTuple):
    """The multipliers, and room to work in."""

    pull: Floats
    load: Floats
    energy_price: Floats
    """Seconds per joule of each UAV's budget."""
    forward_s: Floats
    stride: Floats
    """Per UAV: the power in its price's last step, signed by that step's direction."""


@kernel
def new_dual(isds: int, uavs: int) -> Dual:
    """All multipliers at zero."""
    return Dual(
        pull=np.ones((isds, 3)),
        load=np.zeros(pool_count(uavs)),
        energy_price=np.zeros(uavs),
        forward_s=np.zeros(uavs),
        stride=np.zeros(uavs),
    )


@lean_kernel
def tally_loads(work: Workload, dual: Dual) -> None:
    """Sum the loads afresh, which also clears rounding errors."""
    for pool in range(len(dual.load)):
        dual.load[pool] = 0.0
    for task in range(len(work.home)):
        if work.pool[task, UP] >= 0:
            for leg in range(3):
                dual.load[work.pool[task, leg]] += dual.pull[task, leg] * work.root_s[task, leg]


@lean_kernel
def sweep_tasks(work: Workload, dual: Dual) -> None:
    """Give each task in turn the pull that just meets its deadline and its ISD's budget."""
    pull, load, root, pool = dual.pull, dual.load, work.root_s, work.pool
    strongest = math.sqrt(1.0 + work.deadline_weight)
    for task in range(len(work.home)):
        if pool[task, UP] < 0:
            continue
        up, hop, run = root[task, UP], root[task, HOP], root[task, RUN]
        old_up, old_hop, old = pull[task, UP], pull[task, HOP], pull[task, RUN]
        # A leg takes root ** 2 plus (root * the others' load) / pull.
        up_wait = up * max(load[pool[task, UP]] - old_up * up, 0.0)
        hop_wait = hop * max(load[pool[task, HOP]] - old_hop * hop, 0.0)
        run_wait = run * max(load[pool[task, RUN]] - old * run, 0.0)
        room_s = work.deadline_s[task] - work.fixed_s[task] - up * up - hop * hop - run * run
        wait = up_wait + hop_wait + run_wait
        if old_up != old or old_hop != old:
            wait = old * (up_wait / old_up + hop_wait / old_hop) + run_wait
        new = max(wait / room_s, 1.0) if wait < strongest * room_s else strongest

        home = work.home[task]
        new_up = with_energy_price(new, work.isd_toll[task])
        new_hop = with_energy_price(
            new, work.uav_toll[home] + dual.energy_price[home] * work.uav_tx_w[home]
        )
        upload_room_s = work.uplink_limit_s[task] - up * up
        if up_wait > new_up * upload_room_s:
            most = math.sqrt(new_up * new_up + work.overrun_price * work.isd_tx_w[task])
            new_up = up_wait / upload_room_s if up_wait < most * upload_room_s else most
        pull[task, UP], pull[task, HOP], pull[task, RUN] = new_up, new_hop, new
        if new == old and new_up == old_up and new_hop == old_hop:
            continue
        load[pool[task, UP]] += (new_up - old_up) * up
        if hop > 0.0:
            load[pool[task, HOP]] += (new_hop - old_hop) * hop
        load[pool[task, RUN]] += (new - old) * run


@lean_kernel
def reprice_energy(work: Workload, dual: Dual) -> None:
    """Move each UAV's energy price towards the one at which forwarding spends what is left."""
    backhaul_pool = len(dual.load) - 2
    for uav in range(len(dual.energy_price)):
        tx_w, price = work.uav_tx_w[uav], dual.energy_price[uav]
        limit_s = work.forward_spare_j[uav] / tx_w
        if price == 0.0 and dual.forward_s[uav] <= limit_s:
            continue
        relay_root = backhaul_root = 0.0
        weakest = math.inf
        for task in range(len(work.home)):
            if work.home[task] == uav and work.pool[task, HOP] >= 0:
                weakest = min(weakest, dual.pull[task, RUN] ** 2 + work.uav_toll[uav])
                if work.pool[task, HOP] == backhaul_pool:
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
            # In a crowded pool, the time above the floor falls as the root of the weight. In one
            # that the UAV has to itself it falls faster, so a step that overshoots is shortened.
            power, rising = abs(dual.stride[uav]), ratio > 1.0
            overshot = rising != (dual.stride[uav] > 0.0)
            power = 2.0 if power == 0.0 else min(power * (0.5 if overshot else 1.2), 2.0)
            dual.stride[uav], factor = power if rising else -power, ratio**power
            price = ((weakest + price * tx_w) * factor - weakest) / tx_w
        dual.energy_price[uav] = min(max(price, 0.0), work.overrun_price)


@lean_kernel
def bracket(work: Workload, dual: Dual) -> tuple[float, float, float]:
    """The dual value (a lower bound), and the cost and overrun of the shares that it implies."""
    pull, load, root, pool = dual.pull, dual.load, work.root_s, work.pool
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
        up_s = root[task, UP] * load[pool[task, UP]] / pull[task, UP]
        hop_s = 0.0
        if pool[task, HOP] >= 0:
            hop_s = root[task, HOP] * load[pool[task, HOP]] / pull[task, HOP]
            dual.forward_s[work.home[task]] += hop_s
        delay_s += up_s + hop_s + root[task, RUN] * load[pool[task, RUN]] / pull[task, RUN]
        cost_s += delay_s + work.deadline_weight * max(delay_s - deadline_s, 0.0)
        weight, limit_s = pull[task, RUN] ** 2, work.uplink_limit_s[task]
        lower_s += delay_s + (weight - 1.0) * (delay_s - deadline_s)
        energy_s = work.isd_toll[task] * up_s + work.uav_toll[work.home[task]] * hop_s
        energy_s += work.charge_s[task]
        lower_s, cost_s = lower_s + energy_s, cost_s + energy_s
        unpressed = with_energy_price(pull[task, RUN], work.isd_toll[task])
        if pull[task, UP] > unpressed:
            lower_s += (pull[task, UP] ** 2 - unpressed**2) * (up_s - limit_s)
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
    """Ascend until the duality gap is within `tolerance`, and return the priced cost.

    It returns the dual value as soon as that proves that the cost cannot fall below `cutoff_s`.
    If `rough`, it settles for the dual value once that stops rising, which is much sooner.
    """
    merit_s, last_lower_s = math.inf, -math.inf
    for uav in range(len(dual.stride)):
        dual.stride[uav] = 0.0
    tally_loads(work, dual)
    for _ in range(sweeps):
        sweep_tasks(work, dual)
        lower_s, cost_s, overrun_j = bracket(work, dual)
        if lower_s >= cutoff_s:
            return lower_s
        merit_s = cost_s + work.overrun_price * overrun_j
        if merit_s - lower_s <= tolerance * merit_s:
            break
        if rough and overrun_j == 0.0 and lower_s - last_lower_s <= tolerance * lower_s:
            return lower_s
        last_lower_s = lower_s
        reprice_energy(work, dual)
    return merit_s


@kernel
def optimal_shares(work: Workload, tolerance: float, sweeps: int) -> tuple[Floats, Floats]:
    """The shares that solve SP2, and each leg's urgency."""
    dual = new_dual(len(work.home), len(work.uav_tx_w))
    ascend(work, dual, tolerance, sweeps, math.inf, False)
    tally_loads(work, dual)
    shares, urgency = np.zeros(work.root_s.shape), np.ones(work.root_s.shape)
    for task in range(len(work.home)):
        for leg in range(3):
            if work.pool[task, leg] >= 0:
                pull = dual.pull[task, leg]
                shares[task, leg] = pull * work.root_s[task, leg] / dual.load[work.pool[task, leg]]
                urgency[task, leg] = pull * pull
    return shares, urgency
