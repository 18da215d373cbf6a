"""A figure's frame: its legend above the panels, and its caption below."""

import math
from collections.abc import Sequence
from typing import Any

import matplotlib as mpl
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.legend import Legend
from matplotlib.lines import Line2D

from jc5a.bench.analysis import OVERRUN_MARK, Experiment, View, label_of, wrap
from jc5a.bench.figures.style import line_style

Entries = Sequence[tuple[Artist, str]]
"""What a legend shows."""

_LEAST_IN = 0.6
"""The least height of the panels. A figure grows if its legend and caption leave less."""
_READABLE_IN = 1.3
"""If several panels are narrower or lower than this, their labels often overlap."""
_BARS = {
    "interval": "Bars: 95% intervals over {} seeds.",
    "minmax": "Bars: minimum to maximum over {} seeds.",
    "none": "Means over {} seeds.",
}


def new_figure(width_in: float, height_in: float) -> Figure:
    """A figure for panels of this size. `frame` makes room for the rest.

    A size from the user's style file replaces this size, and includes the legend and the caption.
    """
    # The width of a text depends on the resolution, so the layout must use that of the file.
    dpi = None if mpl.rcParams["savefig.dpi"] == "figure" else mpl.rcParams["savefig.dpi"]
    figure = Figure(figsize=_chosen_size_in() or (width_in, height_in), dpi=dpi)
    FigureCanvasAgg(figure)
    return figure


def _chosen_size_in() -> tuple[float, float] | None:
    width_in, height_in = mpl.rcParams["figure.figsize"]
    return (width_in, height_in) if width_in else None


def label_style(view: View) -> dict[str, Any]:
    """The keywords for a text with a user's label. They hold whatever the Matplotlib style is."""
    return {"parse_math": view.math, "usetex": False}


def legend_entries(experiment: Experiment, names: Sequence[str]) -> Entries:
    """A line for each algorithm."""
    return [
        (Line2D([], [], **line_style(experiment.styles[name])), label_of(experiment, name))
        for name in names
    ]


def add_legend(
    owner: Figure | Axes, entries: Entries, math: bool = False, **options: Any
) -> Legend:
    """A legend whose labels are plain text, except for `$...$` if `math` is set."""
    legend = owner.legend([handle for handle, _ in entries], ["-"] * len(entries), **options)
    # Set afterwards, since Matplotlib would drop a label that starts with an underscore.
    for text, (_, label) in zip(legend.get_texts(), entries, strict=True):
        text.set(text=wrap(label, 48), parse_math=math, usetex=False)
    return legend


def caption(experiment: Experiment, names: Sequence[str], more: Sequence[str] = ()) -> str:
    """What the bars are, and what is missing or over budget."""
    if not experiment.view.caption:
        return ""
    rows = experiment.rows[experiment.rows["algorithm"].isin(names)]
    seeds = rows["seed"].nunique()
    notes = [_BARS[experiment.view.bars].format(seeds) if seeds > 1 else "One seed: no intervals."]
    notes += filter(None, more)
    if (rows["overruns"] > 0).any():
        notes.append(f"{OVERRUN_MARK} Overran an energy budget.")
    if len(failed := rows.loc[~rows["status"].isin(["ok", "missing"]), "algorithm"].unique()):
        labels = ", ".join(label_of(experiment, name) for name in failed)
        notes.append(f"Gaps: failed episodes of {labels}.")
    if missing := int((rows["status"] == "missing").sum()):
        notes.append(f"Partial: {missing} episodes not run.")
    return " ".join(notes)


def frame(figure: Figure, entries: Entries = (), note: str = "") -> Figure:
    """Lay the panels out, and grow the figure by its legend and caption."""
    (width_in, height_in), dpi = figure.get_size_inches(), figure.dpi
    above_in = below_in = 0.0
    if entries:
        legend = legend_above(figure, entries, mpl.rcParams["text.parse_math"])
        above_in = legend.get_window_extent().height / dpi
    if note:
        lines = wrap(note, int(width_in * 18))
        text = figure.text(0.5, 0.03 / height_in, lines, ha="center", va="bottom", fontsize=7)
        text.set_alpha(0.75)
        below_in = text.get_window_extent().height / dpi + 0.08
    panels_in = _LEAST_IN if _chosen_size_in() else height_in
    height_in = max(height_in, panels_in + (above_in + below_in))
    figure.set_size_inches(width_in, height_in)
    panels = (0, below_in / height_in, 1, 1 - above_in / height_in)
    for _ in range(3):  # Resized axes may get other ticks, whose labels need other room.
        ticks = _ticks(figure)
        figure.tight_layout(pad=0.5, w_pad=1.3, h_pad=0.8, rect=panels)
        if ticks == _ticks(figure):
            break
    figure.set_layout_engine(None)  # Or saving would draw it twice.
    return figure


def is_cramped(figure: Figure) -> bool:
    """Whether a size from the user's style file leaves a panel too little room."""
    if not _chosen_size_in() or len(figure.axes) < 2:
        return False
    return any(min(axes.bbox.size) / figure.dpi < _READABLE_IN for axes in figure.axes)


def _ticks(figure: Figure) -> list[list[float]]:
    return [list(axes.get_yticks()) for axes in figure.axes]


def legend_above(owner: Figure | Axes, entries: Entries, mathematics: bool = False) -> Legend:
    """A legend at the top of a figure or above its axes, in as few rows as fit their width."""
    place: dict[str, Any] = {"loc": "upper center"}
    if isinstance(owner, Axes):
        place = {"loc": "lower center", "bbox_to_anchor": (0.5, 1)}
    spacing = {"columnspacing": 0.9, "handletextpad": 0.4, "borderaxespad": 0.1}
    rows = math.ceil(len(entries) / (1.5 * owner.bbox.width / owner.figure.dpi))
    while True:
        columns = math.ceil(len(entries) / rows)
        legend = add_legend(owner, entries, mathematics, ncols=columns, **place, **spacing)
        if columns == 1 or legend.get_window_extent().width <= owner.bbox.width:
            return legend
        legend.remove()
        rows = math.ceil(len(entries) / (columns - 1))
