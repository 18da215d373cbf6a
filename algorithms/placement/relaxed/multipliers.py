"""BSUMM's multiplier steps and the two quantities that stop it (Algorithm 1, lines 8 to 10)."""

import math

from jc5a.algorithms.core import (
    AT_HOME,
    AT_ISD,
    AT_MBS,
    HOP,
    RUN,
    UP,
    Options,
    inline_kernel,
    lean_kernel,
    tolled,
)
from jc5a.algorithms.placement.relaxed.blocks import Iterate, hinge_value, offloaded
from jc5a.envs.common import Bools, Floats

_DEADLINE_STEP = 0.3


@lean_kernel
def lagrangian(options: Options, state: Iterate, bias: Floats) -> float:
    """The augmented Lagrangian, which at a solution is the relaxed cost."""
    fraction, value = state.fraction, 0.0
    for pool in range(len(state.load)):
        value += state.load[pool] ** 2
    for task in range(len(fraction)):
        x, weight = 1.0 - fraction[task, AT_ISD], state.pull[task, RUN] ** 2
        imbalance, penalty = x - offloaded(fraction, task), state.penalty[task]
        value += (1.0 - x) * (options.local_cost_s[task] + bias[task, AT_ISD])
        value += (state.balance_price[task] + penalty / 2.0 * imbalance) * imbalance
        value -= (weight - 1.0) * options.deadline_s[task] * x
        unpressed = tolled(state.pull[task, RUN], options.isd_toll[task])
        if state.pull[task, UP] > unpressed:
            value -= (state.pull[task, UP] ** 2 - unpressed**2) * options.uplink_limit_s[task] * x
        for column in range(AT_MBS, fraction.shape[1]):
            y, price = fraction[task, column], state.service_price[task, column]
            if y > 0.0 or price > 0.0:
                server = options.server[task, column]
                value += y * (weight * options.fixed_s[task, column] + bias[task, column])
                value += y * options.charge_s[task, column]
                value += y * state.energy_price[server] * options.server_j[task, column]
                if column >= AT_HOME:
                    value += hinge_value(
                        price, penalty, y - state.held[server, options.service[task]]
                    )
    for server in range(len(state.energy_price)):
        value -= state.energy_price[server] * options.spare_j[server]
    for uav in range(len(state.room_price)):
        excess = _cache_excess(options, state, uav)
        value += hinge_value(state.room_price[uav], state.room_penalty[uav], excess)
    return value


@lean_kernel
def _cache_excess(options: Options, state: Iterate, uav: int) -> float:
    total = 0.0
    for service in range(state.held.shape[1]):
        total += state.held[uav, service]
    return float(total - options.cache_size[uav])


@lean_kernel
def update_prices(options: Options, state: Iterate) -> float:
    """Step the multipliers of the linear constraints. Returns their squared residual."""
    fraction, residual = state.fraction, 0.0
    for task in range(len(fraction)):
        penalty = state.penalty[task]
        imbalance = 1.0 - fraction[task, AT_ISD] - offloaded(fraction, task)
        state.balance_price[task] += penalty * imbalance
        residual += imbalance**2
        for column in range(AT_HOME, fraction.shape[1]):
            y, price = fraction[task, column], state.service_price[task, column]
            if y > 0.0 or price > 0.0:
                z = state.held[options.server[task, column], options.service[task]]
                excess = max(y - z, -price / penalty)
                state.service_price[task, column] = max(price + penalty * (y - z), 0.0)
                residual += excess**2
    for uav in range(len(state.room_price)):
        price, penalty = state.room_price[uav], state.room_penalty[uav]
        excess = max(_cache_excess(options, state, uav), -price / penalty)
        state.room_price[uav] = max(price + penalty * excess, 0.0)
        residual += excess**2
    for server in range(len(state.energy_price)):
        price, penalty = state.energy_price[server], state.energy_penalty[server]
        excess = max(state.spent_j[server] - options.spare_j[server], -price / penalty)
        state.energy_price[server] = min(max(price + penalty * excess, 0.0), options.overrun_price)
        residual += excess**2
    return residual


@inline_kernel
def cheapest_server(
    options: Options, state: Iterate, task: int, allowed: Bools
) -> tuple[int, float]:
    """The remote column with the least marginal cost for a task, and that cost, uplink aside."""
    best, least = AT_HOME, math.inf
    for column in range(AT_MBS, allowed.shape[1]):
        if allowed[task, column]:
            cost = state.pull[task, RUN] ** 2 * options.fixed_s[task, column]
            cost += options.charge_s[task, column]
            cost += (
                state.energy_price[options.server[task, column]] * options.server_j[task, column]
            )
            for leg in (HOP, RUN):
                claim = state.pull[task, leg] * options.root_s[task, column, leg]
                cost += 2.0 * claim * state.load[options.pool[task, column, leg]]
            if cost < least:
                best, least = column, cost
    return best, least


@lean_kernel
def update_pulls(options: Options, state: Iterate, allowed: Bools) -> float:
    """Step the deadline and ISD-energy multipliers. Returns their squared residual.

    The step is the projected gradient over its curvature, and is taken per offloaded unit, so
    that a task that stays local still knows what offloading would cost.
    """
    fraction, load, pull, root = state.fraction, state.load, state.pull, options.root_s
    strongest, residual = math.sqrt(1.0 + options.deadline_weight), 0.0
    for task in range(len(fraction)):
        total, home, old = offloaded(fraction, task), options.home[task], pull[task, RUN]
        trial = cheapest_server(options, state, task, allowed)[0] if total == 0.0 else -1
        up_wait, wait, room_s = root[task, AT_HOME, UP] * load[home], 0.0, options.deadline_s[task]
        for column in range(AT_MBS, fraction.shape[1]):
            if column == trial or fraction[task, column] > 0.0:
                part = 1.0 if column == trial else fraction[task, column] / total
                hop_wait = root[task, column, HOP] * load[options.pool[task, column, HOP]]
                run_wait = root[task, column, RUN] * load[options.pool[task, column, RUN]]
                wait += part * (hop_wait * old / pull[task, HOP] + run_wait)
                room_s -= part * options.fixed_s[task, column]
        wait += up_wait * old / pull[task, UP]
        target = max(wait / room_s, 1.0) if wait < strongest * room_s else strongest
        new = old + _DEADLINE_STEP * (target - old)

        new_up = unpressed = tolled(new, options.isd_toll[task])
        most = math.sqrt(unpressed**2 + options.overrun_price * options.isd_tx_w[task])
        needed, old_up = min(up_wait / options.uplink_limit_s[task], most), pull[task, UP]
        residual += (total * (target / old - 1.0)) ** 2
        if needed > unpressed:
            new_up = max(old_up + _DEADLINE_STEP * (needed - old_up), unpressed)
            residual += (total * (needed / old_up - 1.0)) ** 2
        hop_toll = options.uav_toll[home] + state.energy_price[home] * options.uav_tx_w[home]
        pull[task, UP], pull[task, HOP], pull[task, RUN] = new_up, tolled(new, hop_toll), new
    return residual
