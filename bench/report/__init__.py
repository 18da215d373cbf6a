"""Tables, the verdicts on the paper's claims, and the HTML page."""

from jc5a.bench.report.formats import safe_csv
from jc5a.bench.report.publishing import publish, redraw
from jc5a.bench.report.summary import print_files, print_places, print_results
from jc5a.bench.report.tables import experiment_tables

__all__ = [
    "experiment_tables",
    "print_files",
    "print_places",
    "print_results",
    "publish",
    "redraw",
    "safe_csv",
]
