"""A table as CSV, LaTeX and plain cells. Users' text stays text in each."""

import math
import unicodedata
from dataclasses import dataclass
from typing import Any

import pandas as pd

from jc5a.bench.analysis import OVERRUN_MARK, Estimate
from jc5a.bench.formatting import number_text

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")
_LATEX = {
    **{mark: "\\" + mark for mark in "&%$#_{}"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': "''",
    "`": r"\textasciigrave{}",
    "\u00b1": r"$\pm$",
    "\u2020": r"\dag{}",
    "\u2013": "--",
    "\u2212": "$-$",
    "\u00df": r"\ss{}",
    "\u00f8": r"\o{}",
}
_LATEX_ACCENTS = {
    "\u0300": "`",
    "\u0301": "'",
    "\u0302": "^",
    "\u0303": "~",
    "\u0308": '"',
    "\u0327": "c",
}
_LATEX_FILE = r"""%% Compiles alone, or with \input inside a document, needing no package there.
\expandafter\ifx\csname @nodocument\endcsname\relax
  \def\tableStart{}\def\tableEnd{}
\else
  \def\tableStart{\documentclass{article}\usepackage[a3paper,landscape,margin=1cm]{geometry}%%
    \pagestyle{empty}\begin{document}\small}\def\tableEnd{\end{document}}
\fi\tableStart
\begin{tabular}{%s}
\hline
%s \\
\hline
%s\hline
\end{tabular}
\tableEnd
"""


@dataclass(frozen=True)
class Table:
    """Cells are text, numbers or estimates. An estimate takes two columns in CSV."""

    name: str
    title: str
    note: str
    header: list[str]
    rows: list[list[Any]]

    def text_rows(self) -> list[list[str]]:
        """The cells as a reader sees them."""
        return [[show(cell) for cell in row] for row in self.rows]

    def numeric(self) -> list[bool]:
        """Which columns hold numbers."""
        return [not isinstance(cell, str) for cell in (self.rows[0] if self.rows else self.header)]

    def to_csv(self) -> str:
        """The table at full precision."""
        records = []
        for row in self.rows:
            record = {}
            for name, cell in zip(self.header, row, strict=True):
                record[name] = cell.mean if isinstance(cell, Estimate) else cell
                if isinstance(cell, Estimate):
                    record[f"{name}, 95% half-width"] = cell.half_width
            records.append(record)
        return safe_csv(pd.DataFrame(records, columns=None if records else self.header))

    def to_latex(self) -> str:
        """A `tabular` that also compiles as a document of its own."""

        def line(cells: list[str]) -> str:
            # Braces keep a leading [ or * from being read as part of the \\ before it.
            return " & ".join("{" + latex_text(cell) + "}" for cell in cells)

        columns = "".join("r" if numeric else "l" for numeric in self.numeric())
        body = "".join(line(row) + " \\\\\n" for row in self.text_rows())
        return _LATEX_FILE % (columns, line(self.header), body)


def show(cell: Any) -> str:
    """A cell to three or four digits, with a dash for a missing number."""
    if isinstance(cell, Estimate):
        if math.isnan(cell.mean) or math.isnan(cell.half_width):
            return show(cell.mean)
        size = cell.half_width or abs(cell.mean) / 100 or 10.0
        decimals = min(1 - math.floor(math.log10(min(size, 10.0))), 4)
        return f"{number_text(cell.mean, decimals)} \u00b1 {number_text(cell.half_width, decimals)}"
    if isinstance(cell, float):
        if math.isnan(cell):
            return "\u2013"
        return (
            number_text(cell, 0)
            if abs(cell) >= 1000
            else f"{round(cell, 6):z.3g}".replace("1e+03", "1000")
        )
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


def latex_text(text: str) -> str:
    """Text that pdfLaTeX prints as it is. A letter that it lacks appears as its code point."""
    return "".join(map(_latex_character, unicodedata.normalize("NFC", " ".join(text.split()))))


def _latex_character(character: str) -> str:
    if character in _LATEX or " " <= character <= "~":
        return _LATEX.get(character, character)
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and len(marks) == 1 and marks[0] in _LATEX_ACCENTS:
        return f"\\{_LATEX_ACCENTS[marks[0]]}{{{base}}}"
    return f"[U+{ord(character):04X}]"
