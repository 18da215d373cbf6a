"""The paper's three panels and the paired differences, for a sweep over any key."""

import re
from collections.abc import Iterator
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jc5a.bench.analysis import Experiment
from jc5a.bench.figures import panels
from jc5a.bench.figures.panels import Panel
from jc5a.bench.figures.style import COLUMN_IN, PAGE_IN, Drawing, add_legend, log_axis, styled

_METRICS = (
    panels.metric_panel("acd", "Average completion delay (s)", "acd_s"),
    panels.metric_panel("apr", "Average processing rate (GHz)", "apr_hz", 1e-9),
    panels.metric_panel("aschr", "ASCHR (tasks per cache unit)", "aschr"),
)


def slices(experiment: Experiment) -> Iterator[tuple[str, Experiment]]:
    """The experiment along its longest axis, once for each value of its other axes."""
    axes = sorted(experiment.axes, key=lambda axis: -experiment.rows[axis].nunique())
    others = [axis for axis in axes[1:] if experiment.rows[axis].nunique() > 1]
    if not others:
        yield "", replace(experiment, axes=tuple(axes[:1]))
        return
    for values, rows in experiment.rows.groupby(others, sort=False):
        title = ", ".join(f"{axis}={value}" for axis, value in zip(others, values, strict=True))
        yield title, replace(experiment, axes=(axes[0],), rows=rows)


def draw_sweep(experiment: Experiment) -> Iterator[Drawing]:
    """All four panels at page width, then each alone at column width."""
    for index, (title, part) in enumerate(slices(experiment)):
        suffix = f"_{index}_" + re.sub(r"[^\w=.-]+", "_", title)[-60:] if title else ""
        shown = (*_METRICS, panels.paired_panel(part))
        yield Drawing(suffix, _overview(part, shown, title), title)
        for panel in shown if part.axes else ():
            yield Drawing(f"{suffix}_{panel.name}", _single(part, panel, title), None)


@styled
def _overview(experiment: Experiment, shown: tuple[Panel, ...], title: str) -> Figure:
    figure = Figure(figsize=(PAGE_IN, 5.6 if experiment.axes else 4.6))
    for letter, axes, panel in zip("abcd", figure.subplots(2, 2).flat, shown, strict=True):
        _draw(axes, experiment, panel)
        axes.set_title(f"({letter})", loc="left")
    add_legend(figure, [experiment.style(name) for name in experiment.algorithms], 6)
    panels.add_footnote(figure, experiment, [f"At {title}."] if title else [])
    return figure


@styled
def _single(experiment: Experiment, panel: Panel, title: str) -> Figure:
    figure = Figure(figsize=(COLUMN_IN, 3.3))
    _draw(figure.subplots(), experiment, panel)
    add_legend(figure, [experiment.style(name) for name in experiment.algorithms], 3)
    panels.add_footnote(figure, experiment, [f"At {title}."] if title else [])
    return figure


def _draw(axes: Axes, experiment: Experiment, panel: Panel) -> None:
    (panels.draw_lines if experiment.axes else panels.draw_dots)(axes, experiment, panel)
    low, high = axes.dataLim.intervaly
    if panel.name == "paired":
        panels.signed_log_axis(axes, 1.0)
    elif panel.name == "acd" and high > 5 * low > 0:
        log_axis(axes, "y")
