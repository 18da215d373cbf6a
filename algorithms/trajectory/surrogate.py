"""SP3': the convex upper bound on the cost of a move, around a plan's positions.

The variables are the UAVs' steps from those positions.
"""

from typing import Any

import numpy as np

from jc5a.algorithms.core import FIXED, HOP, UP, Plan, Surrogate, affordable_ring_m
from jc5a.envs import MBS, Slot
from jc5a.envs.common import Floats, Ints, squared_lengths
from jc5a.envs.model import backhaul, relay, uplink


def build_surrogate(slot: Slot, plan: Plan) -> Surrogate:
    """SP3' with the plan's sites, shares and multipliers."""
    uavs, home, xy_m = slot.uavs, slot.isds.home, plan.uav_xy_m
    used, backhauled = plan.leg_s > 0, plan.sites == MBS
    links = []
    for uses, leg in ((used[:, UP], UP), (backhauled, HOP), (used[:, HOP] & ~backhauled, HOP)):
        if leg == UP or uses.any():
            first, far = home[uses], np.full(uses.sum(), FIXED)
            if leg == UP:
                link = uplink(slot, xy_m, None, np.flatnonzero(uses), first)
            elif uses is backhauled:
                link = backhaul(slot, xy_m, None, first)
            else:
                far = plan.sites[uses]
                link = relay(slot, xy_m, None, first, far)
            cost_s = plan.urgency[uses, leg] * plan.leg_s[uses, leg]
            links.append((np.column_stack([first, far]), link.ground_m, cost_s, link.rate_decay()))

    # Flight may use whatever computing and forwarding leave of the budget.
    on_uav = plan.sites >= 0
    cycles = np.bincount(plan.sites[on_uav], slot.tasks.cycles[on_uav], len(uavs))
    forward_s = np.bincount(home, plan.leg_s[:, HOP], len(uavs))
    allowance_j = uavs.budget_j - uavs.j_per_cycle * cycles - uavs.tx_w * forward_s
    shortest_m, longest_m = affordable_ring_m(slot, allowance_j)
    flown_m = xy_m - uavs.xy_m
    length_m = np.sqrt(squared_lengths(flown_m))
    radius_m = np.maximum(longest_m, length_m)
    link_ends, link_m, link_cost_s, link_decay = map(np.concatenate, zip(*links, strict=True))
    limit_ends, limit_normal, limit_m = _limits(slot, xy_m, np.minimum(shortest_m, length_m))
    return Surrogate(
        link_ends=link_ends,
        link_m=link_m,
        link_cost_s=link_cost_s,
        link_decay=link_decay,
        flown_m=flown_m,
        radius_m=radius_m,
        limit_ends=limit_ends,
        limit_normal=limit_normal,
        limit_m=limit_m,
    )


def _limits(slot: Slot, xy_m: Floats, shortest_m: Floats) -> tuple[Ints, Floats, Floats]:
    """The edges within reach, the linearised separations, and least speeds."""
    rows: list[tuple[Any, ...]] = []
    reach_m, separation_m = slot.reach_m, slot.flight.min_separation_m
    start_m = slot.uavs.xy_m
    for uav, axis in zip(*np.nonzero(start_m < reach_m), strict=True):
        rows.append((uav, FIXED, axis - 1, -axis, max(xy_m[uav, axis], 0.0)))
    for uav, axis in zip(*np.nonzero(start_m + reach_m > slot.area_m), strict=True):
        rows.append((uav, FIXED, 1 - axis, axis, max(slot.area_m[axis] - xy_m[uav, axis], 0.0)))
    near = squared_lengths(start_m[:, None] - start_m) < (2 * reach_m + separation_m) ** 2
    for first, second in zip(*np.nonzero(near), strict=True):
        if first < second and separation_m > 0:
            apart_m = float(np.hypot(*(xy_m[first] - xy_m[second])))
            room_m = max((apart_m**2 - separation_m**2) / (2 * apart_m), 0.0)
            rows.append((first, second, *(xy_m[second] - xy_m[first]) / apart_m, room_m))
    for uav in np.flatnonzero(shortest_m):
        flown_m = float(np.hypot(*(xy_m[uav] - start_m[uav])))
        rows.append((uav, FIXED, *(start_m[uav] - xy_m[uav]) / flown_m, flown_m - shortest_m[uav]))
    first, far, normal_x, normal_y, limit_m = np.array(rows, dtype=np.float64).reshape(-1, 5).T
    ends = np.column_stack([first, far]).astype(np.int64)
    return ends, np.column_stack([normal_x, normal_y]), limit_m.copy()
