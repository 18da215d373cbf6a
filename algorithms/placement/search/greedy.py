"""Greedy offloading. It is not from the paper."""

import math

import numpy as np

from jc5a.algorithms.allocation import new_dual
from jc5a.algorithms.core import Options, Planner, part
from jc5a.algorithms.jit import kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.base import ColumnSearch, by_stakes
from jc5a.envs.common import Floats, Ints


@part
class Greedy(ColumnSearch):
    """The weightiest task first, each takes for good the site that lowers the total cost most."""

    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        return _place_in_turn(options, by_stakes(options))


@kernel
def _place_in_turn(options: Options, order: Ints) -> Ints:
    search = moves.new_search(options, options.fallback)
    saved, cost_s = (
        new_dual(len(order), len(options.cache_size)),
        moves.settle(options, search, math.inf, True),
    )
    change_s, pulls = np.zeros(options.allowed.shape[1]), np.zeros(options.allowed.shape[1])
    for task in order:
        before_s, now_s = cost_s, moves.price(options, search, task, search.column[task])[0]
        for column in range(len(pulls)):
            price_s, pulls[column] = moves.price(options, search, task, column)
            possible = options.allowed[task, column] and moves.has_room(
                options, search, task, column
            )
            change_s[column] = price_s - now_s if possible else math.inf
        change_s[search.column[task]] = math.inf
        # A price bounds the change from below, so the columns are settled only while one could win.
        while True:
            column, old = 0, search.column[task]
            for other in range(len(pulls)):
                column = other if change_s[other] < change_s[column] else column
            if before_s + change_s[column] >= cost_s:
                break
            change_s[column] = math.inf
            moves.copy_multipliers(search.dual, saved)
            moves.assign(options, search, task, column, pulls[column])
            new_s = moves.settle(options, search, cost_s, True)
            if new_s < cost_s:
                cost_s = new_s
            else:
                moves.assign(options, search, task, old, 1.0)
                moves.copy_multipliers(saved, search.dual)
    return search.column
