"""Stored episodes as tables, and their statistics."""

from jc5a.bench.analysis.board import Board, Standing, board_of
from jc5a.bench.analysis.catalogue import (
    HELD_LEVEL,
    OPTIMAL,
    PAPERS_PANELS,
    Quantity,
    quantities,
)
from jc5a.bench.analysis.default_panels import (
    LARGE_GAP,
    LOOSE_BOUND_NOTE,
    chosen_metrics,
    has_queues,
    label_of,
    proof_note,
    shown_quantities,
    shown_x,
    shows_optimal,
)
from jc5a.bench.analysis.experiment import (
    OVERRUN_MARK,
    RANGES,
    Experiment,
    numbers_along,
    optimality_gaps,
    slices,
)
from jc5a.bench.analysis.grouping import along, columns_of, like_with_like, narrowed
from jc5a.bench.analysis.label_text import split_mathematics, wrap
from jc5a.bench.analysis.reach import proven_shares
from jc5a.bench.analysis.results import Results, load_results
from jc5a.bench.analysis.series import (
    paths_table,
    slots_table,
    task_delays_s,
    task_delays_table,
    uav_altitudes_m,
    uav_paths_m,
)
from jc5a.bench.analysis.statistics import (
    TIE,
    Estimate,
    estimate,
    holm,
    over_points,
    p_value,
    percent_above,
    seeds_needed,
    share_interval,
)
from jc5a.bench.analysis.training import TRAINING_SETTINGS, Training, load_training
from jc5a.bench.analysis.training_logs import TrainingLog, is_training
from jc5a.bench.analysis.variants import plain
from jc5a.bench.analysis.view import View, parse_settings

__all__ = [
    "HELD_LEVEL",
    "LARGE_GAP",
    "LOOSE_BOUND_NOTE",
    "OPTIMAL",
    "OVERRUN_MARK",
    "PAPERS_PANELS",
    "RANGES",
    "TIE",
    "TRAINING_SETTINGS",
    "Board",
    "Estimate",
    "Experiment",
    "Quantity",
    "Results",
    "Standing",
    "Training",
    "TrainingLog",
    "View",
    "along",
    "board_of",
    "chosen_metrics",
    "columns_of",
    "estimate",
    "has_queues",
    "holm",
    "is_training",
    "label_of",
    "like_with_like",
    "load_results",
    "load_training",
    "narrowed",
    "numbers_along",
    "optimality_gaps",
    "over_points",
    "p_value",
    "parse_settings",
    "paths_table",
    "percent_above",
    "plain",
    "proof_note",
    "proven_shares",
    "quantities",
    "seeds_needed",
    "share_interval",
    "shown_quantities",
    "shown_x",
    "shows_optimal",
    "slices",
    "slots_table",
    "split_mathematics",
    "task_delays_s",
    "task_delays_table",
    "uav_altitudes_m",
    "uav_paths_m",
    "wrap",
]
