"""A table of ISDs, in metres or in latitude and longitude."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from jc5a.envs.common import MAX_ISDS, Bools, Floats, InputError, Ints, squared_lengths
from jc5a.envs.inputs.columns import SECONDS, Columns, Role
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.table import Table

_METRES = {"m": 1.0, "metres": 1.0, "meters": 1.0, "km": 1e3}
_DEGREES = {"deg": 1.0, "degrees": 1.0}
ROLES = {
    "x": Role(("x", "easting"), _METRES, {"x": "m", "easting": "m"}),
    "y": Role(("y", "northing"), _METRES, {"y": "m", "northing": "m"}),
    "latitude": Role(("latitude", "lat"), _DEGREES),
    "longitude": Role(("longitude", "lon", "lng", "long"), _DEGREES),
    "id": Role(("id", "device", "device_id", "isd")),
    "cpu": Role(("cpu",), {"Hz": 1.0, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9}),
    "power": Role(("tx", "power", "tx_power"), {"W": 1.0, "mW": 1e-3, "dBm": -1.0}),
    "budget": Role(("budget", "energy_budget"), {"J": 1.0, "mJ": 1e-3}),
    "deadline": Role(("deadline",), SECONDS),
}

# An outlier is beyond both of these from the median point.
_OUTLIER_M = 10_000.0
_OUTLIER_MEDIAN_DISTANCES = 10.0


@dataclass(frozen=True, eq=False)
class Positions:
    """The ISDs kept from a table. `rows` numbers them among all `table_rows`, from 0."""

    xy_m: Floats
    rows: Ints
    table_rows: int
    ids: list[str] | None
    per_device: dict[str, Floats]
    notes: tuple[str, ...]


def read_positions(scenario: Sources) -> Positions:
    """Read `scenario.positions`, apply its window, and deal with outliers as it says."""
    columns = Columns(
        ROLES, "scenario.position", scenario.position_columns, scenario.position_units
    )
    table = Table(Path(scenario.positions or ""), columns, scenario.decimal_mark)
    in_metres = "x" in table and "y" in table
    mapped_degrees = any(scenario.position_columns.get(role) for role in ("latitude", "longitude"))
    geographic = mapped_degrees or (not in_metres and ("latitude" in table or "longitude" in table))
    table.require(
        ("latitude", "longitude") if geographic else ("x", "y"),
        "x and y in metres, or latitude and longitude",
    )
    points = _degrees(table) if geographic else _metres(table)
    kept = _in_window(scenario, points, geographic)
    notes = []
    if in_metres and not geographic and "latitude" in table:
        notes.append(f"{table.path}: has both metres and degrees; using the metres")
    if scenario.outliers != "keep":
        notes += _drop_outliers(table, points, kept, geographic, scenario.outliers == "refuse")

    count = int(kept.sum())
    if (scenario.isds or 0) > count:
        raise InputError(f"scenario.isds: {scenario.isds}, but {table.path} gives only {count}")
    if scenario.isds is None and count > MAX_ISDS:
        raise InputError(
            f"{table.path}: {count} ISDs, over the limit of {MAX_ISDS}; "
            "take a sample with scenario.isds, or set scenario.window"
        )
    xy_m = points[kept]
    if geographic:
        xy_m = _project(xy_m, around=xy_m)
        xy_m -= xy_m.min(axis=0)
    notes.append(f"{table.path}: using {scenario.isds or count} of its {len(table)} rows as ISDs")
    return Positions(
        xy_m=xy_m,
        rows=np.flatnonzero(kept),
        table_rows=len(table),
        ids=table.texts("id") if "id" in table else None,
        per_device={role: values[kept] for role, values in _per_device(table).items()},
        notes=tuple(notes),
    )


def _degrees(table: Table) -> Floats:
    latitude, longitude = table.numbers("latitude"), table.numbers("longitude")
    impossible = np.abs(latitude) > 90
    swapped = impossible & (np.abs(latitude) <= 180) & (np.abs(longitude) <= 90)
    table.refuse("latitude", swapped, "is beyond 90 degrees: latitude and longitude look swapped")
    table.refuse("latitude", impossible, "is beyond 90 degrees")
    table.refuse("longitude", (longitude < -180) | (longitude > 360), "is beyond 180 degrees")
    return np.column_stack([latitude, longitude])


def _metres(table: Table) -> Floats:
    points = np.column_stack([table.amounts("x"), table.amounts("y")])
    if 0 < np.ptp(points, axis=0).max() < 0.5 and 1 < np.abs(points).max() <= 180:
        raise InputError(
            f"{table.path}: as metres, all points lie within half a metre, so they look like "
            "degrees; set scenario.position_columns.latitude and .longitude"
        )
    return points


def _in_window(scenario: Sources, points: Floats, geographic: bool) -> Bools:
    axes = ("latitude", "longitude") if geographic else ("x_m", "y_m")
    kept = np.ones(len(points), dtype=bool)
    for name, bounds in scenario.window:
        if bounds is not None and name not in axes:
            raise InputError(f"scenario.window.{name}: this table's axes are {' and '.join(axes)}")
        if bounds is not None:
            values = points[:, axes.index(name)]
            kept &= (bounds[0] <= values) & (values <= bounds[1])
    if not kept.any():
        raise InputError(f"scenario.window: holds no point of {scenario.positions}")
    return kept


def _project(degrees: Floats, around: Floats) -> Floats:
    """Metres east and north, on the equidistant projection centred on the median of `around`."""
    from pyproj import Proj

    # Longitudes are unwrapped first, so that a site on the date line has its median there.
    turned = (around[:, 1] - around[0, 1] + 180) % 360 - 180
    longitude = (around[0, 1] + np.quantile(turned, 0.5, method="lower") + 180) % 360 - 180
    latitude = np.quantile(around[:, 0], 0.5, method="lower")
    projection = Proj(proj="aeqd", lat_0=float(latitude), lon_0=float(longitude), ellps="WGS84")
    return np.column_stack(projection(degrees[:, 1].tolist(), degrees[:, 0].tolist()))


def _drop_outliers(
    table: Table, points: Floats, kept: Bools, geographic: bool, refuse: bool
) -> list[str]:
    """Clear `kept` for the points far from the rest, or refuse them by name."""
    xy_m = _project(points, around=points[kept]) if geographic else points
    distance_m = np.sqrt(squared_lengths(xy_m - np.median(xy_m[kept], axis=0)))
    limit_m = max(_OUTLIER_M, _OUTLIER_MEDIAN_DISTANCES * float(np.median(distance_m[kept])))
    far = np.flatnonzero(kept & ~(distance_m <= limit_m))
    if not len(far):
        return []
    named = ", ".join(
        f"line {table.lines[row]} ({distance_m[row] / 1e3:.0f} km)" for row in far[:5]
    )
    named += f" and {len(far) - 5} more" if len(far) > 5 else ""
    if (
        geographic
        and (squared_lengths(_project(points[far, ::-1], points[kept])) < limit_m**2).any()
    ):
        named += "; some have latitude and longitude swapped"
    if refuse:
        raise InputError(
            f"{table.path}: outliers far from the other points: {named}; drop them with "
            "scenario.outliers=drop or scenario.window, or pass scenario.outliers=keep"
        )
    kept[far] = False
    return [f"{table.path}: dropped outliers: {named}"]


def _per_device(table: Table) -> dict[str, Floats]:
    """The optional columns in SI units. NaN marks a blank, which the scenario's draw fills."""
    columns = {}
    for role in ("cpu", "power", "budget", "deadline"):
        if role not in table or np.isnan(written := table.numbers(role, blanks=True)).all():
            continue
        if table.unit(role) == "dBm":
            table.refuse(role, np.abs(written) > 150, "is no power in dBm")
            columns[role] = 10 ** (written / 10 - 3)
        else:
            table.refuse(role, written < 0 if role == "budget" else written <= 0, "is not positive")
            columns[role] = table.amounts(role, blanks=True)
    return columns
