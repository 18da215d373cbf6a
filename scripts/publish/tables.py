"""Write the manual's tables of results from the CSV files in `figures/`.

A page puts a table between the lines `<!-- table: NAME -->` and `<!-- end of table -->`.
To add a table, write a function that yields its header and then its rows. List it in
`EXPERIMENT_TABLES` or `AGENT_TABLES`. `python -m scripts.publish.tables` updates the pages.
"""

import re

from scripts.publish.agent_tables import AGENT_TABLES
from scripts.publish.experiment_tables import EXPERIMENT_TABLES
from scripts.publish.table_cells import ROOT

PAGES = (ROOT / "README.md", ROOT / "docs" / "results.md")
TABLES = EXPERIMENT_TABLES | AGENT_TABLES

_MARKED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end of table -->)", re.DOTALL)


def with_fresh_tables(page: str) -> str:
    """Return the text of a page, with every marked table written again from its CSV files."""

    def replace(match: re.Match[str]) -> str:
        header, *rows = TABLES[match[2]]()
        lines = [f"| {' | '.join(cells)} |\n" for cells in (header, ["---"] * len(header), *rows)]
        return f"{match[1]}\n{''.join(lines)}\n{match[3]}"

    return _MARKED.sub(replace, page)


def update_tables() -> None:
    """Write the marked tables of every page again."""
    for path in PAGES:
        text = with_fresh_tables(path.read_text(encoding="utf-8"))
        path.write_text(text, encoding="utf-8", newline="\n")


if __name__ == "__main__":
    update_tables()
