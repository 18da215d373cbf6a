"""SP1', the relaxed placement, solved by the block method of multipliers."""

import math
from typing import NamedTuple, Protocol

import numpy as np

from jc5a.algorithms.core import AT_HOME, AT_ISD, AT_MBS, Effort, Options, pool_count
from jc5a.algorithms.jit import lean_kernel
from jc5a.algorithms.placement.relaxed import blocks, multipliers
from jc5a.algorithms.placement.relaxed.blocks import Indices
from jc5a.algorithms.placement.relaxed.iterate import (
    Iterate,
    carry_over,
    new_iterate,
    restrict,
    tally,
)
from jc5a.envs.common import Bools, Floats, Ints

# Both stopping rules must hold. So the Lagrangian is only computed once the residual is within this
# factor of its tolerance.
_WATCHED_RESIDUAL = 4.0
_ROUGH_CYCLES = 20
# Later solves start near their solutions, so the deadline multipliers can take longer steps.
_FIRST_WEIGHT_STEP, _LATER_WEIGHT_STEP = 0.3, 0.7


class Relaxation(Protocol):
    """SP1' for one set of options. Later solves may start from earlier ones."""

    def solve(self, allowed: Bools, bias: Floats) -> tuple[Floats, float]:
        """Return each task's fractions over its allowed routes, and their cost plus `bias`."""


class Settings(NamedTuple):
    """The constants of Algorithm 1. If `distributed` is false, all ISDs form one block."""

    proximal_weight: float
    penalty: float
    lagrangian_tolerance_s: float
    residual_tolerance: float
    max_cycles: int
    distributed: bool


class Groups(NamedTuple):
    """Tasks sorted by home UAV, and (task, route) pairs sorted by the UAV that runs them.

    The offsets mark where each UAV's entries start.
    """

    rows: Indices
    row_offsets: Ints
    users: Indices
    user_offsets: Ints


class BlockRelaxation:
    """The fast back end. Each solve continues from `state`, which a caller may save and restore.

    `earlier` is a state of the same slot at other UAV positions, and is used as the starting point.
    Without it, `history` records the Lagrangian after each cycle of the first solve. Every cycle
    uses one step of `effort`. Once `effort` is spent, each solve stops after a few cycles.
    """

    def __init__(
        self, options: Options, settings: Settings, earlier: Iterate | None, effort: Effort
    ) -> None:
        self._effort = effort
        self._settings, uavs = settings, np.arange(len(options.cache_size) + 1)
        self._caps = math.sqrt(1.0 + options.deadline_weight), options.overrun_price
        servers = options.server[:, AT_HOME:]
        order, rows = servers.ravel().argsort(kind="stable"), options.home.argsort(kind="stable")
        users = np.empty((len(order), 2), np.uint32)
        users[:, 0], users[:, 1] = order // servers.shape[1], AT_HOME + order % servers.shape[1]
        self._groups = Groups(
            rows=rows.astype(np.uint32),
            row_offsets=options.home[rows].searchsorted(uavs),
            users=users,
            user_offsets=servers.ravel()[order].searchsorted(uavs),
        )
        self.state = new_iterate(options, pool_count(len(options.cache_size)))
        self._fresh = earlier is None
        if earlier is not None:
            carry_over(earlier, self.state)
        self.history = np.zeros(0)
        self.converged = False

    def roughen(self) -> None:
        """Stop each later solve after a few cycles."""
        most = min(_ROUGH_CYCLES, self._settings.max_cycles)
        self._settings = self._settings._replace(max_cycles=most)

    def solve(self, allowed: Bools, bias: Floats) -> tuple[Floats, float]:
        """Cycle until both stopping rules hold."""
        if self._effort.spent and not self._fresh:
            self.roughen()
        history, fraction = np.empty(self._settings.max_cycles * self._fresh), np.empty(bias.shape)
        constants = (*self._caps, _FIRST_WEIGHT_STEP if self._fresh else _LATER_WEIGHT_STEP)
        cycles, self.converged, value_s = _cycle(
            self.state, self._groups, allowed, bias, self._settings, constants, history, fraction
        )
        self._effort.spend(cycles)
        if self._fresh:
            self.history, self._fresh = history[:cycles], False
        return fraction, value_s


@lean_kernel
def _cycle(
    state: Iterate,
    groups: Groups,
    allowed: Bools,
    bias: Floats,
    settings: Settings,
    constants: tuple[float, float, float],
    history: Floats,
    fraction: Floats,
) -> tuple[int, bool, float]:
    """Run the loop of Algorithm 1. A first solve also sets the prices and fills `history`."""
    uavs, proximal = len(state.copies), settings.proximal_weight
    max_root_weight, overrun_price, weight_step = constants
    span, first_solve = 1 if settings.distributed else uavs, len(history) > 0
    restrict(state, allowed, bias)
    tally(state)
    if first_solve:
        for row in range(len(state.tasks)):
            cost = multipliers.cheapest_server(state, row)[1]
            state.tasks[row].balance_price = cost if cost < math.inf else 0.0
        multipliers.scale_penalties(state, settings.penalty)
    cycles, converged, value_s = 0, False, math.nan
    while cycles < settings.max_cycles and not converged:
        for first in range(0, uavs, span):
            rows = groups.rows[groups.row_offsets[first] : groups.row_offsets[first + span]]
            blocks.update_x(state, rows, proximal)
            blocks.update_y(state, rows, proximal)
            for uav in range(first, first + span):
                users = groups.users[groups.user_offsets[uav] : groups.user_offsets[uav + 1]]
                blocks.update_z(state, uav, users, proximal)
        residual = multipliers.update_prices(state, overrun_price)
        residual = math.sqrt(
            residual + multipliers.update_root_weights(state, max_root_weight, weight_step)
        )
        tally(state)
        multipliers.scale_penalties(state, settings.penalty)
        cycles, before_s, value_s = cycles + 1, value_s, math.nan
        near = residual <= _WATCHED_RESIDUAL * settings.residual_tolerance
        if near or first_solve or cycles == settings.max_cycles:
            value_s = multipliers.lagrangian(state)
        if first_solve:
            history[cycles - 1] = value_s
        settled = abs(value_s - before_s) <= settings.lagrangian_tolerance_s
        converged = settled and residual <= settings.residual_tolerance
    for row in range(len(fraction)):
        fraction[row, AT_ISD] = 1.0 - state.tasks[row].x
        for route in range(AT_MBS, fraction.shape[1]):
            fraction[row, route] = state.cells[row, route].y
    return cycles, converged, value_s
