"""Stored episodes as tables, and their statistics."""

from jc5a.bench.analysis.results import OVERRUN_MARK, Experiment, Results, load_results
from jc5a.bench.analysis.statistics import TIE, Estimate, estimate, over_points, percent_above

__all__ = [
    "OVERRUN_MARK",
    "TIE",
    "Estimate",
    "Experiment",
    "Results",
    "estimate",
    "load_results",
    "over_points",
    "percent_above",
]
