"""Stored runs from Python. Nothing here runs an algorithm."""

from jc5a.bench.stored.plots import plot_delays, plot_metric, plot_paths, plot_slots
from jc5a.bench.stored.tables import list_runs, load, load_delays, load_paths, load_slots, redraw

__all__ = [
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
