"""Learning curves."""

import pandas as pd
from matplotlib.figure import Figure

from jc5a.bench.config import Styles, style_for
from jc5a.bench.figures.scales import log_axis
from jc5a.bench.figures.style import COLUMN_IN, PAGE_IN, line_style, styled


@styled
def draw_learning(curves: pd.DataFrame, styles: Styles) -> Figure:
    """A column per approach and a line per training seed: validation cost, and saturation."""
    names = list(curves["algorithm"].unique())
    figure = Figure(figsize=(COLUMN_IN if len(names) == 1 else PAGE_IN, 3.6), layout="constrained")
    grid = figure.subplots(2, len(names), sharex="col", squeeze=False, height_ratios=(2, 1))
    for name, (cost_axes, saturation_axes) in zip(names, grid.T, strict=True):
        style, runs = style_for(name, styles), curves[curves["algorithm"] == name].groupby("seed")
        for (seed, run), dashes in zip(
            runs, ("solid", "dashed", "dotted") * len(runs), strict=False
        ):
            look = line_style(style) | {"linestyle": dashes, "markersize": 3}
            cost_axes.plot(
                run["steps"] / 1e3, run["cost_s"], label=f"training seed {seed!s}", **look
            )
            saturation_axes.plot(run["steps"] / 1e3, 100 * run["saturated_ratio"], **look)
        costs_s = curves.loc[curves["algorithm"] == name, "cost_s"]
        if costs_s.max() > 2 * costs_s.min() > 0:
            log_axis(cost_axes, "y")
        cost_axes.set_title(style.label)
        cost_axes.legend()
        saturation_axes.set(xlabel="Slots played (thousands)", ylim=(0, None))
    grid[0, 0].set_ylabel("Validation cost (s per slot)")
    grid[1, 0].set_ylabel("Saturated (%)")
    return figure
