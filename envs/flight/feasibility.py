"""Checks that the UAVs of a scenario can reach their end points."""

import numpy as np

from jc5a.envs.common import InputError
from jc5a.envs.flight.airspace import airspace_of, as_points, energy_j
from jc5a.envs.flight.fallback import FORMS, NOBODY, simulate
from jc5a.envs.flight.moves import remaining_way_m
from jc5a.envs.model import TOLERANCE, Slot, mission_faults

_MORE_TIME = "raise scenario.slots or scenario.max_speed_mps"


def check_mission(first: Slot) -> None:
    """Raise `InputError` if the first slot's end points or no-fly zones cannot be kept."""
    uavs, slots = first.uavs, first.slots_left or 1
    range_m = slots * first.reach_m
    for key, end_xy_m in (("no_fly", None), ("uav_end", uavs.end_xy_m)):
        if faults := mission_faults(uavs.xy_m, end_xy_m, first.flight, first.area_m, range_m):
            advice = f"; {_MORE_TIME}" if "can fly only" in faults[0] else ""
            raise InputError(f"scenario.{key}: {faults[0]}{advice}")
    if uavs.end_xy_m is None:
        return
    air = airspace_of(first)
    for uav, way_m in enumerate(remaining_way_m(first).tolist()):
        if way_m == np.inf:
            raise InputError(
                f"scenario.no_fly: the zones leave UAV {uav} no way to its end point; "
                "a gap must be wider than about 2% of a zone's radius"
            )
        if way_m > range_m * (1 + TOLERANCE):
            raise InputError(
                f"scenario.uav_end: UAV {uav} must fly {way_m:.7g} m round the no-fly zones, "
                f"but can fly only {range_m:g} m before the episode ends; {_MORE_TIME}"
            )
        least_j = slots * energy_j(air, max(way_m / slots, air.cheapest))
        if uavs.battery_j is not None and least_j > uavs.battery_j[uav] * (1 + TOLERANCE):
            raise InputError(
                f"scenario.uav_mean_budget_j: UAV {uav} needs at least {least_j / slots:.5g} J per "
                f"slot to fly the {way_m:.7g} m to its end point"
            )
    starts, budget_j = as_points(uavs.xy_m), uavs.budget_j.copy()
    failed = [simulate(air, starts, slots, form, budget_j)[0] for form in FORMS]
    if NOBODY not in failed:
        raise InputError(
            f"scenario.uav_end: jc5a finds no flight that takes UAV {failed[0]} past the other "
            f"UAVs and the no-fly zones in time; {_MORE_TIME}"
        )
