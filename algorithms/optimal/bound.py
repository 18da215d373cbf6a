"""A lower bound on a slot's cost, from a branch and bound that stops early."""

import math

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import Deadline, IsdChoices, Planner
from jc5a.algorithms.optimal.candidates import choice_count, every_option, with_tolerance
from jc5a.algorithms.optimal.curves import check_flight_provable, table_copies
from jc5a.algorithms.optimal.flight_proof import FlightProof, first_plan
from jc5a.algorithms.optimal.tree import Tree
from jc5a.algorithms.placement.search import IteratedLocalSearch
from jc5a.envs import Slot, straight_flight
from jc5a.envs.common import Floats
from jc5a.envs.model import TOLERANCE

# The limit on nodes times table entries. Unlike a time limit, it is the same on every machine.
_EFFORT, _FLYING_EFFORT = 300_000, 15_840_000
# The effort is this many times higher if an energy budget binds.
_PACKING_EFFORT = 4


def lower_bound_s(
    slot: Slot,
    uav_xy_m: Floats | None = None,
    budgets: bool = True,
    uav_altitude_m: Floats | None = None,
    *,
    flight: bool = False,
) -> float:
    """Compute a lower bound on the cost of a slot, at given UAV positions or over all flights.

    No decision that meets the energy budgets costs less at these positions. The bound covers the
    sites, the homes and the shares, starting from the slot's caches. A decision with other UAV
    positions may cost less, unless you set `flight`. The search does a fixed amount of work, so its
    result does not depend on the machine's speed.

    Args:
        slot: The slot to bound.
        uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`. With `None`, the
            UAVs hover.
        budgets: With `False`, the bound also holds for decisions that exceed a budget.
        uav_altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None` keeps
            the slot's altitudes.
        flight: With `True`, the bound holds for every legal move of the UAVs. Do not pass positions
            or altitudes then.

    Returns:
        The bound on `cost_s`, in seconds.

    Raises:
        InputError: If the slot's tasks have more than 15 million routes in total. With `flight`,
            also if you give positions, or if the slot's channel has its own `gain`.

    Examples:
        >>> from jc5a.algorithms import AllLocal, lower_bound_s
        >>> from jc5a.envs import Episode, Scenario, evaluate
        >>> slot = Episode(Scenario(isds=6, uavs=2), seed=0).slot
        >>> cost_s = evaluate(slot, AllLocal().decide(slot)).cost_s
        >>> bool(0 < lower_bound_s(slot) < cost_s)
        True
    """
    if flight:
        check_flight_provable(slot, uav_xy_m, uav_altitude_m)
        if slot.reach_m or slot.climb_m:
            return _flying_bound_s(slot if budgets else with_tolerance(slot, budgets))
    uav_xy_m = straight_flight(slot) if uav_xy_m is None else uav_xy_m
    slot = with_tolerance(slot, budgets)
    planner = Planner(slot, OptimalShares(), IsdChoices()).at(uav_altitude_m)
    options = every_option(planner, uav_xy_m)
    # The referee lets a pool's shares sum to slightly more than 1.
    options = options._replace(root_s=options.root_s / math.sqrt(1 + TOLERANCE))
    nodes = _node_limit(slot, _EFFORT)
    tree = Tree(options, _PACKING_EFFORT * nodes, Deadline())
    if nodes and tree.energy_binds and not (slot.partial_offloading or slot.power_control):
        # The knapsack bound needs a good cutoff to aim at.
        plan = planner(uav_xy_m, IteratedLocalSearch().place(planner, uav_xy_m, None))
        tree.lower_cutoff(plan.merit[1] - options.flight_s)
        nodes *= _PACKING_EFFORT
    for _routes, leaf_s in tree.leaves(nodes):
        tree.lower_cutoff(leaf_s)
    return tree.bound_s + options.flight_s


def _flying_bound_s(slot: Slot) -> float:
    planner = Planner(slot, OptimalShares(), IsdChoices())
    nodes = _node_limit(slot, _FLYING_EFFORT // table_copies(slot))
    proof = FlightProof(planner, first_plan(planner), nodes, Deadline())
    if nodes:
        proof.search_locally(IteratedLocalSearch())
    proof.search()
    return proof.bound_s


def _node_limit(slot: Slot, effort: int) -> int:
    """Fewer nodes than tasks would hardly raise the root's bound, so a large slot gets none."""
    nodes = effort // choice_count(slot)
    return nodes if nodes >= len(slot.isds) else 0
