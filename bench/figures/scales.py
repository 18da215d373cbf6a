"""Where numbers lie on an axis, and its ticks."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import (
    AutoLocator,
    FuncFormatter,
    LogLocator,
    NullFormatter,
    NullLocator,
    SymmetricalLogLocator,
)

from jc5a.bench.analysis import RANGES, Experiment, numbers_along
from jc5a.bench.figures.labels import axis_label
from jc5a.envs.common import Floats

_LOG_FROM_RATIO = 50
_LETTER_WIDTH = 0.026
"""As a share of the axis."""
_LONGEST_LABEL = 32
"""In letters. A longer one would leave a panel a third of a page wide."""


class Abscissa(NamedTuple):
    """Each point's place on the x axis. `names` is empty where those are numbers."""

    places: Floats
    names: list[str]
    label: str


def abscissa(experiment: Experiment) -> Abscissa:
    """Numbers to scale, ranges at their means, and anything else side by side."""
    column = experiment.axes[0]
    values = experiment.rows.drop_duplicates("point")[column].tolist()
    places = np.array(numbers_along(experiment))
    if np.isfinite(places).all() and len(set(places)) == len(places):
        of_means = column in RANGES and any(isinstance(value, str) for value in values)
        return Abscissa(places, [], axis_label(column, of_means))
    texts = ("none" if value == "null" else str(value) for value in values)
    names = [text if len(text) <= 24 else f"...{text[-21:]}" for text in texts]
    return Abscissa(np.arange(len(values), dtype=float), names, axis_label(column))


def set_abscissa(axes: Axes, x: Abscissa, scale: str) -> None:
    """Scale and label the x axis. Values that a linear one would heap up get a logarithmic one."""
    long = len(x.label) > _LONGEST_LABEL
    axes.set_xlabel(x.label.replace(" (", "\n(", int(long)), parse_math=False)
    if x.names:
        slanted = len(x.names) * max(map(len, x.names)) > 28
        turn: dict[str, Any] = {"rotation": 25, "ha": "right"} if slanted else {}
        axes.set_xticks(x.places, x.names, parse_math=False, **turn)
        axes.set_xlim(-0.5, len(x.names) - 0.5)
        return
    places = np.sort(x.places)
    positive, gaps = places[places > 0], np.diff(places)
    heaped = len(positive) > 1 and places[0] >= 0 and gaps.max() > 3 * gaps.min()
    if scale == "log" or (
        scale == "auto" and heaped and places[-1] >= _LOG_FROM_RATIO * positive[0]
    ):
        log_axis(axes, "x", places.tolist())
    drawn = axes.xaxis.get_transform().transform(places)
    if len(places) == 1 or np.diff(drawn).min() >= 0.08 * np.ptp(drawn):
        axes.set_xticks(places, _thinned(_ticks_alike(places), drawn))
        axes.set_xticks([], minor=True)


def log_axis(axes: Axes, which: str, values: Sequence[float] = ()) -> None:
    """Make an axis logarithmic. If `values` include 0 or less, it is linear near 0."""
    sizes = [abs(value) for value in values if value and math.isfinite(value)]
    if any(value <= 0 for value in values):
        if sizes:
            signed_log_axis(axes, 10.0 ** math.floor(math.log10(min(sizes))), which)
        return
    axis = axes.xaxis if which == "x" else axes.yaxis
    axes.set(**{f"{which}scale": "log"})
    low, high = sorted(axis.get_view_interval())
    if high > 2.5 * low:
        steps = (1,) if high > 300 * low else (1, 2, 5) if high > 6 * low else (1, 2, 3, 5, 7)
        axis.set_major_locator(LogLocator(subs=steps))
    else:
        axis.set_major_locator(AutoLocator())
    axis.set_major_formatter(FuncFormatter(_tick))
    axis.set_minor_formatter(NullFormatter())


def signed_log_axis(axes: Axes, linear_below: float, which: str = "y") -> None:
    """An axis that shows zero, a fraction of a per cent, and hundreds."""
    axis = axes.xaxis if which == "x" else axes.yaxis
    drawn = axis.get_data_interval()
    if np.isfinite(drawn).all() and np.abs(drawn).max() > 10 * linear_below:
        set_scale = axes.set_xscale if which == "x" else axes.set_yscale
        decades = math.log10(np.abs(drawn).max() / linear_below)
        # With many decades, the linear part has to grow, or its ticks would overlap.
        set_scale("symlog", linthresh=linear_below, linscale=max(0.7, decades / 12))
        # A gain never reaches the next decade, -100%. So a large gain needs ticks between decades.
        shown_decades = np.log10(np.maximum(np.abs(drawn) / linear_below, 1)).sum()
        between = (1.0, 3.0) if drawn[0] < -25 and shown_decades < 4 else None
        axis.set_major_locator(SymmetricalLogLocator(base=10, linthresh=linear_below, subs=between))
        axis.set_major_formatter(FuncFormatter(_tick))
        axis.set_minor_locator(NullLocator())
        axes.autoscale_view()


def _thinned(labels: list[str], drawn: Floats) -> list[str]:
    """Without the labels that would run into the one before."""
    kept, last = [], -math.inf
    for label, place in zip(labels, drawn, strict=True):
        fits = place - last >= _LETTER_WIDTH * len(label) * np.ptp(drawn)
        kept.append(label if fits else "")
        last = place if fits else last
    return kept


def _ticks_alike(values: Floats) -> list[str]:
    """If one needs a power of ten, all but 0 get one."""
    if not any("e" in _tick(value) for value in values):
        return list(map(_tick, values))
    texts = (np.format_float_scientific(each, 5, trim="-", exp_digits=1) for each in values)
    return [text.replace("e+0", "").replace("+", "").replace("-", "\u2212") for text in texts]


def _tick(value: float, _: int | None = None) -> str:
    return f"{value:g}".replace("-", "\u2212")
