"""Threshold rounding that never overfills a cache or a server's energy."""

import math

import numpy as np

from algorithms.jit import kernel
from algorithms.options import AT_HOME, AT_ISD, Options
from algorithms.placement.relaxation import Relaxation
from envs.arrays import Bools, Floats, Ints

UNDECIDED = -1


def dive(
    options: Options, relaxation: Relaxation, fraction: Floats, threshold: float, batch: float
) -> Ints:
    """Round a solved relaxation to one column per task.

    While some task has no fraction above the threshold, the surest `batch` of such tasks are
    fixed and the relaxation is solved again. Then all the others are rounded.
    """
    allowed, no_bias = options.allowed.copy(), np.zeros(fraction.shape)
    chosen = np.full(len(fraction), UNDECIDED)
    while True:
        sureness = fraction.max(axis=1)
        order = np.argsort(-sureness, kind="stable")
        order = order[chosen[order] == UNDECIDED]
        unsure = order[sureness[order] < threshold]
        turn = unsure[: max(math.ceil(batch * len(unsure)), 1)] if len(unsure) else order
        _fix_tasks(options, fraction, turn, allowed, chosen)
        if (chosen != UNDECIDED).all():
            return chosen
        fraction, _ = relaxation.solve(allowed, no_bias)


@kernel
def _fix_tasks(
    options: Options, fraction: Floats, turn: Ints, allowed: Bools, chosen: Ints
) -> None:
    """Fix the tasks of `turn` at their largest fractions, in `chosen` and in `allowed`.

    A column that no longer fits is struck out, and its task waits for another solve.
    """
    uavs = len(options.cache_size)
    running = np.zeros((uavs, len(chosen)), dtype=np.bool_)
    distinct, spent_j = np.zeros(uavs, dtype=np.int64), np.zeros(uavs + 2)
    for task in range(len(chosen)):
        if chosen[task] != UNDECIDED:
            _book(options, task, chosen[task], running, distinct, spent_j)
    for task in turn:
        best = left = 0
        for column in range(allowed.shape[1]):
            if allowed[task, column]:
                if left == 0 or fraction[task, column] > fraction[task, best]:
                    best = column
                left += 1
        server = options.server[task, best]
        fits = spent_j[server] + options.server_j[task, best] <= options.spare_j[server]
        if best >= AT_HOME and not running[server, options.service[task]]:
            fits = fits and distinct[server] < options.cache_size[server]
        if fits or best == AT_ISD or left == 1:
            chosen[task] = best if fits else options.fallback[task]
            for column in range(allowed.shape[1]):
                allowed[task, column] = column == chosen[task]
            _book(options, task, chosen[task], running, distinct, spent_j)
        else:
            allowed[task, best] = False


@kernel
def _book(
    options: Options, task: int, column: int, running: Bools, distinct: Ints, spent_j: Floats
) -> None:
    server = options.server[task, column]
    spent_j[server] += options.server_j[task, column]
    if column >= AT_HOME and not running[server, options.service[task]]:
        running[server, options.service[task]] = True
        distinct[server] += 1
