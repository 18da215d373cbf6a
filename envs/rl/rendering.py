"""A picture of one slot."""

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from numpy.typing import NDArray

from jc5a.envs.model import IDLE, LOCAL, SITE_KINDS, Decision, Slot, site_kinds


def draw_frame(slot: Slot, decision: Decision | None) -> NDArray[np.uint8]:
    """A 480 by 480 RGB map. An ISD's colour shows its task's site, and lines show the uplinks."""
    figure = Figure(figsize=(4.8, 4.8), dpi=100)
    axes = figure.add_axes((0.15, 0.1, 0.78, 0.78))
    sites = np.full(len(slot.isds), IDLE) if decision is None else decision.sites
    homes, uav_xy_m, altitude_m = slot.isds.home, slot.uavs.xy_m, slot.altitudes()
    if decision is not None:
        homes, uav_xy_m = decision.homes_in(slot), decision.uav_xy_m
        altitude_m = decision.altitudes_in(slot)
    kinds = site_kinds(sites, homes)
    uplinks_m = np.stack([slot.isds.xy_m, uav_xy_m[homes]], axis=1)[~np.isin(sites, (LOCAL, IDLE))]
    axes.add_collection(LineCollection(list(uplinks_m), color="0.75", linewidth=0.6, zorder=0))
    for index, kind in enumerate(SITE_KINDS):
        x_m, y_m = slot.isds.xy_m[kinds == index].T
        axes.scatter(x_m, y_m, s=22, color=kind.colour, label=kind.label)
    axes.scatter(uav_xy_m[:, 0], uav_xy_m[:, 1], s=110, marker="X", color="black", label="UAV")
    if slot.flight.altitude_range_m:
        for place_m, height_m in zip(uav_xy_m, altitude_m, strict=True):
            axes.annotate(f"{height_m:.0f} m", place_m, (7, 7), textcoords="offset points", size=8)
    for index, zone in enumerate(slot.flight.no_fly):
        label = None if index else "no-fly zone"
        axes.add_patch(Circle(zone.xy_m, zone.radius_m, color="0.88", label=label, zorder=-1))
    if (end_xy_m := slot.uavs.end_xy_m) is not None:
        axes.plot(*end_xy_m.T, "ko", fillstyle="none", markersize=13, label="end point")
    axes.scatter(*slot.mbs.xy_m, s=110, marker="^", color="dimgrey", label="base station")
    axes.set(xlim=(0, slot.area_m[0]), ylim=(0, slot.area_m[1]), aspect="equal")
    axes.set(xlabel="x (m)", ylabel="y (m)")
    figure.legend(loc="upper center", ncols=4, fontsize=8, frameon=False)
    canvas = FigureCanvasAgg(figure)
    canvas.draw()  # type: ignore[no-untyped-call]
    return np.array(canvas.buffer_rgba())[..., :3].copy()  # type: ignore[no-untyped-call]
