"""A user's file as a sheet of cells, whatever its format."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from jc5a.envs.common import MAX_TABLE_BYTES, MAX_TABLE_ROWS, InputError
from jc5a.envs.inputs import bonnmotion
from jc5a.envs.inputs.cells import SPACES, Cell, Row, Sheet, filled_width
from jc5a.envs.inputs.columns import Columns
from jc5a.envs.inputs.formats import ZIP_MARK, binary_format, is_json, not_a_table, text_format
from jc5a.envs.inputs.geojson import read_geojson
from jc5a.envs.inputs.headers import SEARCH_ROWS, Reading, choose
from jc5a.envs.inputs.text import decode, read_bytes
from jc5a.envs.inputs.workbooks import worksheets

_DELIMITERS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", SPACES: "spaces"}
_GEOLIFE_HEADER = ("latitude", "longitude", "zero", "altitude_ft", "days", "date", "time")


def find_table(path: Path, columns: Columns, encoding: str | None) -> Sheet:
    """The table in a file. The names in `columns` help to find its header and its encoding."""
    content = read_bytes(path, MAX_TABLE_BYTES)
    if name := binary_format(content, path):
        raise not_a_table(path, name)
    if content.startswith(ZIP_MARK):
        sheets = worksheets(content, path).items()
        readings = [Reading("", f"sheet {title!r}", rows) for title, rows in sheets]
        return choose(readings, columns, path)

    text, code_page = decode(content, path, encoding, columns.mapped.values())
    if name := text_format(text):
        raise not_a_table(path, name)
    if is_json(text):
        return replace(read_geojson(text, path), code_page=code_page)
    if text.count("\n") > MAX_TABLE_ROWS + SEARCH_ROWS:
        raise too_many_rows(path)
    if text.startswith("Geolife trajectory"):  # Its preamble has six lines.
        rows: Iterator[Row] = (row for row in _delimited(text, ",", path) if row[0] > 6)
        return Sheet([*_GEOLIFE_HEADER], rows, ",", "Geolife", one_track=True)
    if path.suffix.lower() == ".movements" and re.match(r"(\s|#.*\n)*+[\d.-]+\s", text):
        rows = bonnmotion.waypoints(_delimited(text, SPACES, path), path)
        return Sheet([*bonnmotion.HEADER], rows, "", "BonnMotion")
    readings = [
        Reading(mark, f"split at {name}", _delimited(text, mark, path))
        for mark, name in _DELIMITERS.items()
    ]
    return replace(choose(readings, columns, path), code_page=code_page)


def too_many_rows(path: object) -> InputError:
    """The error for a table with too many rows."""
    return InputError(f"{path}: more rows than the limit of {MAX_TABLE_ROWS}; keep a part of it")


def _lines(text: str) -> Iterator[str]:
    start = 0
    while start < len(text):
        end = text.find("\n", start) + 1 or len(text)
        yield text[start:end]
        start = end


def _delimited(text: str, delimiter: str, path: Path) -> Iterator[Row]:
    spaced = delimiter == SPACES
    lines = (line.replace("\t", " ") for line in _lines(text)) if spaced else _lines(text)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    first_line = 1
    try:
        for raw in reader:
            cells: list[Cell] = [cell.strip().strip("\ufeff\u200b") for cell in raw]
            if reader.line_num > first_line and raw[-1].endswith("\n") and text.count('"') % 2:
                raise InputError(f"{path}: line {first_line}: a quote is never closed")
            if any(cells):
                yield first_line, cells[: filled_width(cells)] if spaced else cells
            first_line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}: line {first_line}: {error}") from None
