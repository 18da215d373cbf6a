"""The ISDs' best fractions, speeds and powers for fixed shares, within the servers' budgets."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK
from jc5a.algorithms.core.response import Offer, Stages, respond, respond_at
from jc5a.algorithms.core.route import HOP, RUN, UP
from jc5a.algorithms.core.workload import Workload
from jc5a.algorithms.jit import inline_kernel, kernel, lean_kernel
from jc5a.envs.common import Floats

_LEAST_PRICE, _BISECTIONS = 1e-4, 16


class Settings(NamedTuple):
    """Each task's choices and their result. A task that is not offloaded has the fraction 0."""

    fraction: Floats
    speed: Floats
    power: Floats
    stage_s: Floats
    """The time of each stage of the offloaded part."""


@inline_kernel
def server_of(work: Workload, task: int) -> int:
    """The server of an offloaded task."""
    return int(work.pool[task, RUN] - len(work.uav_tx_w))


@inline_kernel
def offer_of(
    work: Workload, task: int, whole_s: Stages, congestion: Stages, prices: Floats, final: bool
) -> Offer:
    """A task's present route. `prices` are the multipliers of the servers' energy budgets."""
    isd, home, server = work.isds[task], work.home[task], server_of(work, task)
    server_j = isd["cycles"] * work.servers[server]["j_per_cycle"]
    return Offer(
        whole_s,
        congestion,
        isd["nat_s"] / work.root_s[task, UP] ** 2,
        work.fixed_s[task],
        work.charge_s[task] + prices[server] * server_j,
        (work.uav_toll[home] + prices[home] * work.uav_tx_w[home]) * (whole_s[HOP] > 0.0),
        work.deadline_weight,
        work.overrun_price,
        final,
    )


@inline_kernel
def add_energy(work: Workload, task: int, fraction: float, hop_s: float, spent_j: Floats) -> None:
    """Add what an offloaded task makes its server and its home UAV spend."""
    server, home = server_of(work, task), work.home[task]
    spent_j[server] += fraction * work.isds[task]["cycles"] * work.servers[server]["j_per_cycle"]
    spent_j[home] += work.uav_tx_w[home] * hop_s


@kernel
def best_settings(work: Workload, shares: Floats) -> tuple[Settings, Floats]:
    """Return the settings, and the energy that each server spends on computing and forwarding.

    If a server is over budget, bisection finds the price of its energy at which its tasks offload
    less. A higher price lowers every fraction, so one pass over the servers is enough.
    """
    tasks, servers = len(work.home), len(work.servers)
    chosen = Settings(np.zeros(tasks), np.ones(tasks), np.ones(tasks), np.zeros((tasks, 3)))
    greedy = np.zeros(tasks)  # The fractions at the highest price that is too low.
    prices, spent_j, most = np.zeros(servers), np.zeros(servers), np.ones(tasks)
    _respond_all(work, shares, prices, most, -1, chosen, spent_j)
    for server in range(servers):
        spare_j, low, high = work.servers[server]["spare_j"], _LEAST_PRICE, work.overrun_price
        if spent_j[server] <= spare_j * (1 + SLACK):
            continue
        for task in range(tasks):
            most[task] = greedy[task] = chosen.fraction[task]
        greedy_j = spent_j[server]
        for step in range(_BISECTIONS + 1):
            prices[server] = high if step == _BISECTIONS else math.sqrt(low * high)
            _respond_all(work, shares, prices, most, server, chosen, spent_j)
            if spent_j[server] <= spare_j:
                high = prices[server]
            elif step < _BISECTIONS:
                low, greedy_j = prices[server], spent_j[server]
                for task in range(tasks):
                    greedy[task] = chosen.fraction[task]
        # A fraction can jump at the final price. The mix of both sides uses the budget exactly.
        if spent_j[server] < spare_j:
            mix = (spare_j - spent_j[server]) / (greedy_j - spent_j[server])
            prices[server] = 0.0
            for task in range(tasks):
                step_size = greedy[task] - chosen.fraction[task]
                most[task] = chosen.fraction[task] + mix * step_size
            _respond_all(work, shares, prices, most, server, chosen, spent_j)
    return chosen, spent_j


@lean_kernel
def _respond_all(
    work: Workload,
    shares: Floats,
    prices: Floats,
    most: Floats,
    server: int,
    chosen: Settings,
    spent_j: Floats,
) -> None:
    """Update the tasks that use a server's energy, or all tasks for -1. `most` caps a fraction."""
    for each in range(len(spent_j)):
        spent_j[each] = 0.0
    for task in range(len(work.home)):
        if work.pool[task, UP] < 0:
            continue
        if server in (-1, server_of(work, task), work.home[task]):
            root_s, share = work.root_s[task], shares[task]
            hop_s = root_s[HOP] ** 2 / share[HOP] if work.pool[task, HOP] >= 0 else 0.0
            whole_s = (root_s[UP] ** 2 / share[UP], hop_s, root_s[RUN] ** 2 / share[RUN])
            offer = offer_of(work, task, whole_s, (0.0, 0.0, 0.0), prices, True)
            response = respond(work.isds[task], offer)
            if response.fraction > most[task]:
                response = respond_at(work.isds[task], offer, most[task], 0.0)
            chosen.fraction[task], chosen.speed[task] = response.fraction, response.speed
            chosen.power[task] = response.power
            for stage in range(3):
                chosen.stage_s[task, stage] = response.stage_s[stage]
        add_energy(work, task, chosen.fraction[task], chosen.stage_s[task, HOP], spent_j)
