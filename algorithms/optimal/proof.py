"""The best plan so far, and the search that proves it or finds a better one."""

import math
from typing import Literal, NamedTuple

import numpy as np

from jc5a.algorithms.core import SLACK, Deadline, Plan, Planner, Routes, within_caches
from jc5a.algorithms.optimal.candidates import every_option
from jc5a.algorithms.optimal.tree import Tree
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import flight_j

Status = Literal["optimal", "time limit", "node limit", "over budget", "inaccurate"]
PROVEN_GAP = 1e-4
# Only priced overrun takes the bound to this multiple of a plan's cost, so a budget must break.
# The least overrun is then sought for only so many nodes.
_HOPELESS, _HOPELESS_NODES = 100, 2000


class Verdict(NamedTuple):
    """The best plan found, a cost that no decision within budget beats, and why it stopped."""

    plan: Plan
    bound_s: float
    status: Status
    nodes: int = 0


class Proof:
    """Branch and bound at fixed positions. The planner, with optimal shares, scores each find."""

    def __init__(
        self, planner: Planner, uav_xy_m: Floats, node_limit: int | None, deadline: Deadline
    ) -> None:
        self._planner, self._deadline, slot = planner, deadline, planner.slot
        self._options = options = every_option(slot, uav_xy_m, planner.altitude_m)
        self.plan = planner(uav_xy_m, options.routes(options.fallback))

        # The options take flight, and the fastest upload of a task that must go up, as affordable.
        flight_over_j = flight_j(slot, uav_xy_m, planner.altitude_m) - slot.uavs.limit_j
        upload_over_s = options.uplink_limit_s - self.plan.workload.uplink_limit_s * (1 + SLACK)
        sure_overrun_j = (flight_over_j - SLACK * slot.uavs.limit_j).clip(0).sum()
        sure_overrun_j += options.isd_tx_w @ upload_over_s.clip(0)
        self._sure_s = options.flight_s + options.overrun_price * float(sure_overrun_j)
        lenient = options._replace(
            spare_j=options.spare_j * (1 + SLACK),
            uplink_limit_s=np.maximum(
                options.uplink_limit_s, self.plan.workload.uplink_limit_s * (1 + SLACK)
            ),
        )
        self._tree = Tree(lenient, node_limit, deadline)
        self._tree.beat(self.plan.merit[1] - self._sure_s)

    @property
    def stopped(self) -> bool:
        """Whether the search has finished, given up on the budgets, or reached a limit."""
        given_up = self._tree.nodes >= _HOPELESS_NODES and self._hopeless()
        return self._tree.finished or self._tree.at_limit or given_up

    def offer(self, placement: Ints | Routes) -> None:
        """Keep a placement if it is the best so far."""
        plan = self._planner(self.plan.uav_xy_m, placement)
        if plan.beats(self.plan) and within_caches(self._planner.slot, plan.sites):
            self.plan = plan
            self._tree.beat(plan.merit[1] - self._sure_s)

    def search(self, until_node: float = math.inf) -> None:
        """Go on until so many nodes are solved in all, or the search stops."""
        tree = self._tree
        while tree.nodes < until_node and not self.stopped:
            for columns, _bound_s in tree.leaves(min(tree.nodes + _HOPELESS_NODES, until_node)):
                self.offer(self._options.routes(columns))

    def verdict(self) -> Verdict:
        """What has been shown so far."""
        plan, tree = self.plan, self._tree
        bound_s = tree.bound_s + self._sure_s
        if not tree.finished:
            limit: Status = "time limit" if self._deadline.passed else "node limit"
            return Verdict(plan, bound_s, "over budget" if self._hopeless() else limit, tree.nodes)
        if plan.overrun_j > 0:
            return Verdict(plan, math.inf, "over budget", tree.nodes)
        proven = plan.cost_s <= bound_s * (1 + PROVEN_GAP)
        return Verdict(plan, bound_s, "optimal" if proven else "inaccurate", tree.nodes)

    def _hopeless(self) -> bool:
        plan = self.plan
        return plan.overrun_j > 0 and self._tree.bound_s + self._sure_s > _HOPELESS * plan.cost_s
