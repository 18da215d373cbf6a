"""Decides whether a table of positions holds tracks, and warns if it may hold unread ones."""

import numpy as np

from jc5a.envs.common import Bools, InputError, Ints, brief, counted
from jc5a.envs.inputs import ignored_columns as looks
from jc5a.envs.inputs.cells import is_blank, is_number
from jc5a.envs.inputs.clock import CLOCK_ROLES, choose_clock
from jc5a.envs.inputs.columns import NO_COLUMN
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import advice, first_rows, offer
from jc5a.envs.inputs.tracks import HOLD_STILL


def clock_of_tracks(table: Table) -> str | None:
    """The role that gives the times, if the ISDs move along tracks.

    A column of dates and a column such as `user_id` get their roles here, if they have no rival.
    """
    headers = table.columns.headers
    mapped = table.sheet.one_track or not table.columns.mapped.keys().isdisjoint(CLOCK_ROLES)
    unnamed = not (mapped or "time" in table or "slot" in table or headers.get("time"))
    clock = choose_clock(table)
    if unnamed and len(dated := looks.in_form(table, "moment", table.ignored())) == 1:
        table.use(clock := "time", *dated)
    timed = len(set(table.cells(clock))) > 1 if clock in table else clock in table.columns.mapped
    named = looks.headed(table, looks.ID_HEADER, table.ignored())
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
    headers = table.columns.headers
    told_still = NO_COLUMN in (headers.get("id"), headers.get("time"))
    candidates = [table.places["id"]] if "id" in table else []
    if not (candidates or told_still) and looks.headed(
        table, looks.CLOCK_HEADER, looks.varying(table)
    ):
        candidates = looks.headed(table, looks.MOVER_HEADER, table.ignored())
    kept = np.ones(len(table), dtype=bool)
    for at in (at for at in candidates if looks.repeats(table, at)):
        firsts: dict[str, int] = {}
        for row, name in enumerate(table.labels(at)):
            kept[row] = is_blank(name) or firsts.setdefault(name, row) == row
            if not kept[row] and not ("id" in table and table.scenario.repeated_ids == "first"):
                raise _repeated(table, at, name, (firsts[name], row))
        left_out = counted(int((~kept).sum()), "row")
        table.notes.append(f"each id stays at its first row; {left_out} left out")
    if kept.all() and not told_still:
        _warn_of_tracks(table)
    return kept


def warn_of_other_ids(table: Table, device: Ints) -> None:
    """Warn if an ignored column of ids changes along a track, which may then mix several ISDs."""
    found = [] if table.sheet.one_track else looks.label_columns(table, repeated=True)
    if "id" in table:
        found = looks.headed(table, looks.MOVER_HEADER, found)
    else:
        table.notes.append("it has no id, so all its rows are one track")
    pairs = {at: set(zip(device.tolist(), table.labels(at), strict=True)) for at in found}
    offer(table, {"id": [at for at in found if len(pairs[at]) > device.max() + 1]})


def _warn_of_tracks(table: Table) -> None:
    """Warn if the ignored columns of still ISDs look like the ids or times of tracks."""
    times = looks.time_columns(table)
    ids = [at for at in looks.label_columns(table, repeated=True) if at not in times]
    named = looks.headed(table, looks.MOVER_HEADER, ids)
    if not times:
        certain = [] if "id" in table else looks.headed(table, looks.ID_HEADER, ids)
        ids = certain or [at for at in ids if looks.rising(table, at)]
        times = [] if ids else looks.rising(table)
    # Ids that are numbers may only count the rows of a track.
    has_names = "id" in table and not is_blank(cell := table.cells("id")[0]) and not is_number(cell)
    if not ids and (has_names or not times):
        return
    seen = [f"{table.titles(times)} looks like a time"] if times else []
    seen += [f"{table.titles(named or ids)} could hold the id"] if ids else []
    parts = [] if any(table.header) else [first_rows(table)]
    parts.append(f"for tracks, {_as_tracks(table, named, times)}")
    if len(times) == 1 and not named and not looks.repeats(table, times[0]):
        parts.append(f"if all rows are one track, {_as_tracks(table, None, times)}")
    table.warn(
        f"{' and '.join(seen)}, but each row is read as an ISD of its own; {'; '.join(parts)}; "
        f"if the ISDs stand still, set {table.columns.setting('time')}"
    )


def _repeated(table: Table, at: int, name: str, rows: tuple[int, int]) -> InputError:
    moving = "add a column of slots or times"
    if set(looks.varying(table)) - {at}:
        moving = _as_tracks(table, [at], looks.time_columns(table))
    held = HOLD_STILL if "id" in table else f"{table.setting('id', at)} {HOLD_STILL}"
    return InputError(
        f"{table.path}: the id {brief(name)} appears on several rows ({table.line(rows[0])} and "
        f"{table.line(rows[1])}); to move the devices, {moving}; to hold each device at its first "
        f"row, set {held}; if every row is a device of its own, set {table.columns.setting('id')}"
    )


def _as_tracks(table: Table, ids: list[int] | None, times: list[int]) -> str:
    """The settings for tracks, or for one track if `ids` is `None`. A frame is not a slot."""
    by_slot = len(times) == 1 and CLOCK_ROLES["slot"].resembles(table.header[times[0]])
    return advice(table, {"id": ids, "slot" if by_slot else "time": times})
