"""A CSV or Excel file as rows of cells, found by its header wherever that stands."""

import csv
import io
import zipfile
from collections.abc import Callable, Iterator
from itertools import islice
from pathlib import Path

from jc5a.envs.common import MAX_TABLE_BYTES, MAX_TABLE_ROWS, InputError
from jc5a.envs.inputs.text import decode_text, read_bytes

Cell = str | float
"""Text as it was typed, or a number that a spreadsheet stored as one."""
Row = tuple[int, list[Cell]]
"""A line number from 1, and that line's cells."""

_DELIMITERS = ",;\t| "
_HEADER_SEARCH_ROWS = 50
_MAX_EXCEL_COLUMNS = 1000
_MAX_UNPACKED_BYTES = 4 * MAX_TABLE_BYTES
_OLD_EXCEL_MARK = b"\xd0\xcf\x11\xe0"


def find_table(
    path: Path, count_known: Callable[[list[Cell]], int]
) -> tuple[list[str], Iterator[Row], str]:
    """The header, the rows under it, and the delimiter (empty for Excel).

    The header is the early row in which `count_known` recognises the most columns.
    """
    content = read_bytes(path, MAX_TABLE_BYTES)
    if content.startswith(_OLD_EXCEL_MARK):
        raise InputError(f"{path}: is an old or encrypted Excel file; save it as .xlsx or CSV")
    if content.startswith(b"PK\x03\x04"):
        readings = [("", rows) for rows in _worksheets(content, path)]
    else:
        text = decode_text(content, path)
        if text.count("\n") > MAX_TABLE_ROWS + _HEADER_SEARCH_ROWS:
            raise InputError(f"{path}: more rows than the limit of {MAX_TABLE_ROWS}")
        readings = [(mark, _delimited(text, mark, path)) for mark in _DELIMITERS]

    found = []
    for delimiter, rows in readings:
        head, fault = _read_head(rows)
        if head:
            counts = [count_known(cells) for _, cells in head]
            at = counts.index(max(counts))
            found.append((max(counts), delimiter, head[at:], rows, fault))
    if not found:
        raise InputError(f"{path}: holds no table")
    best, delimiter, head, rest, fault = max(found, key=lambda reading: reading[0])
    if fault:
        raise fault
    if not delimiter and best > 1 and sum(reading[0] == best for reading in found) > 1:
        raise InputError(f"{path}: several sheets hold such a table; save the one to use alone")
    header = [str(cell) for cell in head[0][1]]
    return header, (row for part in (head[1:], rest) for row in part), delimiter


def _read_head(rows: Iterator[Row]) -> tuple[list[Row], InputError | None]:
    """The first rows. A fault matters only if this reading turns out to be the right one."""
    head: list[Row] = []
    try:
        for row in islice(rows, _HEADER_SEARCH_ROWS):
            head.append(row)
    except InputError as fault:
        return head, fault
    return head, None


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _delimited(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for raw in reader:
            cells: list[Cell] = [cell.strip().strip("\ufeff\u200b") for cell in raw]
            if reader.line_num > first_line and raw[-1].endswith("\n") and text.count('"') % 2:
                raise InputError(f"{path}: line {first_line}: a quote is never closed")
            if any(cells):
                yield first_line, cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}: line {first_line}: {error}") from None


def _worksheets(content: bytes, path: Path) -> list[Iterator[Row]]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked_bytes = sum(member.file_size for member in archive.infolist())
        if unpacked_bytes > _MAX_UNPACKED_BYTES:
            raise ValueError(f"it unpacks to over the limit of {_MAX_UNPACKED_BYTES >> 20} MB")
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except Exception as error:  # openpyxl has no one error for a damaged file
        raise InputError(f"{path}: is not a readable Excel workbook: {error}") from None
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    for sheet in sheets:
        sheet.reset_dimensions()  # Some programs record a wrong extent, which would cut rows off.
    return [_stored_rows(sheet.iter_rows(values_only=True), path) for sheet in sheets]


def _stored_rows(rows: Iterator[tuple[object, ...]], path: Path) -> Iterator[Row]:
    try:
        for line, raw in enumerate(rows, start=1):
            cells = [_stored_cell(value) for value in raw[:_MAX_EXCEL_COLUMNS]]
            if any(cell != "" for cell in cells):
                yield line, cells
    except Exception as error:
        raise InputError(f"{path}: is not a readable Excel workbook: {error}") from None


def _stored_cell(value: object) -> Cell:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    return "" if value is None else str(value).strip()
