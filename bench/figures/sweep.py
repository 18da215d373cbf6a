"""The panels of a sweep over any key: together, and one by one."""

import math
from collections.abc import Iterator, Sequence
from itertools import chain
from string import ascii_lowercase

from matplotlib.figure import Figure

from jc5a.bench.analysis import (
    PAPERS_PANELS,
    Experiment,
    along,
    chosen_metrics,
    label_of,
    proof_note,
    quantities,
    shown_quantities,
    shown_x,
    slices,
)
from jc5a.bench.figures.bars import bars_figure
from jc5a.bench.figures.episode_panels import draw_slots
from jc5a.bench.figures.inset import add_inset
from jc5a.bench.figures.layout import caption, frame, legend_entries, new_figure
from jc5a.bench.figures.panels import Panel, draw_panel, drawn, panel_of
from jc5a.bench.figures.style import COLUMN_IN, PAGE_IN, Drawing, file_suffix

_ROW_IN = 0.2


def draw_sweep(experiment: Experiment) -> Iterator[Drawing]:
    """All panels at page width, then each alone at column width, as a paper takes them."""
    view, wanted, x = experiment.view, shown_quantities(experiment), shown_x(experiment)
    for index, (title, part) in enumerate(slices(along(experiment, x), x) if wanted else ()):
        suffix = file_suffix(index, title)
        panels = [panel_of(part, each) for each in wanted]
        alone = len(drawn(part)) == 1 and drawn(part) == [part.reference] and not view.metrics
        if alone and not part.axes:
            yield Drawing(suffix, _slot_by_slot(part), title)
        else:
            together = [each for each in panels if not (alone and each.name.startswith("paired"))]
            yield Drawing(suffix, _overview(part, together, title), title)
        for panel in panels if part.entry.axes or view.metrics else ():
            yield Drawing(f"{suffix}_{panel.name}", _single(part, panel), None)


def draw_grouped_bars(experiment: Experiment) -> Iterator[Drawing]:
    """A figure of bars for each metric that the user chose, or else for the cost."""
    wanted = chosen_metrics(experiment, paired=True) or [quantities([])["cost"]]
    x = shown_x(experiment)
    for index, (title, part) in enumerate(slices(along(experiment, x), x)):
        for shown in wanted:
            yield bars_figure(part, panel_of(part, shown), file_suffix(index, title), title)


def _overview(experiment: Experiment, panels: Sequence[Panel], title: str) -> Figure:
    columns = 2 if len(panels) == 4 else min(len(panels), 3)
    lines = [panels[at : at + columns] for at in range(0, len(panels), columns)]
    line_in = (2.3 if columns == 3 else 2.6) if experiment.axes else _dots_in(experiment) + 0.2
    figure = new_figure(COLUMN_IN if columns == 1 else PAGE_IN, line_in * len(lines))
    cells = math.lcm(*map(len, lines))
    grid, letters = figure.add_gridspec(len(lines), cells), iter(ascii_lowercase * len(panels))
    for row, line in enumerate(lines):
        span = cells // (len(line) if len(line) > 1 else columns)
        for at, panel in enumerate(line):
            axes = figure.add_subplot(grid[row, at * span : (at + 1) * span])
            draw_panel(axes, experiment, panel)
            if len(panels) > 1:
                axes.set_title(f"({next(letters)})", loc="left", y=1, pad=4)
            if at and not experiment.axes:
                axes.tick_params(labelleft=False)
    figure.align_ylabels()
    somewhere = set(chain.from_iterable(drawn(experiment, panel.name) for panel in panels))
    names = [name for name in experiment.algorithms if name in somewhere]
    notes = [f"At {title}." if title else ""]
    if ours := [name for name in names if name not in drawn(experiment, panels[0].name)]:
        labels = ", ".join(label_of(experiment, name) for name in ours)
        notes.append(f"The paper's panels leave out {labels}.")
    notes.append(proof_note(experiment))
    entries = legend_entries(experiment, names) if experiment.axes else ()
    return frame(figure, entries, caption(experiment, names, notes))


def _single(experiment: Experiment, panel: Panel) -> Figure:
    figure = new_figure(COLUMN_IN, 2.5 if experiment.axes else _dots_in(experiment))
    axes = figure.subplots()
    draw_panel(axes, experiment, panel)
    if experiment.axes and experiment.view.inset and panel.name in PAPERS_PANELS:
        add_inset(axes, experiment, panel)
    names = drawn(experiment, panel.name) if experiment.axes else []
    return frame(figure, legend_entries(experiment, names))


def _slot_by_slot(experiment: Experiment) -> Figure:
    """The cost against time, for a run with one algorithm and no sweep."""
    figure, names = new_figure(COLUMN_IN, 2.2), drawn(experiment)
    axes = figure.subplots()
    draw_slots(axes, experiment, "cost_s")
    axes.set_title(label_of(experiment, names[0]), y=1)
    return frame(figure, note=caption(experiment, names))


def _dots_in(experiment: Experiment) -> float:
    return 0.65 + _ROW_IN * max(len(drawn(experiment)), 2)
