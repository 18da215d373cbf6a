"""The branch and bound. It prunes a feasible placement only when a dual bound justifies that."""

import math
from collections.abc import Iterator

import numpy as np

from jc5a.algorithms.core import Deadline, Options, build_options, sample_slot
from jc5a.algorithms.jit import lean_kernel
from jc5a.algorithms.optimal.ascent import maximise_dual
from jc5a.algorithms.optimal.branching import (
    NONE,
    choose_branch,
    fix_by_reduced_cost,
    propagate,
    take_branch,
)
from jc5a.algorithms.optimal.frontier import (
    SOLVED,
    WAITING,
    Frontier,
    load,
    new_frontier,
    pop,
    push,
)
from jc5a.algorithms.optimal.knapsack import pack_servers
from jc5a.algorithms.optimal.node import Node, root_node
from jc5a.algorithms.optimal.regions import (
    Flights,
    estimate_errors,
    halve_region,
    shrink_regions,
    tabulate_regions,
)
from jc5a.envs.common import Ints

TOLERANCE = 1e-5
"""The search ignores placements that would improve the incumbent by less than this fraction."""

# With hard deadlines the dual can rise slowly over a long distance, so leaves need full precision.
_ROOT_PRECISION, _NODE_PRECISION, _LEAF_PRECISION = 3e-4, 0.015, 1e-12
_ROOT_STEPS, _NODE_STEPS, _LEAF_STEPS = 60, 20, 200
# With more routes than this, the root uses column generation. It starts with a few routes per task,
# and adds the cheapest ones in each round.
_MAX_ROUTES_AT_ONCE = 5000
_FIRST_ROUTES, _MORE_ROUTES, _ROUNDS = 7, 3, 8
# The clock is read whenever nodes times table entries has grown by about this much.
_ROUTES_PER_CLOCK_CHECK = 20_000
_DIVE_EVERY = 16
# A node's first temperature, as a fraction of the gap between its bound and the cutoff.
_TEMPERATURE_RATIO = 0.2
# A node is solved again if the fractions of its removed routes sum to at least this.
_REMOVED_FRACTION = 0.05
_FLYING_PRECISION = 2e-3
# A region is halved if its error is this many times the estimated gap of the best task to branch
# on. An error is negligible below the second number times the search's tolerance.
_ERROR_RATIO, _NEGLIGIBLE_ERROR = 1.5, 0.05


class Tree:
    """The search over the routes of `options`, and over the UAVs' moves if `flights` is given.

    Costs include overrun penalties, but not `options.flight_s`.
    """

    def __init__(
        self,
        options: Options,
        node_limit: int | None,
        deadline: Deadline,
        flights: Flights | None = None,
    ) -> None:
        self._options, self._deadline, self._flights = options, deadline, flights
        self._node = root_node(options, 0 if flights is None else flights.link_s.shape[1])
        self._tolerance = TOLERANCE if flights is None else flights.tolerance
        if flights is not None:
            self._node.region[:] = flights.whole
            tabulate_regions(options, self._node, flights)
        self._node_limit = math.inf if node_limit is None else node_limit
        self._frontier = frontier = new_frontier(self._node, self._node_limit)
        self._cutoff_s = self._leaves_s = math.inf
        frontier.bound_s[0], frontier.rank[0] = self._solve_root(), 0.0
        frontier.flags[0], frontier.numbers[0] = self._node.flags, self._node.numbers
        frontier.counts[WAITING] = 1

    @property
    def nodes(self) -> int:
        """How many nodes have been solved."""
        return int(self._frontier.counts[SOLVED])

    @property
    def finished(self) -> bool:
        """Whether every open node has a bound at or above the cutoff."""
        return self._waiting_s() >= self._cutoff_s

    @property
    def at_limit(self) -> bool:
        """Whether the node limit, the memory limit or the time limit is reached."""
        full = self._frontier.counts[WAITING] == len(self._frontier.heap)
        return bool(full or self.nodes >= self._node_limit or self._deadline.passed)

    @property
    def energy_binds(self) -> bool:
        """Whether an energy budget has a price in the node that was solved last."""
        return bool(self._node.price[self._node.energy_row : self._node.cache_row].any())

    @property
    def bound_s(self) -> float:
        """A lower bound on the cost of every placement."""
        return min(self._cutoff_s, self._leaves_s, self._waiting_s())

    def lower_cutoff(self, cost_s: float) -> None:
        """From now on, look only for placements that cost less than this."""
        self._cutoff_s = min(self._cutoff_s, cost_s * (1 - self._tolerance))

    def leaves(self, until_node: float = math.inf) -> Iterator[tuple[Ints, float]]:
        """Continue the search. Yield the routes and the bound of each leaf below the cutoff.

        If the UAVs fly, `flights.xy_m` holds the leaf's best positions. A leaf whose regions will
        be halved further has an infinite bound, because it does not limit the search's bound.
        """
        frontier, batch = self._frontier, 1 + _ROUTES_PER_CLOCK_CHECK // self._options.server.size
        until_node = min(until_node, self._node_limit)
        while frontier.counts[WAITING] and self.nodes < until_node and not self.at_limit:
            last = int(min(self.nodes + batch, until_node))
            found, leaf_s = _explore(
                self._options, self._node, self._flights, frontier, self._cutoff_s, last
            )
            if found:
                self._leaves_s = min(self._leaves_s, leaf_s)
                yield self._node.allowed.argmax(axis=1), leaf_s

    def _waiting_s(self) -> float:
        places = self._frontier.heap[: self._frontier.counts[WAITING]]
        return float(self._frontier.bound_s[places].min(initial=math.inf))

    def _solve_root(self) -> float:
        """Return the root's bound. It covers all routes, even if the ascent used only some."""
        options, node, best_s = self._options, self._node, 0.0
        everything, hot_s = options.allowed, 0.4 * node.price_scale[-1]
        if everything.sum() <= _MAX_ROUTES_AT_ONCE or everything.shape[1] <= _FIRST_ROUTES:
            root_s, _ = maximise_dual(options, node, hot_s, math.inf, _ROOT_PRECISION, _ROOT_STEPS)
            return max(best_s, root_s)
        tried = everything & (everything.cumsum(axis=1) <= _FIRST_ROUTES)
        temperature_s, cost_s = hot_s, np.full(everything.shape, np.inf)
        for _ in range(_ROUNDS):
            node.allowed[:] = tried
            restricted_s, cold_s = maximise_dual(
                options, node, temperature_s, math.inf, _ROOT_PRECISION, _ROOT_STEPS
            )
            node.allowed[:] = everything
            best_s = max(best_s, maximise_dual(options, node, cold_s, math.inf, 0.0, 0)[0])
            if best_s >= restricted_s * (1 - _ROOT_PRECISION) or self._deadline.passed:
                break
            cost_s[everything] = node.cost_s[: everything.sum()]
            cheapest = cost_s.argsort(axis=1, kind="stable")[:, :_MORE_ROUTES]
            np.put_along_axis(tried, cheapest, True, axis=1)
            tried &= everything
            temperature_s = min(max(cold_s, 3 * (restricted_s - best_s) / len(tried)), hot_s)
        return best_s


def load_tree() -> None:
    """Load all kernels of the search. A slot that is proven at its root would load only some."""
    sample = sample_slot()
    next(Tree(build_options(sample, sample.uavs.xy_m), None, Deadline()).leaves())


@lean_kernel
def _explore(
    options: Options,
    node: Node,
    flights: Flights | None,
    frontier: Frontier,
    cutoff_s: float,
    until_node: int,
) -> tuple[bool, float]:
    """Solve nodes until a leaf is below the cutoff. Return whether one is, and its bound."""
    counts, places = frontier.counts, len(frontier.heap)
    while 0 < counts[WAITING] < places and counts[SOLVED] < until_node:
        place = pop(frontier)
        if frontier.bound_s[place] >= cutoff_s:
            continue
        load(frontier, place, node)
        counts[SOLVED] += 1
        bound_s = _solve_node(options, node, flights, frontier.bound_s[place], cutoff_s)
        if bound_s >= cutoff_s:
            continue
        task, pool, fraction, gap_s = choose_branch(options, node)
        uav = NONE
        if flights is not None:
            loosest, error_s = estimate_errors(options, node, flights)
            least_s = _NEGLIGIBLE_ERROR * flights.tolerance * bound_s
            if error_s > (least_s if task == NONE else max(least_s, _ERROR_RATIO * gap_s)):
                uav = loosest
        if task == NONE and uav == NONE:
            return True, bound_s
        # The search is best first. It dives regularly to find placements, and it goes depth first
        # when the frontier is half full. A negative rank puts a node ahead of all bounds.
        newest, deep = -2.0 * counts[SOLVED], 2 * counts[WAITING] > places
        diving = (
            frontier.rank[place] < 0.0 or counts[SOLVED] % _DIVE_EVERY == 1 or cutoff_s == math.inf
        )
        for at in range(len(node.flags)):
            node.parent_flags[at] = node.flags[at]
        for likely in (False, True):
            for at in range(len(node.flags)):
                node.flags[at] = node.parent_flags[at]
            if flights is not None and uav != NONE:
                halve_region(node, flights, uav, likely)
            else:
                take_branch(options, node, task, pool, likely == (fraction > 0.5))
            push(
                frontier, node, bound_s, newest - likely if deep or (diving and likely) else bound_s
            )
        if task == NONE:
            return True, math.inf
    return False, math.inf


@lean_kernel
def _solve_node(
    options: Options, node: Node, flights: Flights | None, bound_s: float, cutoff_s: float
) -> float:
    """Alternate dual ascent and the removal of routes while they help. Return the node's bound."""
    removed = math.inf
    while propagate(options, node, cutoff_s):
        routes = 0
        for at in range(node.allowed.size):
            routes += node.flags[at]
        leaf = routes == len(node.allowed)
        if removed < _REMOVED_FRACTION and not leaf:
            return bound_s
        gap_s = min(cutoff_s - bound_s, 2.0 * _NODE_PRECISION * bound_s)
        precision, steps = (
            (_LEAF_PRECISION, _LEAF_STEPS) if leaf else (_NODE_PRECISION, _NODE_STEPS)
        )
        if flights is not None:
            tabulate_regions(options, node, flights)
            precision, steps = (flights.tolerance if leaf else _FLYING_PRECISION), _NODE_STEPS
        dual_s, _ = maximise_dual(
            options, node, max(_TEMPERATURE_RATIO * gap_s, 1e-12), cutoff_s, precision, steps
        )
        if dual_s < cutoff_s and (flights is not None or not leaf):
            dual_s, removed = fix_by_reduced_cost(options, node, dual_s, cutoff_s)
        settled = removed < _REMOVED_FRACTION and not leaf
        if flights is None and settled and dual_s < cutoff_s:
            dual_s = pack_servers(options, node, dual_s, cutoff_s)
        bound_s = dual_s if dual_s > bound_s else bound_s
        if bound_s >= cutoff_s:
            return bound_s
        if flights is not None and shrink_regions(node, flights, cutoff_s - dual_s):
            removed = math.inf
        elif leaf:
            return bound_s
    return math.inf
