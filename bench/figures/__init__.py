"""The figures, each drawn from a table of results. Importing this imports Matplotlib."""

from jc5a.bench.figures.bars import WHOLES, draw_bars, draw_parts
from jc5a.bench.figures.episode_panels import draw_delays, draw_slots
from jc5a.bench.figures.labels import axis_label
from jc5a.bench.figures.layout import add_legend, label_style, legend_above, legend_entries
from jc5a.bench.figures.learning import draw_learning
from jc5a.bench.figures.panels import draw_panel, drawn, panel_of
from jc5a.bench.figures.paths import draw_map
from jc5a.bench.figures.scales import abscissa
from jc5a.bench.figures.studies import draw_experiment, render_experiment
from jc5a.bench.figures.style import file_suffix, save_figure
from jc5a.bench.figures.training import draw_training, render_training

__all__ = [
    "WHOLES",
    "abscissa",
    "add_legend",
    "axis_label",
    "draw_bars",
    "draw_delays",
    "draw_experiment",
    "draw_learning",
    "draw_map",
    "draw_panel",
    "draw_parts",
    "draw_slots",
    "draw_training",
    "drawn",
    "file_suffix",
    "label_style",
    "legend_above",
    "legend_entries",
    "panel_of",
    "render_experiment",
    "render_training",
    "save_figure",
]
