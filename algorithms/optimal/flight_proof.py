"""The search over placements and flights together, and its incumbent."""

from collections import Counter
from dataclasses import replace
from functools import cache

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import (
    Deadline,
    Plan,
    Planner,
    Routes,
    sample_slot,
    within_caches,
)
from jc5a.algorithms.optimal.curves import flying_tables
from jc5a.algorithms.optimal.proof import PROVEN_GAP, Proof
from jc5a.algorithms.optimal.tree import Tree
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.algorithms.trajectory import Sca
from jc5a.envs import Slot, fly
from jc5a.envs.common import Floats, Ints

_FINE_FLIGHT = Sca(tolerance_s=1e-5, max_steps=30, max_halvings=5)
# SCA refines a leaf's plan if it costs at most this fraction more than the incumbent.
_PROMISING = 2e-3


def allowed_flight(
    slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None
) -> tuple[Floats, Floats | None]:
    """A legal flight near the wanted one. Every flight that the search proposes passes here."""
    climb_m = slot.altitudes(altitude_m) - slot.altitudes()
    xy_m, reached_m = fly(slot, uav_xy_m - slot.uavs.xy_m, climb_m)
    return xy_m, None if altitude_m is None else reached_m


def first_plan(planner: Planner) -> Plan:
    """A plan to start from: one descent of local search, with the UAVs moving only if they must."""
    xy_m, _ = allowed_flight(planner.slot, _FINE_FLIGHT.start(planner.slot), None)
    return planner(xy_m, IteratedLocalSearch(kicks=0).place(planner, xy_m, None))


class FlightProof(Proof):
    """Branch and bound over the placements and all legal moves, starting from a legal plan.

    The bound ignores the area's edges and the separation of the UAVs. The plans keep every rule.
    """

    def __init__(
        self,
        planner: Planner,
        plan: Plan,
        node_limit: int | None,
        deadline: Deadline,
        tolerance: float = 0.99 * PROVEN_GAP,
    ) -> None:
        self._planner, self._deadline, self._relaxed, slot = planner, deadline, True, planner.slot
        self.plan = self._refined(plan)
        options, flights, unavoidable_overrun_j = flying_tables(
            slot, planner.choices, self.plan.uav_xy_m - slot.uavs.xy_m, tolerance
        )
        self._options, self._flights = options, flights
        self._visits: Counter[bytes] = Counter()
        # If a UAV can afford no move, every decision pays for that overrun.
        self._constant_s = options.flight_s + options.overrun_price * unavoidable_overrun_j
        self._tree = Tree(options, node_limit, deadline, flights)
        self._tree.lower_cutoff(self.plan.merit[1] - self._constant_s)

    def offer(self, placement: Ints | Routes) -> None:
        """Try a placement, starting from the incumbent's positions."""
        self._try(self.plan.uav_xy_m, placement, True)

    def _visit(self, chosen: Ints) -> None:
        # A placement comes back whenever a region is halved. Ever fewer visits try it again.
        self._visits[chosen.tobytes()] += 1
        visits = self._visits[chosen.tobytes()]
        if visits.bit_count() == 1:
            xy_m = self.plan.uav_xy_m if self._flights is None else self._flights.xy_m
            self._try(xy_m, self._options.routes(chosen), visits == 1)

    def _try(self, uav_xy_m: Floats, placement: Ints | Routes, new: bool) -> None:
        slot = self._planner.slot
        xy_m, altitude_m = allowed_flight(slot, uav_xy_m, self.plan.uav_altitude_m)
        plan = self._planner.at(altitude_m)(xy_m, placement)
        if not within_caches(slot, plan.sites):
            return
        if plan.beats(self.plan) or (new and plan.cost_s < self.plan.cost_s * (1 + _PROMISING)):
            plan = self._refined(plan)
        if plan.beats(self.plan):
            self.plan = plan
            self._tree.lower_cutoff(plan.merit[1] - self._constant_s)

    def _refined(self, plan: Plan) -> Plan:
        return _FINE_FLIGHT.improve(self._planner.at(plan.uav_altitude_m, plan.workload.home), plan)


@cache
def load_flight_search() -> None:
    """Load all kernels of the search, so that no time limit includes their loading."""
    sample = sample_slot()
    sample = replace(sample, flight=sample.flight.model_copy(update={"max_speed_mps": 50.0}))
    planner = Planner(sample, OptimalShares())
    FlightProof(planner, first_plan(planner), 1, Deadline(), 0.01).search()
