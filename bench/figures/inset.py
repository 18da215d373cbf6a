"""A magnified view of curves that lie on each other."""

from itertools import product

import numpy as np
from matplotlib.axes import Axes
from matplotlib.transforms import Bbox

from jc5a.bench.analysis import Experiment
from jc5a.bench.figures.panels import Panel, drawn, estimates
from jc5a.bench.figures.scales import abscissa
from jc5a.bench.figures.style import line_style

# All as shares of the panel.
_CROWD_HEIGHT = 0.08
_WIDTH, _HEIGHT = 0.3, 0.22
_ROOM_LEFT, _ROOM_BELOW = 0.11, 0.07
_CLEARANCES = (0.08, 0.04, 0.015)


def add_inset(axes: Axes, experiment: Experiment, panel: Panel) -> None:
    """Where three or more curves crowd at the middle point, magnify that part of the panel."""
    x, names = abscissa(experiment), drawn(experiment, panel.name)
    if x.names or len(x.places) < 2 or axes.get_yscale() != "linear":
        return
    middle = np.argsort(x.places)[len(x.places) // 2]
    curves = np.array([estimates(experiment, panel, name)[0] for name in names])
    means = curves[:, middle]
    above = means[None, :] - means[:, None]
    near = (above >= 0) & (above <= _CROWD_HEIGHT * np.ptp(axes.get_ylim()))
    crowd = np.flatnonzero(near[near.sum(axis=1).argmax()])
    differ = len(crowd) >= 3 and not np.allclose(means[crowd], means[crowd[0]], rtol=1e-4, atol=0)
    if not differ or not (corner := _free_corner(axes)):
        return
    inset = axes.inset_axes((*corner, _WIDTH, _HEIGHT))
    order, spread = np.argsort(x.places), np.ptp(means[crowd])
    for who in crowd:
        look = line_style(experiment.styles[names[who]])
        inset.plot(x.places[order], curves[who, order], **look)
    # The window is so narrow that the curves stay in it, however steep they are.
    steps, rises = np.diff(x.places[order]), np.abs(np.diff(curves[crowd][:, order]))
    steepest = np.max(rises / steps, initial=spread / steps.min(), where=np.isfinite(rises))
    centre, reach = x.places[middle], 0.4 * spread / steepest
    inset.set_xticks([centre], [f"{centre:g}".replace("-", "\u2212")])
    inset.set_xlim(centre - reach, centre + reach)
    inset.set_ylim(means[crowd].min() - 0.4 * spread, means[crowd].max() + 0.4 * spread)
    axes.indicate_inset_zoom(inset, edgecolor="0.2", linewidth=0.5)
    inset.locator_params(axis="y", nbins=3)
    inset.tick_params(labelsize="small", length=2, pad=1.5)
    inset.spines[:].set(visible=True, linewidth=0.5)


def _free_corner(axes: Axes) -> tuple[float, float] | None:
    """Of the places where an inset would hide no curve and no bar, the one with most room."""
    to_panel = axes.transData + axes.transAxes.inverted()
    paths = [line.get_path() for line in axes.lines if line.get_linestyle() != "None"]
    paths += [path for bars in axes.collections for path in bars.get_paths()]
    paths = [to_panel.transform_path(path) for path in paths]
    lefts = np.linspace(0.98 - _WIDTH, _ROOM_LEFT + 0.03, 12)
    bottoms = np.linspace(_ROOM_BELOW + 0.02, 0.98 - _HEIGHT, 16)
    for clearance, left, bottom in product(_CLEARANCES, lefts, bottoms):
        box = Bbox.from_extents(
            left - _ROOM_LEFT, bottom - _ROOM_BELOW, left + _WIDTH, bottom + _HEIGHT
        ).padded(clearance)
        if not any(path.intersects_bbox(box, filled=False) for path in paths):
            return float(left), float(bottom)
    return None
