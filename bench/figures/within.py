"""Drawing what happened within episodes: slot by slot, task by task, and on the map."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from jc5a.bench.analysis import Experiment, slots_table, task_delays_s, uav_paths_m
from jc5a.bench.figures.layout import label_of
from jc5a.bench.figures.panels import Panel, drawn, means_and_bars
from jc5a.bench.figures.scales import log_axis
from jc5a.bench.figures.style import line_style
from jc5a.bench.storage import EpisodeRecord
from jc5a.envs.common import InputError, suggestion

_PER_SLOT = {
    "cost_s": "Cost (s)",
    "acd_s": "Average completion delay (s)",
    "delay_s": "Total delay (s)",
    "misses": "Late tasks",
    "isd_energy_j": "ISD energy (J)",
    "uav_energy_j": "UAV energy (J)",
    "mbs_energy_j": "MBS energy (J)",
    "decide_ms": "Decision time (ms)",
}
_MARKERS_PER_CURVE = 8


def _records(experiment: Experiment) -> Iterator[tuple[str, list[EpisodeRecord], dict[str, Any]]]:
    """Each algorithm's finished episodes, and the look of its line."""
    names, ok = drawn(experiment), experiment.ok
    for at, name in enumerate(names):
        if records := [experiment.records[key] for key in ok["key"][ok["algorithm"] == name]]:
            look = {"label": label_of(experiment, name), "zorder": 3 - at / len(names)}
            # Staggered, so that curves that lie on each other can still be told apart.
            look["markevery"] = (at / len(names) / _MARKERS_PER_CURVE, 1 / _MARKERS_PER_CURVE)
            yield name, records, line_style(experiment.styles[name]) | look


def draw_slots(axes: Axes, experiment: Experiment, column: str) -> None:
    """A column of the table of slots over time, as the mean over seeds with its bars as a band."""
    means = []
    for name, records, look in _records(experiment):
        tables = list(map(slots_table, records))
        if column not in (known := tables[0].columns):
            hint = suggestion(column, known) or f"; choose from {', '.join(known)}"
            raise InputError(f"metric: a slot has no '{column}'{hint}")
        by_seed = pd.DataFrame([table[column] for table in tables])
        mean, (below, above) = means_and_bars(experiment, _given(by_seed), name)
        if len(mean) <= _MARKERS_PER_CURVE:
            del look["markevery"]
        axes.plot(mean, **look)
        if not np.isnan(below).all():
            band = {"color": look["color"], "alpha": 0.15, "linewidth": 0}
            axes.fill_between(range(len(mean)), mean - below, mean + above, **band)
        means += mean[np.isfinite(mean)].tolist()
    axes.set(xlabel="Slot", ylabel=_PER_SLOT.get(column, column))
    axes.xaxis.set_major_locator(
        MaxNLocator("auto", integer=True, min_n_ticks=1, steps=[1, 2, 5, 10])
    )
    if means and experiment.view.scale == "log":
        log_axis(axes, "y", means)


def _given(table: pd.DataFrame) -> Panel:
    return Panel("", "", lambda *_: table)


def draw_delays(axes: Axes, experiment: Experiment) -> None:
    """The distribution of each algorithm's delays, over the tasks of all its episodes."""
    shortest_s = []
    for _, records, look in _records(experiment):
        delays_s = np.concatenate([task_delays_s(record).ravel() for record in records])
        delays_s = np.sort(delays_s[~np.isnan(delays_s)])
        shares = np.arange(1, len(delays_s) + 1) / max(len(delays_s), 1)
        axes.plot(delays_s, shares, drawstyle="steps-post", **look)
        shortest_s += delays_s[:1].tolist()
    axes.set(xlabel="Task delay (s)", ylabel="Share of tasks done", ylim=(0, 1.02))
    if shortest_s and experiment.view.x_scale == "log":
        log_axis(axes, "x", shortest_s)


def draw_map(axes: Axes, record: EpisodeRecord, colour: str) -> None:
    """One episode's UAV paths over its ISDs."""
    paths_m, replay = uav_paths_m(record), record.replay
    assert replay is not None
    x_m, y_m = np.array(replay.isd_xy_m).T
    axes.scatter(x_m, y_m, s=9, color="0.55", label="ISD")
    axes.scatter(*replay.mbs_xy_m, s=50, marker="^", color="0.2", label="MBS")
    for uav in range(paths_m.shape[1]):
        axes.plot(
            *paths_m[:, uav].T, color=colour, linewidth=0.6, label=None if uav else "UAV path"
        )
    look: dict[str, Any] = {"s": 28, "edgecolor": "black", "zorder": 3}
    axes.scatter(*paths_m[0].T, marker="s", facecolor="white", label="start", **look)
    axes.scatter(*paths_m[-1].T, marker="o", facecolor=colour, label="end", **look)
    axes.set(xlim=(0, replay.area_m[0]), ylim=(0, replay.area_m[1]), aspect="equal")
    axes.set(xlabel="x (m)", ylabel="y (m)")
