"""SP3': the convex upper bound on the cost of a move, around a plan's positions.

The variables are the UAVs' steps from those positions.
"""

from collections.abc import Callable
from operator import attrgetter

import numpy as np

from jc5a.algorithms.core import (
    ALTITUDE,
    CLIMBED,
    FAR,
    FIRST,
    FIXED,
    HOP,
    RUN,
    UP,
    Links,
    Plan,
    Rotors,
    Surrogate,
    affordable_ring_m,
    build_links,
    power_parabola,
)
from jc5a.envs import Slot
from jc5a.envs.common import Floats, Ints, squared_lengths
from jc5a.envs.model import Link

# A custom channel may not weaken with distance everywhere, but the bound must stay convex.
_LEAST_DECAY = 1e-12
# A move changes the forwarding energy. Keep a margin when flight could use up the whole budget.
_FORWARDING_MARGIN = 1.25
_Limit = tuple[int, int, float, dict[int, float]]
"""A limit's two ends, its `limit_m`, and its normal by axis."""


def build_surrogate(
    slot: Slot, plan: Plan, climbing: bool = False, links: Links | None = None
) -> Surrogate:
    """Build SP3' from the plan's sites, shares and multipliers. Pass `links` to reuse them."""
    uavs, on_uav = slot.uavs, plan.sites >= 0
    links = links or build_links(slot, plan.uav_xy_m, plan.uav_altitude_m, plan.workload.home)
    # Flight may use whatever computing and forwarding leave of the budget.
    fractions = plan.settings.fractions
    offloaded_cycles = slot.tasks.cycles * (1.0 if fractions is None else fractions)
    cycles = np.bincount(plan.sites[on_uav], offloaded_cycles[on_uav], len(uavs))
    forward_j = uavs.tx_w * np.bincount(plan.workload.home, plan.leg_s[:, HOP], len(uavs))
    allowance_j = uavs.limit_j - uavs.j_per_cycle * cycles
    allowance_j -= forward_j * (_FORWARDING_MARGIN if climbing else 1.0)
    shortest_m, longest_m = affordable_ring_m(slot, allowance_j)
    flown_m = plan.uav_xy_m - uavs.xy_m
    length_m = np.sqrt(squared_lengths(flown_m))
    radius_m = np.maximum(longest_m, length_m)

    limits = _edges(slot, plan.uav_xy_m) + _separations(slot, plan, climbing)
    if climbing:
        limits += _heights(slot, slot.altitudes(plan.uav_altitude_m))
    else:
        for uav in np.minimum(shortest_m, length_m).nonzero()[0].tolist():
            room_m = max(length_m[uav] - shortest_m[uav], 0.0)
            limits.append((uav, FIXED, room_m, dict(enumerate(-flown_m[uav] / length_m[uav]))))
    limit_normal = np.zeros((len(limits), CLIMBED + 1 if climbing else ALTITUDE))
    for row, (*_, normal) in zip(limit_normal, limits, strict=True):
        row[list(normal)] = list(normal.values())
    link_ends, link_m, link_cost_s, link_decay = _in_use(links, plan, climbing)
    return Surrogate(
        link_ends=link_ends,
        link_m=link_m,
        link_cost_s=link_cost_s,
        link_decay=link_decay,
        flown_m=flown_m,
        radius_m=radius_m,
        limit_ends=np.array([limit[:2] for limit in limits], dtype=np.int64).reshape(-1, 2),
        limit_normal=limit_normal,
        limit_m=np.array([limit[2] for limit in limits], dtype=np.float64),
        rotors=_rotors(slot, plan, flown_m, radius_m, allowance_j if climbing else None),
    )


def _in_use(links: Links, plan: Plan, climbing: bool) -> tuple[Ints, Floats, Floats, Floats]:
    """The ends, vector, weighted time and decay of every link in use."""
    tasks, stages = plan.leg_s[:, :RUN].nonzero()
    uavs, ends = len(links.hop_bps), np.empty((len(tasks), 2), dtype=np.int64)
    ends[:, FIRST] = home = plan.workload.home[tasks]
    ends[:, FAR] = far = np.where(stages == UP, FIXED, np.maximum(plan.sites[tasks], FIXED))
    # All links in one list: the uplinks, the backhauls, and the relays to each UAV in turn.
    rows = np.where(stages == UP, tasks, len(plan.sites) + (far - FIXED) * uavs + home)

    def gather(quantity: Callable[[Link], Floats]) -> Floats:
        relays = quantity(links.relay)
        relays = relays.swapaxes(0, 1).reshape(-1, *relays.shape[2:])
        return np.concatenate([quantity(links.up), quantity(links.backhaul), relays])[rows]

    decay = np.maximum(gather(Link.rate_decay), _LEAST_DECAY)
    vector_m = gather(attrgetter("ground_m"))
    if climbing:
        # In free space this is the true height. It is negative if climbing improves the link.
        vector_m = np.column_stack([vector_m, -gather(Link.rate_lift) / (2 * decay)])
    return ends, vector_m, (plan.urgency * plan.leg_s)[tasks, stages], decay


def _rotors(
    slot: Slot, plan: Plan, flown_m: Floats, radius_m: Floats, allowance_j: Floats | None
) -> Rotors:
    uavs = slot.uavs
    base_j = bend = best_m = np.zeros(len(uavs))
    limit_j, heading = base_j + np.inf, np.zeros(flown_m.shape)
    if allowance_j is not None or uavs.energy_weight.any():
        length_m = np.sqrt(squared_lengths(flown_m))
        heading = flown_m / np.maximum(length_m, 1e-300)[:, None]
        base_j, bend, best_m = power_parabola(slot, length_m, radius_m)
        climbed_m = np.maximum(slot.altitudes(plan.uav_altitude_m) - slot.altitudes(), 0.0)
        base_j = base_j + slot.flight.climb_j_per_m * climbed_m
        if allowance_j is not None:
            limit_j = np.maximum(allowance_j, base_j + bend * (length_m - best_m) ** 2 + 1e-6)
    return Rotors(
        base_j=base_j,
        bend=bend,
        best_m=best_m,
        heading=heading,
        climb_j_per_m=float(slot.flight.climb_j_per_m),
        weight=uavs.energy_weight.copy(),
        allowance_j=limit_j,
    )


def _edges(slot: Slot, xy_m: Floats) -> list[_Limit]:
    """The area's edges that are within reach."""
    reach_m, limits = slot.reach_m, []
    for uav, start_m in enumerate(slot.uavs.xy_m.tolist()):
        for axis, side_m in enumerate(slot.area_m):
            if start_m[axis] < reach_m:
                limits.append((uav, FIXED, max(xy_m[uav, axis], 0.0), {axis: -1.0}))
            if start_m[axis] + reach_m > side_m:
                limits.append((uav, FIXED, max(side_m - xy_m[uav, axis], 0.0), {axis: 1.0}))
    return limits


def _separations(slot: Slot, plan: Plan, climbing: bool) -> list[_Limit]:
    """The least distance between UAVs that could meet, linearised."""
    start_m, separation_m = slot.uavs.xy_m, slot.flight.min_separation_m
    altitude_m, limits = slot.altitudes(plan.uav_altitude_m), []
    near = squared_lengths(start_m[:, None] - start_m) < (2 * slot.reach_m + separation_m) ** 2
    for first, second in zip(*(each.tolist() for each in near.nonzero()), strict=True):
        if first < second and separation_m > 0:
            ground_m = plan.uav_xy_m[second] - plan.uav_xy_m[first]
            above_m = altitude_m[second] - altitude_m[first]
            apart_m = float(np.hypot(np.hypot(*ground_m), above_m))
            room_m = max((apart_m**2 - separation_m**2) / (2 * apart_m), 0.0)
            normal = np.append(ground_m, [above_m] * climbing) / apart_m
            limits.append((first, second, room_m, dict(enumerate(normal))))
    return limits


def _heights(slot: Slot, altitude_m: Floats) -> list[_Limit]:
    """Return the altitude limits, and the limits `paid ascent >= max(0, true ascent)`."""
    start_m, limits = slot.altitudes(), []
    low_m, high_m = slot.flight.altitude_range_m or (0.0, np.inf)
    for uav, (began_m, now_m) in enumerate(zip(start_m.tolist(), altitude_m.tolist(), strict=True)):
        climbed_m = max(now_m - began_m, 0.0)
        limits += [
            (uav, FIXED, max(min(began_m + slot.climb_m, high_m) - now_m, 0.0), {ALTITUDE: 1.0}),
            (uav, FIXED, max(now_m - max(began_m - slot.climb_m, low_m), 0.0), {ALTITUDE: -1.0}),
            (uav, FIXED, climbed_m, {CLIMBED: -1.0}),
            (uav, FIXED, climbed_m - (now_m - began_m), {ALTITUDE: 1.0, CLIMBED: -1.0}),
        ]
    return limits
