"""Drawing what happened within episodes: slot by slot, and task by task."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from jc5a.bench.analysis import Experiment, label_of, slots_table, task_delays_s
from jc5a.bench.figures.panels import Panel, drawn, means_and_bars
from jc5a.bench.figures.scales import log_axis
from jc5a.bench.figures.style import line_style
from jc5a.bench.storage import OWN_PREFIX, EpisodeRecord
from jc5a.envs.common import InputError, suggestion

_PER_SLOT = {
    "cost_s": "Cost (s)",
    "acd_s": "Average completion delay (s)",
    "delay_s": "Total delay (s)",
    "misses": "Late tasks",
    "isd_energy_j": "ISD energy (J)",
    "uav_energy_j": "UAV energy (J)",
    "mbs_energy_j": "MBS energy (J)",
    "energy_cost_s": "Priced energy (s)",
    "battery_left_j": "Least battery left (J)",
    "mean_altitude_m": "Mean altitude (m)",
    "highest_altitude_m": "Highest altitude (m)",
    "rehomed_tasks": "Tasks given another home",
    "waiting_s": "Total waiting time (s)",
    "mean_backlog_s": "Mean backlog (s)",
    "largest_backlog_s": "Largest backlog (s)",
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
    axes.set(xlabel="Slot", ylabel=_PER_SLOT.get(column, column.removeprefix(OWN_PREFIX)))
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
