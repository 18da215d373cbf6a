"""The figures, each drawn from a table of results. Importing this imports Matplotlib."""

from jc5a.bench.figures.episode_panels import draw_delays, draw_slots
from jc5a.bench.figures.layout import add_legend, legend_entries
from jc5a.bench.figures.learning import draw_learning
from jc5a.bench.figures.panels import draw_panel, drawn, panel_of
from jc5a.bench.figures.paths import draw_map
from jc5a.bench.figures.studies import draw_experiment, render_experiment
from jc5a.bench.figures.style import save_figure

__all__ = [
    "add_legend",
    "draw_delays",
    "draw_experiment",
    "draw_learning",
    "draw_map",
    "draw_panel",
    "draw_slots",
    "drawn",
    "legend_entries",
    "panel_of",
    "render_experiment",
    "save_figure",
]
