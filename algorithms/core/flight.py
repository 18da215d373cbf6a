"""The energy of level flight, and the moves that a UAV's energy budget allows.

Slow flight needs less power than hovering. A UAV that cannot afford to hover may still afford to
fly slowly. The positions that it can afford then form a ring.
"""

from functools import lru_cache

import numpy as np

from jc5a.envs import Slot, move
from jc5a.envs.common import Floats, squared_lengths
from jc5a.envs.flight import nearest_allowed, remaining_way_m
from jc5a.envs.model import Flight, enters_zones, propulsion_w

_SPEED_STEPS = 4000


@lru_cache(maxsize=16)
def _power_table(flight: Flight) -> tuple[Floats, Floats, Floats]:
    """A grid of speeds, minus the power below the cheapest speed, and the power from there on."""
    speed_mps = flight.max_speed_mps * np.linspace(0.0, 1.0, _SPEED_STEPS + 1) ** 2
    power_w = propulsion_w(flight.propulsion, speed_mps)
    cheapest = power_w.argmin()
    return speed_mps, -power_w[:cheapest], power_w[cheapest:]


def affordable_ring_m(slot: Slot, allowance_j: Floats) -> tuple[Floats, Floats]:
    """The shortest and longest affordable move of each UAV, or the cheapest if there is none."""
    speed_mps, falling_w, rising_w = _power_table(slot.flight)
    allowance_w = allowance_j / slot.slot_s
    slowest = falling_w.searchsorted(-allowance_w)
    fastest = len(falling_w) + rising_w[1:].searchsorted(allowance_w, side="right")
    return speed_mps[slowest] * slot.slot_s, speed_mps[fastest] * slot.slot_s


def least_flight_j(slot: Slot) -> Floats:
    """The least energy per slot with which each UAV can stay in the air and reach its end point."""
    speed_mps, falling_w, _ = _power_table(slot.flight)
    needed_mps = remaining_way_m(slot) / ((slot.slots_left or 1) * slot.slot_s)
    flown_mps = needed_mps.clip(speed_mps[len(falling_w)], speed_mps[-1])
    return propulsion_w(slot.flight.propulsion, flown_mps) * slot.slot_s


def power_parabola(slot: Slot, flown_m: Floats, longest_m: Floats) -> tuple[Floats, Floats, Floats]:
    """Bound the energy of each UAV's move by `least_j + bend * (length - best_m) ** 2`.

    The parabola touches the true energy at `flown_m`, and lies above it up to `longest_m`. The
    result is `(least_j, bend, best_m)`.
    """
    rotor, nudge_m = slot.flight.propulsion, 1e-3 * slot.slot_s

    def energy_j(length_m: Floats) -> Floats:
        return propulsion_w(rotor, np.abs(length_m) / slot.slot_s) * slot.slot_s

    grid_m = longest_m[:, None] * np.linspace(0.0, 1.0, 40)
    bends = energy_j(grid_m + nudge_m) - 2 * energy_j(grid_m) + energy_j(grid_m - nudge_m)
    bend = np.maximum(1.05 * bends.max(axis=1) / nudge_m**2 / 2, 1e-6)
    slope = (energy_j(flown_m + nudge_m) - energy_j(flown_m - nudge_m)) / (2 * nudge_m)
    best_m = np.maximum(flown_m - slope / (2 * bend), 0.0)
    return energy_j(flown_m) - bend * (flown_m - best_m) ** 2, bend, best_m


def affordable_move(slot: Slot, step_m: Floats, thrifty: bool = False) -> Floats:
    """Follow the wanted steps as closely as the energy allows, and return the new positions.

    Each UAV keeps enough energy for the tasks of its own ISDs. A UAV with a zero step hovers,
    unless slow flight saves energy that it may need. If `thrifty` is set, a UAV whose energy has a
    price flies at least at the cheapest speed.
    """
    uavs, isds = slot.uavs, slot.isds
    computing_j = uavs.j_per_cycle * np.bincount(isds.home, slot.tasks.cycles, len(uavs))
    # The factor 2 leaves energy for forwarding and for a neighbour's tasks.
    shortest_m, longest_m = affordable_ring_m(slot, uavs.limit_j - 2 * computing_j)
    if thrifty and uavs.energy_weight.any():
        cheapest_m = affordable_ring_m(slot, np.zeros(len(uavs)))[0]
        shortest_m = np.where(uavs.energy_weight > 0, cheapest_m, shortest_m)
    length_m = np.sqrt(squared_lengths(step_m))
    if not shortest_m.any():
        scale = np.minimum(1.0, longest_m / np.maximum(length_m, 1e-300))
        moving = length_m.any() or uavs.end_xy_m is not None
        return move(slot, step_m * scale[:, None]) if moving else uavs.xy_m

    towards_m = np.zeros_like(step_m)
    np.add.at(towards_m, isds.home, isds.xy_m - uavs.xy_m[isds.home])
    heading_m = np.where(length_m[:, None] > 0, step_m, towards_m)
    heading_rad = np.arctan2(heading_m[:, 1], heading_m[:, 0])
    xy_m, altitude_m = uavs.xy_m.copy(), slot.altitudes()
    for uav, distance_m in enumerate(length_m.clip(shortest_m, longest_m)):
        # An edge, a zone or another UAV may block the heading; then the nearest free one is taken.
        angle_rad = heading_rad[uav] + np.pi / 8 * np.array(sorted(range(-7, 9), key=abs))
        targets = xy_m[uav] + distance_m * np.column_stack([np.cos(angle_rad), np.sin(angle_rad)])
        apart_m2 = squared_lengths(targets[:, None] - np.delete(xy_m, uav, axis=0))
        apart_m2 += (altitude_m[uav] - np.delete(altitude_m, uav)) ** 2
        free = (apart_m2 >= slot.flight.min_separation_m**2).all(axis=1)
        free &= ((targets >= 0) & (targets <= slot.area_m)).all(axis=1)
        if slot.flight.no_fly:
            free &= ~enters_zones(slot.flight, xy_m[uav], targets).any(axis=1)
        if free.any():
            xy_m[uav] = targets[free.argmax()]
    return nearest_allowed(slot, xy_m)[0] if slot.has_mission else xy_m
