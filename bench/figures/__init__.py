"""The figures, each drawn from a table of results."""

from jc5a.bench.figures.learning import draw_learning
from jc5a.bench.figures.studies import draw_experiment, optimality_gaps
from jc5a.bench.figures.style import save_figure
from jc5a.bench.figures.sweep import slices

__all__ = ["draw_experiment", "draw_learning", "optimality_gaps", "save_figure", "slices"]
