"""The X, Y and Z block updates of BSUMM (Algorithm 1, lines 3 to 7).

Each minimises the augmented Lagrangian plus the proximal term over one block, by a pass of exact
coordinate steps. The delay is that of optimal shares, so a pool costs its `load` squared.
"""

import math
from typing import NamedTuple

from jc5a.algorithms.core import AT_HOME, AT_ISD, AT_MBS, HOP, RUN, UP, Options, lean_kernel, tolled
from jc5a.envs.common import Bools, Floats, Ints

# The columns of `Iterate.push`, and of a UAV's `users`.
_FORCE, _CURVATURE = range(2)
_TASK, _COLUMN = range(2)


class Iterate(NamedTuple):
    """The relaxed variables of SP1', their multipliers, and running sums over them."""

    fraction: Floats
    """Per task and column. The local column is the paper's `1 - x`; the others are its `y`."""
    held: Floats
    """The paper's `z`, per UAV and service."""
    pull: Floats
    """Per task and leg: the root of one plus its toll and its multipliers."""
    balance_price: Floats
    """Per task, for `x = sum of y`."""
    service_price: Floats
    """Per task and column, for `y <= z`."""
    room_price: Floats
    """Per UAV, for its cache size."""
    energy_price: Floats
    """Per server."""
    penalty: Floats
    """The paper's sigma, per task."""
    room_penalty: Floats
    energy_penalty: Floats
    load: Floats
    spent_j: Floats
    push: Floats
    """Scratch, per service: the Z block's gradient and curvature."""


@lean_kernel
def offloaded(fraction: Floats, task: int) -> float:
    """The sum of a task's `y`."""
    total = 0.0
    for column in range(AT_MBS, fraction.shape[1]):
        total += fraction[task, column]
    return total


@lean_kernel
def update_x(
    options: Options, state: Iterate, tasks: Ints, allowed: Bools, bias: Floats, proximal: float
) -> None:
    """SP1.1: how much of each task leaves its ISD."""
    for task in tasks:
        may_leave = False
        for column in range(AT_MBS, allowed.shape[1]):
            may_leave |= allowed[task, column]
        if not (may_leave and allowed[task, AT_ISD]):
            continue
        x, home = 1.0 - state.fraction[task, AT_ISD], options.home[task]
        up_pull, pull = state.pull[task, UP], state.pull[task, RUN]
        claim = up_pull * options.root_s[task, AT_HOME, UP]
        slope = (
            2.0 * claim * state.load[home]
            - options.local_cost_s[task]
            - bias[task, AT_ISD]
            - (pull * pull - 1.0) * options.deadline_s[task]
            + state.balance_price[task]
            + state.penalty[task] * (x - offloaded(state.fraction, task))
        )
        unpressed = tolled(pull, options.isd_toll[task])
        if up_pull > unpressed:
            slope -= (up_pull * up_pull - unpressed * unpressed) * options.uplink_limit_s[task]
        curvature = 2.0 * claim * claim + state.penalty[task] + proximal
        new = min(max(x - slope / curvature, 0.0), 1.0)
        state.load[home] += claim * (new - x)
        state.fraction[task, AT_ISD] = 1.0 - new


@lean_kernel
def update_y(
    options: Options, state: Iterate, tasks: Ints, allowed: Bools, bias: Floats, proximal: float
) -> None:
    """SP1.2: which servers the offloaded part goes to."""
    fraction, load = state.fraction, state.load
    for task in tasks:
        penalty, pull = state.penalty[task], state.pull[task, RUN]
        imbalance = 1.0 - fraction[task, AT_ISD] - offloaded(fraction, task)
        for column in range(AT_MBS, fraction.shape[1]):
            if not allowed[task, column]:
                continue
            y, server = fraction[task, column], options.server[task, column]
            hop_pool, run_pool = options.pool[task, column, HOP], options.pool[task, column, RUN]
            hop_claim = state.pull[task, HOP] * options.root_s[task, column, HOP]
            run_claim = pull * options.root_s[task, column, RUN]
            slope = (
                2.0 * (hop_claim * load[hop_pool] + run_claim * load[run_pool])
                + pull * pull * options.fixed_s[task, column]
                + options.charge_s[task, column]
                + bias[task, column]
                - state.balance_price[task]
                - penalty * imbalance
            )
            if y == 0.0 and slope >= 0.0:
                continue
            curvature = 2.0 * (hop_claim**2 + run_claim**2) + penalty + proximal
            joules, stiffness = options.server_j[task, column], state.energy_penalty[server]
            excess_j = state.spent_j[server] - options.spare_j[server]
            pressure = state.energy_price[server] + stiffness * excess_j
            if pressure > 0.0:
                slope, curvature = slope + pressure * joules, curvature + stiffness * joules**2
            new = y - slope / curvature
            if column >= AT_HOME:
                price, z = (
                    state.service_price[task, column],
                    state.held[server, options.service[task]],
                )
                if price + penalty * (new - z) > 0.0:
                    new = y - (slope + price + penalty * (y - z)) / (curvature + penalty)
            step = min(max(new, 0.0), 1.0) - y
            fraction[task, column] = y + step
            imbalance -= step
            load[hop_pool] += hop_claim * step
            load[run_pool] += run_claim * step
            state.spent_j[server] += joules * step


@lean_kernel
def update_z(options: Options, state: Iterate, uav: int, users: Ints, proximal: float) -> None:
    """SP1.3: what one UAV caches. `users` lists the (task, column) pairs that lead to it."""
    held, push = state.held, state.push
    total = 0.0
    for service in range(held.shape[1]):
        push[service, _FORCE] = push[service, _CURVATURE] = 0.0
        total += held[uav, service]
    for pair in range(len(users)):
        task, column = users[pair, _TASK], users[pair, _COLUMN]
        y, price = state.fraction[task, column], state.service_price[task, column]
        if y > 0.0 or price > 0.0:
            service, penalty = options.service[task], state.penalty[task]
            push[service, _FORCE] += max(price + penalty * (y - held[uav, service]), 0.0)
            push[service, _CURVATURE] += penalty
    stiffness = state.room_penalty[uav]
    for service in range(held.shape[1]):
        z = held[uav, service]
        if push[service, _CURVATURE] == 0.0:
            new = 0.0  # Nothing asks for it, so holding it could only take up room.
        else:
            pressure = state.room_price[uav] + stiffness * (total - options.cache_size[uav])
            slope = max(pressure, 0.0) - push[service, _FORCE]
            new = min(max(z - slope / (push[service, _CURVATURE] + stiffness + proximal), 0.0), 1.0)
        held[uav, service], total = new, total + new - z


@lean_kernel
def tally(options: Options, state: Iterate) -> None:
    """Sum each pool's load and each server's energy afresh."""
    load, spent_j, fraction = state.load, state.spent_j, state.fraction
    for pool in range(len(load)):
        load[pool] = 0.0
    for server in range(len(spent_j)):
        spent_j[server] = 0.0
    for task in range(len(fraction)):
        up_claim = state.pull[task, UP] * options.root_s[task, AT_HOME, UP]
        load[options.home[task]] += up_claim * (1.0 - fraction[task, AT_ISD])
        for column in range(AT_MBS, fraction.shape[1]):
            y = fraction[task, column]
            if y > 0.0:
                for leg in (HOP, RUN):
                    claim = state.pull[task, leg] * options.root_s[task, column, leg]
                    load[options.pool[task, column, leg]] += claim * y
                spent_j[options.server[task, column]] += options.server_j[task, column] * y
    for task in range(len(fraction)):
        home, wait = options.home[task], 0.0
        for column in range(AT_MBS, fraction.shape[1]):
            y = fraction[task, column]
            if y > 0.0:
                wait += (
                    y * options.root_s[task, column, HOP] * load[options.pool[task, column, HOP]]
                )
        spent_j[home] += options.uav_tx_w[home] * wait / state.pull[task, HOP]


@lean_kernel
def hinge_value(price: float, penalty: float, excess: float) -> float:
    """An inequality's term in the augmented Lagrangian, as in SP1.1'''."""
    return (math.pow(max(price + penalty * excess, 0.0), 2) - price * price) / (2.0 * penalty)
