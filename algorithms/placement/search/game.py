"""Offloading as a game among the ISDs. It is not from the paper."""

import math

from jc5a.algorithms.core import AT_ISD, TIE, Options, Planner, part, with_energy_price
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.algorithms.placement.search import moves
from jc5a.algorithms.placement.search.base import ColumnSearch, by_stakes
from jc5a.algorithms.placement.search.moves import Search
from jc5a.envs.common import Count, Floats, Ints

_WORTH_MOVING = 1e-3
# The multipliers follow this many times a round at most, so that a round's time grows linearly.
_SETTLES_PER_ROUND = 64


@part
class BestResponse(ColumnSearch):
    """Each ISD in turn takes the site that is cheapest for its own task, until none wants to move.

    With deadlines the game may have no equilibrium. After `max_rounds`, the round that ended
    cheapest for all is taken.
    """

    max_rounds: Count = 30

    def __post_init__(self) -> None:
        self._settled: bool | None = None

    def _choose(
        self, planner: Planner, uav_xy_m: Floats, options: Options, start: Ints | None
    ) -> Ints:
        first = options.fallback if start is None else start
        columns, self._settled = _play(options, first, by_stakes(options), self.max_rounds)
        return columns

    def diagnostics(self) -> dict[str, float]:
        """Whether the last game reached an equilibrium."""
        return {} if self._settled is None else {"equilibrium_ratio": float(self._settled)}


@kernel
def _play(options: Options, start: Ints, order: Ints, rounds: int) -> tuple[Ints, bool]:
    search = moves.new_search(options, start)
    moves.settle(options, search, math.inf, False)
    best, best_s, stride = start.copy(), math.inf, 1 + len(order) // _SETTLES_PER_ROUND
    for _ in range(rounds):
        moved = 0
        for task in order:
            column, pull = _response(options, search, task)
            if column != search.column[task]:
                moves.assign(options, search, task, column, pull)
                moved += 1
                if moved % stride == 0:
                    moves.settle(options, search, math.inf, True)
        if moved == 0:
            return search.column, True
        cost_s = moves.settle(options, search, math.inf, False)
        if cost_s < best_s * (1.0 - TIE):
            best, best_s = search.column.copy(), cost_s
    return best, False


@lean_kernel
def _response(options: Options, search: Search, task: int) -> tuple[int, float]:
    """A task's best column among those that caches and budgets leave, and its pull there."""
    best, best_pull, least_s = search.column[task], 1.0, math.inf
    for column in range(options.allowed.shape[1]):
        here = column == search.column[task]
        possible = options.allowed[task, column] and moves.has_room(options, search, task, column)
        if possible and moves.is_affordable(options, search, task, column):
            pull = moves.delay_price(options, search, task, column)[1]
            own_s = _own_cost_s(options, search, task, column, pull) * (1.0 - _WORTH_MOVING * here)
            # Columns tie when the task just meets its deadline in each. The first one wins.
            if own_s < least_s * (1.0 - TIE):
                best, best_pull, least_s = column, pull, own_s
    return best, best_pull


@lean_kernel
def _own_cost_s(options: Options, search: Search, task: int, column: int, pull: float) -> float:
    """A task's delay, lateness and priced energy, with the shares that it would be given."""
    if column == AT_ISD:
        return float(options.local_cost_s[task])
    delay_s, energy_s = options.fixed_s[task, column], options.energy_cost_s[task, column]
    for leg in range(3):
        root, toll = options.root_s[task, column, leg], moves.toll(options, task, column, leg)
        leg_s = root * (
            root
            + moves.others_load(options, search, task, column, leg) / with_energy_price(pull, toll)
        )
        delay_s, energy_s = delay_s + leg_s, energy_s + toll * leg_s
    late_s = max(delay_s - options.deadline_s[task], 0.0)
    return float(delay_s + options.deadline_weight * late_s + energy_s)
