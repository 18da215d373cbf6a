"""A pandas DataFrame as a table."""

import csv
import hashlib
import io
from dataclasses import dataclass, field
from typing import Any, Self

from jc5a.envs.common import InputError
from jc5a.envs.inputs.cells import Cell, Sheet


@dataclass(frozen=True)
class Frame:
    """A copy of a DataFrame, as CSV. Its name holds a hash of the text, so results depend on it."""

    name: str
    text: str = field(repr=False, compare=False)
    floats: tuple[bool, ...] = field(repr=False)
    """Which columns hold floats. No decimal mark applies to those."""

    def __str__(self) -> str:
        return self.name

    @classmethod
    def of(cls, frame: Any, key: str) -> Self:
        """Copy a DataFrame, with its index unless the index only numbers the rows."""
        numbers_rows = not any(frame.index.names) and frame.index.dtype.kind in "iu"
        if not numbers_rows and not set(frame.index.names) <= set(frame.columns):
            frame = frame.reset_index(allow_duplicates=True)
        header = [str(name) for name in frame.columns]
        text = frame.set_axis(header, axis=1).to_csv(index=False, lineterminator="\r\n")
        floats = tuple(dtype.kind == "f" for dtype in frame.dtypes)
        digest = hashlib.sha256(f"{floats}{text}".encode()).hexdigest()
        return cls(f"<{key} DataFrame {digest[:24]}>", text, floats)

    def sheet(self) -> Sheet:
        """The table. Its rows count from 0, as in `DataFrame.iloc`."""
        try:
            header, *lines = csv.reader(io.StringIO(self.text, newline=""))
        except csv.Error as error:
            raise InputError(f"{self}: {error}; drop the column with that cell") from None
        rows = enumerate(list(map(_cell, cells, self.floats)) for cells in lines)
        return Sheet([name.strip() for name in header] or [""], rows, "", "counted from 0", "row")


def _cell(text: str, is_float: bool) -> Cell:
    return float(text) if is_float and text else text.strip()
