"""Finds the ignored columns that look like ids or times, by their headers and their values."""

import re
from collections import Counter

import numpy as np

from jc5a.envs.common import MAX_ISDS, Floats
from jc5a.envs.inputs.cells import as_text, is_blank
from jc5a.envs.inputs.header_units import words_of
from jc5a.envs.inputs.numbers import parse_number
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import ignored

DEVICE_WORDS = "device|isd|node|user|ue|sensor|vehicle|veh|car|taxi|agent|client|machine|terminal"
CLOCK_HEADER = r"(t|ts|slot|time|timestamp|timestep|datetime|date|step|frame|tick)\b.*"
ID_HEADER = rf"({DEVICE_WORDS}|track|trip|trajectory|person|pedestrian) ?id"
MOVER_HEADER = rf"{ID_HEADER}|({DEVICE_WORDS}|track|trip|name) ?(id|name|no|number)?"
_DATE = r"(\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}|\d\d?/\d\d?/\d\d)"
_HOUR = r"\d\d?:\d\d(:\d\d([.,]\d+)?)? ?(Z|[+-]\d\d:?\d*|[AP]M)?"
_FORMS = {
    "date": rf"{_DATE}([T ]00:00:00)?",  # A spreadsheet stores a date as its midnight.
    "hour": _HOUR,
    "moment": rf".*\d[T ]{_HOUR}( .*)?",
    "unix": r"1[1-9](?!0{7})\d{8}(\d{3}){0,3}(\.\d*)?",
}
_MOST_COLUMNS = 40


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
    return [at for at in ignored(table)[:_MOST_COLUMNS] if len(set(table.column(at))) > 1]


def time_columns(table: Table) -> list[int]:
    """The ignored columns that look like times."""
    places = varying(table)
    named = headed(table, rf"{CLOCK_HEADER}|.*\b(time|timestamp|datetime|frame)\b.*", places)
    return [at for at in places if at in named or time_form(table, at)]


def label_columns(table: Table, repeated: bool) -> list[int]:
    """The ignored columns of names or whole numbers in which values repeat, or else do not."""
    return [
        at
        for at in varying(table)
        if repeats(table, at) == repeated
        and not (_values(table, at) % 1 > 0).any()
        and time_form(table, at) in ("", "unix")
    ]


def repeats(table: Table, at: int) -> bool:
    """Whether a value is on several rows of a column."""
    names = [name for name in table.labels(at) if not is_blank(name)]
    return len(set(names)) < len(names)


def has_rising_column(table: Table, id_at: int) -> bool:
    """Whether an ignored column rises along the rows of each id, as the times of tracks do."""
    group = np.unique(table.labels(id_at)[:MAX_ISDS], return_inverse=True)[1]
    order = np.argsort(group, kind="stable")
    for values in (_values(table, at) for at in varying(table)):
        steps = np.diff(values[order])[np.diff(group[order]) == 0]
        serial_numbers = (np.diff(values) > 0).all() and not (values % 1).any()
        if len(steps) > 2 and (steps > 0).all() and not serial_numbers:
            return True
    return False


def _values(table: Table, at: int) -> Floats:
    """The numbers at the top of a column, with NaN for any other cell."""
    mark, cells = table.decimal_mark or ".", table.column(at)[:MAX_ISDS]
    numbers = [parse_number(cell, mark) if isinstance(cell, str) else cell for cell in cells]
    return np.clip(np.array(numbers, dtype=np.float64), -1e300, 1e300)
