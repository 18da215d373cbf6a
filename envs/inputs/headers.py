"""Chooses the delimiter or the sheet of a table, and finds its header row."""

import re
from collections import Counter
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from itertools import chain, islice, pairwise
from pathlib import Path

from jc5a.envs.common import InputError
from jc5a.envs.inputs.cells import (
    MAX_COLUMNS,
    SPACES,
    Cell,
    Row,
    Sheet,
    as_text,
    filled_width,
    is_comment,
    is_number,
)
from jc5a.envs.inputs.columns import Columns

SEARCH_ROWS = 50
_COMMENT_LEAD = re.compile(r"(#+|%+|//)\s*((columns?|fields?|format)\s*:\s*)?", re.IGNORECASE)
_LABEL = re.compile(r"(columns?|fields?|format):", re.IGNORECASE)
_COUNTER = re.compile(r"id|index|no|dev|isd|name|slot|t|arrival", re.IGNORECASE)
_BRACKETED = re.compile(r"[(\[].*")


class Reading:
    """One way to get rows from a file: a delimiter, or a sheet. Its first rows are read at once."""

    def __init__(self, delimiter: str, form: str, rows: Iterator[Row]) -> None:
        self.delimiter, self.form, self._rest = delimiter, form, rows
        self.head: list[Row] = []
        self._fault: InputError | None = None
        try:
            for row in islice(rows, SEARCH_ROWS):
                self.head.append(row)
        except InputError as fault:
            self._fault = fault  # It matters only if this reading turns out to be the right one.
        self._numbers = {
            line: sum(map(is_number, cells[:MAX_COLUMNS]))
            for line, cells in self.head
            if not is_comment(cells)
        }

    def data(self, after_line: int = 0) -> list[Row]:
        """The early rows that hold a number."""
        return [row for row in self.head if row[0] > after_line and self._numbers.get(row[0])]

    def numbers(self, after_line: int = 0) -> int:
        """How many numbers the early rows hold."""
        return sum(count for line, count in self._numbers.items() if line > after_line)

    def width(self, after_line: int = 0) -> int:
        """How many cells most of the early rows fill."""
        widths = Counter(filled_width(cells) for _, cells in self.data(after_line))
        return max(widths, key=lambda width: (widths[width], width), default=0)

    def sheet(self, header: list[str], after_line: int, remark: str) -> Sheet:
        """The table that this reading gives."""
        if self._fault:
            raise self._fault
        rows = (row for row in chain(self.head, self._rest) if row[0] > after_line)
        return Sheet(header, rows, self.delimiter, f"{self.form}, {remark}")


@dataclass(frozen=True)
class _Header:
    reading: Reading
    line: int
    names: list[str]
    commented: bool


def choose(readings: list[Reading], columns: Columns, path: Path) -> Sheet:
    """Choose the header: the early row with most known columns, or the text above the data."""
    readings = [reading for reading in readings if reading.head]
    if not readings:
        raise InputError(f"{path}: holds no table")
    headers = [_header(reading, row) for reading in readings for row in reading.head]
    known = [(count, each) for each in headers if (count := columns.count_known(each.names)) > 1]
    if known:
        count, header = max(known, key=lambda pair: _rank(*pair))
        rivals = {each.reading for other, each in known if other == count}
    else:
        reading = max(readings, key=_tidiness)
        rivals = {each for each in readings if each.width() > 1 and columns.mapped}
        header = _by_shape(reading, columns.mapped.values())
    if not header.reading.delimiter and len(rivals) > 1:
        raise InputError(
            f"{path}: several sheets hold such a table; save the right sheet as its own file"
        )
    if not any(header.names):
        return header.reading.sheet(header.names, header.line, "no header")
    body = _body(header, readings)
    above = sum(line < header.line for line, _ in header.reading.head)
    skipped = f", {above} above it skipped" if above else ""
    return body.sheet(header.names, header.line, f"header on line {header.line}{skipped}")


def are_labels(cells: list[Cell]) -> bool:
    """Whether a row is 0, 1, 2...: what pandas writes above columns that have no names."""
    texts = [as_text(cell) for cell in cells[cells[0] == "" :]]
    return len(texts) > 1 and texts == [str(number) for number in range(len(texts))]


def _header(reading: Reading, row: Row) -> _Header:
    """A row as a header: without the mark of a comment, and with each unit beside its name."""
    line, names = row[0], [as_text(cell) for cell in row[1]]
    lead = _COMMENT_LEAD.match(names[0]) if reading.delimiter else None
    if reading.delimiter == SPACES:
        names = _with_units_joined(names)
    if lead and lead.end() < len(names[0]):
        names[0] = names[0][lead.end() :]
    elif lead and not _heads_a_counter(reading, line, names):
        names = names[2:] if len(names) > 1 and _LABEL.fullmatch(names[1]) else names[1:]
    else:
        lead = None
    return _Header(reading, line, names, bool(lead))


def _with_units_joined(words: list[str]) -> list[str]:
    names: list[str] = []
    unclosed = False
    for word in words[:MAX_COLUMNS]:
        if names and (unclosed or _BRACKETED.match(word)):
            names[-1] += f" {word}"
        else:
            names.append(word)
        unclosed = re.search(r"[(\[][^()\[\]]*$", names[-1][-100:]) is not None
    return names + words[MAX_COLUMNS:]


def _heads_a_counter(reading: Reading, line: int, names: list[str]) -> bool:
    """Whether a lone # names a column of row numbers or ids, and does not begin a comment."""
    if reading.delimiter not in ("\t", SPACES):
        return True
    rows = [cells for _, cells in reading.data(line)]
    if max(map(len, rows), default=0) >= len(names):
        return reading.delimiter != SPACES or _begin_with_ids(rows)
    # Tabs allow a short row. In `# id x y`, the numbers have a name of their own.
    named = any(_COUNTER.match(name) for name in names[1:2])
    return reading.delimiter != SPACES and bool(rows) and not named and _begin_with_ids(rows)


def _begin_with_ids(rows: list[list[Cell]]) -> bool:
    firsts = [as_text(cells[0]) for cells in rows]
    if not all(re.fullmatch(r"[0-9]{1,18}", text) for text in firsts):
        return not any(map(is_number, firsts))
    steps = [int(second) - int(first) for first, second in pairwise(firsts)]
    return set(steps) == {1} or (int(firsts[0]) == 1 and min(steps, default=1) > 0)


def _rank(count: int, header: _Header) -> tuple[int, ...]:
    """Rank a possible header. Spaces rank last as a delimiter, since names can contain spaces."""
    reading = header.reading
    if not reading.delimiter:
        return (count,)
    width = reading.width(header.line)
    fits = width == filled_width(header.names)
    spaced = reading.delimiter == SPACES
    return width > 1, not spaced, fits or not header.commented, count, not header.commented, fits


def _tidiness(reading: Reading) -> tuple[float, ...]:
    """A wrong delimiter splits nothing, or leaves the right one inside the cells."""
    cells = [cell for _, cells in reading.data() for cell in cells[:MAX_COLUMNS] if cell != ""]
    if not cells:
        widest = max(len(cells) for _, cells in reading.head)
        return False, 0, 0, widest * (reading.delimiter != SPACES)
    untidy = sum(not is_number(cell) and bool(re.search(r"[,;\t|]", str(cell))) for cell in cells)
    return reading.width() > 1, 1 - untidy / len(cells), reading.numbers() / len(cells), 0


def _by_shape(reading: Reading, mapped: Collection[str]) -> _Header:
    """The row of text above the data. A row that holds a number is never a header."""
    data, width = reading.data(), reading.width()
    if not data:
        return _header(reading, max(reading.head, key=lambda row: filled_width(row[1])))
    line, cells = data[0]
    named_so = bool(mapped) and set(mapped) <= {"none", *map(as_text, cells)}
    if are_labels(cells) and (cells[0] == "" or named_so):
        return _Header(reading, line, [as_text(cell) for cell in cells], False)
    start = next(line for line, cells in data if filled_width(cells) == width)
    for row in reversed([row for row in reading.head if row[0] < start and row not in data]):
        header = _header(reading, row)
        filled = filled_width(header.names)
        fits = filled == width or (
            filled > 1 and not header.commented and reading.delimiter != SPACES
        )
        if fits and not any(map(is_number, header.names)):
            return header
    widest = max(len(cells) for _, cells in data)
    return _Header(reading, line - 1, [""] * widest, False)


def _body(header: _Header, readings: list[Reading]) -> Reading:
    """The reading for the data rows. NumPy's savetxt can use another delimiter in the header."""
    own, width = header.reading, filled_width(header.names)
    if own.delimiter == SPACES or (header.commented and own.width(header.line) != width):
        for other in readings:
            widths = {len(cells) for _, cells in other.data(header.line)}
            if widths == {width} and other.numbers(header.line) >= own.numbers(header.line):
                return other
    return own
