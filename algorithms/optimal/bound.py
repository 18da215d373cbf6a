"""A lower bound on a slot's cost, from a branch and bound that stops early."""

import math
from dataclasses import replace

from jc5a.algorithms.core import Deadline, IsdChoices
from jc5a.algorithms.optimal.candidates import every_option
from jc5a.algorithms.optimal.tree import Tree
from jc5a.envs import Slot, straight_flight
from jc5a.envs.common import Floats
from jc5a.envs.model import TOLERANCE

# The limit on nodes times table entries. Unlike a time limit, it is the same on every machine.
_EFFORT = 300_000


def lower_bound_s(
    slot: Slot,
    uav_xy_m: Floats | None = None,
    budgets: bool = True,
    uav_altitude_m: Floats | None = None,
) -> float:
    """Compute a lower bound on the cost of a slot at given UAV positions.

    No decision that meets the energy budgets costs less at these positions. The bound covers the
    sites, the homes and the shares, starting from the slot's caches. A decision with other UAV
    positions may cost less. The search does a fixed amount of work, so its result does not depend
    on the machine's speed.

    Args:
        slot: The slot to bound.
        uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`. With `None`, the
            UAVs hover.
        budgets: With `False`, the bound also holds for decisions that exceed a budget.
        uav_altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None` keeps
            the slot's altitudes.

    Returns:
        The bound on `cost_s`, in seconds.

    Raises:
        InputError: If the slot's tasks have more than 15 million routes in total.

    Examples:
        >>> from jc5a.algorithms import AllLocal, lower_bound_s
        >>> from jc5a.envs import Episode, Scenario, evaluate
        >>> slot = Episode(Scenario(isds=6, uavs=2), seed=0).slot
        >>> cost_s = evaluate(slot, AllLocal().decide(slot)).cost_s
        >>> bool(0 < lower_bound_s(slot) < cost_s)
        True
    """
    uav_xy_m = straight_flight(slot) if uav_xy_m is None else uav_xy_m
    options = every_option(_with_tolerance(slot, budgets), uav_xy_m, uav_altitude_m, IsdChoices())
    # The referee lets a pool's shares sum to slightly more than 1.
    options = options._replace(root_s=options.root_s / math.sqrt(1 + TOLERANCE))
    nodes = _EFFORT // options.site.size
    # Fewer nodes than tasks would hardly raise the root's bound.
    tree = Tree(options, nodes if nodes >= len(slot.isds) else 0, Deadline())
    for _routes, leaf_s in tree.leaves():
        tree.lower_cutoff(leaf_s)
    return tree.bound_s + options.flight_s


def _with_tolerance(slot: Slot, budgets: bool) -> Slot:
    """The slot with the budgets that the referee really enforces, or with none."""
    factor, extra_j = 1 + 1.001 * TOLERANCE, 0.0 if budgets else 1e18
    return replace(
        slot,
        isds=replace(slot.isds, budget_j=slot.isds.budget_j * factor + extra_j),
        uavs=replace(slot.uavs, budget_j=slot.uavs.limit_j * factor + extra_j, battery_j=None),
        mbs=slot.mbs.model_copy(update={"budget_j": slot.mbs.budget_j * factor + extra_j}),
    )
