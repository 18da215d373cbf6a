"""The figures of the convergence, trajectory, optimality and scale experiments."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from jc5a.bench.analysis import Experiment, estimate, percent_above
from jc5a.bench.figures import panels
from jc5a.bench.figures.style import (
    COLUMN_IN,
    PAGE_IN,
    Drawing,
    add_legend,
    line_style,
    log_axis,
    styled,
)
from jc5a.bench.figures.sweep import draw_sweep, slices
from jc5a.bench.storage import Replay

_CURVE_LOOKS = (
    ("#000000", "solid", "o"),
    ("#D55E00", "dashed", "s"),
    ("#0072B2", "dashdot", "^"),
    ("#009E73", "dotted", "v"),
    ("#CC79A7", "solid", "D"),
)
_MAX_MAPS = 12


def draw_experiment(experiment: Experiment) -> Iterator[Drawing]:
    """An experiment's figures: of its own kind where its results allow that, else a sweep's."""
    special = {
        "convergence": _convergence,
        "trajectory": _trajectory,
        "optimality": _optimality,
        "scale": _scale,
    }.get(experiment.entry.figure)
    parts = list(slices(experiment)) if special and len(experiment.ok) else []
    figures = [(title, special(part)) for title, part in parts if special]
    if figures and all(figure for _, figure in figures):
        for index, (title, figure) in enumerate(figures):
            assert figure is not None
            yield Drawing(f"_{index}" if title else "", figure, title)
    else:
        yield from draw_sweep(experiment)


def _mean_curve(curves: list[list[float]]) -> np.ndarray:
    """The mean over seeds, each holding its last value once it has stopped."""
    length = max(map(len, curves))
    return np.asarray(
        np.mean([curve + curve[-1:] * (length - len(curve)) for curve in curves], axis=0)
    )


@styled
def _convergence(experiment: Experiment) -> Figure | None:
    figure = Figure(figsize=(PAGE_IN, 2.7))
    inner, outer, counts = figure.subplots(1, 3)
    groups = list(experiment.ok.groupby(["algorithm", "point"], sort=False))
    ticks: list[str] = []
    for index, ((algorithm, _), rows) in enumerate(groups):
        traces = [experiment.records[key].traces for key in rows["key"]]
        if not all("lagrangian_per_task_s" in trace for trace in traces):
            continue
        colour, dashes, marker = _CURVE_LOOKS[len(ticks) % len(_CURVE_LOOKS)]
        value = str(rows[experiment.axes[0]].iloc[0]) if experiment.axes else ""
        who = experiment.style(str(algorithm)).label
        label = (
            f"{who}, {experiment.axes[0].rpartition('.')[2].replace('_', ' ')} {value}"
            if value
            else who
        )
        curve = _mean_curve([trace["lagrangian_per_task_s"] for trace in traces])
        inner.plot(np.arange(len(curve)) + 1, curve, color=colour, linestyle=dashes)
        steps = _mean_curve([trace["step_acd_s"] for trace in traces])
        look = {"color": colour, "linestyle": dashes, "marker": marker, "markerfacecolor": "none"}
        outer.plot(np.arange(len(steps)) / 2, steps, label=label, **look)
        cycles = estimate(rows["info_cycles"])
        counts.errorbar([len(ticks)], cycles.mean, cycles.half_width, capsize=2, **look)
        ticks.append(value or str(index))
    if not ticks:
        return None
    inner.set(xlabel="BSUMM cycle", ylabel="Lagrangian per task (s)")
    log_axis(inner, "x")
    outer.set(xlabel="Round of the outer loop", ylabel="Average completion delay (s)")
    outer.xaxis.set_major_locator(MaxNLocator(integer=True))
    counts.set_xticks(range(len(ticks)), ticks)
    swept = experiment.axes[0].rpartition(".")[2].replace("_", " ") if experiment.axes else ""
    counts.set(
        xlabel=swept.capitalize(), ylabel="Cycles to converge", xlim=(-0.5, len(ticks) - 0.5)
    )
    log_axis(counts, "y")
    figure.legend(loc="outside upper center", ncols=2 if len(ticks) > 3 else 3)
    panels.add_footnote(figure, experiment, ["Curves: means over each seed's first slot."])
    return figure


@styled
def _trajectory(experiment: Experiment) -> Figure:
    rows = experiment.ok.drop_duplicates(["algorithm", "point"]).head(_MAX_MAPS)
    columns = min(len(rows), 2 if len(rows) <= 4 else 3)
    lines = math.ceil(len(rows) / columns)
    width_in = COLUMN_IN if columns == 1 else PAGE_IN
    figure = Figure(figsize=(width_in, lines * width_in / columns * 0.95 + 0.4))
    for at, (_, row) in enumerate(rows.iterrows()):
        axes, style = figure.add_subplot(lines, columns, at + 1), experiment.style(row["algorithm"])
        replay = experiment.records[row["key"]].replay
        assert replay is not None
        _draw_map(axes, replay, style.colour, labelled=at == 0)
        axes.set_title(", ".join(filter(None, [style.label, row["point"], f"seed {row['seed']}"])))
    figure.legend(loc="outside upper center", ncols=5 if columns > 1 else 3)
    return figure


def _draw_map(axes: Axes, replay: Replay, colour: str, labelled: bool) -> None:
    def label(text: str) -> str | None:
        return text if labelled else None

    paths = np.array(replay.uav_xy_m)
    x_m, y_m = np.array(replay.isd_xy_m).T
    axes.scatter(x_m, y_m, s=9, color="0.55", label=label("ISD"))
    axes.scatter(*replay.mbs_xy_m, s=50, marker="^", color="0.2", label=label("MBS"))
    for uav in range(paths.shape[1]):
        axes.plot(
            *paths[:, uav].T, color=colour, linewidth=0.6, label=None if uav else label("UAV path")
        )
    look: dict[str, Any] = {"s": 28, "edgecolor": "black", "zorder": 3}
    axes.scatter(*paths[0].T, marker="s", facecolor="white", label=label("start"), **look)
    axes.scatter(*paths[-1].T, marker="o", facecolor=colour, label=label("end"), **look)
    axes.set(xlim=(0, replay.area_m[0]), ylim=(0, replay.area_m[1]), aspect="equal")
    axes.set(xlabel="x (m)", ylabel="y (m)")


def optimality_gaps(experiment: Experiment) -> tuple[str, dict[str, pd.DataFrame]]:
    """What gaps are measured from, and each algorithm's in per cent.

    That is the optimum only where it was proven on every slot, and all saw the same slots.
    """
    rows, optimum = experiment.rows, experiment.roles.optimum
    scenarios = [
        experiment.records[key].provenance.config["scenario"] for key in experiment.ok["key"]
    ]
    same_slots = (rows["slots"] == 1).all() and not any(each["max_speed_mps"] for each in scenarios)
    proven = optimum in experiment.algorithms and (
        (experiment.by_seed(optimum, "info_proven_ratio") == 1).to_numpy().all()
    )
    if same_slots and proven:
        best = experiment.by_seed(optimum, "cost_s")
        costs = {name: experiment.by_seed(name, "cost_s") for name in experiment.algorithms}
        return "proven optimum", {name: percent_above(cost, best) for name, cost in costs.items()}
    return "lower bound", {
        name: 100 * experiment.by_seed(name, "gap") for name in experiment.algorithms
    }


@styled
def _optimality(experiment: Experiment) -> Figure | None:
    against, gaps = optimality_gaps(experiment)
    if all(gap.isna().to_numpy().all() for gap in gaps.values()):
        return None
    figure = Figure(figsize=(COLUMN_IN, 3.6))
    axes = figure.subplots()
    for name in experiment.algorithms:
        panel = panels.Panel("gap", "", lambda _, who: gaps[who])
        mean, half_width = panels.estimates(experiment, panel, name)
        time_ms = experiment.by_seed(name, "decide_ms").median().to_numpy()
        # A gap cannot be negative, so neither is its bar.
        bars = [np.minimum(half_width, np.maximum(mean, 0)), half_width]
        axes.errorbar(
            time_ms, mean, bars, elinewidth=0.5, capsize=1.5, **line_style(experiment.styles[name])
        )
    axes.set(xlabel="Median decision time (ms)", ylabel=f"Cost above the {against} (%)")
    log_axis(axes, "x")
    panels.signed_log_axis(axes, 0.1)
    axes.set_ylim(bottom=-0.02)
    add_legend(figure, [experiment.style(name) for name in experiment.algorithms], 3)
    panels.add_footnote(figure, experiment)
    return figure


@styled
def _scale(experiment: Experiment) -> Figure | None:
    if experiment.axes != ("isds",):
        return None
    shown = [
        # Times spread by a factor, so their means and intervals are those of the logarithm.
        panels.Panel(
            "time",
            "Decision time (ms)",
            lambda each, who: each.by_seed(who, "decide_ms").map(math.log10),
        ),
        panels.metric_panel("memory", "Peak memory of the worker (MB)", "peak_mb"),
        panels.metric_panel("gap", "Cost above the lower bound (%)", "gap", 100.0),
    ]
    figure = Figure(figsize=(PAGE_IN, 2.7))
    time_axes, *others = figure.subplots(1, 3)
    for axes, panel in zip((time_axes, *others), shown, strict=True):
        panels.draw_lines(axes, experiment, panel, log_x=True)
    low, high = time_axes.get_ylim()
    decades = range(math.floor(low), math.ceil(high) + 1)
    time_axes.set_yticks(decades, [f"{10.0**power:g}" for power in decades])
    for axes in others:
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    add_legend(figure, [experiment.style(name) for name in experiment.algorithms], 6)
    points = experiment.rows.drop_duplicates("isds")
    uavs = f"UAVs: {', '.join(map(str, points['uavs']))}."
    panels.add_footnote(figure, experiment, ["Time: geometric mean of the seeds' medians.", uavs])
    return figure
