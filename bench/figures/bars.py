"""Grouped bars of a metric, and stacked bars of the parts of delay or energy."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure

from jc5a.bench.analysis import Experiment, label_of, wrap
from jc5a.bench.figures.layout import Entries, caption, frame, label_style, new_figure
from jc5a.bench.figures.panels import Panel, bar_style, drawn, means_and_bars, metric_panel
from jc5a.bench.figures.scales import Abscissa, abscissa, log_axis, set_abscissa, signed_log_axis
from jc5a.bench.figures.style import COLUMN_IN, PAGE_IN, Drawing, file_suffix
from jc5a.bench.formatting import number_text

_HATCHES = (
    "",
    "/////",
    ".....",
    "\\\\\\\\\\",
    "xxxxx",
    "-----",
    "ooo",
    "++++",
    "|||||",
    "***",
    "//..",
    "OO",
)
_BARS_PER_COLUMN = 24
_PARTS = {
    "delay": {
        "local_s": ("local computing", "#555555"),
        "uplink_s": ("uplink", "#0072B2"),
        "relay_s": ("relay", "#D55E00"),
        "backhaul_s": ("backhaul", "#009E73"),
        "fetch_s": ("service fetch", "#CC79A7"),
        "cpu_s": ("computing on a UAV or the MBS", "#E69F00"),
        "waiting_s": ("waiting", "#56B4E9"),
    },
    "energy": {
        "isd_energy_j": ("ISDs", "#999999"),
        "uav_energy_j": ("UAVs", "#0072B2"),
        "mbs_energy_j": ("MBS", "#D55E00"),
    },
}
_TOTALS = {"delay": "Average completion delay (s)", "energy": "Energy (J per slot)"}
WHOLES = tuple(_PARTS)


def _fill(at: int, colour: str) -> dict[str, Any]:
    """A hatch tells bars apart in grey. Under a hatch the colour is pale, so the hatch shows."""
    hatch = _HATCHES[at % len(_HATCHES)]
    face = 1 - (0.4 if hatch else 0.85) * (1 - np.array(to_rgb(colour)))
    return {"facecolor": tuple(face), "hatch": hatch, "edgecolor": "black", "linewidth": 0.4}


def draw_bars(axes: Axes, experiment: Experiment, panel: Panel) -> Entries:
    """A group of bars at each point. With no sweep, the x axis names the algorithms."""
    names, entries, means = drawn(experiment), [], []
    x = abscissa(experiment) if experiment.axes else None
    order = np.argsort(x.places) if x else np.arange(1)
    width = 0.8 / len(names) if x else 0.7
    for at, name in enumerate(names):
        mean, bars = means_and_bars(experiment, panel, name)
        places = np.arange(len(order)) + (width * (at + 0.5) - 0.4 if x else at)
        label, fill = label_of(experiment, name), _fill(at, experiment.styles[name].colour)
        entries.append((axes.bar(places, mean[order], width, label=label, **fill)[0], label))
        if look := bar_style(bars[:, order]):
            look["capsize"] = 1
            axes.errorbar(places, mean[order], fmt="none", ecolor="black", **look)
        means += mean[np.isfinite(mean)].tolist()
    text = label_style(experiment.view)
    if x:
        ticks = x.names or [f"{place:g}".replace("-", "\u2212") for place in x.places[order]]
        set_abscissa(axes, Abscissa(np.arange(len(order), dtype=float), ticks, x.label), "linear")
    else:
        labels = [wrap(label, 18) for _, label in entries]
        slanted = len(labels) * max(map(len, labels)) > 36
        turn: dict[str, Any] = {"rotation": 30, "ha": "right"} if slanted else {}
        axes.set_xticks(range(len(names)), labels, **turn, **text)
    axes.set_ylabel(wrap(panel.label, 34), **text)
    axes.grid(visible=False, axis="x")
    if means and experiment.view.scale == "log":
        log_axis(axes, "y", means)
    elif panel.in_percent and experiment.view.scale == "auto":
        signed_log_axis(axes, 1.0)
    elif means and min(means) >= 0:
        axes.set_ylim(bottom=0)  # A wide interval would lift the bars off the x axis.
    return entries if x else []


def draw_parts(axes: Axes, experiment: Experiment, whole: str) -> Entries:
    """A stacked bar for each algorithm and point. The error bar is that of the total."""
    names, points = drawn(experiment), experiment.points
    used = [each for each in _PARTS[whole] if each in experiment.ok and experiment.ok[each].any()]

    def of_all(panel: Panel) -> list[Any]:
        found = [means_and_bars(experiment, panel, name) for name in names]
        return [np.concatenate(each, axis=-1) for each in zip(*found, strict=True)]

    def total(each: Experiment, name: str) -> pd.DataFrame:
        first, *others = (each.by_seed(name, column) for column in used)
        return sum((other.fillna(0) for other in others), first)

    rows, entries = np.arange(len(names) * len(points)), []
    parts, ends = {each: of_all(metric_panel("", "", each))[0] for each in used}, 0.0 * rows
    for at, (column, (label, colour)) in enumerate(_PARTS[whole].items()):
        if column in used:
            drawn_bars = axes.barh(rows, parts[column], 0.7, ends, label=label, **_fill(at, colour))
            entries.append((drawn_bars[0], label))
            ends = ends + np.nan_to_num(parts[column])
    if used:
        mean, bars = of_all(Panel("", "", total))
        if look := bar_style(bars, "x"):
            axes.errorbar(mean, rows, fmt="none", ecolor="black", **look)
    labels = [
        ", ".join([label_of(experiment, name)] * (len(names) > 1 or len(points) == 1) + where)
        for name in names
        for where in ([[point] for point in points] if len(points) > 1 else [[]])
    ]
    axes.set_yticks(rows, [wrap(each, 26) for each in labels], **label_style(experiment.view))
    axes.set(xlabel=_TOTALS[whole], xlim=(0, None), ylim=(len(rows) - 0.4, -0.6))
    axes.grid(visible=False, axis="y")
    if whole == "energy":  # The UAVs' part is often 1,000 times the others, which then vanish.
        sums = [" + ".join(_brief(parts[each][row]) for each in used) for row in rows]
        beside = axes.secondary_yaxis("right")
        beside.set_yticks(rows, sums, fontsize="small")
        beside.tick_params(length=0)
        heading = " + ".join(label for _, label in entries)
        axes.text(1.02, 1, heading, transform=axes.transAxes, fontsize="small", va="bottom")
        beside.spines["right"].set_visible(False)
    return entries


def _brief(value: float) -> str:
    return (
        "\u2013" if np.isnan(value) else number_text(value, 0) if value >= 100 else f"{value:.3g}"
    )


def bars_figure(experiment: Experiment, panel: Panel, suffix: str, title: str) -> Drawing:
    """Grouped bars at column width, or at page width if they would be too thin for a hatch."""
    many = len(drawn(experiment)) * len(experiment.points) > _BARS_PER_COLUMN
    figure = new_figure(PAGE_IN if many else COLUMN_IN, 2.4)
    entries = draw_bars(figure.subplots(), experiment, panel)
    return _framed(f"{suffix}_bars_{panel.name}", figure, entries, experiment, title)


def parts_figures(experiment: Experiment, whole: str) -> Iterator[Drawing]:
    """A figure for each point of a sweep. A single algorithm gets one figure with all points."""
    points = list(experiment.rows.groupby("point", sort=False))
    if len(points) == 1 or len(drawn(experiment)) == 1:
        points = [("", experiment.rows)]
    for index, (point, rows) in enumerate(points):
        part = replace(experiment, rows=rows)
        figure = new_figure(COLUMN_IN, 0.6 + 0.22 * max(len(drawn(part)) * len(part.points), 2))
        entries = draw_parts(figure.subplots(), part, whole)
        yield _framed(
            f"{file_suffix(index, str(point))}_{whole}_parts", figure, entries, part, str(point)
        )


def _framed(
    suffix: str, figure: Figure, entries: Entries, shown: Experiment, title: str
) -> Drawing:
    note = caption(shown, drawn(shown), [f"At {title}." if title else ""])
    return Drawing(suffix, frame(figure, entries, note.replace("Bars:", "Error bars:")), title)
