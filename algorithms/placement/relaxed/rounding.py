"""Threshold rounding that never overfills a cache or a server's energy."""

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
    """The choices made and left, and what those made take from each server."""

    allowed: Bools
    chosen: Ints
    running: Bools
    room: Ints
    spent_j: Floats

    @staticmethod
    def of(options: Options) -> "_Rounding":
        return _Rounding(
            allowed=options.allowed.copy(),
            chosen=np.full(len(options.home), UNDECIDED),
            running=np.zeros((len(options.cache_size), options.service.max() + 1), dtype=bool),
            room=options.cache_size.copy(),
            spent_j=np.zeros(len(options.spare_j)),
        )


def dive(
    options: Options, relaxation: Relaxation, fraction: Floats, threshold: float, batch: float
) -> Ints:
    """Round a solved relaxation to one column per task.

    While some task has no fraction above the threshold, the surest `batch` of such tasks are
    fixed and the relaxation is solved again. Then all the others are rounded.
    """
    rounding, no_bias = _Rounding.of(options), np.zeros(fraction.shape)
    while True:
        order, unsure = _by_sureness(fraction, rounding.chosen, threshold)
        # The floor on a batch keeps the number of solves from growing with the system.
        size = max(math.ceil(batch * len(unsure)), 1 + len(fraction) // 60)
        if not _fix_tasks(
            options, fraction, unsure[:size] if len(unsure) >= size else order, rounding
        ):
            return rounding.chosen
        fraction, _ = relaxation.solve(rounding.allowed, no_bias)


class Rerounding:
    """Further roundings of the same relaxation, for when the first was poor.

    Each fixes one task at a time, the weightiest first, since whole tasks pack into a tight budget
    as large items into a bin. Each later one takes back the most promising earlier choice, and
    goes on from the iterate of that time. The first goes on from `root`.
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
        """Whether no choice is left whose relaxation could beat this cost."""
        return not self._open or self._open[0][0] >= cost_to_beat_s

    def attempt(self, cost_to_beat_s: float, effort: Effort) -> Ints | None:
        """One more rounding, or `None` if it is seen on the way that it cannot win.

        Each solve takes one step of `effort`, and the attempt ends with that.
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
            turn, unsure = _by_sureness(fraction, rounding.chosen, self._threshold)
            if len(unsure):
                turn = unsure[options.local_cost_s[unsure].argmax(0, keepdims=True)]
                task, otherwise = turn[0], _Rounding._make(map(np.copy, rounding))
                column = np.where(allowed[task], fraction[task], -1.0).argmax()
                otherwise.allowed[task, column] = False
                if otherwise.allowed[task].any():
                    state = blocks.state.copy() if blocks else None
                    heapq.heappush(self._open, (relaxed_s, next(self._tickets), otherwise, state))
            if not _fix_tasks(options, fraction, turn, rounding):
                return rounding.chosen
        return None


def _by_sureness(fraction: Floats, chosen: Ints, threshold: float) -> tuple[Ints, Ints]:
    """The undecided tasks, the surest first, and those of them that are under the threshold."""
    doubt = np.empty(len(chosen))
    sure, undecided = _doubt(fraction, chosen, float(threshold), doubt)
    order = doubt.argsort(kind="stable")
    return order[:undecided], order[sure:undecided]


@lean_kernel
def _doubt(fraction: Floats, chosen: Ints, threshold: float, doubt: Floats) -> tuple[int, int]:
    """Fill in a key to sort the tasks by, and count the sure ones and all the undecided."""
    sure = undecided = 0
    for task in range(len(chosen)):
        doubt[task] = math.inf
        if chosen[task] == UNDECIDED:
            largest = 0.0
            for column in range(fraction.shape[1]):
                largest = max(largest, fraction[task, column])
            doubt[task], sure, undecided = -largest, sure + (largest >= threshold), undecided + 1
    return sure, undecided


@lean_kernel
def _fix_tasks(options: Options, fraction: Floats, turn: Ints, rounding: _Rounding) -> bool:
    """Fix the tasks of `turn` at their largest fractions, and say whether any task is left.

    A task whose column no longer fits waits for another solve. Such columns are struck out.
    """
    allowed, chosen = rounding.allowed, rounding.chosen
    (tasks, columns), unfinished = allowed.shape, False
    for task in turn:
        best = left = 0
        for column in range(columns):
            if allowed[task, column]:
                if left == 0 or fraction[task, column] > fraction[task, best]:
                    best = column
                left += 1
        fits = _fits(options, task, best, rounding)
        if fits or left == 1:
            chosen[task] = best if fits else options.fallback[task]
            for column in range(columns):
                allowed[task, column] = column == chosen[task]
            _book(options, task, chosen[task], rounding)
    for task in range(tasks):
        left, unfinished = 0, unfinished or chosen[task] == UNDECIDED
        for column in range(columns):
            left += allowed[task, column]
        for column in range(columns - 1, AT_ISD, -1):
            if left > 1 and allowed[task, column] and not _fits(options, task, column, rounding):
                allowed[task, column], left = False, left - 1
    return unfinished


@inline_kernel
def _forward_j(options: Options, task: int, column: int) -> float:
    """The least that forwarding takes from the home UAV: with the whole band."""
    return float(options.uav_tx_w[options.home[task]] * options.root_s[task, column, HOP] ** 2)


@inline_kernel
def _fits(options: Options, task: int, column: int, rounding: _Rounding) -> bool:
    server, home, spent_j = options.server[task, column], options.home[task], rounding.spent_j
    is_new = column >= AT_HOME and not rounding.running[server, options.service[task]]
    if is_new and rounding.room[server] == 0:
        return False
    forward_j = _forward_j(options, task, column)
    if forward_j > 0.0 and spent_j[home] + forward_j > options.spare_j[home]:
        return False
    return bool(spent_j[server] + options.server_j[task, column] <= options.spare_j[server])


@inline_kernel
def _book(options: Options, task: int, column: int, rounding: _Rounding) -> None:
    server = options.server[task, column]
    rounding.spent_j[server] += options.server_j[task, column]
    rounding.spent_j[options.home[task]] += _forward_j(options, task, column)
    if column >= AT_HOME and not rounding.running[server, options.service[task]]:
        rounding.running[server, options.service[task]] = True
        rounding.room[server] -= 1
