"""The Python interface: run a comparison, and load and plot stored runs."""

from jc5a.bench.api.comparison import compare
from jc5a.bench.api.plots import (
    plot_bars,
    plot_delays,
    plot_metric,
    plot_parts,
    plot_paths,
    plot_slots,
    plot_training,
)
from jc5a.bench.api.tables import (
    list_runs,
    load,
    load_delays,
    load_paths,
    load_slots,
    load_table,
    redraw,
)

__all__ = [
    "compare",
    "list_runs",
    "load",
    "load_delays",
    "load_paths",
    "load_slots",
    "load_table",
    "plot_bars",
    "plot_delays",
    "plot_metric",
    "plot_parts",
    "plot_paths",
    "plot_slots",
    "plot_training",
    "redraw",
]
