"""A lower bound on a slot's cost at given UAV positions, with no need for SCIP.

It is the Lagrangian dual of the relaxation. Once pools, caches and servers' energy have prices,
each task picks its cheapest site alone. Any prices give a valid bound, so the optimiser that
looks for good ones need not be trusted.
"""

import math
from dataclasses import replace

import numpy as np

from jc5a.algorithms.core import (
    AT_ISD,
    HOP,
    RUN,
    UP,
    Options,
    build_options,
    kernel,
    lean_kernel,
    pool_count,
)
from jc5a.envs import Slot
from jc5a.envs.common import Floats
from jc5a.envs.model import TOLERANCE

# The minimum over sites is smoothed at these temperatures, as fractions of a task's mean cost.
_TEMPERATURES = (0.05, 0.008, 0.001)
_STEPS_PER_TEMPERATURE = 60
_MAX_PRICE = 1e7
_BISECTIONS = 18
# A row of `usage` holds each leg's share, and then the hop's time.
_HOP_S = RUN + 1


def lower_bound_s(
    slot: Slot,
    uav_xy_m: Floats | None = None,
    budgets: bool = True,
    uav_altitude_m: Floats | None = None,
) -> float:
    """A cost that no decision within budget beats, for these positions and the slot's caches.

    It certifies placement and shares, not the flight path. With `budgets=False` it holds for
    decisions over budget too.
    """
    from scipy.optimize import Bounds, minimize

    options = build_options(
        _loosened(slot, budgets),
        slot.uavs.xy_m if uav_xy_m is None else uav_xy_m,
        altitude_m=uav_altitude_m,
        homes=None,
    )
    if not slot.tasks.present.any():
        return options.flight_s
    # The referee lets a pool's shares sum to a hair over 1.
    options = options._replace(root_s=options.root_s / math.sqrt(1 + TOLERANCE))
    uavs, tasks = len(slot.uavs), int(slot.tasks.present.sum())
    lowest = np.zeros(pool_count(uavs) + 2 * uavs + 2 + len(slot.isds) * uavs)
    lowest[: pool_count(uavs)] = 1e-6
    prices = lowest.copy()
    prices[: pool_count(uavs)] = math.sqrt(float(slot.local_s.sum()) / pool_count(uavs) / 4)

    def descent(point: Floats, temperature_s: float) -> tuple[float, Floats]:
        value, gradient = _dual(options, point, temperature_s)
        return -value, -gradient

    best_s = 0.0
    for temperature in _TEMPERATURES:
        prices = minimize(
            descent,
            prices,
            args=(temperature * (best_s or float(slot.local_s.sum())) / tasks,),
            jac=True,
            method="L-BFGS-B",
            bounds=Bounds(lowest, _MAX_PRICE),
            options={"maxiter": _STEPS_PER_TEMPERATURE + tasks // 10, "ftol": 1e-8},
        ).x
        best_s = max(best_s, _dual(options, prices, 0.0)[0])
    return best_s + options.flight_s


def _loosened(slot: Slot, budgets: bool) -> Slot:
    """The slot with the budgets that the referee really enforces, or with none."""
    factor, extra_j = 1 + 2 * TOLERANCE, 0.0 if budgets else 1e18
    return replace(
        slot,
        isds=replace(slot.isds, budget_j=slot.isds.budget_j * factor + extra_j),
        uavs=replace(slot.uavs, budget_j=slot.uavs.limit_j * factor + extra_j, battery_j=None),
        mbs=slot.mbs.model_copy(update={"budget_j": slot.mbs.budget_j * factor + extra_j}),
    )


@kernel
def _dual(options: Options, prices: Floats, temperature_s: float) -> tuple[float, Floats]:
    """The dual function and its gradient; smoothed from below unless the temperature is 0.

    `prices` holds the root of each pool's price, then those of each server's energy, each cache's
    room, and each task's use of a service on each UAV.
    """
    (tasks, columns), uavs = options.site.shape, len(options.cache_size)
    energy, room = pool_count(uavs), pool_count(uavs) + uavs + 2
    use = room + uavs
    value, gradient = 0.0, np.zeros(len(prices))
    cost_s, weight, usage = np.zeros(columns), np.zeros(columns), np.zeros((columns, _HOP_S + 1))
    bids = np.zeros((uavs, tasks))
    for task in range(tasks):
        least_s = math.inf
        for column in range(columns):
            cost_s[column] = math.inf
            if options.allowed[task, column]:
                server, home = options.server[task, column], options.pool[task, column, UP]
                cost_s[column] = _site_cost(
                    options, prices, task, column, prices[energy + home], usage
                )
                cost_s[column] += prices[energy + server] * options.server_j[task, column]
                if server < uavs:
                    cost_s[column] += prices[use + task * uavs + server]
                least_s = min(least_s, cost_s[column])
        for uav in range(uavs):
            bids[uav, options.service[task]] += prices[use + task * uavs + uav]
        total = 0.0
        for column in range(columns):
            weight[column] = math.exp((least_s - cost_s[column]) / max(temperature_s, 1e-300))
            total += weight[column]
        value += least_s - temperature_s * math.log(total)
        for column in range(AT_ISD + 1, columns):
            if weight[column] > 0.0:
                part, home = weight[column] / total, options.pool[task, column, UP]
                for leg in range(3):
                    pool = options.pool[task, column, leg]
                    if pool >= 0:
                        gradient[pool] += part * 2.0 * prices[pool] * usage[column, leg]
                gradient[energy + home] += part * options.uav_tx_w[home] * usage[column, _HOP_S]
                gradient[energy + options.server[task, column]] += (
                    part * options.server_j[task, column]
                )
                if options.server[task, column] < uavs:
                    gradient[use + task * uavs + options.server[task, column]] += part
    for pool in range(energy - 1):
        value, gradient[pool] = value - prices[pool] ** 2, gradient[pool] - 2.0 * prices[pool]
    for server in range(uavs + 1):
        value -= prices[energy + server] * options.spare_j[server]
        # A budget far from binding would otherwise dwarf every other slope.
        slope = gradient[energy + server] - options.spare_j[server]
        gradient[energy + server] = slope if prices[energy + server] > 0.0 else max(slope, 0.0)
    return value - _cache_revenue(options, prices, bids, temperature_s, gradient), gradient


@lean_kernel
def _cache_revenue(
    options: Options, prices: Floats, bids: Floats, temperature_s: float, gradient: Floats
) -> float:
    """At least what the caches could earn by holding the services with the highest bids."""
    tasks, uavs = len(options.site), len(options.cache_size)
    room, services = pool_count(uavs) + uavs + 2, 0
    for task in range(tasks):
        services = max(services, options.service[task] + 1)
    revenue_s = 0.0
    for uav in range(uavs):
        size = min(options.cache_size[uav], services)
        revenue_s += prices[room + uav] * size
        gradient[room + uav] -= size
        for service in range(services):
            # A hinge whose corner is rounded, from above, over one temperature each way.
            margin_s = bids[uav, service] - prices[room + uav]
            held = min(max(0.5 + margin_s / max(2.0 * temperature_s, 1e-300), 0.0), 1.0)
            revenue_s += margin_s if held == 1.0 else temperature_s * held * held
            gradient[room + uav] += held
            bids[uav, service] = held
    for task in range(tasks):
        for uav in range(uavs):
            gradient[room + uavs + task * uavs + uav] -= bids[uav, options.service[task]]
    return revenue_s


@lean_kernel
def _site_cost(
    options: Options, prices: Floats, task: int, column: int, energy_price: float, usage: Floats
) -> float:
    """A task's cost in one column when it buys its shares. Fills `usage[column]`."""
    if column == AT_ISD:
        return float(options.local_cost_s[task])
    low, high = 1.0, math.sqrt(1.0 + options.deadline_weight)
    home = options.pool[task, column, UP]
    hop_weight = energy_price * options.uav_tx_w[home] + options.uav_toll[home]
    cost_s, late_s = _buy_shares(options, prices, task, column, low, hop_weight, usage)
    if late_s > 0.0:
        cost_s, late_s = _buy_shares(options, prices, task, column, high, hop_weight, usage)
        for _ in range(0 if late_s > 0.0 else _BISECTIONS):
            pull = math.sqrt(low * high)
            cost_s, late_s = _buy_shares(options, prices, task, column, pull, hop_weight, usage)
            low, high = (pull, high) if late_s > 0.0 else (low, pull)
    return cost_s


@lean_kernel
def _buy_shares(
    options: Options,
    prices: Floats,
    task: int,
    column: int,
    pull: float,
    hop_weight: float,
    usage: Floats,
) -> tuple[float, float]:
    """The least priced cost when a second weighs `pull ** 2`, and the lateness that results."""
    delay_s, bill_s = options.fixed_s[task, column], options.charge_s[task, column]
    usage[column, _HOP_S] = 0.0
    for leg in (UP, HOP, RUN):
        root, pool = options.root_s[task, column, leg], options.pool[task, column, leg]
        if pool >= 0:
            toll = hop_weight if leg == HOP else options.isd_toll[task] if leg == UP else 0.0
            share = math.sqrt(pull * pull + toll) * root / prices[pool]
            if leg == UP:
                share = max(share, root * root / options.uplink_limit_s[task])
            share = usage[column, leg] = min(share, 1.0)
            delay_s, bill_s = delay_s + root * root / share, bill_s + prices[pool] ** 2 * share
            bill_s += toll * root * root / share
            if leg == HOP:
                usage[column, _HOP_S] = root * root / share
    late_s = delay_s - options.deadline_s[task]
    return delay_s + (pull * pull - 1.0) * late_s + bill_s, late_s
