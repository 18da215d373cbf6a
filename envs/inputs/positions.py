"""A table of ISDs, in metres or in latitude and longitude."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from jc5a.envs.common import MAX_ISDS, Bools, Floats, InputError, Ints, brief, counted
from jc5a.envs.inputs import coordinates
from jc5a.envs.inputs.cells import Cell, as_text, is_blank, is_number
from jc5a.envs.inputs.clock import CLOCK_ROLES, choose_clock, first_time
from jc5a.envs.inputs.columns import NO_COLUMN, Columns, Role, plain
from jc5a.envs.inputs.description import account, near_matches
from jc5a.envs.inputs.header_units import words_of
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import likely_columns, needs_unit, require
from jc5a.envs.inputs.tracks import (
    HOLD_STILL,
    Tracks,
    describe,
    number_devices,
    per_track,
    read_tracks,
)
from jc5a.envs.inputs.units import ANGLE, ENERGY, FREQUENCY, LENGTH, POWER, TIME

DEVICE_WORDS = "device|isd|node|user|ue|sensor|vehicle|veh|car|taxi|agent|client|machine|terminal"
DEADLINE = Role(("deadline",), TIME, "deadline|due|max (delay|latency)|(delay|latency) (max|limit)")
ROLES = {
    "x": Role(("x", "easting"), LENGTH, "x|posx|xpos|xcoord|east|easting", implied="m"),
    "y": Role(("y", "northing"), LENGTH, "y|posy|ypos|ycoord|north|northing", implied="m"),
    "latitude": Role(("latitude", "lat"), ANGLE, "latitude|lat"),
    "longitude": Role(("longitude", "lon", "lng", "long"), ANGLE, "longitude|lon|lng|long"),
    "id": Role(("id", "device", "device_id", "isd"), likely=f"id|name|{DEVICE_WORDS}"),
    "cpu": Role(("cpu",), FREQUENCY, "cpu|clock|processor"),
    "power": Role(("tx", "power", "tx_power"), POWER, "tx|txpower|power|transmit"),
    "budget": Role(("budget", "energy_budget"), ENERGY, "budget"),
    "deadline": DEADLINE,
}
_DRAWN_FROM = {
    "cpu": "scenario.isd_cpu_ghz",
    "power": "scenario.isd_tx_dbm",
    "budget": "scenario.isd_budget_j",
    "deadline": "scenario.deadline_s",
}
_METRES, _DEGREES = ("x", "y"), ("latitude", "longitude")
_CLOCK = re.compile(r"(t|ts|slot|time|timestamp|timestep|datetime|date|step|frame|tick)\b.*")
_MOVER = re.compile(rf"({DEVICE_WORDS}|track|trip|name) ?(id|name|no|number)?")


@dataclass(frozen=True, eq=False)
class Positions:
    """The ISDs kept from a table. `rows` holds their indices among all `table_rows` rows.

    A track counts as one row, with the track's first position.
    """

    xy_m: Floats
    rows: Ints
    table_rows: int
    ids: list[str] | None
    per_device: dict[str, Floats]
    notes: tuple[str, ...]
    id_advice: str = ""
    """Advice for the user if a trace names devices that this table lacks."""
    tracks: Tracks | None = None


def position_columns(scenario: Sources, timed: bool = False) -> Columns:
    """The roles of a positions table, with the scenario's column names and units.

    Set `timed` for tracks. Without it, a column of times is ignored.
    """
    given = scenario.position_columns, scenario.position_units
    columns = Columns(ROLES | CLOCK_ROLES, "scenario.position", *given)
    headers, units = ({role: each[role] for role in each if role in ROLES} for each in given)
    return columns if timed else Columns(ROLES, columns.key, headers, units)


def read_positions(scenario: Sources) -> Positions:
    """Read `scenario.positions`, apply its window, and deal with outliers as it says."""
    table, clock = _open(scenario)
    notes: list[str] = []
    geographic = _is_geographic(table)
    if not geographic:
        coordinates.refuse_degree_headers(table)
        if "latitude" in table:
            notes.append("has both metres and degrees; using the metres")
    table.leave_out(*(_METRES if geographic else _DEGREES))
    require(table, _DEGREES if geographic else _METRES, "x and y, or latitude and longitude")
    if clock:
        require(table, ("id", clock), "an id, and a slot or time, to move its devices")
    points = (
        coordinates.read_degrees(table) if geographic else coordinates.read_metres(table, notes)
    )
    per_device = _per_device(table)
    first_row = _first_row(table, clock, points[0], per_device)

    kept = np.ones(len(table), dtype=bool) if clock else _one_row_per_id(table, scenario, notes)
    kept[kept] = coordinates.in_window(scenario, points[kept], geographic)
    if clock and not kept.all():
        notes.append(f"outside the window: {counted(int((~kept).sum()), 'row')}, left out")
    if scenario.outliers != "keep":
        refuse = scenario.outliers == "refuse"
        notes += coordinates.drop_outliers(table, points, kept, geographic, refuse)
    xy_m = points[kept]
    if geographic:
        xy_m = coordinates.project(xy_m, around=xy_m)
        xy_m -= xy_m.min(axis=0)
    notes += coordinates.too_wide(points[kept], xy_m, geographic)

    ids, rows, tracks = table.texts("id") if "id" in table else None, np.flatnonzero(kept), None
    if clock:
        ids, device = number_devices(table)
        tracks = read_tracks(table, clock, scenario.slot_s, device, kept, xy_m)
        rows, firsts = np.unique(tracks.device, return_index=True)
        xy_m = tracks.xy_m[firsts]
        for role, values in per_device.items():
            per_device[role] = per_track(table, role, values, device, notes)
        notes += describe(tracks, ids, scenario.slot_s)
    _check_count(scenario, len(rows))
    table_rows, noun = len(ids or table), "track" if clock else "row"
    notes = [
        *account(table, _DRAWN_FROM, first_row),
        *near_matches(ids or (), "ISD"),
        *notes,
        f"using {scenario.isds or len(rows)} of its {counted(table_rows, noun)} as ISDs",
    ]
    return Positions(
        xy_m=xy_m,
        rows=rows,
        table_rows=table_rows,
        ids=ids,
        per_device={role: values[rows] for role, values in per_device.items()},
        notes=tuple(f"{table.path}: {note}" for note in notes),
        id_advice=_id_advice(table),
        tracks=tracks,
    )


def _open(scenario: Sources) -> tuple[Table, str | None]:
    """The table and, if it holds tracks, the role that gives their times."""
    path, form = Path(scenario.positions or ""), (scenario.decimal_mark, scenario.encoding)
    table = Table(path, position_columns(scenario), *form, _may_show_motion)
    timed = position_columns(scenario, timed=True)
    mapped = not timed.mapped.keys().isdisjoint(CLOCK_ROLES)
    if scenario.repeated_ids == "first" or timed.headers.get("id") == NO_COLUMN:
        return table, None
    if "id" in table:
        ids = [name for name in table.texts("id") if not is_blank(name)]
        found = not timed.matches(table.header).keys().isdisjoint(CLOCK_ROLES)
        if len(set(ids)) == len(ids) or not (found or mapped):
            return table, None
    elif not mapped:
        return table, None
    tracks = Table(path, timed, *form)
    clock = choose_clock(tracks)
    one_moment = clock in tracks and len(set(tracks.cells(clock))) == 1
    return (table, None) if one_moment else (tracks, clock)


def _is_geographic(table: Table) -> bool:
    """Metres win over degrees, unless only the degrees are mapped or have their usual names."""
    if any(table.columns.mapped.get(role) for role in _DEGREES):
        return True
    if "x" in table and "y" in table:
        roles = table.columns.roles
        usual = {
            role
            for role, at in table.places.items()
            if role in table.columns.mapped or plain(table.header[at]) in roles[role].usual_headers
        }
        return usual.issuperset(_DEGREES) and not usual.issuperset(_METRES)
    return any(role in table for role in _DEGREES) or len(likely_columns(table, _DEGREES)) == 2


def _check_count(scenario: Sources, count: int) -> None:
    if (scenario.isds or 0) > count:
        raise InputError(
            f"scenario.isds: {scenario.isds}, but {scenario.positions} gives only {count}; "
            "ask for fewer, or for all with scenario.isds=null"
        )
    if scenario.isds is None and count > MAX_ISDS:
        raise InputError(
            f"{scenario.positions}: {count} ISDs, over the limit of {MAX_ISDS}; "
            "take a sample with scenario.isds, or set scenario.window"
        )


def _may_show_motion(header: str) -> bool:
    words = " ".join(words_of(header))
    return bool(_CLOCK.fullmatch(words) or _MOVER.fullmatch(words))


def _one_row_per_id(table: Table, scenario: Sources, notes: list[str]) -> Bools:
    """Mark the first row of each device. Refuse a repeated id, unless the scenario allows it."""
    kept, take_first = np.ones(len(table), dtype=bool), scenario.repeated_ids == "first"
    varying = [at for at, cells in table.watched.items() if len(set(cells)) > 1]
    clocks = [at for at in varying if _CLOCK.fullmatch(" ".join(words_of(table.header[at])))]
    clocks = [at for at in clocks if at not in table.places.values()]
    if "id" in table and not all(map(is_blank, table.cells("id"))):
        candidates = {table.places["id"]: list[Cell](table.texts("id"))}
    elif clocks and not table.columns.headers.get("id"):
        words = {at: " ".join(words_of(table.header[at])) for at in table.watched}
        candidates = {at: table.watched[at] for at in words if _MOVER.fullmatch(words[at])}
        if not candidates:
            notes.append(
                f"warning: column {table.title(clocks[0])} looks like a time, but with no ids "
                "each row is an ISD of its own; for tracks, set scenario.position_columns.id=HEADER"
            )
    else:
        return kept
    for at, cells in candidates.items():
        first_rows: dict[str, int] = {}
        for row, cell in enumerate(cells):
            first = row if is_blank(cell) else first_rows.setdefault(as_text(cell), row)
            if first != row and not (take_first and "id" in table):
                raise _repeated(table, scenario, at, as_text(cell), (first, row), clocks)
            kept[row] &= first == row
    if not kept.all():
        notes.append(
            f"each id stays at its first row; {counted(int((~kept).sum()), 'row')} left out"
        )
    return kept


def _repeated(
    table: Table, scenario: Sources, at: int, name: str, rows: tuple[int, int], clocks: list[int]
) -> InputError:
    mapping = [] if "id" in table else [table.mapping("id", at)]
    moving = "to move the devices, add a column of slots or times"
    if clocks:
        settings = [*mapping, *_as_clock(table, position_columns(scenario, timed=True), clocks[0])]
        moving = (
            f"to move the devices by the times in column {table.title(clocks[0])}, "
            f"set {' '.join(settings)}"
        )
    return InputError(
        f"{table.path}: the id {brief(name)} appears on several rows ({table.line(rows[0])} and "
        f"{table.line(rows[1])}); {moving}; to hold each device at its first row, set "
        f"{' '.join([*mapping, HOLD_STILL])}; if every row is a device of its own, set "
        f"scenario.position_columns.id={NO_COLUMN}"
    )


def _as_clock(table: Table, timed: Columns, at: int) -> list[str]:
    """The settings that make a column the slots or the times of tracks."""
    header = table.header[at]
    if re.search(r"slot|step|frame|tick", header, re.IGNORECASE):
        return [table.mapping("slot", at)]
    lacks_unit = is_number(table.watched[at][0]) and not timed.unit("time", header, table.path)
    return [table.mapping("time", at), *[f"{timed.key}_units.time=UNIT"] * lacks_unit]


def _id_advice(table: Table) -> str:
    if "id" in table:
        doubt = table.encoding_doubt()
        return doubt and f"in {table.path}, {doubt}"
    at = likely_columns(table, ["id"]).get("id")
    setting = "scenario.position_columns.id=HEADER" if at is None else table.mapping("id", at)
    return f"if {table.path} has their ids, set {setting}"


def _per_device(table: Table) -> dict[str, Floats]:
    """The optional columns in SI units. NaN marks a blank, which the scenario's draw fills."""
    columns = {}
    for role in _DRAWN_FROM:
        if role in table and needs_unit(table, role):
            columns[role] = values = table.amounts(role, blanks=True)
            cause = "is not positive; correct it, or leave it blank to have it drawn"
            table.refuse(role, values < 0 if role == "budget" else values <= 0, cause)
            table.refuse_unworkable(role, values)
    return columns


def _first_row(
    table: Table, clock: str | None, point: Floats, per_device: dict[str, Floats]
) -> list[str]:
    parts = [f"id {brief(as_text(table.cells('id')[0]))}"] if "id" in table else []
    parts += [first_time(table, clock)] if clock else []
    axes, unit = (_METRES, "m") if "x" in table else (_DEGREES, "degrees")
    parts += [f"{axis} {value:.10g} {unit}" for axis, value in zip(axes, point, strict=True)]
    for role, values in per_device.items():
        if (quantity := ROLES[role].quantity) and not np.isnan(values[0]):
            parts.append(f"{role} {values[0]:g} {quantity.si}")
    return parts
