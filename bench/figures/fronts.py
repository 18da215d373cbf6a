"""Delay against the UAVs' or the ISDs' energy: a front per algorithm, along a swept key."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from jc5a.bench.analysis import Experiment, label_of, percent_above, quantities
from jc5a.bench.figures import panels
from jc5a.bench.figures.layout import caption, frame, legend_entries, new_figure
from jc5a.bench.figures.scales import abscissa, log_axis, signed_log_axis
from jc5a.bench.figures.style import PAGE_IN, line_style


def draw_fronts(experiment: Experiment) -> Figure | None:
    """The fronts as they are and paired by seed; then energy and cost along the key."""
    if not experiment.axes:
        return None
    x, names, offered = abscissa(experiment), panels.drawn(experiment), quantities([])
    order = np.argsort(x.places)
    first = experiment.points[order[0]]
    base_s = experiment.by_seed(experiment.reference, "acd_s")
    base_s = base_s.assign(**dict.fromkeys(base_s.columns, base_s[first]))
    paired = panels.Panel(
        "paired",
        f"ACD above {label_of(experiment, experiment.reference)}\n"
        f"at {first.rpartition('=')[2]}, paired (%)",
        lambda each, who: percent_above(each.by_seed(who, "acd_s"), base_s),
    )
    layer = "isd_energy" if experiment.axes == ("isd_energy_weight",) else "energy"
    energy = panels.panel_of(experiment, offered[layer])

    figure = new_figure(PAGE_IN, 5.2)
    plain_axes, paired_axes, energy_axes, cost_axes = figure.subplots(2, 2).ravel()
    _draw_front(plain_axes, experiment, energy, panels.panel_of(experiment, offered["acd"]))
    _draw_front(paired_axes, experiment, energy, paired)
    if experiment.view.scale != "linear":
        signed_log_axis(paired_axes, 1.0)
    panels.draw_panel(energy_axes, experiment, energy)
    panels.draw_panel(cost_axes, experiment, panels.panel_of(experiment, offered["paired_cost"]))
    for letter, axes in zip("abcd", figure.axes, strict=True):
        axes.set_title(f"({letter})", loc="left", y=1, pad=4)
    figure.align_ylabels()
    note = "Each front joins an algorithm's points of (c). Cost includes the priced energy."
    return frame(figure, legend_entries(experiment, names), caption(experiment, names, [note]))


def _draw_front(axes: Axes, experiment: Experiment, x: panels.Panel, y: panels.Panel) -> None:
    order, names = np.argsort(abscissa(experiment).places), panels.drawn(experiment)
    for at, name in enumerate(names):
        across, across_bars = panels.means_and_bars(experiment, x, name)
        up, up_bars = panels.means_and_bars(experiment, y, name)
        look = line_style(experiment.styles[name])
        look["zorder"] = 3 - at / len(names)
        look |= panels.bar_style(across_bars[:, order], "x") | panels.bar_style(up_bars[:, order])
        axes.errorbar(across[order], up[order], label=label_of(experiment, name), **look)
    axes.set(xlabel=x.label, ylabel=y.label)
    if experiment.view.x_scale != "linear" and axes.dataLim.x0 > 0:
        log_axis(axes, "x")
