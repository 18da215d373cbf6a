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
_ROOM_FOR_TICKS, _ROOM_FOR_TITLE = 0.11, 0.08
_CLEARANCES = (0.08, 0.04, 0.015)


def add_inset(axes: Axes, experiment: Experiment, panel: Panel) -> None:
    """Where three or more curves crowd at the middle point, show their means there side by side."""
    x, names = abscissa(experiment), drawn(experiment, panel.name)
    if x.names or len(x.places) < 2 or axes.get_yscale() != "linear":
        return
    middle = np.argsort(x.places)[len(x.places) // 2]
    means = np.array([estimates(experiment, panel, name)[0, middle] for name in names])
    above = means[None, :] - means[:, None]
    near = (above >= 0) & (above <= _CROWD_HEIGHT * np.ptp(axes.get_ylim()))
    crowd = np.flatnonzero(near[near.sum(axis=1).argmax()])
    differ = len(crowd) >= 3 and not np.allclose(means[crowd], means[crowd[0]], rtol=1e-4, atol=0)
    if not differ or not (corner := _free_corner(axes)):
        return
    inset = axes.inset_axes((*corner, _WIDTH, _HEIGHT))
    for at, who in enumerate(crowd):
        inset.plot(at, means[who], **line_style(experiment.styles[names[who]]))
    inset.set(xticks=[], xlim=(-0.7, len(crowd) - 0.3))
    inset.margins(y=0.18)
    inset.locator_params(axis="y", nbins=3)
    inset.tick_params(labelsize="small", length=2, pad=1.5)
    inset.set_title(f"Means at {x.places[middle]:g}", fontsize="small", y=1, pad=2.5)
    inset.spines[:].set(visible=True, linewidth=0.5)


def _free_corner(axes: Axes) -> tuple[float, float] | None:
    """Of the places where an inset would hide no curve and no bar, the one with most room."""
    to_panel = axes.transData + axes.transAxes.inverted()
    paths = [line.get_path() for line in axes.lines if line.get_linestyle() != "None"]
    paths += [path for bars in axes.collections for path in bars.get_paths()]
    paths = [to_panel.transform_path(path) for path in paths]
    lefts = np.linspace(0.98 - _WIDTH, _ROOM_FOR_TICKS + 0.03, 12)
    bottoms = np.linspace(0.04, 0.99 - _HEIGHT - _ROOM_FOR_TITLE, 16)
    for clearance, left, bottom in product(_CLEARANCES, lefts, bottoms):
        box = Bbox.from_extents(
            left - _ROOM_FOR_TICKS, bottom, left + _WIDTH, bottom + _HEIGHT + _ROOM_FOR_TITLE
        ).padded(clearance)
        if not any(path.intersects_bbox(box, filled=False) for path in paths):
            return float(left), float(bottom)
    return None
