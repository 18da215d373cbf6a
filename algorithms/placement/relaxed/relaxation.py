"""SP1', the relaxed placement, solved by the block method of multipliers."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from jc5a.algorithms.core import (
    AT_HOME,
    AT_ISD,
    AT_MBS,
    HOP,
    RUN,
    UP,
    Options,
    kernel,
    lean_kernel,
    pool_count,
    tolled,
)
from jc5a.algorithms.placement.relaxed import blocks, multipliers
from jc5a.algorithms.placement.relaxed.blocks import Iterate
from jc5a.envs.common import Bools, Floats, Ints


class Relaxation(Protocol):
    """SP1' for one set of options. Later solves may start from earlier ones."""

    def solve(self, allowed: Bools, bias: Floats) -> tuple[Floats, float]:
        """Each task's fractions over its allowed columns, and their cost with `bias` added."""


class Settings(NamedTuple):
    """The constants of Algorithm 1. `distributed` is false for one block of all the ISDs."""

    proximal_weight: float
    penalty: float
    lagrangian_tolerance_s: float
    residual_tolerance: float
    max_cycles: int
    distributed: bool


class Groups(NamedTuple):
    """Tasks by home UAV, and (task, column) pairs by executing UAV, each with their offsets."""

    tasks: Ints
    task_offsets: Ints
    users: Ints
    user_offsets: Ints


class BlockRelaxation:
    """The fast back end. `history` holds the Lagrangian after each cycle of the last solve."""

    def __init__(self, options: Options, settings: Settings) -> None:
        self._options, self._settings = options, settings
        uavs = np.arange(len(options.cache_size) + 1)
        servers = options.server[:, AT_HOME:]
        order = np.argsort(servers, axis=None, kind="stable")
        tasks = np.argsort(options.home, kind="stable")
        self._groups = Groups(
            tasks=tasks,
            task_offsets=np.searchsorted(options.home[tasks], uavs),
            users=np.column_stack([order // servers.shape[1], AT_HOME + order % servers.shape[1]]),
            user_offsets=np.searchsorted(servers.ravel()[order], uavs),
        )
        self._state = _first_iterate(options, settings.penalty)
        self.history = np.zeros(0)
        self.converged = False

    def solve(self, allowed: Bools, bias: Floats) -> tuple[Floats, float]:
        """Cycle until both stopping rules hold."""
        history = np.empty(self._settings.max_cycles)
        cycles, self.converged = _cycle(
            self._options, self._state, self._groups, allowed, bias, self._settings, history
        )
        self.history = history[:cycles]
        return self._state.fraction, float(self.history[-1])


@kernel
def _first_iterate(options: Options, penalty: float) -> Iterate:
    """Half of each task stays and half goes to its home UAV, with prices to match."""
    (tasks, columns), uavs = options.site.shape, len(options.cache_size)
    services = 0
    for task in range(tasks):
        services = max(services, options.service[task] + 1)
    state = Iterate(
        fraction=np.zeros((tasks, columns)),
        held=np.zeros((uavs, services)),
        pull=np.ones((tasks, 3)),
        balance_price=np.zeros(tasks),
        service_price=np.zeros((tasks, columns)),
        room_price=np.zeros(uavs),
        energy_price=np.zeros(uavs + 2),
        penalty=np.ones(tasks),
        room_penalty=np.ones(uavs),
        energy_penalty=np.ones(uavs + 2),
        load=np.zeros(pool_count(uavs)),
        spent_j=np.zeros(uavs + 2),
        push=np.zeros((services, 2)),
    )
    for task in range(tasks):
        state.fraction[task, AT_ISD] = state.fraction[task, AT_HOME] = 0.5
        state.held[options.home[task], options.service[task]] = 0.5
        state.pull[task, UP] = tolled(1.0, options.isd_toll[task])
        state.pull[task, HOP] = tolled(1.0, options.uav_toll[options.home[task]])
    _restrict(state.fraction, options.allowed)
    blocks.tally(options, state)
    for task in range(tasks):
        cost = multipliers.cheapest_server(options, state, task, options.allowed)[1]
        state.balance_price[task] = cost if cost < math.inf else 0.0
    _scale_penalties(options, state, penalty)
    return state


@lean_kernel
def _restrict(fraction: Floats, allowed: Bools) -> None:
    """Clear the columns that are not allowed, and fill any that is a task's only one."""
    for task in range(len(fraction)):
        count = only = 0
        for column in range(fraction.shape[1]):
            if allowed[task, column]:
                count, only = count + 1, column
            else:
                fraction[task, column] = 0.0
        if count == 1:
            fraction[task, only] = 1.0


@lean_kernel
def _scale_penalties(options: Options, state: Iterate, penalty: float) -> None:
    """Keep each penalty in proportion to its task's stakes, which grow with its pull."""
    mean_penalty = mean_j = 0.0
    tasks = len(options.home)
    for task in range(tasks):
        stakes = 1e-9
        for leg in (UP, RUN):
            claim = state.pull[task, leg] * options.root_s[task, AT_HOME, leg]
            stakes += 2.0 * claim * (claim + state.load[options.pool[task, AT_HOME, leg]])
        state.penalty[task] = penalty * stakes
        mean_penalty += state.penalty[task] / tasks
        mean_j += (options.server_j[task, AT_HOME] + options.server_j[task, AT_MBS]) / tasks / 2
    for uav in range(len(state.room_penalty)):
        state.room_penalty[uav] = mean_penalty / 2.0
    for server in range(len(state.energy_penalty)):
        state.energy_penalty[server] = mean_penalty / 2.0 / max(mean_j, 1e-9) ** 2


@lean_kernel
def _cycle(
    options: Options,
    state: Iterate,
    groups: Groups,
    allowed: Bools,
    bias: Floats,
    settings: Settings,
    history: Floats,
) -> tuple[int, bool]:
    uavs, proximal = len(options.cache_size), settings.proximal_weight
    span = 1 if settings.distributed else uavs
    _restrict(state.fraction, allowed)
    blocks.tally(options, state)
    for cycle in range(settings.max_cycles):
        for first in range(0, uavs, span):
            tasks = groups.tasks[groups.task_offsets[first] : groups.task_offsets[first + span]]
            blocks.update_x(options, state, tasks, allowed, bias, proximal)
            blocks.update_y(options, state, tasks, allowed, bias, proximal)
            for uav in range(first, first + span):
                users = groups.users[groups.user_offsets[uav] : groups.user_offsets[uav + 1]]
                blocks.update_z(options, state, uav, users, proximal)
        residual = multipliers.update_prices(options, state)
        residual += multipliers.update_pulls(options, state, allowed)
        blocks.tally(options, state)
        _scale_penalties(options, state, settings.penalty)
        history[cycle] = multipliers.lagrangian(options, state, bias)
        settled = cycle > 0 and (
            abs(history[cycle] - history[cycle - 1]) <= settings.lagrangian_tolerance_s
        )
        if settled and math.sqrt(residual) <= settings.residual_tolerance:
            return cycle + 1, True
    return settings.max_cycles, False
