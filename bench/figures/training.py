"""Training curves for a paper: a band per agent, and a horizontal line per baseline."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import EngFormatter, MaxNLocator

from jc5a.bench.analysis import Training
from jc5a.bench.config import Style
from jc5a.bench.figures.layout import Entries, frame, new_figure
from jc5a.bench.figures.scales import log_axis
from jc5a.bench.figures.style import COLUMN_IN, house_style, line_style, render

_MARKERS_PER_CURVE = 6
_BANDS = {
    "interval": "Bands: 95% intervals",
    "minmax": "Bands: minimum to maximum",
    "none": "Means",
}


def draw_training(axes: Axes, training: Training) -> Entries:
    """Agents have solid lines. Baselines have thin broken lines, with markers for print."""
    entries, count = [], len(training.styles)
    for at, (name, style) in enumerate(training.styles.items()):
        label = style.label.replace(" (not in the paper)", "")
        look: dict[str, Any] = line_style(style) | {"label": label}
        # Staggered, so that lines that lie on each other can still be told apart.
        start = (at + 0.5) / count
        chosen = "line" in training.view.styles.get(name, Style()).model_fields_set
        if name in training.levels:
            look |= {"linewidth": 0.7, "linestyle": style.line if chosen else "dashed"}
            line = axes.axhline(training.levels[name], **look)
            line.set_data([0, *((start + np.arange(3)) / 3), 1], [training.levels[name]] * 5)
            line.set_markevery([1, 2, 3])
        else:
            curve = training.curves[training.curves["agent"] == name]
            look |= {"linestyle": style.line if chosen else "solid", "zorder": 3}
            if len(curve) > 1:  # A single point has no line, so it must keep its marker.
                look["markevery"] = (start / _MARKERS_PER_CURVE, 1 / _MARKERS_PER_CURVE)
            (line,) = axes.plot(curve["steps"], curve["mean"], **look)
            band: dict[str, Any] = {"color": style.colour, "alpha": 0.2, "linewidth": 0}
            axes.fill_between(curve["steps"], curve["low"], curve["high"], **band)
        entries.append((line, label))
    axes.set(xlabel="Training steps", ylabel=training.label)
    axes.xaxis.set_major_locator(MaxNLocator(5, integer=True, steps=[1, 2, 5, 10]))
    axes.xaxis.set_major_formatter(EngFormatter(sep=""))
    _scale(axes, training)
    return entries


def _scale(axes: Axes, training: Training) -> None:
    curves, scale = training.curves, training.view.scale
    if scale == "auto" and (curves["steps"] > 0).any():
        # An untrained network can cost 100 times as much, which would hide all later progress.
        curves = curves[curves["steps"] > 0]
    values = [*curves["mean"], *training.levels.values()]
    if scale == "log" or (scale == "auto" and max(values) > 5 * min(values) > 0):
        log_axis(axes, "y", values)
        if min(values) > 0:  # A wide band can reach 0, which is infinitely far down.
            axes.set_ylim(bottom=max(axes.get_ylim()[0], min(values) / 2))
    elif training.curves["mean"].max() > 2 * max(values) > 0:
        shown = [*values, *curves["low"].dropna(), *curves["high"].dropna()]
        margin = 0.15 * (np.ptp(shown) or max(values))
        axes.set_ylim(min(shown) - margin, max(shown) + 2 * margin)


def render_training(training: Training) -> dict[str, bytes]:
    """The figure at column width, as `pdf` and as `png`."""
    view, seeds = training.view, sorted({*training.curves["seeds"]})
    counts = f"{seeds[0]} to {seeds[-1]}" if seeds[1:] else seeds[0]
    over = f"{_BANDS[view.bars]} over {counts} training seeds."
    note = over if seeds != [1] else "One training seed: no bands."
    note += " The baselines ran on other episodes." if training.other_episodes else ""
    with house_style(view.style, view.math):
        figure = new_figure(COLUMN_IN, 2.4)
        entries = draw_training(figure.subplots(), training)
        return render(frame(figure, entries, note if view.caption else ""))
