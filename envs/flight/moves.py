"""Turns the moves that UAVs want to make into moves that obey the rules."""

import numpy as np

from jc5a.envs.common import Floats, squared_distances, squared_lengths
from jc5a.envs.flight.airspace import airspace_of, as_points, as_xy_m, shortest_way
from jc5a.envs.flight.fallback import STEADY, step
from jc5a.envs.flight.nearest import Fleet, nearest
from jc5a.envs.model import Slot

COMPUTING_RESERVE = 1.5
"""In each slot, a UAV keeps this multiple of an equal part of the computing energy."""
# This covers the error of the airspace's table of energies.
_LEAST_RESERVE_W = 1e-3


def move(slot: Slot, step_m: Floats) -> Floats:
    """Move the UAVs horizontally, as far as the rules allow.

    A step is shortened to `slot.reach_m`, and it stops at the edge of the area. If the new
    positions would be too close together, the UAVs move one after another. A UAV that would come
    too close to another UAV then stays where it is.

    With end points or no-fly zones, a step that is not allowed becomes the nearest allowed step.
    An allowed step enters no zone. It also leaves enough time and energy to reach the end point.

    Args:
        slot: The slot, which gives the starting positions and the limits.
        step_m: The wanted step of each UAV along x and y, in metres. Shape `(uavs, 2)`.

    Returns:
        The new positions in metres, for use as `Decision.uav_xy_m`. Shape `(uavs, 2)`.
    """
    return fly(slot, step_m, np.zeros(len(slot.uavs)))[0]


def fly(slot: Slot, step_m: Floats, climb_m: Floats) -> tuple[Floats, Floats]:
    """Move the UAVs as `move` does, and also change their altitudes as far as the rules allow.

    Args:
        slot: The slot, which gives the starting positions and the limits.
        step_m: The wanted step of each UAV along x and y, in metres. Shape `(uavs, 2)`.
        climb_m: The wanted climb of each UAV, in metres. A negative value means a descent. It is
            limited by `slot.climb_m` and by the range of altitudes. Shape `(uavs,)`.

    Returns:
        The new positions, of shape `(uavs, 2)`, and the new altitudes, of shape `(uavs,)`. Both
        are in metres.
    """
    start, length_m = slot.uavs.xy_m, np.sqrt(squared_lengths(step_m))
    scale = np.minimum(1.0, slot.reach_m / np.maximum(length_m, 1e-300))
    wanted = np.where(
        length_m[:, None] > 0, (start + step_m * scale[:, None]).clip(0.0, slot.area_m), start
    )
    start_m = slot.altitudes()
    wanted_altitude_m = start_m + climb_m.clip(-slot.climb_m, slot.climb_m)
    if slot.climb_m and slot.flight.altitude_range_m:
        wanted_altitude_m = wanted_altitude_m.clip(*slot.flight.altitude_range_m)
    return nearest_allowed(slot, wanted, wanted_altitude_m)


def straight_flight(slot: Slot) -> Floats:
    """Fly each UAV along the shortest way to its end point, at a constant speed.

    This is the usual baseline for a mission. A UAV that is at its end point, or has none, hovers.
    A UAV leaves its way only to pass another UAV, or because its energy would not last.

    Args:
        slot: The slot, which gives the positions, the end points and the no-fly zones.

    Returns:
        The new positions in metres, for use as `Decision.uav_xy_m`. Shape `(uavs, 2)`.
    """
    if slot.uavs.end_xy_m is None:
        return slot.uavs.xy_m
    starts, slots = as_points(slot.uavs.xy_m), int(slot.slots_left or 1)
    points = step(airspace_of(slot), starts, slots, STEADY, True)[0]
    return nearest_allowed(slot, as_xy_m(points))[0]


def remaining_way_m(slot: Slot) -> Floats:
    """The length of each UAV's shortest way to its end point. It is 0 without an end point."""
    if slot.uavs.end_xy_m is None:
        return np.zeros(len(slot.uavs))
    air, starts = airspace_of(slot), as_points(slot.uavs.xy_m).tolist()
    return np.array([shortest_way(air, uav, start)[0] for uav, start in enumerate(starts)])


def nearest_allowed(
    slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None = None
) -> tuple[Floats, Floats]:
    """Return the given positions and altitudes if they are allowed, or the nearest allowed ones.

    The given ones must keep the speed limits, the area and the range of altitudes.
    """
    altitude_m = slot.altitudes(altitude_m)
    if not slot.has_mission:
        return _kept_apart(slot, uav_xy_m, altitude_m)
    air, uavs, altitude_m = airspace_of(slot), slot.uavs, np.array(altitude_m, dtype=np.float64)
    reserve_j = COMPUTING_RESERVE * uavs.j_per_cycle * slot.tasks.cycles.sum() / len(uavs)
    reserve_j += _LEAST_RESERVE_W * slot.slot_s
    slots, battery_j = 1, np.full(len(uavs), np.inf)
    if uavs.end_xy_m is None:
        air = air._replace(separation=0.0)  # A UAV can always stay, so `_kept_apart` is enough.
    else:
        slots = int(slot.slots_left or 1)
        battery_j = battery_j if uavs.battery_j is None else uavs.battery_j - slots * reserve_j
    fleet = Fleet(
        starts=as_points(uavs.xy_m),
        heights=np.array(slot.altitudes(), dtype=np.float64),
        slots=slots,
        battery_j=battery_j,
        budget_j=uavs.budget_j - reserve_j,
        climb_j_per_m=float(slot.flight.climb_j_per_m),
    )
    xy_m = as_xy_m(nearest(air, fleet, as_points(uav_xy_m), altitude_m))
    return _kept_apart(slot, xy_m, altitude_m) if uavs.end_xy_m is None else (xy_m, altitude_m)


def _kept_apart(slot: Slot, wanted: Floats, wanted_altitude_m: Floats) -> tuple[Floats, Floats]:
    """Move the UAVs one after another. A UAV that would come too close to another UAV stays."""
    start, start_m = slot.uavs.xy_m, slot.altitudes()
    separation_m2 = slot.flight.min_separation_m**2
    above_m = wanted_altitude_m[:, None] - wanted_altitude_m
    if np.count_nonzero(squared_distances(wanted, wanted) + above_m**2 < separation_m2) <= len(
        start
    ):
        return wanted, wanted_altitude_m
    xy_m, altitude_m = start.copy(), start_m.copy()
    for uav, (target, target_m) in enumerate(zip(wanted, wanted_altitude_m, strict=True)):
        too_close = squared_lengths(xy_m - target) + (altitude_m - target_m) ** 2 < separation_m2
        too_close[uav] = False
        if not too_close.any():
            xy_m[uav], altitude_m[uav] = target, target_m
    return xy_m, altitude_m
