"""A lower bound on a slot's cost at given UAV positions: a branch and bound cut short."""

import math
from dataclasses import replace

from jc5a.algorithms.core import Deadline
from jc5a.algorithms.optimal.candidates import every_option
from jc5a.algorithms.optimal.tree import Tree
from jc5a.envs import Slot
from jc5a.envs.common import Floats
from jc5a.envs.model import TOLERANCE

# Nodes times choices. It counts work and not seconds, so the bound is the same on any machine.
_EFFORT = 300_000


def lower_bound_s(
    slot: Slot,
    uav_xy_m: Floats | None = None,
    budgets: bool = True,
    uav_altitude_m: Floats | None = None,
) -> float:
    """A cost that no decision within budget beats, for these positions and the slot's caches.

    It certifies placement and shares, not the flight path. With `budgets=False` it holds for
    decisions over budget too.
    """
    uav_xy_m = slot.uavs.xy_m if uav_xy_m is None else uav_xy_m
    options = every_option(_loosened(slot, budgets), uav_xy_m, uav_altitude_m)
    # The referee lets a pool's shares sum to a hair over 1.
    options = options._replace(root_s=options.root_s / math.sqrt(1 + TOLERANCE))
    nodes = _EFFORT // options.site.size
    # Fewer nodes than tasks would hardly raise the root's bound.
    tree = Tree(options, nodes if nodes >= len(slot.isds) else 0, Deadline())
    for _columns, leaf_s in tree.leaves():
        tree.beat(leaf_s)
    return tree.bound_s + options.flight_s


def _loosened(slot: Slot, budgets: bool) -> Slot:
    """The slot with the budgets that the referee really enforces, or with none."""
    factor, extra_j = 1 + 1.001 * TOLERANCE, 0.0 if budgets else 1e18
    return replace(
        slot,
        isds=replace(slot.isds, budget_j=slot.isds.budget_j * factor + extra_j),
        uavs=replace(slot.uavs, budget_j=slot.uavs.limit_j * factor + extra_j, battery_j=None),
        mbs=slot.mbs.model_copy(update={"budget_j": slot.mbs.budget_j * factor + extra_j}),
    )
