"""Where the UAVs may fly, and the shortest way from any point to each end point.

A *way* is a path of straight lines that enters no zone. It turns only at *corners*, which are the
vertices of a regular polygon round each zone. The kernels hold a point as the complex number
`x + iy`, so `abs(a - b)` is a distance.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from jc5a.envs.common import Floats
from jc5a.envs.jit import inline_kernel, lean_kernel
from jc5a.envs.model import Flight, Slot, propulsion_w, zone_table

Points = NDArray[np.complex128]

ROUNDING = 1e-9
"""The relative tolerance of the planner. It is much smaller than that of the referee."""
# With 24 corners, a way round a zone is at most 0.6% longer than the arc.
_CORNERS = 24
_ENERGY_STEPS = 2000


class Airspace(NamedTuple):
    """All that the planner needs and that stays the same during an episode. Lengths are metres."""

    centres: Points
    radii: Floats
    corners: Points
    ends: Points
    """NaN for a UAV that has no end point."""
    corner_way: Floats
    """The length of the shortest way from each corner to each end. Shape `(uavs, corners)`."""
    area: complex
    reach: float
    separation: float
    move_j: Floats
    """The energy of a move, for evenly spaced lengths from 0 to `reach`."""
    cheapest: float
    """The length of the move that needs the least energy."""


def as_points(xy_m: Floats) -> Points:
    """Convert positions of shape `(n, 2)`."""
    return np.array(xy_m, dtype=np.float64, order="C").view(np.complex128)[:, 0].copy()


def as_xy_m(points: Points) -> Floats:
    """The inverse of `as_points`."""
    return np.column_stack([points.real, points.imag])


def airspace_of(slot: Slot) -> Airspace:
    """The airspace of a slot."""
    end_xy_m = slot.uavs.end_xy_m
    ends = as_points(np.full((len(slot.uavs), 2), np.nan) if end_xy_m is None else end_xy_m)
    return _airspace(slot.flight, complex(*slot.area_m), float(slot.slot_s), ends.tobytes())


@lru_cache(maxsize=8)
def _airspace(flight: Flight, area: complex, slot_s: float, end_bytes: bytes) -> Airspace:
    zones, ends = zone_table(flight), np.frombuffer(end_bytes, np.complex128).copy()
    centres, radii = as_points(zones[:, :2]), zones[:, 2].copy()
    polygon = np.exp(2j * np.pi * np.arange(_CORNERS) / _CORNERS) / math.cos(math.pi / _CORNERS)
    corners = (centres[:, None] + 1.000001 * radii[:, None] * polygon).ravel()
    corners = corners.real.clip(0, area.real) + 1j * corners.imag.clip(0, area.imag)
    corners = corners[(np.abs(corners[:, None] - centres) >= radii).all(axis=1)]
    speed_mps = np.linspace(0.0, flight.max_speed_mps, _ENERGY_STEPS + 1)
    move_j = propulsion_w(flight.propulsion, speed_mps) * slot_s
    air = Airspace(
        centres=centres,
        radii=radii,
        corners=corners,
        ends=ends,
        corner_way=np.full((len(ends), len(corners)), np.inf),
        area=area,
        reach=flight.max_speed_mps * slot_s,
        separation=float(flight.min_separation_m),
        move_j=move_j,
        cheapest=float(speed_mps[move_j.argmin()] * slot_s),
    )
    if len(corners) and not np.isnan(ends).all():
        from scipy.sparse.csgraph import dijkstra

        points = np.concatenate([corners, ends])
        lengths = np.zeros((len(points), len(points)))
        _join_to_corners(air, points, lengths)
        air.corner_way[:] = dijkstra(lengths, indices=range(len(corners), len(points)))[
            :, : len(corners)
        ]
    return air


@lean_kernel
def _join_to_corners(air: Airspace, points: Points, lengths: Floats) -> None:
    """Fill in the distance from each point to each corner that it can fly straight to."""
    for row in range(len(points)):
        for column in range(len(air.corners)):
            length = abs(points[row] - air.corners[column])
            if not math.isnan(length) and is_clear(air, points[row], air.corners[column]):
                lengths[row, column] = max(length, 1e-6)  # SciPy reads 0 as no edge.


@inline_kernel
def is_clear(air: Airspace, start: complex, end: complex) -> bool:
    """Whether a straight move enters no zone."""
    step = end - start
    for zone in range(len(air.radii)):
        to_centre = air.centres[zone] - start
        along = (to_centre * step.conjugate()).real
        if along > 0:
            gap = to_centre - step * min(along / (step.real**2 + step.imag**2), 1.0)
            if gap.real**2 + gap.imag**2 < (air.radii[zone] * (1 - ROUNDING)) ** 2:
                return False
    return True


@lean_kernel
def shortest_way(air: Airspace, uav: int, point: complex) -> tuple[float, complex]:
    """The length of the shortest way to a UAV's end point, and the first point to fly to.

    The length is infinite if there is no way. It is 0 for a UAV that has no end point.
    """
    end = air.ends[uav]
    if math.isnan(end.real):
        return 0.0, point
    if is_clear(air, point, end):
        return abs(end - point), end
    shortest, first = math.inf, end
    for index in range(len(air.corners)):
        corner = air.corners[index]
        length = math.sqrt((corner - point).real ** 2 + (corner - point).imag ** 2)
        way = length + air.corner_way[uav, index]
        if way < shortest and length > 1e-6 and is_clear(air, point, corner):
            shortest, first = way, corner
    return shortest, first


@lean_kernel
def along_way(air: Airspace, uav: int, point: complex, length: float) -> complex:
    """The point that lies `length` further along the shortest way, or the way's end."""
    while True:
        corner = shortest_way(air, uav, point)[1]
        if corner == point or abs(corner - point) > length:
            return point + (corner - point) * (length / max(abs(corner - point), 1e-300))
        point, length = corner, length - abs(corner - point)


@lean_kernel
def energy_j(air: Airspace, length: float) -> float:
    """The energy of a level move."""
    place = min(length / max(air.reach, 1e-300), 1.0) * _ENERGY_STEPS
    below = min(int(place), _ENERGY_STEPS - 1)
    return float(air.move_j[below] + (place - below) * (air.move_j[below + 1] - air.move_j[below]))
