"""The energy that ISDs and UAVs spend in a slot (the paper's section II-E)."""

import numpy as np

from jc5a.envs.common import Floats, squared_lengths
from jc5a.envs.model.parameters import Propulsion
from jc5a.envs.model.slot import Slot


def propulsion_w(rotor: Propulsion, speed_mps: Floats) -> Floats:
    """The power of level flight. With the default constants, it is lowest at about 10 m/s."""
    speed2 = speed_mps**2
    inflow2 = np.maximum(np.sqrt(rotor.induced_m4_per_s4 + speed2**2 / 4) - speed2 / 2, 0.0)
    blade_w = rotor.blade_w * (1 + 3 * speed2 / rotor.tip_speed_mps**2)
    power_w: Floats = blade_w + rotor.induced_w_s_per_m * np.sqrt(inflow2)
    return power_w + rotor.drag_kg_per_m * speed2 * speed_mps


def flight_j(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None = None) -> Floats:
    """The energy that each UAV spends to reach its new position. Descending costs nothing extra."""
    speed_mps = np.sqrt(squared_lengths(uav_xy_m - slot.uavs.xy_m)) / slot.slot_s
    level_j = propulsion_w(slot.flight.propulsion, speed_mps) * slot.slot_s
    if altitude_m is None:
        return level_j
    return level_j + slot.flight.climb_j_per_m * np.maximum(altitude_m - slot.altitudes(), 0.0)


def local_j(slot: Slot) -> Floats:
    """The energy that each ISD would spend to run its own task."""
    return slot.isds.capacitance * slot.isds.cpu_hz**2 * slot.tasks.cycles
