"""Drawing one metric of a sweep, with its bars and its holes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from jc5a.bench.analysis import (
    OVERRUN_MARK,
    PAPERS_PANELS,
    Experiment,
    Quantity,
    estimate,
    label_of,
    wrap,
)
from jc5a.bench.config import BEYOND_THE_PAPER, CONTROLS
from jc5a.bench.figures.layout import label_style
from jc5a.bench.figures.scales import abscissa, log_axis, set_abscissa, signed_log_axis
from jc5a.bench.figures.style import line_style
from jc5a.bench.formatting import HUGE
from jc5a.envs.common import Floats, InputError

_SPREAD_BY_FACTORS = ("cost", "time", "slowest", "p95", "p99", "backlog", "largest_backlog")


@dataclass(frozen=True)
class Panel:
    """What one panel shows. `values` gives an algorithm's table of seeds by points."""

    name: str
    label: str
    values: Callable[[Experiment, str], pd.DataFrame]
    in_percent: bool = False
    """Whether the values are differences in per cent."""


def metric_panel(name: str, label: str, metric: str, factor: float = 1.0) -> Panel:
    """A panel of one column of the episodes."""
    return Panel(name, label, lambda experiment, who: factor * experiment.by_seed(who, metric))


def panel_of(experiment: Experiment, shown: Quantity) -> Panel:
    """The panel of a metric, or of its difference from the reference's on the same seeds."""
    if not shown.paired:
        return metric_panel(shown.name, shown.label, shown.column, shown.factor)
    against = experiment.named(shown.against) if shown.against else [experiment.reference]
    if not against:
        raise InputError(f"metrics: {shown.name} needs the algorithm '{shown.against}' in the run")
    reference = label_of(experiment, against[0]).removesuffix(f" {OVERRUN_MARK}")
    in_percent = experiment.in_percent(shown.column)
    factor = 1.0 if in_percent else shown.factor
    return Panel(
        shown.name,
        f"{shown.subject} above {reference}, paired ({experiment.paired_unit(shown)})",
        lambda each, who: factor * each.paired(who, shown.column, shown.against),
        in_percent,
    )


def drawn(experiment: Experiment, panel: str = "") -> list[str]:
    """The algorithms in a panel. The user's choice is always drawn, and no panel is empty."""
    if experiment.view.algorithms:
        return experiment.algorithms

    def without(names: list[str], unwanted: Sequence[str], fewest: int) -> list[str]:
        chosen = experiment.named(experiment.view.reference)
        kept = [
            name
            for name in names
            if name in chosen or experiment.variant(name).algorithm not in unwanted
        ]
        return kept if len(kept) >= fewest else names

    names = without(experiment.algorithms, CONTROLS, 1)
    ours = experiment.entry.figure in ("dynamic", "front", "queues", "partial")
    as_in_the_paper = panel in PAPERS_PANELS and experiment.axes and not ours
    return without(names, BEYOND_THE_PAPER, 2) if as_in_the_paper else names


def estimates(experiment: Experiment, panel: Panel, algorithm: str) -> Floats:
    """Means and half-widths per point. A point with a failed seed is NaN."""
    table, rows = panel.values(experiment, algorithm), experiment.rows_of(algorithm)
    holes = set(rows["point"][~rows["status"].isin(["ok", "missing"])])
    return np.array(
        [
            (math.nan, math.nan) if point in holes else estimate(values)[:2]
            for point, values in zip(table, table.to_numpy().T, strict=True)
        ]
    ).T


def means_and_bars(experiment: Experiment, panel: Panel, algorithm: str) -> tuple[Floats, Floats]:
    """The means per point, and how far their bars reach down and up."""
    mean, half_width = estimates(experiment, panel, algorithm)
    if experiment.view.bars == "minmax":
        table = panel.values(experiment, algorithm)
        reach = np.array([mean - table.min().to_numpy(), table.max().to_numpy() - mean])
        return mean, np.maximum(reach, 0)
    if experiment.view.bars == "none":
        half_width = np.full_like(mean, math.nan)
    return mean, np.array([half_width, half_width])


def bar_style(bars: Floats, which: str = "y") -> dict[str, Any]:
    """The keywords of `errorbar` that draw these bars, if there are any."""
    if np.isnan(bars).all():
        return {}
    return {f"{which}err": bars, "elinewidth": 0.5, "capsize": 1.5, "capthick": 0.5}


def draw_panel(axes: Axes, experiment: Experiment, panel: Panel) -> None:
    """Lines along the experiment's axis or, if it has none, a row for each algorithm."""
    which, scale = "y" if experiment.axes else "x", experiment.view.scale
    means = (draw_lines if experiment.axes else _draw_dots)(axes, experiment, panel)
    known = means[np.isfinite(means)].tolist()
    if any(abs(mean) >= HUGE for mean in known):
        # Matplotlib would put the power of ten where the panel's letter is.
        (axes.yaxis if experiment.axes else axes.xaxis).set_major_formatter("{x:g}")
    if not known or scale == "linear":
        return
    if panel.in_percent:
        # Good algorithms differ by about 1% in the paper's model, and by 10% in the extended one.
        signed_log_axis(
            axes,
            10.0 if experiment.entry.figure in ("dynamic", "queues", "partial") else 1.0,
            which,
        )
    elif scale == "log" or (panel.name in _SPREAD_BY_FACTORS and max(known) > 5 * min(known) > 0):
        log_axis(axes, which, known)


def draw_lines(axes: Axes, experiment: Experiment, panel: Panel, x_scale: str = "auto") -> Floats:
    """A line per algorithm along the experiment's first axis. Returns their means."""
    x, names, means = abscissa(experiment), drawn(experiment, panel.name), []
    order = np.argsort(x.places)
    for at, name in enumerate(names):
        mean, bars = means_and_bars(experiment, panel, name)
        look = line_style(experiment.styles[name]) | bar_style(bars[:, order])
        aside = 0.0
        if x.names:  # With no line to follow, markers would hide each other.
            look["linestyle"], aside = "none", 0.7 * ((at + 0.5) / len(names) - 0.5)
        look |= {"zorder": 3 - at / len(names), "label": label_of(experiment, name)}
        axes.errorbar(x.places[order] + aside, mean[order], **look)
        means.append(mean)
    chosen = experiment.view.x_scale
    set_abscissa(axes, x, x_scale if chosen == "auto" else chosen)
    axes.set_ylabel(wrap(panel.label, 34), **label_style(experiment.view))
    return np.ravel(means)


def _draw_dots(axes: Axes, experiment: Experiment, panel: Panel) -> Floats:
    names, means = drawn(experiment, panel.name), []
    labels = [label_of(experiment, name) for name in names]
    for at, name in enumerate(names):
        mean, bars = means_and_bars(experiment, panel, name)
        look = line_style(experiment.styles[name]) | bar_style(bars, "x")
        look["linestyle"] = "none"
        axes.errorbar(mean, [at], label=labels[at], **look)
        means.append(mean)
    axes.set_yticks(
        range(len(names)), [wrap(each, 26) for each in labels], **label_style(experiment.view)
    )
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.set_xlabel(wrap(panel.label, 32), **label_style(experiment.view))
    axes.locator_params(axis="x", nbins=4)
    return np.ravel(means)
