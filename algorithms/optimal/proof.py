"""The incumbent (the best plan so far), and the search that proves it optimal or improves it."""

import math
from typing import Literal, NamedTuple

import numpy as np

from jc5a.algorithms.core import SLACK, Deadline, Plan, Planner, Routes, within_caches
from jc5a.algorithms.optimal.candidates import every_option
from jc5a.algorithms.optimal.tree import Tree
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import flight_j

Status = Literal["optimal", "time limit", "node limit", "over budget", "inaccurate", "relaxed"]
PROVEN_GAP = 1e-4
# Only the overrun penalty can raise the bound to this multiple of a plan's cost. Then no placement
# meets the budgets, and the search for the smallest overrun stops after this many nodes.
_OVER_BUDGET_RATIO, _OVER_BUDGET_NODES = 100, 2000


class Verdict(NamedTuple):
    """The best plan found, a lower bound for decisions within budget, and the status."""

    plan: Plan
    bound_s: float
    status: Status
    nodes: int = 0


class Proof:
    """Branch and bound at fixed positions. The planner must use optimal shares."""

    def __init__(
        self, planner: Planner, uav_xy_m: Floats, node_limit: int | None, deadline: Deadline
    ) -> None:
        self._planner, self._deadline, slot = planner, deadline, planner.slot
        self._options = options = every_option(planner, uav_xy_m)
        self._relaxed = planner.choices is not None and (
            slot.partial_offloading or slot.power_control
        )
        self.plan = planner(uav_xy_m, options.routes(options.fallback))

        # The tree's costs leave out flight, and any overrun that no placement can avoid. Such an
        # overrun comes from flight, or from the fastest upload of a task that must be offloaded.
        flight_over_j = flight_j(slot, uav_xy_m, planner.altitude_m) - slot.uavs.limit_j
        upload_over_s = options.uplink_limit_s - self.plan.workload.uplink_limit_s * (1 + SLACK)
        unavoidable_overrun_j = (flight_over_j - SLACK * slot.uavs.limit_j).clip(0).sum()
        if not self._relaxed:
            unavoidable_overrun_j += options.isd_tx_w @ upload_over_s.clip(0)
        self._constant_s = options.flight_s + options.overrun_price * float(unavoidable_overrun_j)
        lenient = options._replace(
            spare_j=options.spare_j * (1 + SLACK),
            uplink_limit_s=np.maximum(
                options.uplink_limit_s, self.plan.workload.uplink_limit_s * (1 + SLACK)
            ),
        )
        self._tree = Tree(lenient, node_limit, deadline)
        self._tree.lower_cutoff(self.plan.merit[1] - self._constant_s)

    @property
    def stopped(self) -> bool:
        """Whether the search has finished, given up on the budgets, or reached a limit."""
        given_up = self._tree.nodes >= _OVER_BUDGET_NODES and self._proven_over_budget()
        return self._tree.finished or self._tree.at_limit or given_up

    @property
    def bound_s(self) -> float:
        """A lower bound on the cost of every decision within budget."""
        return self._tree.bound_s + self._constant_s

    def search_locally(self, search: IteratedLocalSearch) -> None:
        """Offer what a local search finds from the incumbent."""
        planner = self._planner.at(self.plan.uav_altitude_m)
        self.offer(search.place(planner, self.plan.uav_xy_m, self.plan))

    def offer(self, placement: Ints | Routes) -> None:
        """Make a placement the incumbent if it is better and fits the caches."""
        plan = self._planner(self.plan.uav_xy_m, placement)
        if plan.beats(self.plan) and within_caches(self._planner.slot, plan.sites):
            self.plan = plan
            self._tree.lower_cutoff(plan.merit[1] - self._constant_s)

    def search(self, until_node: float = math.inf) -> None:
        """Continue until `until_node` nodes are solved in total, or until the search stops."""
        tree = self._tree
        while tree.nodes < until_node and not self.stopped:
            for routes, leaf_s in tree.leaves(min(tree.nodes + _OVER_BUDGET_NODES, until_node)):
                self._visit(routes)
                if self._relaxed:  # No plan may be as cheap as this leaf, so the bound ends here.
                    tree.lower_cutoff(leaf_s)

    def verdict(self) -> Verdict:
        """Return the incumbent, the bound and the status so far."""
        plan, tree, bound_s = self.plan, self._tree, self.bound_s
        if not tree.finished:
            limit: Status = "time limit" if self._deadline.passed else "node limit"
            return Verdict(
                plan, bound_s, "over budget" if self._proven_over_budget() else limit, tree.nodes
            )
        proven = plan.overrun_j == 0 and plan.cost_s <= bound_s * (1 + PROVEN_GAP)
        if self._relaxed and not proven and not self._proven_over_budget():
            return Verdict(plan, bound_s, "relaxed", tree.nodes)
        if plan.overrun_j > 0:
            return Verdict(plan, math.inf, "over budget", tree.nodes)
        return Verdict(plan, bound_s, "optimal" if proven else "inaccurate", tree.nodes)

    def _visit(self, chosen: Ints) -> None:
        self.offer(self._options.routes(chosen))

    def _proven_over_budget(self) -> bool:
        return self.plan.overrun_j > 0 and self.bound_s > _OVER_BUDGET_RATIO * self.plan.cost_s
