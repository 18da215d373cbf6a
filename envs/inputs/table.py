"""A user's table, read by the role of each column."""

import copy
import re
from collections.abc import Callable, Collection
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress, islice
from pathlib import Path
from typing import Self
from unicodedata import normalize

import numpy as np

from jc5a.envs.common import (
    LARGEST,
    MAX_TABLE_ROWS,
    SMALLEST,
    Bools,
    Floats,
    brief,
    counted,
)
from jc5a.envs.inputs.cells import (
    SPACES,
    Cell,
    Uncomputed,
    as_text,
    filled_width,
    is_blank,
    is_comment,
    is_number,
)
from jc5a.envs.inputs.columns import Columns, meanings
from jc5a.envs.inputs.formats import WKT, WKT_ADVICE
from jc5a.envs.inputs.frames import Frame
from jc5a.envs.inputs.numbers import parse_number, proven_mark, reads_either_way
from jc5a.envs.inputs.sheets import find_table, too_many_rows
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.text import ASSUMED_CODE_PAGE
from jc5a.envs.inputs.units import Unit

SAMPLE_ROWS = 20
OPTIONAL_AMOUNTS = ("cpu", "power", "budget", "deadline")
_LABEL_ROLES = {"id", "device"}
_NEVER_BLANK = {"x", "y", "latitude", "longitude", "slot", "time", "device", "size", "cycles"}
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
# Short ASCII text that neither a shell nor Hydra's override syntax would change.
_SAFE_IN_A_COMMAND = re.compile(r"""(?!.*["$`\\!%]|['\[]|choice\(|glob\(|null$|none$)[ -~]{1,60}""")
_EXTRA_CELLS = {
    SPACES: ", and put names that hold a space in double quotes",
    ",": " or, with decimal commas, use semicolons",
}
_FLOAT = re.compile(r"-?\d{1,18}(\.\d{1,30}([eE][+-]?[01]?\d)?|[eE]\+[01]?\d)", re.ASCII)

Cause = str | Callable[[int], str]
"""What is wrong with a cell, or a function that says so for a given row."""


@dataclass(eq=False)
class RowsError(Exception):
    """Some `rows` of a table are faulty. They are `droppable` unless a setting may be the cause."""

    table: "Table"
    rows: Bools
    explain: Callable[[int], str]
    droppable: bool


class Table:
    """The rows of a file or a DataFrame. Errors name the line and the column.

    `places` maps each role in use to its column index. `index` holds each row's place in the whole
    table. The readers fill in `times` and `in_area`, which show the rows that an episode can use.
    They also add `notes` for the user. `joined` maps a column to the one that was joined to it.
    """

    def __init__(self, source: str | Frame, columns: Columns, scenario: Sources) -> None:
        self.path = source if isinstance(source, Frame) else Path(source)
        self.columns, self.scenario = columns, scenario
        if isinstance(self.path, Frame):
            self.sheet = self.path.sheet()
        else:
            self.sheet = find_table(self.path, columns, scenario.encoding)
        self.header, self.meanings = self.sheet.header, meanings(self.sheet.header)
        self.matches = columns.matches(self.header)
        self.places = {role: places[0] for role, places in self.matches.items()}
        self.lines: list[int] = []
        self.comment_lines: list[int] = []
        self.rows: list[list[Cell]] = []
        self.joined: dict[int, int] = {}
        self.notes: list[str] = []
        self.faults: list[RowsError] = []
        self._cells: dict[int, list[Cell]] = {}
        self._labels: dict[int, list[str]] = {}
        self._numbers: dict[str, Floats] = {}
        self._misfits: dict[int, str] = {}
        self._read_rows()
        self.index = np.arange(len(self))
        self.times, self.in_area = np.full(len(self), np.nan), np.ones(len(self), dtype=bool)
        stated = {"point": ".", "comma": ",", None: None}[scenario.decimal_mark]
        numeric = (self.cells(role) for role in self.places if role not in _LABEL_ROLES)
        self.decimal_mark: str | None = stated or proven_mark(
            cell for cells in numeric for cell in cells if isinstance(cell, str)
        )

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def __len__(self) -> int:
        return len(self.lines)

    def use(self, role: str, at: int) -> None:
        """Give a role to a column that its header does not name."""
        self.matches[role], self.places[role] = [at], at

    def join(self, date_at: int, hour_at: int) -> None:
        """Make one column of a date and a time of day. The column of the times stays in use."""
        kept = self.places.get("time", hour_at)
        dates = (date.removesuffix("00:00:00").rstrip("T ") for date in self.labels(date_at))
        self._cells[kept] = list(map("{} {}".format, dates, self.labels(hour_at)))
        self.joined[kept], self._labels = hour_at if kept == date_at else date_at, {}

    def leave_out(self, *roles: str) -> None:
        """Ignore these roles' columns, because others do their job."""
        self.places = {role: at for role, at in self.places.items() if role not in roles}

    def without(self, dropped: Bools) -> Self:
        """A copy that lacks some rows."""
        table, kept = copy.copy(self), ~dropped
        table.lines, table.rows = list(compress(self.lines, kept)), list(compress(self.rows, kept))
        table.index, table.times = self.index[kept], self.times[kept]
        table.in_area, table._labels = self.in_area[kept], {}
        table._cells = {at: list(compress(cells, kept)) for at, cells in self._cells.items()}
        table._numbers = {role: values[kept] for role, values in self._numbers.items()}
        return table

    def column(self, at: int) -> list[Cell]:
        """The raw cells of any column."""
        if at not in self._cells:
            self._cells[at] = [cells[at] if at < len(cells) else "" for cells in self.rows]
        return self._cells[at]

    def cells(self, role: str) -> list[Cell]:
        """The raw cells of a role's column."""
        return self.column(self.places[role])

    def labels(self, at: int) -> list[str]:
        """Any column as names. `1.0` is `1`, and the ways to store an accent count as one."""
        if at not in self._labels:
            first: dict[str, str] = {}
            names = map(self._label, self.column(at))
            self._labels[at] = [first.setdefault(normalize("NFC", name), name) for name in names]
        return self._labels[at]

    def texts(self, role: str) -> list[str]:
        """A role's column as names."""
        return self.labels(self.places[role])

    def where(self, role: str, test: Callable[[str], object]) -> Bools:
        """The rows whose name in a role's column passes a test."""
        names = self.texts(role)
        passed = set(filter(test, set(names)))
        return np.array([name in passed for name in names])

    def ignored(self) -> list[int]:
        """The columns that have no role, except for empty columns without a header."""
        used, top = {*self.places.values(), *self.joined.values()}, self.rows[:SAMPLE_ROWS]
        filled = {at for cells in top for at, cell in enumerate(cells) if cell != ""}
        unused = (at for at in range(len(self.header)) if at not in used)
        return [at for at in unused if self.header[at] or at in filled]

    def needs_unit(self, role: str, at: int | None = None) -> bool:
        """Whether a role's column, or column `at`, holds amounts: not names, dates or blanks."""
        cells = self.cells(role) if at is None else self.column(at)
        if self.columns.roles[role].quantity is None or not cells:
            return False
        if role == "time":
            filled = list(islice((cell for cell in cells if not is_blank(cell)), 9))
            return 2 * sum(map(is_number, filled)) >= len(filled)
        return role not in OPTIONAL_AMOUNTS or not all(map(is_blank, cells))

    def unit(self, role: str) -> Unit:
        """The unit of a column that `require` has passed."""
        unit = self.columns.unit(role, self.meanings[self.places[role]], self.path)
        assert unit
        return unit

    def numbers(self, role: str, blanks: bool = False) -> Floats:
        """A column's numbers as written. Blank cells are NaN, if allowed."""
        cells = self.cells(role)
        if role not in self._numbers:
            parsed = [self._parse(role, cell) for cell in cells]
            self._numbers[role] = np.array(parsed, dtype=np.float64)
        values = self._numbers[role]
        if (missing := np.isnan(values)).any():
            blank = np.array([is_blank(cell) for cell in cells])
            other_mark = missing & [is_number(cell) for cell in cells]
            self.refuse(role, other_mark, lambda row: _mark_advice(cells[row], self.decimal_mark))
            self.reject(role, missing & ~(blank & blanks), lambda row: _why_no_number(cells[row]))
        self.reject(role, np.abs(values) > LARGEST, "is too large")
        return values

    def amounts(self, role: str, blanks: bool = False) -> Floats:
        """A column's numbers in SI units."""
        written, unit = self.numbers(role, blanks), self.unit(role)
        if unit.kind == "decibel":
            self.refuse(role, np.abs(written) > 150, f"is not a plausible power in {unit.name}")
        return unit.to_si(written)

    def refuse_rows(self, faulty: Bools, why: Callable[[int], str], droppable: bool = True) -> None:
        """Raise for the faulty rows, if there are any. `read_usable` catches the error."""
        if faulty.any():
            raise RowsError(self, faulty, why, droppable)

    def refuse(self, role: str, faulty: Bools, cause: Cause, droppable: bool = False) -> None:
        """Raise for the faulty cells of a column, if there are any."""

        def explain(row: int) -> str:
            column, cell = self.title(self.places[role]), brief(self.cells(role)[row])
            why = cause if isinstance(cause, str) else cause(row)
            return f"{self.line(row)}, column {column}: {cell} {why}"

        self.refuse_rows(faulty, explain, droppable)

    def reject(self, role: str, faulty: Bools, cause: Cause) -> None:
        """Raise for faulty cells whose rows the user may drop."""
        self.refuse(role, faulty, cause, droppable=True)

    def reject_misfits(self) -> None:
        """Raise for the rows that do not fit the header, and for rows of totals."""
        faulty = np.isin(self.lines, list(self._misfits))
        self.refuse_rows(faulty, lambda row: f"{self.line(row)} {self._misfits[self.lines[row]]}")

    def positive(self, role: str, blanks: bool = False) -> Floats:
        """A column's amounts, which must be above 0. Only a budget may be 0."""
        values = self.amounts(role, blanks)
        cause = "is not positive; correct it" + ", or leave it blank to have it drawn" * blanks
        self.reject(role, values < 0 if role == "budget" else values <= 0, cause)
        self.refuse_unworkable(role, values)
        return values

    def refuse_unworkable(self, role: str, values: Floats) -> None:
        """Raise for an amount so large or small that its products would not stay finite."""
        extreme = (values > LARGEST) | ((values > 0) & (values < SMALLEST))
        self.refuse(role, extreme, "is too large or too small to compute with; check the unit")

    def warn(self, doubt: str) -> None:
        """Add a note that also reaches Python's `warnings`."""
        self.notes.append(f"warning: {doubt}")

    def line(self, row: int) -> str:
        """Where a row stands in the file, such as 'line 3'."""
        return f"{self.sheet.row_word} {self.lines[row]}"

    def title(self, at: int) -> str:
        """A column as messages name it: its header in quotes, or else its number."""
        title = repr(self.header[at][:200]) if self.header[at] else str(at + 1)
        return f"{title} with {self.title(self.joined[at])}" if at in self.joined else title

    def titles(self, places: list[int]) -> str:
        """Some columns as alternatives, such as "column 'a' or 'b'"."""
        return "column " + " or ".join(map(self.title, places[:5]))

    def setting(self, role: str, *places: int) -> str:
        """The setting for a role's column. It has a placeholder, unless there is one candidate."""
        if len(places) != 1:
            return self.columns.setting(role, "HEADER" if any(self.header) else "NUMBER")
        text = self.header[places[0]]
        by_name = self.header.count(text) == 1 and _SAFE_IN_A_COMMAND.fullmatch(text)
        return self.columns.setting(role, text if by_name else str(places[0] + 1))

    def encoding_doubt(self) -> str:
        """A note for the user if the encoding was assumed, or else an empty string."""
        if self.sheet.code_page != ASSUMED_CODE_PAGE:
            return ""
        return (
            f"its encoding is not UTF-8, so it was read as {ASSUMED_CODE_PAGE}; if names look "
            "wrong, set scenario.encoding to yours, such as gbk, shift_jis or cp1251"
        )

    def _read_rows(self) -> None:
        delimiter, used = self.sheet.delimiter, set(self.places.values())
        for line, cells in self.sheet.rows:
            if cells == self.header or (not delimiter and _only_idle_formulas(cells, used)):
                continue
            if is_comment(cells) and not isinstance(self.path, Frame):
                self.comment_lines.append(line)
                continue
            if _SUMMARY.fullmatch(str(cells[0])):
                self._misfits[line] = f"is a '{cells[0]}' row, not data; remove it"
            elif delimiter and filled_width(cells) > len(self.header):
                self._misfits[line] = self._misfit(cells)
            if len(self.lines) == MAX_TABLE_ROWS:
                raise too_many_rows(self.path)
            self.lines.append(line)
            self.rows.append(cells)
        if delimiter == SPACES:
            needed = {at for role, at in self.places.items() if role in _NEVER_BLANK}
            full = next((cells for cells in self.rows if len(cells) == len(self.header)), None)
            for line, cells in zip(self.lines, self.rows, strict=True):
                short = len(cells) < len(self.header)
                if short and not (full and self._lacks_only_its_end(cells, full, needed)):
                    self._misfits.setdefault(line, self._misfit(cells))

    def _lacks_only_its_end(self, cells: list[Cell], full: list[Cell], needed: set[int]) -> bool:
        """Whether a short row, split at spaces, is certain to lack only its last cells."""
        kinds_agree = list(map(is_number, cells)) == list(map(is_number, full[: len(cells)]))
        remark = not any(map(is_number, full[len(cells) :])) and is_number(cells[-1])
        return needed.issuperset(range(len(cells))) or (kinds_agree and remark)

    def _misfit(self, cells: list[Cell]) -> str:
        advice = "give every column a header" + _EXTRA_CELLS.get(self.sheet.delimiter, "")
        if len(cells) < len(self.header):
            advice = (
                "the row is shorter than the header, so its columns are not certain; write each "
                "header as one word and NA in each blank cell, or separate cells by commas"
            )
        against = "under {} headers" if any(self.header) else "where others have {}"
        return f"has {counted(len(cells), 'cell')} {against.format(len(self.header))}; {advice}"

    def _label(self, cell: Cell) -> str:
        if not isinstance(cell, str):
            return as_text(cell)
        text = cell.replace(",", ".") if self.decimal_mark == "," else cell
        if not _FLOAT.fullmatch(text) or (self.sheet.delimiter == ";" and reads_either_way(cell)):
            return cell
        whole, denominator = Decimal(text).as_integer_ratio()
        return str(whole) if denominator == 1 else cell

    def _parse(self, role: str, text: Cell) -> float | None:
        if not isinstance(text, str):
            return text
        if role in ("latitude", "longitude"):
            # Degrees never reach a thousand, so any mark is the decimal one.
            return parse_number(text.rstrip("\u00b0").replace(",", "."), ".")
        usual_point = "." in text and self.sheet.delimiter != ";"
        if self.decimal_mark is None and reads_either_way(text) and not usual_point:
            return None
        return parse_number(text, self.decimal_mark or ".")


def _mark_advice(cell: Cell, decimal_mark: str | None) -> str:
    """Why a cell that is a number with some decimal mark was not read."""
    if decimal_mark:
        return f"is not a number with this table's decimal mark '{decimal_mark}'; use only one mark"
    fraction, thousands = ("comma", "point") if "," in str(cell) else ("point", "comma")
    return (
        f"could be a fraction or thousands; set scenario.decimal_mark={fraction} for a "
        f"fraction, or scenario.decimal_mark={thousands} for thousands"
    )


def _why_no_number(cell: Cell) -> str:
    if is_blank(cell):
        return "is blank or not a number; fill it in"
    if WKT.search(str(cell)):
        return f"is {WKT_ADVICE}"
    return "is not a number; write only the number in the cell, and put the unit in the header"


def _only_idle_formulas(cells: list[Cell], used: Collection[int]) -> bool:
    """Whether a row holds nothing but formulas, filled down a column that we do not read."""
    return all(
        cell == "" or (isinstance(cell, Uncomputed) and at not in used)
        for at, cell in enumerate(cells)
    )
