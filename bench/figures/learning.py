"""Learning curves."""

from itertools import cycle
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from jc5a.bench.config import Styles, style_for
from jc5a.bench.figures.scales import log_axis
from jc5a.bench.figures.style import COLUMN_IN, PAGE_IN, line_style, styled


@styled
def draw_learning(curves: pd.DataFrame, styles: Styles) -> Figure:
    """A column per approach and a line per training seed: validation cost, and saturation.

    The second row leaves out the untrained network, beside which later progress would not show.
    """
    names = list(curves["algorithm"].unique())
    figure = Figure(figsize=(COLUMN_IN if len(names) == 1 else PAGE_IN, 4.6), layout="constrained")
    grid = figure.subplots(3, len(names), sharex="col", squeeze=False, height_ratios=(3, 3, 2))
    seeds = sorted(curves["seed"].unique())
    dashes: dict[Any, Any] = dict(zip(seeds, cycle(("solid", "dashed", "dotted"))))
    for name, (whole_axes, later_axes, saturation_axes) in zip(names, grid.T, strict=True):
        style, runs = style_for(name, styles), curves[curves["algorithm"] == name]
        for seed, run in runs.groupby("seed"):
            look = line_style(style) | {"linestyle": dashes[seed], "markersize": 3}
            later = run[run["steps"] > 0]
            whole_axes.plot(run["steps"] / 1e3, run["cost_s"], **look)
            later_axes.plot(later["steps"] / 1e3, later["cost_s"], **look)
            saturation_axes.plot(run["steps"] / 1e3, 100 * run["saturated_ratio"], **look)
        if runs["cost_s"].max() > 2 * runs["cost_s"].min() > 0:
            log_axis(whole_axes, "y")
        whole_axes.set_title(style.label)
        saturation_axes.set_ylim(0, None)
    labels = ("Validation cost\n(s per slot)", "The same,\nafter the start", "Saturated (%)")
    for axes, label in zip(grid[:, 0], labels, strict=True):
        axes.set_ylabel(label)
    figure.align_ylabels()
    figure.supxlabel("Slots played (thousands)", fontsize="medium")
    lines = [
        Line2D([], [], color="0.3", linestyle=each, label=f"training seed {seed}")
        for seed, each in dashes.items()
    ]
    figure.legend(handles=lines, loc="outside upper center", ncols=3)
    return figure
