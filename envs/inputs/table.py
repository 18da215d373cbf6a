"""A user's table, read by the role of each column."""

import math
import re
from collections.abc import Callable, Collection
from pathlib import Path
from unicodedata import normalize

import numpy as np

from jc5a.envs.common import (
    LARGEST,
    MAX_TABLE_ROWS,
    SMALLEST,
    Bools,
    Floats,
    InputError,
    brief,
    counted,
)
from jc5a.envs.inputs.cells import (
    SPACES,
    Cell,
    Row,
    Uncomputed,
    as_text,
    filled_width,
    is_blank,
    is_comment,
    is_number,
)
from jc5a.envs.inputs.columns import Columns
from jc5a.envs.inputs.numbers import parse_number, proven_mark, reads_either_way
from jc5a.envs.inputs.sheets import find_table, too_many_rows
from jc5a.envs.inputs.text import ASSUMED_CODE_PAGE
from jc5a.envs.inputs.units import ANGLE, Unit

_LABEL_ROLES = {"id", "device"}
_NEVER_BLANK = {"x", "y", "latitude", "longitude", "slot", "time", "device", "size", "cycles"}
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
_SAMPLE_ROWS = 20


class Table:
    """The recognised columns of a file. Errors name the line and the column.

    `places` maps each role in use to its column index. `watched` holds, by column index, the
    cells of the columns whose header passes `watch`.
    """

    def __init__(
        self,
        path: Path,
        columns: Columns,
        decimal_mark: str | None,
        encoding: str | None = None,
        watch: Callable[[str], bool] = lambda header: False,
    ) -> None:
        self.path, self.columns = path, columns
        self.sheet = find_table(path, columns.count_known, columns.mapped.values(), encoding)
        self.header = self.sheet.header
        self.matches = columns.matches(self.header)
        self.places = {role: places[0] for role, places in self.matches.items()}
        self.lines: list[int] = []
        self.comment_lines: list[int] = []
        self.sample: list[list[Cell]] = []
        self.longest_row = 0
        self.watched: dict[int, list[Cell]] = {
            at: [] for at, name in enumerate(self.header) if watch(name)
        }
        self._cells: dict[str, list[Cell]] = {role: [] for role in self.places}
        self._read_rows()
        stated = {"point": ".", "comma": ",", None: None}[decimal_mark]
        numeric = (cells for role, cells in self._cells.items() if role not in _LABEL_ROLES)
        self.decimal_mark = stated or proven_mark(
            cell for cells in numeric for cell in cells if isinstance(cell, str)
        )

    def __contains__(self, role: str) -> bool:
        return role in self.places

    def __len__(self) -> int:
        return len(self.lines)

    def leave_out(self, *roles: str) -> None:
        """Ignore these roles' columns, because others do their job."""
        self.places = {role: at for role, at in self.places.items() if role not in roles}

    def cells(self, role: str) -> list[Cell]:
        """The raw cells of a column."""
        return self._cells[role]

    def texts(self, role: str) -> list[str]:
        """A column as text. Names that differ only in how an accent is stored become one."""
        first: dict[str, str] = {}
        texts = map(as_text, self._cells[role])
        return [first.setdefault(normalize("NFC", text), text) for text in texts]

    def certain_unit(self, role: str) -> Unit | None:
        """A column's unit, if the config or its header gives it."""
        unit = self.columns.unit(role, self.header[self.places[role]], self.path)
        if unit is None and self.columns.roles[role].quantity is ANGLE:
            return ANGLE.unit("degrees")  # Any other scale of them soon passes 90, and is refused.
        return unit

    def unit(self, role: str) -> Unit:
        """The unit of a column that `require` has passed."""
        unit = self.certain_unit(role)
        assert unit
        return unit

    def numbers(self, role: str, blanks: bool = False, rows: int | None = None) -> Floats:
        """A column's numbers as written, or its first `rows`. Blank cells are NaN, if allowed."""
        return np.array([self._number(role, row, blanks) for row in range(rows or len(self))])

    def amounts(self, role: str, blanks: bool = False) -> Floats:
        """A column's numbers in SI units."""
        written, unit = self.numbers(role, blanks), self.unit(role)
        if unit.kind == "decibel":
            self.refuse(role, np.abs(written) > 150, f"is not a plausible power in {unit.name}")
        return unit.to_si(written)

    def refuse(self, role: str, faulty: Bools, cause: str) -> None:
        """Raise for the first faulty row of a column, if there is one."""
        if faulty.any():
            raise self.fault(role, int(faulty.argmax()), cause)

    def refuse_unworkable(self, role: str, values: Floats) -> None:
        """Raise for an amount so large or small that its products would not stay finite."""
        extreme = (values > LARGEST) | ((values > 0) & (values < SMALLEST))
        self.refuse(role, extreme, "is too large or too small to compute with; check the unit")

    def fault(self, role: str, row: int, cause: str) -> InputError:
        """An error about one cell."""
        column, cell = self.title(self.places[role]), self._cells[role][row]
        return InputError(f"{self.path}: {self.line(row)}, column {column}: {brief(cell)} {cause}")

    def line(self, row: int) -> str:
        """Where a row stands in the file, such as 'line 3'."""
        return f"{self.sheet.row_word} {self.lines[row]}"

    def title(self, at: int) -> str:
        """A column as messages name it: its header in quotes, or else its number."""
        return repr(self.header[at][:200]) if self.header[at] else str(at + 1)

    def mapping(self, role: str, at: int) -> str:
        """The setting that gives a role this column."""
        return self.columns.mapping(role, self.header, at)

    def encoding_doubt(self) -> str:
        """A note for the user if the encoding was assumed, or else an empty string."""
        if self.sheet.code_page != ASSUMED_CODE_PAGE:
            return ""
        return (
            f"its encoding is not UTF-8, so it was read as {ASSUMED_CODE_PAGE}; if names look "
            "wrong, set scenario.encoding to yours, such as gbk, shift_jis or cp1251"
        )

    def _read_rows(self) -> None:
        kept = [(at, self._cells[role]) for role, at in self.places.items()]
        kept += self.watched.items()
        delimiter, used = self.sheet.delimiter, set(self.places.values())
        short: list[Row] = []
        full: list[Cell] | None = None
        for line, cells in self.sheet.rows:
            if cells == self.header or _only_idle_formulas(cells, used):
                continue
            if is_comment(cells):
                self.comment_lines.append(line)
                continue
            if _SUMMARY.fullmatch(str(cells[0])):
                raise InputError(
                    f"{self.path}: line {line} is a '{cells[0]}' row, not data; remove it"
                )
            if delimiter and filled_width(cells) > len(self.header):
                raise self._misfit(line, cells)
            if len(cells) >= len(self.header):
                full = full or cells
            elif delimiter == SPACES:
                short.append((line, cells))
            if len(self.lines) == MAX_TABLE_ROWS:
                raise too_many_rows(self.path)
            self.lines.append(line)
            self.longest_row = max(self.longest_row, len(cells))
            if len(self.sample) < _SAMPLE_ROWS:
                self.sample.append(cells)
            for at, column in kept:
                column.append(cells[at] if at < len(cells) else "")
        for line, cells in short:
            if full is None or not self._lacks_only_its_end(cells, full):
                raise self._misfit(line, cells)

    def _lacks_only_its_end(self, cells: list[Cell], full: list[Cell]) -> bool:
        """Whether a short row, split at spaces, is certain to lack only its last cells."""
        needed = {at for role, at in self.places.items() if role in _NEVER_BLANK}
        kinds_agree = list(map(is_number, cells)) == list(map(is_number, full[: len(cells)]))
        remark = not any(map(is_number, full[len(cells) :])) and is_number(cells[-1])
        return needed.issuperset(range(len(cells))) or (kinds_agree and remark)

    def _misfit(self, line: int, cells: list[Cell]) -> InputError:
        if len(cells) < len(self.header):
            advice = (
                "the row is shorter than the header, so its columns are not certain; write each "
                "header as one word and NA in each blank cell, or separate cells by commas"
            )
        elif self.sheet.delimiter == SPACES:
            advice = "give every column a header, and put names that hold a space in double quotes"
        elif self.sheet.delimiter == ",":
            advice = "give every column a header or, with decimal commas, use semicolons"
        else:
            advice = "give every column a header"
        against = "under {} headers" if any(self.header) else "where others have {}"
        return InputError(
            f"{self.path}: line {line} has {counted(len(cells), 'cell')} "
            f"{against.format(len(self.header))}; {advice}"
        )

    def _number(self, role: str, row: int, blanks: bool) -> float:
        cell = self._cells[role][row]
        if is_blank(cell):
            if blanks:
                return math.nan
            raise self.fault(role, row, "is blank or not a number; fill it in, or remove the row")
        value = self._parse(role, row, cell) if isinstance(cell, str) else cell
        if value is None:
            raise self.fault(role, row, f"is not a number{self._why_no_number(str(cell))}")
        if not abs(value) <= LARGEST:
            raise self.fault(role, row, "is too large")
        return value

    def _why_no_number(self, text: str) -> str:
        if is_number(text):
            mark = "comma" if self.decimal_mark == "," else "point"
            return f" with this table's decimal {mark}; use one mark throughout"
        return "; write only the number in the cell, and put the unit in the header"

    def _parse(self, role: str, row: int, text: str) -> float | None:
        if role in ("latitude", "longitude"):
            # Degrees never reach a thousand, so any mark is the decimal one.
            return parse_number(text.rstrip("\u00b0").replace(",", "."), ".")
        usual_point = "." in text and self.sheet.delimiter != ";"
        if self.decimal_mark is None and reads_either_way(text) and not usual_point:
            fraction, thousands = ("comma", "point") if "," in text else ("point", "comma")
            cause = (
                f"could be a fraction or thousands; set scenario.decimal_mark={fraction} for a "
                f"fraction, or scenario.decimal_mark={thousands} for thousands"
            )
            raise self.fault(role, row, cause)
        return parse_number(text, self.decimal_mark or ".")


def _only_idle_formulas(cells: list[Cell], used: Collection[int]) -> bool:
    """Whether a row holds nothing but formulas, filled down a column that we do not read."""
    return all(
        cell == "" or (isinstance(cell, Uncomputed) and at not in used)
        for at, cell in enumerate(cells)
    )
