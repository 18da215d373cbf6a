"""Tables, the verdicts on the paper's claims, and the HTML page."""

from jc5a.bench.report.publishing import publish, redraw
from jc5a.bench.report.summary import print_files, print_places, print_results

__all__ = ["print_files", "print_places", "print_results", "publish", "redraw"]
