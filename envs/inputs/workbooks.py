"""The sheets of an Excel workbook, as rows of cells."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from itertools import repeat
from pathlib import Path
from typing import Any

from jc5a.envs.common import MAX_TABLE_BYTES, InputError
from jc5a.envs.inputs.cells import MAX_COLUMNS, Cell, Row, Uncomputed

_MAX_UNPACKED_BYTES = 4 * MAX_TABLE_BYTES
_MAX_EXCEL_ROWS = 2**20
_FORMULA = re.compile(rb"<(\w+:)?f[ >/]")
_NEVER_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")


def worksheets(content: bytes, path: Path) -> dict[str, Iterator[Row]]:
    """The rows of each visible sheet, by its title."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MAX_UNPACKED_BYTES:
                raise ValueError(f"it unpacks to over the limit of {_MAX_UNPACKED_BYTES >> 20} MB")
            has_formulas = _holds(archive, "worksheets/", _FORMULA)
            stale = _holds(archive, "workbook.xml", _NEVER_CALCULATED)
        # openpyxl gives a cell's stored value or its formula, never both.
        values = _sheets(content, data_only=True)
        formulas = _sheets(content, data_only=False) if has_formulas else {}
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise _unreadable(path, error) from None
    return {
        title: _rows(sheet, formulas.get(title), stale, path) for title, sheet in values.items()
    }


def _unreadable(path: Path, error: Exception) -> InputError:
    cause = str(error).partition("\n")[0]
    return InputError(
        f"{path}: is not a readable Excel workbook: {cause}; save it again, or as CSV"
    )


def _holds(archive: zipfile.ZipFile, part_of_name: str, pattern: re.Pattern[bytes]) -> bool:
    members = (member for member in archive.infolist() if part_of_name in member.filename)
    return any(pattern.search(archive.read(member)) for member in members)


def _sheets(content: bytes, data_only: bool) -> dict[str, Any]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # They are about styles and extensions, never values.
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=data_only)
    sheets = {sheet.title: sheet for sheet in book.worksheets if sheet.sheet_state == "visible"}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # Some programs record a wrong extent, which would cut rows off.
    return sheets


def _rows(values: Any, formulas: Any, stale: bool, path: Path) -> Iterator[Row]:
    try:
        both = zip(values.iter_rows(), formulas.iter_rows() if formulas else repeat(()))  # noqa: B905
        for line, (stored, written) in enumerate(both, start=1):
            if line > _MAX_EXCEL_ROWS:
                raise ValueError("it has more rows than a sheet can hold")
            cells = [_cell(each.value) for each in stored[:MAX_COLUMNS]]
            for at, each in enumerate(written[:MAX_COLUMNS]):
                if each.data_type == "f" and _lacks_value(stored[at], stale):
                    cells[at] = Uncomputed(each.coordinate)
            if any(cell != "" for cell in cells):
                yield line, cells
    except Exception as error:
        raise _unreadable(path, error) from None


def _lacks_value(stored: Any, stale: bool) -> bool:
    """A formula that gave "" has a value. XlsxWriter stores 0, and asks Excel to calculate."""
    return bool(
        (stored.value is None and stored.data_type != "str") or (stale and stored.value == 0)
    )


def _cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
