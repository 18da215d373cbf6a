"""A table as CSV, LaTeX and plain cells. Users' text stays text in each."""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any

import pandas as pd

from jc5a.bench.analysis import OVERRUN_MARK, Estimate, wrap
from jc5a.bench.formatting import number_text
from jc5a.bench.report.latex import latex_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_COLUMN_CHARACTERS = 60
"""About how many characters of a table fit into one column of an IEEE paper."""
_LATEX_FILE = r"""%% Compiles alone, or with \input inside a document, needing no package there.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\tableStart{}\def\tableEnd{}
\else
  \def\tableStart{\documentclass{article}\usepackage[a3paper,landscape,margin=1cm]{geometry}%%
    \usepackage{amsmath,amssymb}\pagestyle{empty}\begin{document}\small}\def\tableEnd{\end{document}}
\fi\tableStart
\begin{tabular}{%s}
\hline
%s \\
\hline
%s\hline
\end{tabular}
\tableEnd
"""


class PValue(float):
    """A p-value. A very small one is shown as a bound, and never as 0."""


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers or estimates. An estimate takes two columns in CSV."""

    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[Any]]
    bold: frozenset[tuple[int, int]] = frozenset()
    """The row and column of each cell to print in bold."""
    decimals: int | None = None
    """For all numbers. By default, each number gets as many as it needs."""
    spanner: str = ""
    """A heading above all columns except the first."""
    math: bool = False
    """Whether `$...$` is mathematics in LaTeX."""

    def text_rows(self) -> list[list[str]]:
        """The cells as a reader sees them."""
        return [[show(cell, self.decimals) for cell in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [not isinstance(cell, str) for cell in (self.rows[0] if self.rows else self.header)]

    def to_frame(self) -> pd.DataFrame:
        """The table at full precision."""
        records = []
        for row in self.rows:
            record = {}
            for name, cell in zip(self.header, row, strict=True):
                record[name] = cell.mean if isinstance(cell, Estimate) else cell
                if isinstance(cell, Estimate):
                    record[f"{name}, 95% half-width"] = cell.half_width
            records.append(record)
        return pd.DataFrame(records, columns=None if records else self.header)

    def to_csv(self) -> str:
        """The table at full precision, for a spreadsheet."""
        return safe_csv(self.to_frame())

    def _header_lines(self) -> list[tuple[str, ...]]:
        """The header in one line. If that is too wide, long headings take more lines."""
        widths = [max(map(len, column)) for column in zip(*self.text_rows(), strict=True)]
        if sum(map(max, widths, map(len, self.header))) <= _COLUMN_CHARACTERS:
            return [tuple(self.header)]
        headings = [
            wrap(heading, max(width, *map(len, heading.split()), 1)).split("\n")
            for heading, width in zip(self.header, widths, strict=True)
        ]
        return list(zip_longest(*headings, fillvalue=""))

    def to_latex(self) -> str:
        """A `tabular` that also compiles as a document of its own."""

        def line(cells: Iterable[str], row: int = -1) -> str:
            texts = [latex_text(cell, self.math) for cell in cells]
            # Braces keep a leading [ or * from being read as part of the \\ before it.
            return " & ".join(
                rf"\textbf{{\boldmath {text}}}" if (row, at) in self.bold else f"{{{text}}}"
                for at, text in enumerate(texts)
            )

        columns = "".join("r" if numeric else "l" for numeric in self.numeric())
        head, last = " \\\\\n".join(map(line, self._header_lines())), len(self.header)
        if self.spanner:
            above = rf" & \multicolumn{{{last - 1}}}{{c}}{{{latex_text(self.spanner)}}}"
            head = rf"{above} \\ \cline{{2-{last}}}" + f"\n{head}"
        body = "".join(line(row, at) + " \\\\\n" for at, row in enumerate(self.text_rows()))
        return _LATEX_FILE % (columns, head, body)


def show(cell: Any, decimals: int | None = None) -> str:
    """A cell to three or four digits, with true minus signs, and a dash for a missing number."""
    return cell if isinstance(cell, str) else _digits(cell, decimals).replace("-", "\u2212")


def _digits(cell: Any, decimals: int | None) -> str:
    if isinstance(cell, Estimate):
        if math.isnan(cell.mean) or math.isnan(cell.half_width) or cell.is_zero:
            return _digits(cell.mean, decimals)
        if decimals is None:
            size = cell.half_width or abs(cell.mean) / 100
            decimals = min(1 - math.floor(math.log10(min(size, 10.0))), 4)
        return f"{number_text(cell.mean, decimals)} \u00b1 {number_text(cell.half_width, decimals)}"
    if isinstance(cell, PValue) and not math.isnan(cell):
        return "< 0.0001" if cell < 1e-4 else f"{cell:.4f}"
    if isinstance(cell, float):
        if math.isnan(cell):
            return "\u2013"
        if decimals is not None or abs(cell) >= 1000:
            return number_text(cell, decimals or 0)
        return f"{round(cell, 6):z.3g}".replace("1e+03", "1000")
    return str(cell)


def safe_csv(table: pd.DataFrame) -> str:
    """CSV that Excel opens as it is meant.

    Text that Excel would run as a formula gets a leading apostrophe. Excel needs a byte-order mark
    to read UTF-8, but that mark confuses other programs. So it is added only for non-ASCII text.
    """

    def defuse(cell: Any) -> Any:
        if not isinstance(cell, str):
            return cell
        text = cell.replace(f" {OVERRUN_MARK}", " (over budget)")
        return "'" + text if text.lstrip(" ").startswith(_FORMULA_STARTS) else text

    texts = {str(name): table[name].map(defuse) for name in table.select_dtypes(exclude="number")}
    text = table.assign(**texts).rename(columns=defuse).to_csv(index=False, lineterminator="\n")
    return text if text.isascii() else "\ufeff" + text
