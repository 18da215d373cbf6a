"""Stored episodes as tables, and their statistics."""

from jc5a.bench.analysis.arranging import along, columns_of, like_with_like, narrowed
from jc5a.bench.analysis.catalogue import PANELS, PAPERS_PANELS, Quantity, quantities
from jc5a.bench.analysis.experiment import OVERRUN_MARK, Experiment, optimality_gaps, slices
from jc5a.bench.analysis.results import Results, load_results
from jc5a.bench.analysis.series import (
    paths_table,
    slots_table,
    task_delays_s,
    task_delays_table,
    uav_paths_m,
)
from jc5a.bench.analysis.statistics import TIE, Estimate, estimate, over_points, percent_above
from jc5a.bench.analysis.variants import is_setting, plain
from jc5a.bench.analysis.view import View, parse_settings

__all__ = [
    "OVERRUN_MARK",
    "PANELS",
    "PAPERS_PANELS",
    "TIE",
    "Estimate",
    "Experiment",
    "Quantity",
    "Results",
    "View",
    "along",
    "columns_of",
    "estimate",
    "is_setting",
    "like_with_like",
    "load_results",
    "narrowed",
    "optimality_gaps",
    "over_points",
    "parse_settings",
    "paths_table",
    "percent_above",
    "plain",
    "quantities",
    "slices",
    "slots_table",
    "task_delays_s",
    "task_delays_table",
    "uav_paths_m",
]
