"""The search for the allowed positions that are nearest to the wanted ones.

Positions are *allowed* if the move to them is legal, and the fallback flight succeeds from them.
The search starts from the fallback flight's own step. It then brings one UAV after another nearer
to its wanted position, and it accepts only allowed positions.
"""

import cmath
import math
from typing import NamedTuple

import numpy as np

from jc5a.envs.common import Floats
from jc5a.envs.flight.airspace import Airspace, Points, energy_j, shortest_way
from jc5a.envs.flight.fallback import (
    FORMS,
    NOBODY,
    STEADY,
    is_apart,
    is_legal,
    nth_turn,
    simulate,
    step,
    within_limits,
)
from jc5a.envs.jit import kernel, lean_kernel

_HALVINGS, _ANGLES = 14, 16


class Fleet(NamedTuple):
    """The UAVs at the start of a slot. The energies are those that flight may use."""

    starts: Points
    heights: Floats
    slots: int
    battery_j: Floats
    budget_j: Floats
    climb_j_per_m: float


@kernel
def _lack_j(
    air: Airspace, fleet: Fleet, points: Points, climb_j: Floats, form: int
) -> tuple[Floats, Floats]:
    """The energy that each UAV would lack after this move, and what its battery would have left.

    The lack is infinite if the fallback flight fails.
    """
    failed, flown_j, lack_j = simulate(air, points, fleet.slots - 1, form, fleet.budget_j)
    spare_j = np.zeros(len(points))
    for uav in range(len(points)):
        move_j = energy_j(air, abs(points[uav] - fleet.starts[uav])) + climb_j[uav]
        spare_j[uav] = fleet.battery_j[uav] - move_j - flown_j[uav]
        lack_j[uav] += max(-spare_j[uav], 0.0) if failed == NOBODY else math.inf
    return lack_j, spare_j


@lean_kernel
def _least_lack_j(air: Airspace, fleet: Fleet, uav: int, point: complex, climb_j: float) -> float:
    """A quick lower bound on `_lack_j`, which ignores the other UAVs."""
    later, move_j = fleet.slots - 1, energy_j(air, abs(point - fleet.starts[uav])) + climb_j
    each_j = energy_j(air, max(shortest_way(air, uav, point)[0] / max(later, 1), air.cheapest))
    lack_j = max(move_j + later * each_j - fleet.battery_j[uav], 0.0)
    return float(lack_j + later * max(each_j - fleet.budget_j[uav], 0.0))


@kernel
def _is_safe(air: Airspace, fleet: Fleet, points: Points, climb_j: Floats, most_j: Floats) -> bool:
    """Whether a form of the fallback flight lets no UAV lack more energy than `most_j`."""
    for form in FORMS:
        lack_j, safe = _lack_j(air, fleet, points, climb_j, form)[0], True
        for uav in range(len(points)):
            safe &= lack_j[uav] <= most_j[uav] + 1e-9
        if safe:
            return True
    return False


@kernel
def _fallback(air: Airspace, fleet: Fleet) -> tuple[Points, Floats, Floats]:
    """The step of the best form of the fallback flight, with the results of `_lack_j`."""
    count = len(fleet.starts)
    no_climb_j, spare_j, least_j = np.zeros(count), np.zeros(count), np.full(count, math.inf)
    best, failed = step(air, fleet.starts, fleet.slots, STEADY, True)
    if failed != NOBODY:  # The UAVs are in a dead end already, but this slot may have a legal move.
        best = step(air, fleet.starts, fleet.slots, STEADY, False)[0]
    lowest_j = math.inf
    for form in FORMS:
        points, failed = step(air, fleet.starts, fleet.slots, form, True)
        if failed == NOBODY and lowest_j > 0:
            lack_j, left_j = _lack_j(air, fleet, points, no_climb_j, form)
            total_j = lack_j.sum()
            for uav in range(count):
                move_j = energy_j(air, abs(points[uav] - fleet.starts[uav]))
                total_j += max(move_j - fleet.budget_j[uav], 0.0)
            if total_j < lowest_j:
                best, least_j, spare_j, lowest_j = points, lack_j, left_j, total_j
    return best, least_j, spare_j


@kernel
def nearest(air: Airspace, fleet: Fleet, wanted: Points, heights: Floats) -> Points:
    """Return the allowed points that are nearest to `wanted`, and lower unaffordable `heights`."""
    points, most_j, spare_j = _fallback(air, fleet)
    count, later, climb_j, legal = len(points), fleet.slots - 1, np.zeros(len(points)), True
    for uav in range(count):
        climb_j[uav] = max(heights[uav] - fleet.heights[uav], 0.0) * fleet.climb_j_per_m
        if climb_j[uav] > max(spare_j[uav], 0.0):
            climb_j[uav] = max(spare_j[uav], 0.0)
            heights[uav] = fleet.heights[uav] + climb_j[uav] / fleet.climb_j_per_m
    for uav in range(count):
        legal &= is_apart(air, uav, wanted[uav], wanted, heights)
        legal &= is_legal(air, uav, fleet.starts[uav], wanted[uav], later, True)
    if legal and _is_safe(air, fleet, wanted, climb_j, most_j):
        return wanted

    for uav in range(count):
        start, aim, best = fleet.starts[uav], wanted[uav], points[uav]
        # A changed move must not cause an overrun that the wanted move would not have caused.
        move_j = max(energy_j(air, abs(aim - start)), energy_j(air, abs(best - start)))
        move_j = max(move_j, fleet.budget_j[uav] - climb_j[uav])
        # A bisection on the distance from `aim`. It tries `aim` itself first.
        low, radius = 0.0, 0.0
        for _ in range(1 + _HALVINGS):
            towards, found = cmath.phase(best - aim), False
            for turn in range(2 * _ANGLES if radius else 1):
                angle = towards + nth_turn(turn, _ANGLES)
                points[uav] = point = within_limits(air, start, aim + cmath.rect(radius, angle))
                if (
                    energy_j(air, abs(point - start)) <= move_j + 1e-9
                    and is_apart(air, uav, point, points, heights)
                    and is_legal(air, uav, start, point, later, True)
                    and _least_lack_j(air, fleet, uav, point, climb_j[uav]) <= most_j[uav] + 1e-9
                ):
                    # The simulation is slow, so only one point at each distance gets it.
                    found = _is_safe(air, fleet, points, climb_j, most_j)
                    break
            if found:
                best = point
            else:
                low = radius
            radius = (low + abs(best - aim)) / 2
            if radius < 1e-9:
                break
        points[uav] = best
    return points
