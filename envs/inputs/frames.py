"""A pandas DataFrame as a table."""

import csv
import hashlib
import io
from dataclasses import dataclass, field
from typing import Any, Self

from jc5a.envs.inputs.cells import Cell, Sheet


@dataclass(frozen=True)
class Frame:
    """A copy of a DataFrame, as CSV. Its name holds a hash of the text, so results depend on it."""

    name: str
    text: str = field(repr=False, compare=False)

    def __str__(self) -> str:
        return self.name

    @classmethod
    def of(cls, frame: Any, key: str) -> Self:
        """Copy a DataFrame, with its index unless the index only numbers the rows."""
        names = frame.index.names
        numbers_rows = not any(names) and frame.index.dtype.kind in "iu"
        with_index = not numbers_rows and not set(names) <= set(frame.columns)
        header = [str(name) for name in frame.columns]
        text = frame.set_axis(header, axis=1).to_csv(index=with_index, lineterminator="\r\n")
        return cls(f"<{key} DataFrame {hashlib.sha256(text.encode()).hexdigest()[:24]}>", text)

    def sheet(self) -> Sheet:
        """The table. Its rows count from 0, as in `DataFrame.iloc`."""
        reader = csv.reader(io.StringIO(self.text, newline=""))
        header = [name.strip() for name in next(reader) or [""]]
        rows = enumerate(list[Cell](map(str.strip, cells)) for cells in reader)
        return Sheet(header, rows, "", "counted from 0", "row")
