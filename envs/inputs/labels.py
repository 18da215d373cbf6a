"""A trace's devices and services, which may be given by number or by name."""

import re
from collections import Counter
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
from jc5a.envs.inputs.description import listed, warn_of_near_matches
from jc5a.envs.inputs.ignored_columns import MOVER_HEADER, headed, label_columns
from jc5a.envs.inputs.numbers import parse_number
from jc5a.envs.inputs.positions import Positions
from jc5a.envs.inputs.sources import PAPER_ISDS
from jc5a.envs.inputs.table import Table

_SPREADSHEET_ERROR = re.compile(r"#[A-Z/0]+[!?]")
_DEVICES_AS_NAMES = "scenario.device_ids=names"


def read_devices(table: Table, positions: Positions | None) -> tuple[Ints | None, int]:
    """Each task's device, as a row of the positions table or an ISD's number, and the ISD count."""
    isds = table.scenario.isds or (len(positions.rows) if positions else None)
    if "device" not in table:
        if not positions:
            table.notes.append(f"its tasks go to {counted(isds or PAPER_ISDS, 'ISD')}")
        return None, isds or PAPER_ISDS
    names = _names(table, "device")
    cause = "is blank; fill it in, or draw all devices with scenario.task_columns.device=none"
    table.reject("device", table.where("device", lambda name: not name), cause)
    device = _in_positions(table, names, positions) if positions else _on_their_own(table, names)
    if positions and (dropped := int((~np.isin(device, positions.rows)).sum())):
        table.notes.append(f"left out: {counted(dropped, 'task')} of ISDs that were dropped")
    if positions and isds != len(positions.rows):
        table.notes.append("the tasks of devices outside each seed's sample are left out")
    return device, isds or int(device.max()) + 1


def device_columns(table: Table, positions: Positions | None) -> list[int]:
    """The ignored columns whose values could be devices: ids of the positions, or repeated ones."""
    known = set(positions.ids or ()) if positions else set()
    of_ids = [at for at in label_columns(table, False) if known.issuperset(table.labels(at))]
    return [*of_ids, *label_columns(table, repeated=True)]


def read_services(table: Table) -> Floats:
    """Each task's service, or NaN. Names are numbered by popularity, as drawn services are."""
    if "service" not in table:
        return np.full(len(table), np.nan)
    names, services = _names(table, "service"), table.scenario.services
    uses = Counter(name for name in names if not is_blank(name))
    kind = table.scenario.service_ids or ("numbers" if any(map(is_number, uses)) else "names")
    if kind == "numbers":
        advice = "take them all as names with scenario.service_ids=names"
        if all(name.isdecimal() and len(name) < 9 for name in uses):
            advice = f"{_more_services(max(map(int, uses), default=0) + 1)}, or {advice}"
        cause = f"is outside the library of services 0 to {services - 1}; {advice}"
        return _indices(table, "service", services, cause)
    if len(uses) > services:
        raise InputError(
            f"{table.path}: names {len(uses)} services, but the library holds {services}; "
            f"{_more_services(len(uses))}"
        )
    index = {name: number for number, (name, _) in enumerate(uses.most_common())}
    if numbered := listed([f"{brief(name)} is {number}" for name, number in index.items()]):
        table.notes.append(f"{counted(len(index), 'service')}, the most used first: {numbered}")
    warn_of_near_matches(table, index, "service")
    return np.array([index.get(name, np.nan) for name in names], dtype=np.float64)


def _more_services(needed: int) -> str:
    if needed > MAX_SERVICES:
        return f"keep the services below the limit of {MAX_SERVICES}"
    return f"set scenario.services={needed}"


def _names(table: Table, role: str) -> list[str]:
    errors = table.where(role, _SPREADSHEET_ERROR.fullmatch)
    table.reject(role, errors, "is a spreadsheet error; correct the cell")
    return table.texts(role)


def _indices(table: Table, role: str, count: int, cause: str) -> Floats:
    """A column of whole numbers from 0 that are below `count`. A blank service is NaN."""
    words = table.where(role, lambda name: not is_number(name) and not is_blank(name))
    table.refuse(role, words, cause)
    numbers = table.numbers(role, blanks=role == "service")
    table.refuse(role, (numbers < 0) | (numbers >= count) | (numbers % 1 > 0), cause)
    return numbers


def _in_positions(table: Table, names: list[str], positions: Positions) -> Ints:
    """Find the devices among the ids, or in a column like `user_id`, or else count the rows."""
    places = positions.table
    assert places is not None
    settled = positions.tracks or places.columns.headers.get("id")
    unused = [] if settled else label_columns(places, repeated=False)
    rows = {at: _rows_of(names, places.labels(at)) for at in unused}
    named = headed(places, MOVER_HEADER, unused)
    suspects = [at for at in named if (rows[at] >= 0).all()]
    if positions.ids:
        device = _by_id(table, names, positions.ids, places)
    elif len(suspects) == 1:
        device = rows[suspects[0]]
        table.notes.append(f"its devices are the ids in {places.titles(suspects)} of {places.path}")
    else:
        device = _by_row(table, names, places)
        suspects = [at for at in unused if (np.any if at in named else np.all)(rows[at] >= 0)]
    if suspects := [at for at in suspects if (rows[at] != device).any()]:
        table.warn(
            f"{places.titles(suspects)} of {places.path} is ignored, but would give these "
            f"tasks to other ISDs; {_id_advice(places)}"
        )
    return device


def _id_advice(places: Table) -> str:
    """What to do if the ids of a trace's devices may be in another column of the positions."""
    named = headed(places, MOVER_HEADER, places.ignored())
    return f"if a column of {places.path} has their ids, set {places.setting('id', *named)}"


def _rows_of(names: list[str], ids: list[str]) -> Ints:
    """The first row that has each name as its id, or -1."""
    index = {normalize("NFC", name): row for row, name in reversed(list(enumerate(ids)))}
    return np.array([index.get(normalize("NFC", name), -1) for name in names])


def _by_id(table: Table, names: list[str], ids: list[str], places: Table) -> Ints:
    def cause(row: int) -> str:
        near = suggestion(names[row], ids[:MAX_ISDS]) or "; add it there"
        assumed = [each for each in (places, table) if each.encoding_doubt()]
        doubts = [f"in {each.path}, {each.encoding_doubt()}" for each in assumed]
        return "; ".join([f"is not an id in {places.path}{near}", *doubts])

    device = _rows_of(names, ids)
    table.reject("device", device < 0, cause)
    return device


def _by_row(table: Table, names: list[str], places: Table) -> Ints:
    """Devices of a positions table that has no ids."""
    rows, distinct, advice = len(places), len(set(names)), _id_advice(places)
    if table.scenario.device_ids == "names":
        if distinct != rows:
            raise InputError(
                f"{table.path}: names {counted(distinct, 'device')}, which cannot be paired "
                f"in order with the {counted(rows, 'row')} of {places.path}; {advice}"
            )
        table.notes.append(f"its devices, in sorted order, are the rows of {places.path}")
        return _ranks(names)
    if distinct == rows:
        advice += f"; if its rows are these devices in sorted order, set {_DEVICES_AS_NAMES}"
    table.notes.append(f"its devices are the rows of {places.path}, counted from 0")
    return _numbers(table, rows, advice)


def _on_their_own(table: Table, names: list[str]) -> Ints:
    """Read devices without a positions table. Small numbers are ISD indices; the rest are names."""
    values = [parse_number(name, ".") for name in set(names)]
    small = all(value is not None and value < MAX_ISDS for value in values)
    kind = table.scenario.device_ids or ("numbers" if small else "names")
    most = table.scenario.isds or MAX_ISDS
    if len(values) > most and kind == "names":
        advice = "set scenario.isds=null" if len(values) <= MAX_ISDS else "keep a part of the trace"
        raise InputError(
            f"{table.path}: names {len(values)} devices, "
            f"for at most {counted(most, 'ISD')}; {advice}"
        )
    setting = _DEVICES_AS_NAMES if len(values) <= most else "scenario.isds=null"
    device = _ranks(names) if kind == "names" else _numbers(table, most, f"set {setting}")
    used, needed = len(np.unique(device)), int(device.max()) + 1
    isds = counted(table.scenario.isds or needed, "ISD")
    table.notes.append(f"{counted(used, 'device')} by {kind.removesuffix('s')}, in {isds}")
    if kind == "names":
        warn_of_near_matches(table, names, "ISD")
    elif used < needed:
        table.warn(
            f"ISDs are numbered from 0, so {needed - used} of those up to {needed - 1} never "
            f"have a task; for one ISD per device, set {_DEVICES_AS_NAMES}"
        )
    return device


def _numbers(table: Table, count: int, advice: str) -> Ints:
    cause = f"is not among the {counted(count, 'ISD')}, numbered from 0; {advice}"
    return _indices(table, "device", count, cause).astype(np.int64)


def _ranks(names: list[str]) -> Ints:
    """The rank of each name in sorted order. Numbers are sorted by value."""
    values = {name: parse_number(name, ".") for name in set(names)}
    numeric = None not in values.values()
    ordered = sorted(values, key=lambda name: (values[name] if numeric else 0, name))
    index = {name: rank for rank, name in enumerate(ordered)}
    return np.array([index[name] for name in names], dtype=np.int64)
