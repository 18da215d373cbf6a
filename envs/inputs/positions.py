"""A table of ISDs, in metres or in latitude and longitude."""

from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from jc5a.envs.common import MAX_ISDS, Floats, InputError, Ints, counted
from jc5a.envs.inputs import coordinates, track_columns
from jc5a.envs.inputs.cells import is_blank
from jc5a.envs.inputs.clock import CLOCK_ROLES, read_clock
from jc5a.envs.inputs.columns import Columns, Role, plain
from jc5a.envs.inputs.description import account, warn_of_near_matches
from jc5a.envs.inputs.ignored_columns import DEVICE_WORDS, likely_columns, resembling
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import offer, require
from jc5a.envs.inputs.tracks import Tracks, describe, number_devices, per_track, read_tracks
from jc5a.envs.inputs.units import ANGLE, ENERGY, FREQUENCY, LENGTH, POWER, TIME
from jc5a.envs.inputs.unusable import judge, read_usable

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


@dataclass(frozen=True, eq=False)
class Positions:
    """The ISDs kept from a table. `rows` holds their indices among all its rows.

    A track counts as one row, with the track's first position. `table` is there until `judged`.
    """

    xy_m: Floats
    rows: Ints
    ids: list[str] | None
    per_device: dict[str, Floats]
    notes: tuple[str, ...]
    tracks: Tracks | None
    table: Table | None

    def judged(self, start: float | None) -> "Positions":
        """Refuse or count the unusable rows. An episode on tracks begins in the slot `start`."""
        assert self.table is not None
        return replace(self, notes=self.notes + judge(self.table, start), table=None)


def position_columns(scenario: Sources) -> Columns:
    """The roles of a positions table, with the scenario's column names and units."""
    given = scenario.position_columns, scenario.position_units
    return Columns(ROLES | CLOCK_ROLES, "scenario.position", *given)


def read_positions(scenario: Sources) -> Positions:
    """Read `scenario.positions`, and apply its window. Call `judged` on the result."""
    table = Table(scenario.positions or "", position_columns(scenario), scenario)
    table = _without_empty_steps(table)
    clock = track_columns.clock_of_tracks(table)
    geographic = _is_geographic(table)
    if not geographic:
        coordinates.refuse_degree_headers(table)
        if "latitude" in table:
            table.notes.append("has both metres and degrees; using the metres")
    table.leave_out(*(_METRES if geographic else _DEGREES))
    needed = [*(_DEGREES if geographic else _METRES), *filter(None, [clock])]

    def read(usable: Table) -> Positions:
        require(usable, needed, "x and y, or latitude and longitude")
        return _read(usable, table, clock)

    positions = read_usable(table, read)
    if not (clock and (scenario.starts_late or scenario.slots)):
        judge(table)  # No row can be outside the episode, so the refusal need not wait.
    return positions


def _read(table: Table, whole: Table, clock: str | None) -> Positions:
    """Read `table`, which holds the usable rows of `whole`."""
    scenario, geographic = table.scenario, "latitude" in table
    if clock:
        read_clock(table, clock)
    points = coordinates.read_degrees(table) if geographic else coordinates.read_metres(table)
    table.in_area = coordinates.in_window(scenario, points, geographic)
    given = [role for role in _DRAWN_FROM if role in table and table.needs_unit(role)]
    per_device = {role: table.positive(role, blanks=True) for role in given}

    kept = table.in_area.copy() if clock else track_columns.one_row_per_id(table)
    kept[kept] = coordinates.in_window(scenario, points[kept], geographic)
    if clock and not kept.all():
        table.notes.append(f"outside the window: {counted(int((~kept).sum()), 'row')}, left out")
    if scenario.outliers != "keep":
        coordinates.drop_outliers(table, points, kept)
    xy_m = points[kept]
    if geographic:
        xy_m = coordinates.project(xy_m, around=xy_m)
        xy_m -= xy_m.min(axis=0)
    coordinates.warn_if_too_wide(table, points[kept], xy_m)

    ids, rows, tracks = table.texts("id") if "id" in table else None, np.flatnonzero(kept), None
    if clock:
        ids, device = number_devices(table)
        tracks = read_tracks(table, clock, device, kept, xy_m)
        rows, firsts = np.unique(tracks.device, return_index=True)
        xy_m = tracks.xy_m[firsts]
        per_device = {role: per_track(table, role, per_device[role], device) for role in given}
        table.notes += describe(tracks, ids, scenario.slot_s)
        track_columns.warn_of_other_ids(table, device)
    _check_count(scenario, len(rows))
    per_device = {role: values[rows] for role, values in per_device.items()}
    if not ids:
        rows = table.index[rows]  # A trace may count the rows, so a dropped row keeps its number.
    offer(table, {role: resembling(table, role) for role in _DRAWN_FROM if role not in table})
    warn_of_near_matches(table, ids or (), "ISD")
    available = counted(len(ids or whole), "track" if clock else "row")
    table.notes.append(f"using {scenario.isds or len(rows)} of its {available} as ISDs")
    notes = account(table, _DRAWN_FROM)
    return Positions(xy_m, rows, ids, per_device, notes, tracks, table if ids else whole)


def _without_empty_steps(table: Table) -> Table:
    """Skip the rows with a time but no id and no position. SUMO writes one for an empty road."""
    roles = [role for role in ("id", *_METRES, *_DEGREES) if role in table]
    empty = np.full(len(table), len(roles) > 1 and ("time" in table or "slot" in table))
    for role in roles if empty.any() else ():
        empty[empty] = [is_blank(cell) for cell in compress(table.cells(role), empty)]
    if empty.all() or not empty.any():
        return table
    steps = table.without(~empty)
    note = f"skipped: {counted(len(steps), 'empty step')}, with no id and no position"
    if filled := [at for at in steps.ignored() if not all(map(is_blank, steps.column(at)))]:
        note = f"warning: {note}; their values in {steps.titles(filled)} are ignored"
    table.notes.append(note)
    table = table.without(empty)
    table.index = np.arange(len(table))
    return table


def _is_geographic(table: Table) -> bool:
    """Metres win over degrees, unless only the degrees are mapped or have their usual names."""
    if any(table.columns.mapped.get(role) for role in _DEGREES):
        return True
    if "x" in table and "y" in table:
        roles = table.columns.roles
        usual = {
            role
            for role, at in table.places.items()
            if role in table.columns.mapped
            or plain(table.meanings[at]) in roles[role].usual_headers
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
