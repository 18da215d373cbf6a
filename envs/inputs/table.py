"""A user's table, read by the role of each column."""

import math
import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np

from jc5a.envs.common import LARGEST, MAX_TABLE_ROWS, Bools, Floats, InputError, brief, suggestion
from jc5a.envs.inputs.columns import Columns, plain
from jc5a.envs.inputs.numbers import parse_number, proven_mark, reads_either_way
from jc5a.envs.inputs.sheets import Cell, find_table

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
_LABEL_ROLES = {"id", "device"}
_SUMMARY = re.compile(r"(grand |sub)?totals?:?|sum:?|average:?|mean:?", re.IGNORECASE)
# A device such as #3 and a spreadsheet's error such as #DIV/0! start data, not a comment.
_COMMENT = re.compile(r"#(?!\d+$|N/A$|[A-Z/0]+[!?]$|#{2,}$)")


class Table:
    """The recognised columns of a CSV or Excel file. Errors name the line and the column."""

    def __init__(self, path: Path, columns: Columns, decimal_mark: str | None) -> None:
        self.path, self._columns = path, columns
        header, rows, self._delimiter = find_table(
            path, lambda cells: len(columns.matches([str(cell) for cell in cells]))
        )
        self.header = header
        self._places = self._find_columns()
        self.lines: list[int] = []
        self._cells: dict[str, list[Cell]] = {role: [] for role in self._places}
        for line, cells in rows:
            if cells == header or _is_comment(cells):
                continue
            if _SUMMARY.fullmatch(str(cells[0])):
                raise InputError(f"{path}: line {line} is a '{cells[0]}' row, not data; remove it")
            if self._delimiter and any(cell != "" for cell in cells[len(header) :]):
                raise InputError(
                    f"{path}: line {line} has {len(cells)} cells under {len(header)} headers; "
                    "with decimal commas, separate cells by semicolons"
                )
            if len(self.lines) == MAX_TABLE_ROWS:
                raise InputError(f"{path}: more rows than the limit of {MAX_TABLE_ROWS}")
            self.lines.append(line)
            for role, at in self._places.items():
                self._cells[role].append(cells[at] if at < len(cells) else "")
        stated = {"point": ".", "comma": ",", None: None}[decimal_mark]
        numeric = (cells for role, cells in self._cells.items() if role not in _LABEL_ROLES)
        self._decimal_mark = stated or proven_mark(
            cell for cells in numeric for cell in cells if isinstance(cell, str)
        )

    def __contains__(self, role: str) -> bool:
        return role in self._places

    def __len__(self) -> int:
        return len(self.lines)

    def require(self, roles: Iterable[str], wanted: str) -> None:
        """Refuse a table that lacks one of these columns, or has no rows."""
        for role in roles:
            if role not in self:
                raise InputError(
                    f"{self.path}: needs {wanted}, but its columns are {brief(self.header)}; "
                    f"name yours with {self._columns.key}_columns.{role}=HEADER"
                )
        if not self.lines:
            raise InputError(f"{self.path}: has a header but no rows")

    def texts(self, role: str) -> list[str]:
        """A column as text. A spreadsheet's 7.0 is '7'."""
        return [cell if isinstance(cell, str) else f"{cell:.17g}" for cell in self._cells[role]]

    def unit(self, role: str) -> str:
        """A column's unit, from the config or else its header."""
        kind, key = self._columns.roles[role], f"{self._columns.key}_units.{role}"
        header = self.header[self._places[role]]
        written = kind.unit_in(header)
        if stated := self._columns.units.get(role):
            unit = kind.stated_unit(stated, key)
            if (
                written
                and plain(header) not in kind.implied
                and (kind.units[written] != kind.units[unit])
            ):
                raise InputError(f"{key}: says {unit}, but {self.path} has '{header}'")
            return unit
        if written is None:
            raise InputError(
                f"{self.path}: the unit of column '{header}' is not certain; "
                f"set {key} to one of {', '.join(kind.units)}"
            )
        return written

    def numbers(self, role: str, blanks: bool = False) -> Floats:
        """A column's numbers as written. Blank cells are NaN, where allowed."""
        return np.array([self._number(role, row, blanks) for row in range(len(self))])

    def amounts(self, role: str, blanks: bool = False) -> Floats:
        """A column's numbers in SI units."""
        return self.numbers(role, blanks) * self._columns.roles[role].units[self.unit(role)]

    def refuse(self, role: str, faulty: Bools, cause: str) -> None:
        """Raise for the first faulty row of a column, if there is one."""
        if faulty.any():
            raise self.fault(role, int(faulty.argmax()), cause)

    def fault(self, role: str, row: int, cause: str) -> InputError:
        """An error about one cell."""
        header, cell = self.header[self._places[role]], self._cells[role][row]
        return InputError(
            f"{self.path}: line {self.lines[row]}, column '{header}': {brief(cell)} {cause}"
        )

    def _find_columns(self) -> dict[str, int]:
        key, matches = f"{self._columns.key}_columns", self._columns.matches(self.header)
        for role, own in self._columns.headers.items():
            if own and own != "none" and role not in matches:
                hint = suggestion(own, self.header)
                raise InputError(f"{key}.{role}: {self.path} has no column '{own}'{hint}")
        for role, places in matches.items():
            if len(places) > 1:
                names = " and ".join(f"'{self.header[at]}'" for at in places)
                raise InputError(
                    f"{self.path}: columns {names} could each be the {role}; "
                    f"choose with {key}.{role}=HEADER, or rename one"
                )
        return {role: places[0] for role, places in matches.items()}

    def _number(self, role: str, row: int, blanks: bool) -> float:
        cell = self._cells[role][row]
        if isinstance(cell, str) and cell.lower() in _BLANKS:
            if blanks:
                return math.nan
            raise self.fault(role, row, "is blank or not a number")
        value = self._parse(role, row, cell) if isinstance(cell, str) else cell
        if value is None:
            raise self.fault(role, row, "is not a number")
        if not abs(value) <= LARGEST:
            raise self.fault(role, row, "is too large")
        return value

    def _parse(self, role: str, row: int, text: str) -> float | None:
        if role in ("latitude", "longitude"):
            # Degrees never reach a thousand, so any mark is the decimal one.
            return parse_number(text.rstrip("\u00b0").replace(",", "."), ".")
        usual_point = "." in text and self._delimiter != ";"
        if self._decimal_mark is None and reads_either_way(text) and not usual_point:
            cause = "could be a fraction or thousands; set scenario.decimal_mark to point or comma"
            raise self.fault(role, row, cause)
        return parse_number(text, self._decimal_mark or ".")


def _is_comment(cells: list[Cell]) -> bool:
    first = str(cells[0])
    return bool(_COMMENT.match(first)) or (set(first) == {"#"} and not any(cells[1:]))
