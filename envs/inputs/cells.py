"""Rows of cells. Every table format is converted to this form."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

from jc5a.envs.inputs.numbers import parse_number

Cell = str | float
"""Text as it was typed, or a number that the file stored as one."""
Row = tuple[int, list[Cell]]
"""A line number from 1, and that line's cells."""

MAX_COLUMNS = 1000
SPACES = " "
"""The delimiter that stands for any run of spaces and tabs."""

_BLANKS = {"", "na", "n/a", "#n/a", "nan", "null", "none", "-"}
# A device such as #3 and a spreadsheet's error such as #DIV/0! start data, not a comment.
_COMMENT = re.compile(r"#(?!\d+$|N/A$|[A-Z/0]+[!?]$|#{2,}$)")


class Uncomputed(str):
    """A spreadsheet formula with no stored value. The text is the cell's address, such as C2."""


@dataclass(frozen=True)
class Sheet:
    """A table's header and the rows under it. A table with no header has a blank one.

    `delimiter` is empty unless the file is delimited text. `form` tells the user how it was read.
    """

    header: list[str]
    rows: Iterator[Row]
    delimiter: str
    form: str
    row_word: str = "line"
    code_page: str | None = None
    one_track: bool = False


def is_blank(cell: Cell) -> bool:
    """Whether a cell is empty, or one of the usual words for a missing value."""
    return isinstance(cell, str) and cell.lower() in _BLANKS


def is_number(cell: Cell) -> bool:
    """Whether a cell is a number, with either decimal mark."""
    return not isinstance(cell, str) or any(parse_number(cell, mark) is not None for mark in ".,")


def is_comment(cells: list[Cell]) -> bool:
    """Whether a row is a `#` comment."""
    first = str(cells[0])
    return bool(_COMMENT.match(first)) or (set(first) == {"#"} and not any(cells[1:]))


def as_text(cell: Cell) -> str:
    """A cell as a name. A spreadsheet's 7.0 is '7'."""
    return cell if isinstance(cell, str) else f"{cell:.17g}"


def filled_width(cells: list[Cell] | list[str]) -> int:
    """How many cells a row has, without the empty ones at its end."""
    width = len(cells)
    while width and cells[width - 1] == "":
        width -= 1
    return width
