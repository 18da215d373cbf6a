"""Each experiment's kind of figure, and those of convergence, optimality and scale."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from jc5a.bench.analysis import (
    Experiment,
    along,
    board_of,
    label_of,
    optimality_gaps,
    proof_note,
    quantities,
    shown_x,
    slices,
)
from jc5a.bench.figures import panels
from jc5a.bench.figures.backlogs import draw_backlogs
from jc5a.bench.figures.bars import parts_figures
from jc5a.bench.figures.board import draw_board
from jc5a.bench.figures.fronts import draw_fronts
from jc5a.bench.figures.labels import axis_label
from jc5a.bench.figures.layout import caption, frame, is_cramped, legend_entries, new_figure
from jc5a.bench.figures.paths import draw_paths
from jc5a.bench.figures.reach import draw_reach
from jc5a.bench.figures.scales import log_axis, signed_log_axis
from jc5a.bench.figures.style import (
    COLUMN_IN,
    CURVE_LOOKS,
    PAGE_IN,
    Drawing,
    house_style,
    line_style,
    render,
)
from jc5a.bench.figures.sweep import draw_grouped_bars, draw_sweep
from jc5a.bench.terminal import say


def render_experiment(experiment: Experiment, stem: str) -> tuple[dict[str, bytes], dict[str, str]]:
    """An experiment's figures by file name, and the captions of those that the report shows."""
    files, captions, cramped = dict[str, bytes](), dict[str, str](), list[str]()
    with house_style(experiment.view.style, experiment.view.math):
        for suffix, figure, words in draw_experiment(experiment):
            files |= {f"{stem}{suffix}.{kind}": data for kind, data in render(figure).items()}
            captions |= {} if words is None else {f"{stem}{suffix}.png": words}
            cramped += [f"{stem}{suffix}.pdf"] * is_cramped(figure)
    if cramped:
        say(
            f"warning: figure.figsize is too small for the panels of {', '.join(cramped)}. "
            "Choose a larger size, or fewer panels with metrics= or algorithms=."
        )
    return files, captions


def draw_experiment(experiment: Experiment) -> Iterator[Drawing]:
    """An experiment's own kind of figure if its results allow it, or else the sweep panels."""
    if experiment.view.plot:
        for kind in dict.fromkeys(experiment.view.plot) if len(experiment.ok) else ():
            yield from _chosen_plot(experiment, kind)
        return
    board, own_panels = board_of(experiment), experiment.view.metrics and experiment.algorithms
    if board and board.shown and not own_panels:
        yield Drawing("", draw_board(board), "")
        return
    if not experiment.algorithms:
        return
    special = {
        "convergence": _convergence,
        "trajectory": draw_paths,
        "front": draw_fronts,
        "backlog": draw_backlogs,
        "optimality": _optimality,
        "scale": _scale,
    }.get(experiment.entry.figure)
    x, figures = shown_x(experiment), []
    if len(experiment.ok) and not experiment.view.metrics:
        if experiment.entry.figure == "reach":  # Its other swept keys are lines, not figures.
            figures = [("", draw_reach(experiment))]
        elif special:
            figures = [(title, special(part)) for title, part in slices(along(experiment, x), x)]
    if figures and all(figure for _, figure in figures):
        for index, (title, figure) in enumerate(figures):
            assert figure is not None
            yield Drawing(f"_{index}" if title else "", figure, title)
    else:
        yield from draw_sweep(experiment)


def _chosen_plot(experiment: Experiment, kind: str) -> Iterator[Drawing]:
    if kind == "lines":
        yield from draw_sweep(experiment)
    elif kind == "bars":
        yield from draw_grouped_bars(experiment)
    elif kind.endswith("_parts"):
        yield from parts_figures(experiment, kind.removesuffix("_parts"))
    elif figure := draw_paths(experiment, in_3d=kind == "paths_3d"):
        yield Drawing(f"_{kind}", figure, "")


def _mean_curve(curves: list[list[float]]) -> np.ndarray:
    """The mean over seeds, each holding its last value once it has stopped."""
    length = max(map(len, curves))
    return np.asarray(
        np.mean([curve + curve[-1:] * (length - len(curve)) for curve in curves], axis=0)
    )


def _convergence(experiment: Experiment) -> Figure | None:
    figure = new_figure(PAGE_IN, 2.2)
    inner, outer, counts = figure.subplots(1, 3)
    swept = axis_label(experiment.axes[0]) if experiment.axes else ""
    cycles = panels.metric_panel("", "", "info_cycles")
    entries, ticks, seen = [], list[str](), set()
    for (name, point), rows in experiment.ok.groupby(["algorithm", "point"], sort=False):
        keys = tuple(rows["key"])
        traces = [experiment.records[key].traces for key in keys]
        if keys in seen or not all("lagrangian_per_task_s" in trace for trace in traces):
            continue
        seen.add(keys)
        colour, dashes = CURVE_LOOKS[len(ticks) % len(CURVE_LOOKS)]
        look = line_style(experiment.styles[str(name)]) | {"color": colour, "linestyle": dashes}
        value, who = str(point).partition("=")[2], label_of(experiment, str(name))
        curve = _mean_curve([trace["lagrangian_per_task_s"] for trace in traces])
        inner.plot(np.arange(len(curve)) + 1, curve, color=colour, linestyle=dashes)
        steps = _mean_curve([trace["step_acd_s"] for trace in traces])
        (line,) = outer.plot(np.arange(len(steps)) / 2, steps, **look)
        entries.append((line, f"{who}, {swept.lower()} {value}" if value else who))
        mean, bars = panels.means_and_bars(experiment, cycles, str(name))
        at = [list(experiment.points).index(str(point))]
        counts.errorbar([len(ticks)], mean[at], **look | panels.bar_style(bars[:, at]))
        ticks.append(value or who)
    if not ticks:
        return None
    inner.set(xlabel="BSUMM cycle", ylabel="Lagrangian per task (s)")
    log_axis(inner, "x")
    outer.set(xlabel="Round of the outer loop", ylabel="Average completion delay (s)")
    outer.xaxis.set_major_locator(MaxNLocator(integer=True))
    counts.set_xticks(range(len(ticks)), ticks)
    counts.set(xlabel=swept, ylabel="Cycles to converge", xlim=(-0.5, len(ticks) - 0.5))
    if experiment.view.scale != "linear":
        log_axis(counts, "y")
    note = caption(
        experiment, experiment.algorithms, ["Curves: means over each seed's first slot."]
    )
    return frame(figure, entries, note)


def _optimality(experiment: Experiment) -> Figure | None:
    against, gaps = optimality_gaps(experiment)
    if all(gap.isna().to_numpy().all() for gap in gaps.values()):
        return None
    figure, names = new_figure(COLUMN_IN, 2.7), panels.drawn(experiment)
    axes = figure.subplots()
    for name in names:
        panel = panels.Panel("gap", "", lambda _, who: gaps[who])
        mean, bars = panels.means_and_bars(experiment, panel, name)
        time_ms = experiment.by_seed(name, "decide_ms").median().to_numpy()
        # A gap cannot be negative, so neither is its bar.
        bars[0] = np.minimum(bars[0], np.maximum(mean, 0))
        axes.errorbar(time_ms, mean, **line_style(experiment.styles[name]) | panels.bar_style(bars))
    axes.set(xlabel="Median decision time (ms)", ylabel=f"Cost above the {against} (%)")
    if experiment.view.x_scale != "linear":
        log_axis(axes, "x")
    if experiment.view.scale != "linear":
        signed_log_axis(axes, 0.1)
        axes.set_ylim(bottom=-0.02)
    return frame(
        figure,
        legend_entries(experiment, names),
        caption(experiment, names, [proof_note(experiment)]),
    )


def _scale(experiment: Experiment) -> Figure | None:
    if experiment.axes != ("isds",):
        return None
    offered = quantities(["peak_mb", "gap"])
    shown = [
        # Times spread by a factor, so their means and intervals are those of the logarithm.
        panels.Panel(
            "time",
            "Decision time (ms)",
            lambda each, who: each.by_seed(who, "decide_ms").map(math.log10),
        ),
        *(panels.panel_of(experiment, offered[name]) for name in ("memory", "gap")),
    ]
    figure, names = new_figure(PAGE_IN, 2.2), panels.drawn(experiment)
    time_axes, *others = figure.subplots(1, 3)
    for axes, panel in zip((time_axes, *others), shown, strict=True):
        panels.draw_lines(axes, experiment, panel, x_scale="log")
    low, high = time_axes.get_ylim()
    decades = range(math.floor(low), math.ceil(high) + 1)
    time_axes.set_yticks(decades, [f"{10.0**power:g}" for power in decades])
    for axes in others:
        axes.set_ylim(0, 1.1 * axes.get_ylim()[1])
    points = experiment.rows.drop_duplicates("isds")
    uavs = f"UAVs: {', '.join(map(str, points['uavs']))}."
    note = caption(
        experiment,
        names,
        ["Time: geometric mean of the seeds' medians.", uavs, proof_note(experiment)],
    )
    return frame(figure, legend_entries(experiment, names), note)
