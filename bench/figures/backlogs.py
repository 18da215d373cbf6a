"""The mean backlog over time, with one panel for each point of a sweep."""

from dataclasses import replace

from matplotlib.figure import Figure

from jc5a.bench.analysis import Experiment, has_queues, proof_note
from jc5a.bench.figures.episode_panels import draw_slots
from jc5a.bench.figures.labels import axis_label
from jc5a.bench.figures.layout import caption, frame, legend_entries, new_figure
from jc5a.bench.figures.panels import drawn
from jc5a.bench.figures.style import PAGE_IN

_PANELS_PER_ROW = 3


def draw_backlogs(experiment: Experiment) -> Figure | None:
    """Draw the figure, or return `None` if an episode has no queues."""
    if not has_queues(experiment.ok) or experiment.ok["mean_backlog_s"].isna().any():
        return None
    points = list(experiment.rows.groupby("point", sort=False))
    rows, columns = (len(points) - 1) // _PANELS_PER_ROW + 1, min(len(points), _PANELS_PER_ROW)
    figure, names = new_figure(PAGE_IN, 2.3 * rows), drawn(experiment)
    for at, (point, episodes) in enumerate(points):
        axes = figure.add_subplot(rows, columns, at + 1)
        draw_slots(axes, replace(experiment, rows=episodes), "mean_backlog_s")
        if axes.get_yscale() == "linear":
            axes.set_ylim(bottom=0)  # An interval can reach below 0, but a backlog cannot.
        if experiment.axes:
            key, _, value = str(point).partition("=")
            axes.set_title(f"{axis_label(key).partition(' (')[0]}: {value}", parse_math=False)
    note = caption(experiment, names, [proof_note(experiment)]).replace("Bars:", "Bands:")
    return frame(figure, legend_entries(experiment, names), note)
