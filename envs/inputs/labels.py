"""A trace's devices and services, which may be given by number or by name."""

import re
from collections import Counter
from collections.abc import Iterator
from unicodedata import normalize

import numpy as np

from jc5a.envs.common import (
    MAX_ISDS,
    MAX_SERVICES,
    Floats,
    InputError,
    Ints,
    brief,
    counted,
    suggestion,
)
from jc5a.envs.inputs.cells import is_blank, is_number
from jc5a.envs.inputs.description import listed, near_matches
from jc5a.envs.inputs.ids_and_times import MOVER_HEADER, headed, label_columns
from jc5a.envs.inputs.numbers import parse_number
from jc5a.envs.inputs.positions import Positions
from jc5a.envs.inputs.sources import PAPER_ISDS, Sources
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import ignored, likely_columns, resembling

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_DEVICES_AS_NAMES = "scenario.device_ids=names"


def read_devices(
    table: Table, scenario: Sources, positions: Positions | None, notes: list[str]
) -> tuple[Ints | None, int]:
    """Each task's device, as a row of the positions table or an ISD's number, and the ISD count."""
    isds = scenario.isds or (len(positions.rows) if positions else None)
    if "device" not in table:
        if not positions:
            notes.append(f"its tasks go to {counted(isds or PAPER_ISDS, 'ISD')}")
        notes += _unread_devices(table, positions)
        return None, isds or PAPER_ISDS
    names = table.texts("device")
    _refuse_errors(table, "device", names)
    cause = (
        "is blank; fill it in, or draw all devices at random with scenario.task_columns.device=none"
    )
    table.reject("device", np.array([not name for name in names]), cause)
    if positions:
        device = _in_positions(table, names, scenario, positions, notes)
    else:
        device = _on_their_own(table, names, scenario, notes)
    if positions and (dropped := int((~np.isin(device, positions.rows)).sum())):
        notes.append(
            f"left out: {counted(dropped, 'task')} of outliers or of devices outside the window"
        )
    if positions and isds != len(positions.rows):
        notes.append("the tasks of devices outside each seed's sample are left out")
    return device, isds or int(device.max()) + 1


def read_services(table: Table, scenario: Sources, notes: list[str]) -> Floats:
    """Each task's service, or NaN. Names are numbered by popularity, as drawn services are."""
    if "service" not in table:
        return np.full(len(table), np.nan)
    names = table.texts("service")
    _refuse_errors(table, "service", names)
    uses = Counter(name for name in names if not is_blank(name))
    numeric = {name for name in uses if is_number(name)}
    if scenario.service_ids == "numbers" or (scenario.service_ids is None and numeric):
        return _numbered_services(table, scenario.services, names, uses.keys() - numeric)
    if len(uses) > scenario.services:
        advice = f"set scenario.services={len(uses)}"
        raise InputError(
            f"{table.path}: names {len(uses)} services, but the library holds {scenario.services}; "
            + (advice if len(uses) <= MAX_SERVICES else f"the limit is {MAX_SERVICES}")
        )
    index = {name: number for number, (name, _) in enumerate(uses.most_common())}
    if index:
        numbered = listed([f"{brief(name)} is {number}" for name, number in index.items()])
        notes.append(f"{counted(len(index), 'service')} by name, the most used first: {numbered}")
        notes += near_matches(index, "service")
    return np.array([index.get(name, np.nan) for name in names], dtype=np.float64)


def _numbered_services(table: Table, services: int, names: list[str], words: set[str]) -> Floats:
    as_names = "take them all as names with scenario.service_ids=names"
    among = np.array([name in words for name in names])
    table.refuse("service", among, f"is not a number; correct it, or {as_names}")
    service = table.numbers("service", blanks=True)
    unusable = (service < 0) | (service >= MAX_SERVICES) | (service % 1 > 0)
    needed = np.nanmax(service, initial=0) + 1
    advice = as_names if unusable.any() else f"set scenario.services={needed:.0f}, or {as_names}"
    cause = f"is outside the library of services 0 to {services - 1}; {advice}"
    table.refuse("service", unusable | (service >= services), cause)
    return service


def _refuse_errors(table: Table, role: str, names: list[str]) -> None:
    errors = {name for name in set(names) if _SPREADSHEET_ERROR.fullmatch(name)}
    faulty = np.array([name in errors for name in names])
    table.reject(role, faulty, "is a spreadsheet error; correct the cell")


def _unread_devices(table: Table, positions: Positions | None) -> Iterator[str]:
    """A warning if an ignored column could hold the devices, and no other note offers it."""
    offered = likely_columns(table, ["device", "service", "deadline"])
    if table.columns.headers.get("device") or "device" in offered:
        return
    known = set(positions.ids or ()) if positions else set()
    distinct = [at for at in label_columns(table, False) if known.issuperset(table.labels(at))]
    found = [*resembling(table, "device"), *distinct, *label_columns(table, repeated=True)]
    if found := [at for at in dict.fromkeys(found) if at not in offered.values()]:
        yield (
            f"warning: the tasks go to random ISDs, but {table.titles(found)} could hold devices; "
            f"to use a column, set {table.choice('device', [])}; "
            "to keep them random, set scenario.task_columns.device=none"
        )


def _in_positions(
    table: Table, names: list[str], scenario: Sources, positions: Positions, notes: list[str]
) -> Ints:
    """Find the devices among the ids, or in a column like `user_id`, or else count the rows."""
    places = positions.table
    assert places is not None
    unused = (
        [] if positions.tracks or places.columns.headers.get("id") else label_columns(places, False)
    )
    rows = {at: _rows_of(names, places.labels(at)) for at in unused}
    named = headed(places, MOVER_HEADER, unused)
    suspects = [at for at in named if (rows[at] >= 0).all()]
    if positions.ids:
        device = _by_id(table, names, positions.ids, places)
    elif len(suspects) == 1:
        device = rows[suspects[0]]
        notes.append(f"its devices are the ids in {places.titles(suspects)} of {places.path}")
    else:
        device = _by_row(table, names, scenario, places, notes)
        suspects = [at for at in unused if (np.any if at in named else np.all)(rows[at] >= 0)]
    if suspects := [at for at in suspects if (rows[at] != device).any()]:
        notes.append(
            f"warning: {places.titles(suspects)} of {places.path} is ignored, but would give these "
            f"tasks to other ISDs; {_id_advice(places)}"
        )
    return device


def _id_advice(places: Table) -> str:
    """What to do if the ids of a trace's devices may be in another column of the positions."""
    named = headed(places, MOVER_HEADER, ignored(places))
    return f"if a column of {places.path} has their ids, set {places.choice('id', named)}"


def _rows_of(names: list[str], ids: list[str]) -> Ints:
    """The first row that has each name as its id, or -1."""
    index = {normalize("NFC", name): row for row, name in reversed(list(enumerate(ids)))}
    return np.array([index.get(normalize("NFC", name), -1) for name in names])


def _by_id(table: Table, names: list[str], ids: list[str], places: Table) -> Ints:
    def cause(row: int) -> str:
        near = suggestion(names[row], ids[:MAX_ISDS]) or "; add it there"
        doubts = [
            f"in {each.path}, {doubt}"
            for each in (places, table)
            if (doubt := each.encoding_doubt())
        ]
        return "; ".join([f"is not an id in {places.path}{near}", *doubts])

    device = _rows_of(names, ids)
    table.reject("device", device < 0, cause)
    return device


def _by_row(
    table: Table, names: list[str], scenario: Sources, places: Table, notes: list[str]
) -> Ints:
    """Devices of a positions table that has no ids."""
    rows, distinct = len(places), set(names)
    if scenario.device_ids == "names":
        if len(distinct) != rows:
            raise InputError(
                f"{table.path}: names {counted(len(distinct), 'device')}, which cannot be paired "
                f"in order with the {counted(rows, 'row')} of "
                f"{scenario.positions}; {_id_advice(places)}"
            )
        notes.append(f"its devices, in sorted order, are the rows of {scenario.positions}")
        return _ranks(names)
    advice = _id_advice(places)
    if len(distinct) == rows:
        advice += f"; if its rows are these devices in sorted order, set {_DEVICES_AS_NAMES}"
    device = _numbers(table, names, rows, advice)
    notes.append(f"its devices are the rows of {scenario.positions}, counted from 0")
    return device


def _on_their_own(table: Table, names: list[str], scenario: Sources, notes: list[str]) -> Ints:
    """Read devices without a positions table. Small numbers are ISD indices; the rest are names."""
    values = [parse_number(name, ".") for name in set(names)]
    small = all(value is not None and value < MAX_ISDS for value in values)
    most = scenario.isds or MAX_ISDS
    if scenario.device_ids == "numbers" or (scenario.device_ids is None and small):
        advice = f"take them as names with {_DEVICES_AS_NAMES}"
        advice = advice if len(values) <= most else "set scenario.isds=null to fit the trace"
        device = _numbers(table, names, most, advice)
        used, isds = len(np.unique(device)), scenario.isds or int(device.max()) + 1
        notes.append(f"{counted(used, 'device')} by number, in {counted(isds, 'ISD')}")
        if used <= device.max():
            notes.append(
                f"warning: ISDs are numbered from 0, so {device.max() + 1 - used} of those up to "
                f"{device.max()} never have a task; for one ISD per device, set {_DEVICES_AS_NAMES}"
            )
        return device
    if len(values) > most:
        advice = "set scenario.isds=null" if len(values) <= MAX_ISDS else "keep a part of the trace"
        raise InputError(
            f"{table.path}: names {len(values)} devices, "
            f"for at most {counted(most, 'ISD')}; {advice}"
        )
    isds = scenario.isds or len(values)
    notes.append(f"{counted(len(values), 'device')} by name, in {counted(isds, 'ISD')}")
    notes += near_matches(names, "ISD")
    return _ranks(names)


def _numbers(table: Table, names: list[str], count: int, advice: str) -> Ints:
    cause = f"is not among the {counted(count, 'ISD')}, numbered from 0; {advice}"
    words = {name for name in set(names) if not is_number(name)}
    table.refuse("device", np.array([name in words for name in names]), cause)
    numbers = table.numbers("device")
    table.refuse("device", (numbers < 0) | (numbers >= count) | (numbers % 1 > 0), cause)
    return numbers.astype(np.int64)


def _ranks(names: list[str]) -> Ints:
    """The rank of each name in sorted order. Numbers are sorted by value."""
    values = {name: parse_number(name, ".") for name in set(names)}
    numeric = None not in values.values()
    ordered = sorted(values, key=lambda name: (values[name] if numeric else 0, name))
    index = {name: rank for rank, name in enumerate(ordered)}
    return np.array([index[name] for name in names], dtype=np.int64)
