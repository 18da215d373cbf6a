"""Offloading as a game among the ISDs. It is not from the paper."""

import math

from jc5a.algorithms.core import AT_ISD, TIE, Options, Planner, part, with_energy_price
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.base import RouteSearch, by_local_cost
from jc5a.algorithms.placement.search.moves import Search
from jc5a.envs.common import Count, Floats, Ints

_WORTH_MOVING = 1e-3
# The multipliers are updated at most this often per round, so a round takes linear time.
_SETTLES_PER_ROUND = 64


@part
class BestResponse(RouteSearch):
    """A placement in which the ISDs play a game, and each minimises its own task's cost.

    In each round, the ISDs choose their cheapest sites one after another. The game ends when no ISD
    wants to move. This placement is not from the paper.

    Attributes:
        max_rounds: The maximum number of rounds. With deadlines, the game may have no equilibrium.
            The result is then the round that ended with the lowest total cost.
        neighbours: How many other UAVs a task may be relayed to. The nearest ones are used.
        homes: How many UAVs a task may upload to under free association. The fastest ones are used.
    """

    max_rounds: Count = 30

    def __post_init__(self) -> None:
        self._settled: bool | None = None

    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        first = options.fallback if start is None else start
        routes, self._settled = _play(options, first, by_local_cost(options), self.max_rounds)
        return routes

    def diagnostics(self) -> dict[str, float]:
        """Report whether the last game reached an equilibrium.

        Returns:
            A dictionary in which `equilibrium_ratio` is 1 or 0. It is empty before the first game.
        """
        return {} if self._settled is None else {"equilibrium_ratio": float(self._settled)}


@kernel
def _play(options: Options, start: Ints, order: Ints, rounds: int) -> tuple[Ints, bool]:
    search = moves.new_search(options, start)
    moves.settle(options, search, math.inf, False)
    best, best_s, stride = start.copy(), math.inf, 1 + len(order) // _SETTLES_PER_ROUND
    for _ in range(rounds):
        moved = 0
        for task in order:
            route, root_weight = _response(options, search, task)
            if route != search.route[task]:
                moves.assign(options, search, task, route, root_weight)
                moved += 1
                if moved % stride == 0:
                    moves.settle(options, search, math.inf, True)
        if moved == 0:
            return search.route, True
        cost_s = moves.settle(options, search, math.inf, False)
        if cost_s < best_s * (1.0 - TIE):
            best, best_s = search.route.copy(), cost_s
    return best, False


@lean_kernel
def _response(options: Options, search: Search, task: int) -> tuple[int, float]:
    """Return a task's best route within the caches and budgets, and its root weight there."""
    best, best_root_weight, least_s = search.route[task], 1.0, math.inf
    for route in range(options.allowed.shape[1]):
        here = route == search.route[task]
        possible = options.allowed[task, route] and moves.has_room(options, search, task, route)
        if possible and moves.is_affordable(options, search, task, route):
            root_weight = moves.delay_price(options, search, task, route)[1]
            own_s = _own_cost_s(options, search, task, route, root_weight) * (
                1.0 - _WORTH_MOVING * here
            )
            # Routes tie when the task just meets its deadline on each. The first route wins.
            if own_s < least_s * (1.0 - TIE):
                best, best_root_weight, least_s = route, root_weight, own_s
    return best, best_root_weight


@lean_kernel
def _own_cost_s(
    options: Options, search: Search, task: int, route: int, root_weight: float
) -> float:
    """Return the cost of a task's delay, lateness and energy, with the shares it would get."""
    if route == AT_ISD:
        return float(options.local_cost_s[task])
    delay_s, energy_s = options.fixed_s[task, route], options.fixed_cost_s[task, route]
    for stage in range(3):
        root, energy_price = (
            options.root_s[task, route, stage],
            moves.stage_energy_price(options, task, route, stage),
        )
        stage_s = root * (
            root
            + moves.others_load(options, search, task, route, stage)
            / with_energy_price(root_weight, energy_price)
        )
        delay_s, energy_s = delay_s + stage_s, energy_s + energy_price * stage_s
    late_s = max(delay_s - options.deadline_s[task], 0.0)
    return float(delay_s + options.deadline_weight * late_s + energy_s)
