"""Threshold rounding that never overfills a cache or a server's energy."""

import heapq
import math
from itertools import count

import numpy as np

from jc5a.algorithms.core import AT_HOME, AT_ISD, HOP, Options, kernel, lean_kernel
from jc5a.algorithms.placement.relaxed.relaxation import Relaxation
from jc5a.envs.common import Bools, Floats, Ints

UNDECIDED = -1


def dive(
    options: Options, relaxation: Relaxation, fraction: Floats, threshold: float, batch: float
) -> Ints:
    """Round a solved relaxation to one column per task.

    While some task has no fraction above the threshold, the surest `batch` of such tasks are
    fixed and the relaxation is solved again. Then all the others are rounded.
    """
    allowed, chosen = options.allowed.copy(), np.full(len(fraction), UNDECIDED)
    while True:
        order, unsure = _by_sureness(fraction, chosen, threshold)
        # The floor on a batch keeps the number of solves from growing with the system.
        size = max(math.ceil(batch * len(unsure)), 1 + len(fraction) // 60)
        turn = unsure[:size] if len(unsure) else order
        if 0 < len(unsure) < size:
            turn = order
        _fix_tasks(options, fraction, turn, allowed, chosen)
        if (chosen != UNDECIDED).all():
            return chosen
        fraction, _ = relaxation.solve(allowed, np.zeros(fraction.shape))


class Rerounding:
    """Further roundings of the same relaxation, for when the first was poor.

    Each fixes one task at a time, the weightiest first, since whole tasks pack into a tight budget
    as large items into a bin. Each later one takes back the most promising earlier choice.
    """

    def __init__(self, options: Options, relaxation: Relaxation, threshold: float) -> None:
        self._options, self._relaxation, self._threshold = options, relaxation, threshold
        self._tickets = count()
        undecided = np.full(len(options.home), UNDECIDED)
        self._open = [(0.0, next(self._tickets), options.allowed.copy(), undecided)]

    def exhausted(self, cost_to_beat_s: float) -> bool:
        """Whether no choice is left whose relaxation could beat this cost."""
        return not self._open or self._open[0][0] >= cost_to_beat_s

    def attempt(self, cost_to_beat_s: float) -> Ints | None:
        """One more rounding, or `None` if it is seen on the way that it cannot win."""
        options = self._options
        _, _, allowed, chosen = heapq.heappop(self._open)
        while (chosen == UNDECIDED).any():
            fraction, relaxed_s = self._relaxation.solve(allowed, np.zeros(allowed.shape))
            if relaxed_s >= cost_to_beat_s:
                return None
            turn, unsure = _by_sureness(fraction, chosen, self._threshold)
            if len(unsure):
                task = unsure[options.local_cost_s[unsure].argmax()]
                turn, otherwise = np.array([task]), allowed.copy()
                otherwise[task, np.where(allowed[task], fraction[task], -1.0).argmax()] = False
                if otherwise[task].any():
                    heapq.heappush(
                        self._open, (relaxed_s, next(self._tickets), otherwise, chosen.copy())
                    )
            _fix_tasks(options, fraction, turn, allowed, chosen)
        return chosen


def _by_sureness(fraction: Floats, chosen: Ints, threshold: float) -> tuple[Ints, Ints]:
    """The undecided tasks, the surest first, and those of them that are under the threshold."""
    sureness = fraction.max(axis=1)
    order = np.argsort(-sureness, kind="stable")
    order = order[chosen[order] == UNDECIDED]
    return order, order[sureness[order] < threshold]


@kernel
def _fix_tasks(
    options: Options, fraction: Floats, turn: Ints, allowed: Bools, chosen: Ints
) -> None:
    """Fix the tasks of `turn` at their largest fractions, in `chosen` and in `allowed`.

    A task whose column no longer fits waits for another solve. Such columns are struck out.
    """
    (tasks, columns), uavs = allowed.shape, len(options.cache_size)
    running = np.zeros((uavs, tasks), dtype=np.bool_)
    distinct, spent_j = np.zeros(uavs, dtype=np.int64), np.zeros(uavs + 2)
    for task in range(tasks):
        if chosen[task] != UNDECIDED:
            _book(options, task, chosen[task], running, distinct, spent_j)
    for task in turn:
        best = left = 0
        for column in range(columns):
            if allowed[task, column]:
                if left == 0 or fraction[task, column] > fraction[task, best]:
                    best = column
                left += 1
        fits = _fits(options, task, best, running, distinct, spent_j)
        if fits or left == 1:
            chosen[task] = best if fits else options.fallback[task]
            for column in range(columns):
                allowed[task, column] = column == chosen[task]
            _book(options, task, chosen[task], running, distinct, spent_j)
    for task in range(tasks):
        left = 0
        for column in range(columns):
            left += allowed[task, column]
        for column in range(columns - 1, AT_ISD, -1):
            if (
                left > 1
                and allowed[task, column]
                and not _fits(options, task, column, running, distinct, spent_j)
            ):
                allowed[task, column], left = False, left - 1


@lean_kernel
def _forward_j(options: Options, task: int, column: int) -> float:
    """The least that forwarding takes from the home UAV: with the whole band."""
    return float(options.uav_tx_w[options.home[task]] * options.root_s[task, column, HOP] ** 2)


@lean_kernel
def _fits(
    options: Options, task: int, column: int, running: Bools, distinct: Ints, spent_j: Floats
) -> bool:
    server, home, forward_j = (
        options.server[task, column],
        options.home[task],
        _forward_j(options, task, column),
    )
    if (
        column >= AT_HOME
        and not running[server, options.service[task]]
        and distinct[server] >= options.cache_size[server]
    ):
        return False
    if forward_j > 0.0 and spent_j[home] + forward_j > options.spare_j[home]:
        return False
    return bool(spent_j[server] + options.server_j[task, column] <= options.spare_j[server])


@lean_kernel
def _book(
    options: Options, task: int, column: int, running: Bools, distinct: Ints, spent_j: Floats
) -> None:
    server = options.server[task, column]
    spent_j[server] += options.server_j[task, column]
    spent_j[options.home[task]] += _forward_j(options, task, column)
    if column >= AT_HOME and not running[server, options.service[task]]:
        running[server, options.service[task]] = True
        distinct[server] += 1
