"""Says what the ignored columns of a table may hold, by their headers and their values."""

import re
from collections import Counter
from collections.abc import Iterable

import numpy as np

from jc5a.envs.common import MAX_ISDS, Floats
from jc5a.envs.inputs.cells import as_text, is_blank
from jc5a.envs.inputs.header_units import words_of
from jc5a.envs.inputs.numbers import parse_number
from jc5a.envs.inputs.table import Table

DEVICE_WORDS = "device|isd|node|user|ue|sensor|vehicle|veh|car|taxi|agent|client|machine|terminal"
CLOCK_HEADER = r"(t|ts|slot|time|timestamp|timestep|datetime|date|step|frame|tick)\b.*"
ID_HEADER = rf"({DEVICE_WORDS}|track|trip|trajectory|person|pedestrian) ?id"
MOVER_HEADER = rf"{ID_HEADER}|({DEVICE_WORDS}|track|trip|name) ?(id|name|no|number)?"
_TIME_HEADER = rf"{CLOCK_HEADER}|.*\b(time|timestamp|datetime|frame)\b.*|m?secs?|seconds|ms"
_DATE = r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)"
_HOUR = r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?(Z|[+-]\d\d:?\d*|[AP]M)?"
_FORMS = {
    "date": rf"{_DATE}([T ]00:00:00)?",  # A spreadsheet stores a date as its midnight.
    "hour": _HOUR,
    "moment": rf".*\d[T ]{_HOUR}( .*)?",
    "unix": r"1[1-9](?!0{7})\d{8}(\d{3}){0,3}(\.\d*)?",
}
_MOST_COLUMNS = 40


def resembling(table: Table, role: str) -> list[int]:
    """The ignored columns whose headers may be meant for a role."""
    return [at for at in table.ignored() if table.columns.roles[role].resembles(table.header[at])]


def likely_columns(table: Table, roles: Iterable[str]) -> dict[str, int]:
    """For each role, the one ignored column that resembles it and no other of these."""
    found = {role: places[0] for role in roles if len(places := resembling(table, role)) == 1}
    return {role: at for role, at in found.items() if list(found.values()).count(at) == 1}


def headed(table: Table, pattern: str, places: list[int]) -> list[int]:
    """Those of the columns whose header, split into words, matches a pattern."""
    return [at for at in places if re.fullmatch(pattern, " ".join(words_of(table.header[at])))]


def time_form(table: Table, at: int) -> str:
    """How most cells of a column write a time: 'date', 'hour', 'moment' for both, 'unix' or ''."""
    texts = [as_text(cell)[:60] for cell in table.column(at)[:200] if not is_blank(cell)]
    forms = Counter(
        next((form for form, pattern in _FORMS.items() if re.fullmatch(pattern, text)), "")
        for text in texts
    )
    commonest = max(forms, key=forms.__getitem__, default="")
    return "moment" if commonest == "date" and forms["moment"] else commonest


def in_form(table: Table, form: str, places: list[int]) -> list[int]:
    """Those of the columns that have this `time_form`."""
    return [at for at in places[:_MOST_COLUMNS] if time_form(table, at) == form]


def varying(table: Table) -> list[int]:
    """The ignored columns that hold more than one value."""
    return [at for at in table.ignored()[:_MOST_COLUMNS] if len(set(table.column(at))) > 1]


def time_columns(table: Table) -> list[int]:
    """The ignored columns that look like times."""
    places = varying(table)
    named = headed(table, _TIME_HEADER, places)
    return [at for at in places if at in named or time_form(table, at)]


def label_columns(table: Table, repeated: bool) -> list[int]:
    """The ignored columns of names or whole numbers in which values repeat, or else do not."""
    return [
        at
        for at in varying(table)
        if not (_values(table, at) % 1 > 0).any()
        and time_form(table, at) in ("", "unix")
        and repeats(table, at) == repeated
    ]


def repeats(table: Table, at: int) -> bool:
    """Whether a value is on several rows of a column."""
    uses = Counter(table.labels(at))
    return any(count > 1 and not is_blank(name) for name, count in uses.items())


def rising(table: Table, id_at: int | None = None) -> list[int]:
    """The ignored columns that rise, as times do, along all rows or along the rows of each id."""
    ids = [""] * len(table) if id_at is None else table.labels(id_at)
    group = np.unique(ids[:MAX_ISDS], return_inverse=True)[1]
    order, found = np.argsort(group, kind="stable"), []
    for at in varying(table):
        values = _values(table, at)
        steps = np.diff(values[order])[np.diff(group[order]) == 0]
        serial_numbers = (np.diff(values) > 0).all() and not (values % 1).any()
        # In fewer rows, a column often rises by chance.
        if len(values) > 3 and len(steps) > 1 and (steps > 0).all() and not serial_numbers:
            found.append(at)
    return found


def _values(table: Table, at: int) -> Floats:
    """The numbers at the top of a column, with NaN for any other cell."""
    mark, cells = table.decimal_mark or ".", table.column(at)[:MAX_ISDS]
    numbers = [parse_number(cell, mark) if isinstance(cell, str) else cell for cell in cells]
    return np.clip(np.array(numbers, dtype=np.float64), -1e300, 1e300)
