"""The *fallback flight*: a fixed rule that takes all UAVs to their end points.

Each UAV follows its shortest way. A UAV whose move would break a rule turns, and if necessary
changes its speed. The rule has three forms:

- `STEADY` flies at a constant speed.
- `THRIFTY` flies at least at the speed of least power, and circles the end point if it is early.
- `HURRIED` flies at the top speed, and goes round the other UAVs instead of pushing them away.

The rule's next step depends only on the positions and on the number of slots left. So if the rule
succeeds from some positions, it also succeeds from the positions after its own step. Those
positions can therefore never become a dead end.
"""

import cmath
import math

import numpy as np

from jc5a.envs.common import Floats
from jc5a.envs.flight.airspace import (
    ROUNDING,
    Airspace,
    Points,
    along_way,
    energy_j,
    is_clear,
    shortest_way,
)
from jc5a.envs.jit import kernel, lean_kernel

FORMS = STEADY, THRIFTY, HURRIED = 0, 1, 2
NOBODY = -1
"""In place of the index of a UAV that failed."""
_TURNS, _LENGTHS = 32, 6


@lean_kernel
def is_legal(
    air: Airspace, uav: int, start: complex, point: complex, later: int, detours: bool
) -> bool:
    """Whether a move keeps the speed limit and the zones, and leaves enough `later` slots.

    With `detours`, the way round the zones counts. Otherwise the straight distance counts.
    """
    if abs(point - start) > air.reach * (1 + 100 * ROUNDING) or not is_clear(air, start, point):
        return False
    if detours and later == 1 and not is_clear(air, point, air.ends[uav]):
        return False  # The last move cannot turn a corner.
    way = shortest_way(air, uav, point)[0] if detours else abs(air.ends[uav] - point)
    return not way > later * air.reach * (1 + 10 * ROUNDING) + ROUNDING


@lean_kernel
def is_apart(air: Airspace, uav: int, point: complex, others: Points, heights: Floats) -> bool:
    """Whether a point is far enough from the other UAVs. A UAV whose point is NaN is ignored."""
    for other in range(len(others)):
        gap = others[other] - point
        gap_m2 = gap.real**2 + gap.imag**2 + (heights[other] - heights[uav]) ** 2
        if other != uav and gap_m2 < (air.separation * (1 - ROUNDING)) ** 2:
            return False
    return True


@lean_kernel
def within_limits(air: Airspace, start: complex, point: complex) -> complex:
    """Shorten a move to the reach, and stop it at the edge of the area."""
    if abs(point - start) > air.reach:
        point = start + (point - start) * (air.reach / abs(point - start))
    return complex(
        min(max(point.real, 0.0), air.area.real), min(max(point.imag, 0.0), air.area.imag)
    )


@lean_kernel
def _aim(air: Airspace, uav: int, start: complex, way: float, slots: int, form: int) -> complex:
    """The point that a UAV would fly to if nothing were in its way."""
    end = air.ends[uav]
    if form == HURRIED:
        return along_way(air, uav, start, air.reach)
    if form == STEADY or slots == 1 or math.isnan(end.real) or way >= slots * air.cheapest:
        return along_way(air, uav, start, min(way / slots, air.reach))
    if way > 2 * air.cheapest:
        return along_way(air, uav, start, air.cheapest)
    # Two points are one cheapest move away from both the UAV and its end point.
    half: complex = (end - start) / 2
    sideways: complex = 1j * half / abs(half) if half else 1 + 0j
    sideways *= math.sqrt(max(air.cheapest**2 - abs(half) ** 2, 0.0))
    left = start + half + sideways
    fits = abs(within_limits(air, start, left) - left) < 1e-6 and is_clear(air, start, left)
    return left if fits and is_clear(air, left, end) else start + half - sideways


@lean_kernel
def _alternative(air: Airspace, start: complex, aim: complex, trial: int) -> complex:
    """The moves that a UAV tries, in order: `aim`, turns, longer moves, and then shorter moves."""
    length, change, turn = abs(aim - start), trial // (2 * _TURNS), trial % (2 * _TURNS)
    if change > _LENGTHS:
        length *= 2 - change / _LENGTHS
    elif change:
        length += (air.reach - length) / 2 ** (_LENGTHS - change)
    # Every UAV turns right before it turns left, so two UAVs that meet pass each other.
    point = start + cmath.rect(length, cmath.phase(aim - start) + nth_turn(turn, _TURNS))
    return within_limits(air, start, point) if trial else aim


@lean_kernel
def nth_turn(index: int, count: int) -> float:
    """The angles 0, right, left, further right, and so on. `count` angles cover each side."""
    return math.pi * ((index + 1) // 2 / count) ** 2 * (-1 if index % 2 else 1)


@kernel
def step(air: Airspace, starts: Points, slots: int, form: int, detours: bool) -> tuple[Points, int]:
    """Take one step of the rule. Return the new points, and a UAV that found no legal point.

    The UAVs keep their separation over the ground, so the step is legal at any altitudes.
    """
    count, failed = len(starts), NOBODY
    points, level, ways = starts.copy(), np.zeros(count), np.zeros(count)
    if form != HURRIED:
        points[:] = math.nan  # A UAV may take another's place, and the other UAV must then leave.
    for uav in range(count):
        ways[uav] = shortest_way(air, uav, starts[uav])[0]
    for _ in range(count):
        uav = int(ways.argmax())  # The UAV with the least time to spare chooses first.
        start = starts[uav]
        aim = within_limits(air, start, _aim(air, uav, start, ways[uav], slots, form))
        points[uav], ways[uav] = aim, -1.0
        for trial in range(2 * _TURNS * (1 + 2 * _LENGTHS)):
            point = _alternative(air, start, aim, trial)
            if is_apart(air, uav, point, points, level) and is_legal(
                air, uav, start, point, slots - 1, detours
            ):
                points[uav] = point
                break
        else:
            failed = uav
    return points, failed


@kernel
def simulate(
    air: Airspace, starts: Points, slots: int, form: int, budget_j: Floats
) -> tuple[int, Floats, Floats]:
    """Follow the rule to the end of the episode.

    The results are a UAV that failed, each UAV's flight energy, and the part of that energy that
    was above the budget of a slot.
    """
    flown_j, above_j = np.zeros(len(starts)), np.zeros(len(starts))
    for left in range(slots, 0, -1):
        points, failed = step(air, starts, left, form, True)
        if failed != NOBODY:
            return failed, flown_j, above_j
        for uav in range(len(starts)):
            move_j = energy_j(air, abs(points[uav] - starts[uav]))
            flown_j[uav] += move_j
            above_j[uav] += max(move_j - budget_j[uav], 0.0)
        starts = points
    return NOBODY, flown_j, above_j
