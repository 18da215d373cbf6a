"""Tables, the verdicts on the paper's claims, and the HTML page."""

from jc5a.bench.report.publishing import print_summary, publish

__all__ = ["print_summary", "publish"]
