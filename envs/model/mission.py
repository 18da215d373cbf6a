"""The rules for end points and no-fly zones."""

import numpy as np

from jc5a.envs.common import Bools, Floats, counted, squared_distances, squared_lengths
from jc5a.envs.model.parameters import TOLERANCE, Flight
from jc5a.envs.model.slot import Slot

_ARRIVAL_TOLERANCE_M = 1e-3


def zone_table(flight: Flight) -> Floats:
    """The x, the y and the radius of each no-fly zone, in metres. Shape `(zones, 3)`."""
    return np.array([(*zone.xy_m, zone.radius_m) for zone in flight.no_fly]).reshape(-1, 3)


def enters_zones(flight: Flight, from_xy_m: Floats, to_xy_m: Floats) -> Bools:
    """Whether each straight move (row) enters each zone (column). Touching is not entering."""
    zones = zone_table(flight)
    step_m, to_centre_m = (to_xy_m - from_xy_m)[:, None], zones[:, :2] - from_xy_m[..., None, :]
    along = (to_centre_m * step_m).sum(axis=2) / np.maximum(squared_lengths(step_m), 1e-300)
    closest_m2 = squared_lengths(to_centre_m - along.clip(0, 1)[..., None] * step_m)
    entered: Bools = np.sqrt(closest_m2) < zones[:, 2] * (1 - TOLERANCE)
    return entered


def mission_breaches(slot: Slot, uav_xy_m: Floats) -> list[str]:
    """Check that no move enters a zone, and that each UAV stays near enough to its end point."""
    found = [
        f"no-fly: UAV {uav} enters zone {zone}"
        for uav, zone in np.argwhere(enters_zones(slot.flight, slot.uavs.xy_m, uav_xy_m))
    ]
    if slot.uavs.end_xy_m is None:
        return found
    later = max((slot.slots_left or 0) - 1, 0)
    away_m = np.sqrt(squared_lengths(slot.uavs.end_xy_m - uav_xy_m))
    return found + [
        f"end point: UAV {uav} is {away_m[uav]:.7g} m from its end point, "
        f"but can fly only {later * slot.reach_m:g} m in {counted(later, 'later slot')}"
        for uav in np.flatnonzero(_too_far(away_m, later * slot.reach_m))
    ]


def mission_faults(
    start_xy_m: Floats,
    end_xy_m: Floats | None,
    flight: Flight,
    area_m: tuple[float, float],
    range_m: float,
) -> list[str]:
    """Check the starts and the end points. `range_m` is how far a UAV can still fly in all."""
    found = [
        f"the {name} of UAV {uav} lies in no-fly zone {zone}"
        for name, xy_m in (("start", start_xy_m), ("end point", end_xy_m))
        if xy_m is not None
        for uav, zone in np.argwhere(enters_zones(flight, xy_m, xy_m))
    ]
    if end_xy_m is None:
        return found
    outside = (np.abs(end_xy_m / area_m - 0.5) > 0.5 + TOLERANCE).any(axis=1)
    found += [
        f"the end point of UAV {uav} is outside the {area_m[0]:g} by {area_m[1]:g} m area"
        for uav in np.flatnonzero(outside)
    ]
    apart_m = np.sqrt(squared_distances(end_xy_m, end_xy_m))
    too_close = np.triu(apart_m < flight.min_separation_m * (1 - TOLERANCE), 1)
    found += [
        f"the end points of UAVs {first} and {second} are {apart_m[first, second]:.7g} m apart, "
        f"closer than {flight.min_separation_m:g} m"
        for first, second in np.argwhere(too_close)
    ]
    away_m = np.sqrt(squared_lengths(end_xy_m - start_xy_m))
    return found + [
        f"UAV {uav} is {away_m[uav]:.7g} m from its end point, "
        f"but can fly only {range_m:g} m before the episode ends"
        for uav in np.flatnonzero(_too_far(away_m, range_m))
    ]


def _too_far(away_m: Floats, range_m: float) -> Bools:
    return away_m > range_m * (1 + TOLERANCE) + _ARRIVAL_TOLERANCE_M
