"""How large a slot a solver proves in time."""

import numpy as np
from matplotlib.figure import Figure

from jc5a.bench.analysis import Experiment, label_of, proven_shares
from jc5a.bench.figures.labels import axis_label
from jc5a.bench.figures.layout import frame, new_figure
from jc5a.bench.figures.panels import bar_style
from jc5a.bench.figures.scales import Abscissa, log_axis, set_abscissa
from jc5a.bench.figures.style import CURVE_LOOKS, PAGE_IN, line_style


def draw_reach(experiment: Experiment) -> Figure | None:
    """The share proven, the time taken, and the gap that the unproven slots leave open."""
    shares = proven_shares(experiment)
    if shares.empty:
        return None
    figure, entries = new_figure(PAGE_IN, 2.2), []
    share_axes, time_axes, gap_axes = figure.subplots(1, 3, sharex=True)
    for at, (_, rows) in enumerate(shares.groupby(["algorithm", "case"], sort=False)):
        rows, (name, case) = rows.sort_values("isds"), rows.iloc[0][["algorithm", "case"]]
        colour, dashes = CURVE_LOOKS[at % len(CURVE_LOOKS)]
        look = line_style(experiment.styles[name]) | {"color": colour, "linestyle": dashes}
        bars = np.array([rows["share"] - rows["low"], rows["high"] - rows["share"]])
        bars *= np.nan if experiment.view.bars == "none" else 1.0
        share_axes.errorbar(rows["isds"], rows["share"], **look | bar_style(bars))
        (line,) = time_axes.plot(rows["isds"], rows["decide_ms"], **look)
        gap_axes.plot(rows["isds"], rows["open_gap"], **look)
        entries.append((line, ", ".join(filter(None, [label_of(experiment, name), case]))))
    share_axes.set(ylabel="Slots proven in time (%)", ylim=(-3, 103))
    time_axes.set_ylabel("Median decision time (ms)")
    gap_axes.set(ylabel="Open gap of the unproven (%)", ylim=(0, None))
    if shares["open_gap"].isna().all():
        gap_axes.text(0.5, 0.5, "None", ha="center", transform=gap_axes.transAxes)
        gap_axes.set_yticks([])
    if experiment.view.scale != "linear":
        log_axis(time_axes, "y")
    x = Abscissa(shares["isds"].unique().astype(float), [], axis_label("isds"))
    for axes in figure.axes:
        set_abscissa(axes, x, experiment.view.x_scale)
    notes = ["An unproven slot still gets the best decision found, and a bound."]
    if np.isinf(shares["open_gap"]).any():
        notes.append("A gap is infinite, and is not drawn, where a solver had no bound above 0.")
    if experiment.view.bars != "none":
        notes.insert(0, f"Bars: Clopper-Pearson 95% intervals over {shares['seeds'].max()} seeds.")
    return frame(figure, entries, " ".join(notes) if experiment.view.caption else "")
