"""The Python interface: run a comparison, and load and plot stored runs."""

from jc5a.bench.api.comparison import compare
from jc5a.bench.api.plots import plot_delays, plot_metric, plot_paths, plot_slots
from jc5a.bench.api.tables import list_runs, load, load_delays, load_paths, load_slots, redraw

__all__ = [
    "compare",
    "list_runs",
    "load",
    "load_delays",
    "load_paths",
    "load_slots",
    "plot_delays",
    "plot_metric",
    "plot_paths",
    "plot_slots",
    "redraw",
]
