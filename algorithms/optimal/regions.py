"""The UAVs' regions: the moves that a node of the branch and bound still allows.

A region is a part of a ring around the UAV's start. A small polar grid of four-sided cells covers
it. In each cell, a plane lies below each link's time, and another lies below the flight energy.
Each corner of the grid, called a point, gets the lowest value of the planes that meet there.

The Lagrangian is concave in the links' times and linear in the flight energy. So no position in a
cell is cheaper than the cell's cheapest corner. The error falls with the square of the cell's size.
docs/kernels.md gives the argument in full.
"""

import math
from typing import NamedTuple

from jc5a.algorithms.core import AT_ISD, RUN, UP, Options
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.algorithms.optimal.node import Node
from jc5a.envs.common import Floats, Ints

SHORTEST, LONGEST, FROM_RAD, TO_RAD = range(4)
"""The columns of `Node.region`."""
FIXED_END = -1
LINK = records("x_m y_m nearest_m step_m", "uav", "used")
"""A link from `uav` to the place `x_m, y_m`, or to another UAV.

The knots of its curve lie `step_m` apart over the ground, from `nearest_m` on.
"""
DISC = records("x_m y_m radius_m")
# A node is solved again if a region's diameter shrinks below this fraction.
_RESOLVE_BELOW = 0.7
_SMALLEST_REGION_M = 1e-3
# A relay's error is due to its far end, unless that region is below this fraction of the sender's.
_FAR_END_RATIO = 0.3
# A region is halved by heading if it is this many times as wide as it is deep.
_WIDTH_RATIO = 2.0


class Flights(NamedTuple):
    """What the search knows about the UAVs' moves. A curve is linear between its knots."""

    start_m: Floats
    whole: Floats
    """The regions of the root node."""
    rings: int
    sectors: int
    """The grid has `rings` times `sectors` cells. Its points are numbered ring by ring."""
    tolerance: float
    """The search ignores decisions that would improve the incumbent by less than this fraction."""
    bits: Floats
    energy_weight: Floats
    flight_j: Floats
    """A curve below the energy of a move, less the least energy. Its first knot is at 0 m."""
    flight_step_m: float
    links: Records
    far_uav: Ints
    """The UAV at the other end of each link, or `FIXED_END`."""
    per_bit_s: Floats
    """For each link, a curve below the time of one bit with the whole band."""
    link_of: Ints
    """The link of each task, route and radio stage, or -1."""

    link_s: Floats
    """The time of one bit on each link at each point. The fields below are work arrays too."""
    cells: Records
    """A `DISC` around each cell of each UAV. The last one is around the UAV's whole grid."""
    xy_m: Floats
    """The legal position that is nearest to each UAV's mix of points."""
    error_s: Floats
    halved: Floats


@lean_kernel
def tabulate_regions(options: Options, node: Node, flights: Flights) -> None:
    """Lay the grids over the node's regions, and write the times at their points to `options`."""
    (tasks, routes), points = node.allowed.shape, node.points.shape[1]
    for uav in range(len(node.region)):
        _lay_grid(node, flights, uav)
    for link in flights.links:
        link["used"] = False
    for task in range(tasks):
        for route in range(AT_ISD + 1, routes):
            for stage in range(RUN if node.allowed[task, route] else 0):
                index = flights.link_of[task, route, stage]
                if index < 0:
                    continue
                if not flights.links[index]["used"]:
                    flights.links[index]["used"] = True
                    _bound_link(node, flights, index)
                best_s, bits = _shortest_s(flights, index), flights.bits[task]
                options.root_s[task, route, stage] = math.sqrt(bits * best_s)
                # Only its home UAV's point is known to a task. Any other UAV gets its best point.
                at_home = options.pool[task, route, UP] == options.home[task]
                for point in range(points):
                    time_s = bits * (flights.link_s[index, point] if at_home else best_s)
                    options.root_s[task, route + (1 + point) * routes, stage] = math.sqrt(time_s)


@inline_kernel
def _shortest_s(flights: Flights, link: int) -> float:
    least_s = math.inf
    for time_s in flights.link_s[link]:
        least_s = min(least_s, time_s)
    return least_s


@inline_kernel
def _corners(flights: Flights, cell: int) -> tuple[int, int, int, int]:
    first = cell + cell // flights.sectors
    return first, first + 1, first + flights.sectors + 1, first + flights.sectors + 2


@inline_kernel
def _cell_size(node: Node, flights: Flights, uav: int) -> tuple[float, float]:
    """The depth and the angle of a cell. The outer cells are tangent to the longest move."""
    region = node.region[uav]
    angle_rad = (region[TO_RAD] - region[FROM_RAD]) / flights.sectors
    outer_m = region[LONGEST] / math.cos(angle_rad / 2)
    return (outer_m - region[SHORTEST]) / flights.rings, angle_rad


@lean_kernel
def _lay_grid(node: Node, flights: Flights, uav: int) -> None:
    """Place a UAV's points and the discs around its cells, and bound its flight energy."""
    region, points, sectors = node.region[uav], node.points[uav], flights.sectors
    depth_m, angle_rad = _cell_size(node, flights, uav)
    for side in range(sectors + 1):
        heading_rad = region[FROM_RAD] + side * angle_rad
        east, north = math.cos(heading_rad), math.sin(heading_rad)
        for ring in range(flights.rings + 1):
            point, radius_m = points[ring * (sectors + 1) + side], region[SHORTEST] + ring * depth_m
            point["x_m"] = flights.start_m[uav, 0] + radius_m * east
            point["y_m"] = flights.start_m[uav, 1] + radius_m * north
            point["flight_j"] = math.inf
    chord = math.cos(angle_rad / 2)  # On a cell's straight side, a move is this much shorter.
    for cell in range(flights.rings * sectors):
        corners = _corners(flights, cell)
        _enclose(flights.cells[uav, cell], points, corners)
        inner_m = region[SHORTEST] + cell // sectors * depth_m
        low_m, high_m = max(inner_m * chord, region[SHORTEST]), inner_m + depth_m
        base_j, slope = _line_below(
            flights.flight_j, flights.flight_step_m, low_m, min(high_m, region[LONGEST]), -math.inf
        )
        for at in range(4):
            point, radius_m = points[corners[at]], inner_m if at < 2 else high_m
            flight_j = base_j + slope * radius_m * (chord if slope > 0.0 else 1.0)
            point["flight_j"] = min(point["flight_j"], flight_j)
            point["flight_s"] = flights.energy_weight[uav] * point["flight_j"]
    _enclose(flights.cells[uav, -1], points, range(len(points)))


@inline_kernel
def _enclose(disc: Records, points: Records, chosen: tuple[int, ...] | range) -> None:
    """Make `disc` a disc that holds the chosen points."""
    x_m = y_m = radius_m2 = 0.0
    for index in chosen:
        x_m += points[index]["x_m"] / len(chosen)
        y_m += points[index]["y_m"] / len(chosen)
    for index in chosen:
        point = points[index]
        radius_m2 = max(radius_m2, (point["x_m"] - x_m) ** 2 + (point["y_m"] - y_m) ** 2)
    disc["x_m"], disc["y_m"], disc["radius_m"] = x_m, y_m, math.sqrt(radius_m2)


@inline_kernel
def _line_below(
    curve: Floats, step_m: float, low_m: float, high_m: float, least_slope: float
) -> tuple[float, float]:
    """The value at 0 and the slope of a line that is below a curve between two distances."""
    first = min(max(math.floor(low_m / step_m), 0), len(curve) - 2)
    last = min(max(math.ceil(high_m / step_m), first + 1), len(curve) - 1)
    rise, base = max((curve[last] - curve[first]) / (last - first), least_slope), math.inf
    for knot in range(first, last + 1):
        base = min(base, curve[knot] - rise * knot)
    return base, rise / step_m


@inline_kernel
def _value_at(curve: Floats, step_m: float, distance_m: float) -> float:
    base, slope = _line_below(curve, step_m, distance_m, distance_m, -math.inf)
    return base + slope * distance_m


@lean_kernel
def _bound_link(node: Node, flights: Flights, index: int) -> None:
    """Fill one row of `flights.link_s`.

    A link is at least as long as its projection on any direction. So a rising line below its curve
    gives a plane below its time. A UAV at the far end takes its best point for that plane.
    """
    link, far, times_s = flights.links[index], flights.far_uav[index], flights.link_s[index]
    points, curve, far_radius_m = node.points[link["uav"]], flights.per_bit_s[index], 0.0
    if far != FIXED_END:
        disc = flights.cells[far, -1]
        link["x_m"], link["y_m"], far_radius_m = disc["x_m"], disc["y_m"], disc["radius_m"]
    for point in range(len(points)):
        times_s[point] = math.inf
    for cell in range(flights.rings * flights.sectors):
        disc = flights.cells[link["uav"], cell]
        x_m, y_m = disc["x_m"] - link["x_m"], disc["y_m"] - link["y_m"]
        length_m, spread_m = math.sqrt(x_m * x_m + y_m * y_m), disc["radius_m"] + far_radius_m
        east, north = x_m / max(length_m, 1e-9), y_m / max(length_m, 1e-9)
        low_m = length_m - spread_m - link["nearest_m"]
        base_s, slope = _line_below(curve, link["step_m"], low_m, low_m + 2 * spread_m, 0.0)
        if base_s + slope * low_m <= 0.0:
            # A time must not be negative, so a level plane replaces this one.
            base_s, slope = math.inf, 0.0
            for time_s in curve:
                base_s = min(base_s, time_s)
        origin_m = east * link["x_m"] + north * link["y_m"]
        for other in range(0 if far == FIXED_END else len(points)):
            end = node.points[far, other]
            origin_m = max(origin_m, east * end["x_m"] + north * end["y_m"])
        for corner in _corners(flights, cell):
            along_m = east * points[corner]["x_m"] + north * points[corner]["y_m"] - origin_m
            times_s[corner] = min(times_s[corner], base_s + slope * (along_m - link["nearest_m"]))


@lean_kernel
def shrink_regions(node: Node, flights: Flights, allowance_s: float) -> bool:
    """Cut off the moves that raise the bound by `allowance_s`. Return whether much was cut."""
    sides, shrunk = flights.sectors + 1, False
    for uav in range(len(node.region)):
        region, points = node.region[uav], node.points[uav]
        depth_m, angle_rad = _cell_size(node, flights, uav)
        before = _diameter_m(region)
        inner, outer = _cheap_span(points, flights.rings + 1, sides, sides, 1, allowance_s)
        right, left = _cheap_span(points, sides, 1, flights.rings + 1, sides, allowance_s)
        shortest_m, from_rad = region[SHORTEST], region[FROM_RAD]
        region[LONGEST] = min(region[LONGEST], shortest_m + outer * depth_m)
        inner_m = (shortest_m + inner * depth_m) * math.cos(angle_rad / 2)
        region[SHORTEST] = min(max(shortest_m, inner_m), region[LONGEST])
        region[FROM_RAD] = from_rad + _turn_rad(right, angle_rad)
        region[TO_RAD] = from_rad + _turn_rad(left, angle_rad)
        shrunk |= _SMALLEST_REGION_M < _diameter_m(region) < _RESOLVE_BELOW * before
    return shrunk


@inline_kernel
def _diameter_m(region: Floats) -> float:
    arc_m = region[LONGEST] * (region[TO_RAD] - region[FROM_RAD])
    return math.hypot(region[LONGEST] - region[SHORTEST], arc_m)


@inline_kernel
def _turn_rad(sectors: float, angle_rad: float) -> float:
    """The angle to a place on the cells' straight sides, counted in sectors from the first side."""
    whole = math.floor(sectors)
    across = (2.0 * (sectors - whole) - 1.0) * math.tan(angle_rad / 2)
    return (whole + 0.5) * angle_rad + math.atan(across)


@lean_kernel
def _cheap_span(
    points: Records, lines: int, stride: int, across: int, across_stride: int, allowance_s: float
) -> tuple[float, float]:
    """The interval along one axis of the grid, in cells, in which the excess can be allowed.

    Between two lines of points, the excess is at least the interpolation of the lines' minima.
    """
    low, high, before_s = math.inf, 0.0, 0.0
    for line in range(lines):
        least_s = math.inf
        for at in range(across):
            least_s = min(least_s, points[line * stride + at * across_stride]["excess_s"])
        if least_s <= allowance_s:
            low, high = min(low, float(line)), float(line)
        if line > 0 and (least_s <= allowance_s) != (before_s <= allowance_s):
            crossing = line - (least_s - allowance_s) / (least_s - before_s)
            low, high = min(low, crossing), max(high, crossing)
        before_s = least_s
    return low, high


@lean_kernel
def estimate_errors(options: Options, node: Node, flights: Flights) -> tuple[int, float]:
    """Fill `flights.xy_m`. Return the UAV whose region loosens the bound most, and by how much."""
    uavs, points = node.points.shape
    for uav in range(uavs):
        x_m = y_m = mixed_j = 0.0
        for point in node.points[uav]:
            x_m += point["fraction"] * (point["x_m"] - flights.start_m[uav, 0])
            y_m += point["fraction"] * (point["y_m"] - flights.start_m[uav, 1])
            mixed_j += point["fraction"] * point["flight_j"]
        region, heading_rad = node.region[uav], math.atan2(y_m, x_m)
        length_m = min(max(math.hypot(x_m, y_m), region[SHORTEST]), region[LONGEST])
        flights.xy_m[uav, 0] = flights.start_m[uav, 0] + length_m * math.cos(heading_rad)
        flights.xy_m[uav, 1] = flights.start_m[uav, 1] + length_m * math.sin(heading_rad)
        missing_j = _value_at(flights.flight_j, flights.flight_step_m, length_m) - mixed_j
        price = flights.energy_weight[uav] + node.price[node.energy_row + uav]
        flights.error_s[uav] = price * missing_j
    for task in range(len(node.allowed)):
        for at in range(node.first[task], node.first[task + 1]):
            route = node.route[at]
            for stage in range(RUN if node.fraction[at] > 0.0 else 0):
                index = flights.link_of[task, route, stage]
                if index < 0:
                    continue
                link, far = flights.links[index], flights.far_uav[index]
                uav, x_m, y_m = int(link["uav"]), link["x_m"], link["y_m"]
                used_s = _shortest_s(flights, index)
                if uav == options.home[task]:
                    used_s = 0.0
                    for other in range(points):
                        used_s += node.points[uav, other]["fraction"] * flights.link_s[index, other]
                if far != FIXED_END:
                    x_m, y_m = flights.xy_m[far, 0], flights.xy_m[far, 1]
                length_m = math.hypot(flights.xy_m[uav, 0] - x_m, flights.xy_m[uav, 1] - y_m)
                curve, past_m = flights.per_bit_s[index], length_m - link["nearest_m"]
                true_s = _value_at(curve, link["step_m"], past_m)
                congestion = (
                    options.root_s[task, route, stage]
                    * node.price[options.pool[task, route, stage]]
                )
                cost_s = node.fraction[at] * node.root_weight[at, stage] * congestion
                if far != FIXED_END:
                    far_m, own_m = _diameter_m(node.region[far]), _diameter_m(node.region[uav])
                    uav = far if far_m > _FAR_END_RATIO * own_m else uav
                flights.error_s[uav] += cost_s * (1.0 - used_s / true_s)
    loosest, most_s = 0, 0.0
    for uav in range(uavs):
        if flights.error_s[uav] > most_s and _diameter_m(node.region[uav]) > _SMALLEST_REGION_M:
            loosest, most_s = uav, flights.error_s[uav]
    for column in range(4):
        flights.halved[column] = node.region[loosest, column]
    return loosest, most_s


@lean_kernel
def halve_region(node: Node, flights: Flights, uav: int, likely: bool) -> None:
    """Keep the half of a region that holds `flights.xy_m`, or the other half.

    `estimate_errors` has chosen the UAV, and has saved its whole region in `flights.halved`.
    """
    whole, x_m, y_m = flights.halved, flights.xy_m[uav, 0], flights.xy_m[uav, 1]
    x_m, y_m = x_m - flights.start_m[uav, 0], y_m - flights.start_m[uav, 1]
    low, place = SHORTEST, math.hypot(x_m, y_m)
    width_m = whole[LONGEST] * (whole[TO_RAD] - whole[FROM_RAD])
    if width_m > _WIDTH_RATIO * (whole[LONGEST] - whole[SHORTEST]):
        low = FROM_RAD
        place = whole[low] + (math.atan2(y_m, x_m) - whole[low]) % (2 * math.pi)
    for column in range(4):
        node.region[uav, column] = whole[column]
    middle = (whole[low] + whole[low + 1]) / 2
    node.region[uav, low + (likely == (place < middle))] = middle
