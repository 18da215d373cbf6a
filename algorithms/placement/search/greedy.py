"""Greedy offloading. It is not from the paper."""

import math

import numpy as np

from jc5a.algorithms.allocation import new_dual
from jc5a.algorithms.core import Options, Planner, part
from jc5a.algorithms.jit import kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.base import RouteSearch, by_local_cost
from jc5a.envs.common import Floats, Ints


@part
class Greedy(RouteSearch):
    """A placement that decides one task at a time and never revises a choice.

    The tasks are taken in order of decreasing cost on their own ISDs. Each task gets the site that
    lowers the total cost most. This placement is not from the paper.

    Attributes:
        neighbours: How many other UAVs a task may be relayed to. The nearest ones are used.
        homes: How many UAVs a task may upload to under free association. The fastest ones are used.
    """

    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        return _place_in_order(options, by_local_cost(options))


@kernel
def _place_in_order(options: Options, order: Ints) -> Ints:
    search = moves.new_search(options, options.fallback)
    saved, cost_s = (
        new_dual(len(order), len(options.cache_size)),
        moves.settle(options, search, math.inf, True),
    )
    change_s, root_weights = np.zeros(options.allowed.shape[1]), np.zeros(options.allowed.shape[1])
    for task in order:
        before_s, now_s = cost_s, moves.price(options, search, task, search.route[task])[0]
        for route in range(len(root_weights)):
            price_s, root_weights[route] = moves.price(options, search, task, route)
            possible = options.allowed[task, route] and moves.has_room(options, search, task, route)
            change_s[route] = price_s - now_s if possible else math.inf
        change_s[search.route[task]] = math.inf
        # A price is a lower bound on the change, so only routes that could win are evaluated.
        while True:
            route, old = 0, search.route[task]
            for other in range(len(root_weights)):
                route = other if change_s[other] < change_s[route] else route
            if before_s + change_s[route] >= cost_s:
                break
            change_s[route] = math.inf
            moves.copy_multipliers(search.dual, saved)
            moves.assign(options, search, task, route, root_weights[route])
            new_s = moves.settle(options, search, cost_s, True)
            if new_s < cost_s:
                cost_s = new_s
            else:
                moves.assign(options, search, task, old, 1.0)
                moves.copy_multipliers(saved, search.dual)
    return search.route
