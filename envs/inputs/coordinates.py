"""Reads a table's points in degrees or metres, and applies the window and the outlier check."""

import math

import numpy as np

from jc5a.envs.common import Bools, Floats, InputError, command_line, squared_lengths
from jc5a.envs.inputs.description import listed
from jc5a.envs.inputs.header_units import read_header
from jc5a.envs.inputs.ignored_columns import likely_columns
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.units import ANGLE

# An outlier is beyond both of these from the median point.
_OUTLIER_M = 10_000.0
_OUTLIER_MEDIAN_DISTANCES = 10.0
_WIDE_M = 10_000.0
_OFFERED_WINDOW_M = 2000.0
_METRES_PER_DEGREE = 111_320.0


def read_degrees(table: Table) -> Floats:
    """Each row's latitude and longitude."""
    latitude, longitude = table.amounts("latitude"), table.amounts("longitude")
    impossible = np.abs(latitude) > 90
    swapped = impossible & (np.abs(latitude) <= 180) & (np.abs(longitude) <= 90)
    places = table.places["latitude"], table.places["longitude"]
    swap = f"set {_as_degrees(table, *places[::-1])}"
    only_some = bool((np.abs(longitude) > 90).any())
    advice = "correct the swapped rows" if only_some else swap
    cause = f"is beyond 90 degrees: latitude and longitude look swapped; {advice}"
    table.refuse("latitude", swapped, cause, droppable=only_some)
    advice = "write degrees, or give metres as the columns x and y"
    table.reject("latitude", impossible, f"is beyond 90 degrees; {advice}")
    beyond = (longitude < -180) | (longitude > 360)
    table.reject("longitude", beyond, f"is beyond 180 degrees; {advice}")
    return np.column_stack([latitude, longitude])


def refuse_degree_headers(table: Table) -> None:
    """Refuse x and y whose headers say degrees."""
    found = likely_columns(table, ("x", "y")) | table.places
    places = [found[role] for role in "xy" if role in found]
    if len(places) == 2 and all(read_header(table.header[at], ANGLE).units for at in places):
        raise InputError(
            f"{table.path}: the headers of x and y say degrees; if x is the longitude, "
            f"set {_as_degrees(table, *places[::-1])}"
        )


def read_metres(table: Table) -> Floats:
    """Each row's x and y, unless they look like degrees."""
    points = np.column_stack([table.amounts("x"), table.amounts("y")])
    span_m, largest = np.ptp(points, axis=0).max(), np.abs(points).max(axis=0)
    could_be_degrees = largest.min() <= 90 and largest.max() <= 360 and (points % 1).any()
    if table.unit("x").size != 1 or not could_be_degrees or not span_m:
        return points
    # A site's own coordinates start near 0, but its degrees are far from 0 for their spread.
    from_zero = float(np.abs(points).min(axis=0).max()) / float(span_m)
    stated = any(table.columns.units.get(role) for role in "xy")
    headed = bool(table.columns.roles["x"].phrase(table.header[table.places["x"]]).units)
    sure = largest.max() > 1 and (span_m < 0.5 or (span_m < 10 and from_zero > 2.5 and not headed))
    suspect = (span_m < 30 or (span_m < 90 and from_zero > 1)) and not (headed or stated)
    cause = f"as metres, all points lie within {span_m:.2g} m"
    if sure and not stated:
        raise InputError(
            f"{table.path}: {cause}, so they look like degrees; {_degrees_advice(table, largest)}; "
            "if they are metres, set scenario.position_units.x=m scenario.position_units.y=m"
        )
    if sure or suspect:
        table.warn(f"{cause}, so they may be degrees; {_degrees_advice(table, largest)}")
    return points


def _degrees_advice(table: Table, largest: Floats) -> str:
    """The mapping for each column that may be the latitude. `largest` is max |x| and |y|."""
    x_at, y_at = table.places["x"], table.places["y"]
    if "latitude" in table.matches and "longitude" in table.matches:
        orders = [(table.matches["latitude"][0], table.matches["longitude"][0])]
    elif largest[1] > 90:
        orders = [(x_at, y_at)]
    elif largest[0] > 90 or table.header[y_at]:
        orders = [(y_at, x_at)]
    else:
        orders = [(x_at, y_at), (y_at, x_at)]
    return "; ".join(
        f"if column {table.title(order[0])} is the latitude, set {_as_degrees(table, *order)}"
        for order in orders
    )


def _as_degrees(table: Table, latitude_at: int, longitude_at: int) -> str:
    return f"{table.setting('latitude', latitude_at)} {table.setting('longitude', longitude_at)}"


def in_window(scenario: Sources, points: Floats, geographic: bool) -> Bools:
    """Which points lie in the scenario's window."""
    axes = _axes(geographic)
    kept = np.ones(len(points), dtype=bool)
    for name, bounds in scenario.window:
        if bounds is not None and name not in axes:
            raise InputError(f"scenario.window.{name}: this table's axes are {' and '.join(axes)}")
        if bounds is not None:
            values = points[:, axes.index(name)]
            kept &= (bounds[0] <= values) & (values <= bounds[1])
    if not kept.any():
        spans = zip(axes, points.min(axis=0), points.max(axis=0), strict=True)
        raise InputError(
            f"scenario.window: holds no point of {scenario.positions}, which has "
            + " and ".join(f"{axis} from {low:.10g} to {high:.10g}" for axis, low, high in spans)
        )
    return kept


def _axes(geographic: bool) -> tuple[str, str]:
    return ("latitude", "longitude") if geographic else ("x_m", "y_m")


def warn_if_too_wide(table: Table, points: Floats, xy_m: Floats) -> None:
    """Warn if the points spread further than a cluster of UAVs can serve."""
    if (span_m := float(np.ptp(xy_m, axis=0).max())) <= _WIDE_M:
        return
    geographic = "latitude" in table
    centre = points[squared_lengths(xy_m - np.median(xy_m, axis=0)).argmin()]
    halves, digits = np.full(2, _OFFERED_WINDOW_M / 2), 4 if geographic else 0
    if geographic:
        halves /= _METRES_PER_DEGREE * np.array([1, max(math.cos(math.radians(centre[0])), 0.01)])
    window = command_line(
        f"scenario.window.{axis}=[{middle - half:.{digits}f},{middle + half:.{digits}f}]"
        for axis, middle, half in zip(_axes(geographic), centre, halves, strict=True)
    )
    table.warn(
        f"the ISDs spread over {span_m / 1e3:.0f} km, far beyond a UAV's reach; "
        f"take one site with scenario.window, such as {window}"
    )


def project(degrees: Floats, around: Floats) -> Floats:
    """Metres east and north, on the equidistant projection centred on the median of `around`."""
    from pyproj import Proj

    # Longitudes are unwrapped first, so that a site on the date line has its median there.
    turned = (around[:, 1] - around[0, 1] + 180) % 360 - 180
    longitude = (around[0, 1] + np.quantile(turned, 0.5, method="lower") + 180) % 360 - 180
    latitude = np.quantile(around[:, 0], 0.5, method="lower")
    projection = Proj(proj="aeqd", lat_0=float(latitude), lon_0=float(longitude), ellps="WGS84")
    return np.column_stack(projection(degrees[:, 1].tolist(), degrees[:, 0].tolist()))


def drop_outliers(table: Table, points: Floats, kept: Bools) -> None:
    """Clear `kept` for the points that lie far from the others, or raise an error for them."""
    geographic = "latitude" in table
    xy_m = project(points, around=points[kept]) if geographic else points
    distance_m = np.sqrt(squared_lengths(xy_m - np.median(xy_m[kept], axis=0)))
    limit_m = max(_OUTLIER_M, _OUTLIER_MEDIAN_DISTANCES * float(np.median(distance_m[kept])))
    far = np.flatnonzero(kept & ~(distance_m <= limit_m))
    if not len(far):
        return
    named = listed([f"{table.line(row)} ({distance_m[row] / 1e3:.0f} km)" for row in far.tolist()])
    swapped_m = project(points[far, ::-1], points[kept]) if geographic else np.empty((0, 2))
    if (squared_lengths(swapped_m) < limit_m**2).any():
        named += "; some have latitude and longitude swapped"
    if table.scenario.outliers == "refuse":
        raise InputError(
            f"{table.path}: outliers far from the other points: {named}; drop them with "
            "scenario.outliers=drop or scenario.window, or pass scenario.outliers=keep"
        )
    kept[far] = False
    table.notes.append(f"dropped outliers: {named}")
