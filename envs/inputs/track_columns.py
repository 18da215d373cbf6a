"""Decides whether a table of positions holds tracks, and warns if it may hold unread ones."""

from collections.abc import Iterator

import numpy as np

from jc5a.envs.common import Bools, InputError, brief, counted
from jc5a.envs.inputs import ids_and_times as looks
from jc5a.envs.inputs.cells import is_blank, is_number
from jc5a.envs.inputs.clock import CLOCK_ROLES, choose_clock
from jc5a.envs.inputs.columns import NO_COLUMN
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import first_rows, ignored
from jc5a.envs.inputs.tracks import HOLD_STILL

_KEY = "scenario.position_columns"


def clock_of_tracks(table: Table) -> str | None:
    """The role that gives the times, if the ISDs move along tracks.

    A column of dates and a column such as `user_id` get their roles here, if they have no rival.
    """
    headers = table.columns.headers
    mapped = table.sheet.one_track or not table.columns.mapped.keys().isdisjoint(CLOCK_ROLES)
    unnamed = not (mapped or "time" in table or "slot" in table or headers.get("time"))
    clock = choose_clock(table)
    if unnamed and len(dated := looks.in_form(table, "moment", ignored(table))) == 1:
        table.use(clock := "time", *dated)
    timed = len(set(table.cells(clock))) > 1 if clock in table else clock in table.columns.mapped
    named = looks.headed(table, looks.ID_HEADER, ignored(table))
    lacks_id = "id" not in table and not headers.get("id")
    if timed and lacks_id and len(named) == 1 and looks.repeats(table, named[0]):
        table.use("id", named[0])
    moves = looks.repeats(table, table.places["id"]) if "id" in table else mapped
    if headers.get("id") == NO_COLUMN and clock in table:
        moves = moves and not looks.repeats(table, table.places[clock])
    if timed and moves and table.scenario.repeated_ids != "first":
        return clock
    table.leave_out(clock)
    return None


def one_row_per_id(table: Table) -> Bools:
    """Mark the first row of each device. Refuse a repeated id, unless the scenario allows it."""
    kept, take_first = np.ones(len(table), dtype=bool), table.scenario.repeated_ids == "first"
    candidates = [table.places["id"]] if "id" in table else []
    clocks = looks.headed(table, looks.CLOCK_HEADER, looks.varying(table))
    if clocks and not candidates and not _told_still(table):
        candidates = looks.headed(table, looks.MOVER_HEADER, ignored(table))
    for at in candidates:
        firsts: dict[str, int] = {}
        for row, name in enumerate(table.labels(at)):
            first = row if is_blank(name) else firsts.setdefault(name, row)
            if first != row and not (take_first and "id" in table):
                raise _repeated(table, at, name, (first, row))
            kept[row] &= first == row
    if not kept.all():
        left_out = counted(int((~kept).sum()), "row")
        table.notes.append(f"each id stays at its first row; {left_out} left out")
    elif not _told_still(table):
        table.notes += _unread_tracks(table)
    return kept


def unread_ids(table: Table) -> Iterator[str]:
    """Notes on a track that has no id."""
    yield "it has no id, so all its rows are one track"
    labels = looks.label_columns(table, repeated=True)
    if labels and not (table.columns.headers.get("id") or table.sheet.one_track):
        yield (
            f"warning: {table.titles(labels)} could hold ids, but is ignored; for one track per "
            f"id, set {table.choice('id', [])}; for only one track, set {_KEY}.id={NO_COLUMN}"
        )


def _unread_tracks(table: Table) -> Iterator[str]:
    """A warning if the ignored columns of still ISDs look like the ids or times of tracks."""
    times = looks.time_columns(table)
    ids = [at for at in looks.label_columns(table, repeated=True) if at not in times]
    named = looks.headed(table, looks.MOVER_HEADER, ids)
    if not times:
        certain = [] if "id" in table else looks.headed(table, looks.ID_HEADER, ids)
        ids = certain or [at for at in ids if looks.has_rising_column(table, at)]
    # Ids that are numbers may only count the rows of a track.
    has_names = "id" in table and not is_blank(cell := table.cells("id")[0]) and not is_number(cell)
    if not ids and (has_names or not times):
        return
    seen = [f"{table.titles(times)} looks like a time"] if times else []
    seen += [f"{table.titles(named or ids)} could hold ids"] if ids else []
    clock = _as_clock(table, times)
    advice = [] if any(table.header) else [first_rows(table)]
    advice.append(f"for tracks, set {table.choice('id', named)} {clock}")
    if len(times) == 1 and not named and not looks.repeats(table, times[0]):
        advice.append(f"if all rows are one track, set {_KEY}.id={NO_COLUMN} {clock}")
    yield (
        f"warning: {' and '.join(seen)}, but each row is read as an ISD of its own; "
        f"{'; '.join(advice)}; if the ISDs stand still, set {_KEY}.time={NO_COLUMN}"
    )


def _told_still(table: Table) -> bool:
    return NO_COLUMN in (table.columns.headers.get("id"), table.columns.headers.get("time"))


def _repeated(table: Table, at: int, name: str, rows: tuple[int, int]) -> InputError:
    mapping = [] if "id" in table else [table.mapping("id", at)]
    moving = "to move the devices, add a column of slots or times"
    if set(looks.varying(table)) - {at}:
        times = looks.time_columns(table)
        source = f"the times in {table.titles(times)}" if times else "a column of times"
        settings = " ".join([*mapping, _as_clock(table, times)])
        moving = f"to move the devices by {source}, set {settings}"
    return InputError(
        f"{table.path}: the id {brief(name)} appears on several rows ({table.line(rows[0])} and "
        f"{table.line(rows[1])}); {moving}; to hold each device at its first row, set "
        f"{' '.join([*mapping, HOLD_STILL])}; if every row is a device of its own, set "
        f"{_KEY}.id={NO_COLUMN}"
    )


def _as_clock(table: Table, times: list[int]) -> str:
    """The settings that make a column the clock. A step or a frame need not last one slot."""
    setting = table.choice("time", times)
    if len(times) == 1:
        header = table.header[times[0]]
        if CLOCK_ROLES["slot"].resembles(header):
            return table.mapping("slot", times[0])
        dated = looks.time_form(table, times[0]) not in ("", "unix")
        if dated or table.columns.unit("time", header, table.path):
            return setting
    return f"{setting} {table.columns.key}_units.time=UNIT"
