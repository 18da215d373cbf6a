"""Threshold rounding that never exceeds a cache size or a server's energy budget."""

import heapq
import math
from itertools import count
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import AT_HOME, AT_ISD, HOP, Effort, Options
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.placement.relaxed.iterate import Iterate
from jc5a.algorithms.placement.relaxed.relaxation import BlockRelaxation, Relaxation
from jc5a.envs.common import Bools, Floats, Ints

UNDECIDED = -1


class _Rounding(NamedTuple):
    """A partial rounding: the fixed and remaining choices, and the resources used so far."""

    allowed: Bools
    chosen: Ints
    running: Bools
    cache_left: Ints
    spent_j: Floats

    @staticmethod
    def of(options: Options) -> "_Rounding":
        return _Rounding(
            allowed=options.allowed.copy(),
            chosen=np.full(len(options.home), UNDECIDED),
            running=np.zeros((len(options.cache_size), options.service.max() + 1), dtype=bool),
            cache_left=options.cache_size.copy(),
            spent_j=np.zeros(len(options.spare_j)),
        )


def dive(
    options: Options, relaxation: Relaxation, fraction: Floats, threshold: float, batch: float
) -> Ints:
    """Round a solved relaxation to one route per task.

    A task is unsure if none of its fractions reaches the threshold. Each step fixes the fraction
    `batch` of the unsure tasks, those nearest the threshold first, and solves the relaxation again.
    When few unsure tasks remain, all the remaining tasks are rounded.
    """
    rounding, no_bias = _Rounding.of(options), np.zeros(fraction.shape)
    while True:
        order, unsure = _by_sureness(fraction, rounding.chosen, threshold)
        # A minimum batch size keeps the number of solves from growing with the system.
        size = max(math.ceil(batch * len(unsure)), 1 + len(fraction) // 60)
        if not _fix_tasks(
            options, fraction, unsure[:size] if len(unsure) >= size else order, rounding
        ):
            return rounding.chosen
        fraction, _ = relaxation.solve(rounding.allowed, no_bias)


class Rerounding:
    """Further roundings of the same relaxation, used when the first rounding is poor.

    An attempt fixes one task at a time, in order of decreasing local cost. As in bin packing, a
    tight budget is filled best when the large items go first. The first attempt starts from `root`.
    Each later attempt reverses the most promising earlier choice, and continues from the iterate
    that was saved at that choice.
    """

    def __init__(
        self,
        options: Options,
        relaxation: Relaxation,
        threshold: float,
        root: Iterate | None = None,
    ) -> None:
        self._options, self._relaxation, self._threshold = options, relaxation, threshold
        self._blocks = relaxation if isinstance(relaxation, BlockRelaxation) else None
        if self._blocks:
            # Many rough retries find better roundings than a few exact ones.
            self._blocks.roughen()
        self._tickets = count()
        self._open = [(0.0, next(self._tickets), _Rounding.of(options), root and root.copy())]

    def exhausted(self, cost_to_beat_s: float) -> bool:
        """Return whether no remaining choice has a relaxed cost below this cost."""
        return not self._open or self._open[0][0] >= cost_to_beat_s

    def attempt(self, cost_to_beat_s: float, effort: Effort) -> Ints | None:
        """Return one more rounding, or `None` as soon as it cannot beat the given cost.

        Each solve uses one step of `effort`. The attempt also returns `None` when `effort` is
        spent.
        """
        options, blocks = self._options, self._blocks
        *_, rounding, state = heapq.heappop(self._open)
        if blocks and state:
            blocks.state = state
        allowed, no_bias = rounding.allowed, np.zeros(rounding.allowed.shape)
        while not effort.spent:
            effort.spend(1)
            fraction, relaxed_s = self._relaxation.solve(allowed, no_bias)
            if relaxed_s >= cost_to_beat_s:
                return None
            to_fix, unsure = _by_sureness(fraction, rounding.chosen, self._threshold)
            if len(unsure):
                to_fix = unsure[options.local_cost_s[unsure].argmax(0, keepdims=True)]
                task, otherwise = to_fix[0], _Rounding._make(map(np.copy, rounding))
                route = np.where(allowed[task], fraction[task], -1.0).argmax()
                otherwise.allowed[task, route] = False
                if otherwise.allowed[task].any():
                    state = blocks.state.copy() if blocks else None
                    heapq.heappush(self._open, (relaxed_s, next(self._tickets), otherwise, state))
            if not _fix_tasks(options, fraction, to_fix, rounding):
                return rounding.chosen
        return None


def _by_sureness(fraction: Floats, chosen: Ints, threshold: float) -> tuple[Ints, Ints]:
    """Sort the undecided tasks by largest fraction. Also return those below the threshold."""
    doubt = np.empty(len(chosen))
    sure, undecided = _doubt(fraction, chosen, float(threshold), doubt)
    order = doubt.argsort(kind="stable")
    return order[:undecided], order[sure:undecided]


@lean_kernel
def _doubt(fraction: Floats, chosen: Ints, threshold: float, doubt: Floats) -> tuple[int, int]:
    """Fill `doubt` with sort keys, and return the numbers of sure and of undecided tasks."""
    sure = undecided = 0
    for task in range(len(chosen)):
        doubt[task] = math.inf
        if chosen[task] == UNDECIDED:
            largest = 0.0
            for route in range(fraction.shape[1]):
                largest = max(largest, fraction[task, route])
            doubt[task], sure, undecided = -largest, sure + (largest >= threshold), undecided + 1
    return sure, undecided


@lean_kernel
def _fix_tasks(options: Options, fraction: Floats, to_fix: Ints, rounding: _Rounding) -> bool:
    """Fix each task of `to_fix` on its largest fraction, and return whether any task is left.

    If that route no longer fits, the route is forbidden and the next solve places the task.
    """
    allowed, chosen = rounding.allowed, rounding.chosen
    (tasks, routes), unfinished = allowed.shape, False
    for task in to_fix:
        best = left = 0
        for route in range(routes):
            if allowed[task, route]:
                if left == 0 or fraction[task, route] > fraction[task, best]:
                    best = route
                left += 1
        fits = _fits(options, task, best, rounding)
        if fits or left == 1:
            chosen[task] = best if fits else options.fallback[task]
            for route in range(routes):
                allowed[task, route] = route == chosen[task]
            _book(options, task, chosen[task], rounding)
    for task in range(tasks):
        left, unfinished = 0, unfinished or chosen[task] == UNDECIDED
        for route in range(routes):
            left += allowed[task, route]
        for route in range(routes - 1, AT_ISD, -1):
            if left > 1 and allowed[task, route] and not _fits(options, task, route, rounding):
                allowed[task, route], left = False, left - 1
    return unfinished


@inline_kernel
def _forward_j(options: Options, task: int, route: int) -> float:
    """Return the home UAV's least forwarding energy, which assumes the whole band."""
    return float(options.uav_tx_w[options.home[task]] * options.root_s[task, route, HOP] ** 2)


@inline_kernel
def _fits(options: Options, task: int, route: int, rounding: _Rounding) -> bool:
    server, home, spent_j = options.server[task, route], options.home[task], rounding.spent_j
    is_new = route >= AT_HOME and not rounding.running[server, options.service[task]]
    if is_new and rounding.cache_left[server] == 0:
        return False
    forward_j = _forward_j(options, task, route)
    if forward_j > 0.0 and spent_j[home] + forward_j > options.spare_j[home]:
        return False
    return bool(spent_j[server] + options.server_j[task, route] <= options.spare_j[server])


@inline_kernel
def _book(options: Options, task: int, route: int, rounding: _Rounding) -> None:
    server = options.server[task, route]
    rounding.spent_j[server] += options.server_j[task, route]
    rounding.spent_j[options.home[task]] += _forward_j(options, task, route)
    if route >= AT_HOME and not rounding.running[server, options.service[task]]:
        rounding.running[server, options.service[task]] = True
        rounding.cache_left[server] -= 1
