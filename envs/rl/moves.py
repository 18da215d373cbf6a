"""Turns the moves that UAVs want to make into moves that obey the rules."""

import numpy as np

from jc5a.envs.common import Floats, squared_distances, squared_lengths
from jc5a.envs.model import Slot


def move(slot: Slot, step_m: Floats) -> Floats:
    """Move the UAVs horizontally, as far as the rules allow.

    A step is shortened to `slot.reach_m`, and it stops at the edge of the area. If the new
    positions would be too close together, the UAVs move one after another. A UAV that would come
    too close to another UAV then stays where it is.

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
