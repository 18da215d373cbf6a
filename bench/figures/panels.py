"""Drawing one metric of a sweep, with its intervals and its holes."""

import math
import textwrap
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter, SymmetricalLogLocator

from jc5a.bench.analysis import OVERRUN_MARK, Experiment, estimate, percent_above
from jc5a.bench.figures.style import line_style

_AXIS_LABELS = {
    "isds": "Number of ISDs",
    "uavs": "Number of UAVs",
    "uav_cpu_ghz": "Mean UAV CPU (GHz)",
    "uav_cache": "Mean UAV cache (services)",
    "deadline_weight": "Deadline weight (s per s late)",
    "service_mbit": "Service size (Mb)",
    "services": "Library size (services)",
    "zipf_exponent": "Zipf exponent",
    "max_speed_mps": "Top speed (m/s)",
}


@dataclass(frozen=True)
class Panel:
    """What one panel shows. `values` gives an algorithm's table of seeds by points."""

    name: str
    label: str
    values: Callable[[Experiment, str], pd.DataFrame]


def metric_panel(name: str, label: str, metric: str, factor: float = 1.0) -> Panel:
    """A panel of one column of the episodes."""
    return Panel(name, label, lambda experiment, who: factor * experiment.by_seed(who, metric))


def paired_panel(experiment: Experiment) -> Panel:
    """A panel of each algorithm's ACD against the reference's on the same seeds."""
    reference = experiment.by_seed(experiment.reference, "acd_s")
    label = f"ACD above {experiment.styles[experiment.reference].label}, paired (%)"
    return Panel(
        "paired", label, lambda each, who: percent_above(each.by_seed(who, "acd_s"), reference)
    )


def axis_label(column: str) -> str:
    """An axis's name with its unit; other keys carry their unit in their name."""
    return _AXIS_LABELS.get(column, column)


def estimates(experiment: Experiment, panel: Panel, algorithm: str) -> np.ndarray:
    """Means and half-widths per point. A failed seed leaves a hole, not a mean of the rest."""
    table, rows = panel.values(experiment, algorithm), experiment.rows
    failed = rows[(rows["algorithm"] == algorithm) & ~rows["status"].isin(["ok", "missing"])]
    holes = set(failed["point"])
    return np.array(
        [(math.nan, math.nan) if point in holes else estimate(table[point])[:2] for point in table]
    ).T


def draw_lines(axes: Axes, experiment: Experiment, panel: Panel, log_x: bool = False) -> None:
    """A line per algorithm along the experiment's first axis."""
    values = experiment.rows.drop_duplicates("point")[experiment.axes[0]].tolist()
    numeric = all(isinstance(value, int | float) for value in values)
    order = np.argsort(values) if numeric else np.arange(len(values))
    # Values that crowd at one end, such as 0, 1, 10, 100, are spaced evenly instead.
    gaps = np.diff(np.sort(values)) if numeric else np.zeros(0)
    to_scale = numeric and (log_x or len(gaps) == 0 or gaps.max() <= 6 * gaps.min())
    x = np.array(values)[order] if to_scale else np.arange(len(values))
    for algorithm in reversed(experiment.algorithms):
        mean, half_width = estimates(experiment, panel, algorithm)[:, order]
        look = line_style(experiment.styles[algorithm])
        aside = 0.0
        if not numeric:  # With no line to follow, markers would hide each other.
            look["linestyle"], names = "none", experiment.algorithms
            aside = 0.7 * ((names.index(algorithm) + 0.5) / len(names) - 0.5)
        axes.errorbar(
            x + aside, mean, half_width, elinewidth=0.5, capsize=1.5, capthick=0.5, **look
        )
    if log_x:
        axes.set_xscale("log")
        axes.minorticks_off()
    if len(values) <= 12 or not to_scale:
        axes.set_xticks(
            x, [f"{values[at]:g}" if numeric else str(values[at])[-24:] for at in order]
        )
    axes.set(xlabel=axis_label(experiment.axes[0]), ylabel=panel.label)


def draw_dots(axes: Axes, experiment: Experiment, panel: Panel) -> None:
    """A dot per algorithm, for a run that sweeps nothing."""
    for at, algorithm in enumerate(experiment.algorithms):
        mean, half_width = estimates(experiment, panel, algorithm)
        look = line_style(experiment.styles[algorithm])
        axes.errorbar([at], mean, half_width, elinewidth=0.7, capsize=2, **look)
    axes.set(xticks=[], xlim=(-0.7, len(experiment.algorithms) - 0.3), ylabel=panel.label)


def signed_log_axis(axes: Axes, linear_below: float) -> None:
    """A y axis that shows both a fraction of a per cent and hundreds."""
    drawn = axes.dataLim.intervaly
    if np.isfinite(drawn).all() and np.abs(drawn).max() > 10 * linear_below:
        axes.set_yscale("symlog", linthresh=linear_below, linscale=0.7)
        axes.yaxis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=linear_below))
        axes.yaxis.set_major_formatter(FormatStrFormatter("%g"))
        axes.autoscale_view()


def add_footnote(figure: Figure, experiment: Experiment, more: Sequence[str] = ()) -> None:
    """Say what the bars are, and what is missing or over budget."""
    rows = experiment.rows
    seeds = rows["seed"].nunique()
    notes = [
        f"Bars: 95% intervals over {seeds} seeds." if seeds > 1 else "One seed: no intervals.",
        *more,
    ]
    if (rows["overruns"] > 0).any():
        notes.append(f"{OVERRUN_MARK} Overran an energy budget.")
    failed = rows.loc[~rows["status"].isin(["ok", "missing"]), "label"].unique()
    if len(failed):
        notes.append(f"Gaps: failed episodes of {', '.join(failed)}.")
    if missing := int((rows["status"] == "missing").sum()):
        notes.append(f"Partial: {missing} episodes not run.")
    figure.supxlabel(
        textwrap.fill(" ".join(notes), int(figure.get_figwidth() * 19)), fontsize=7, color="0.3"
    )
