"""Where everything went in an episode: the map, and altitudes and homes against time."""

import math
from typing import Any, cast

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Circle
from matplotlib.ticker import MaxNLocator

from jc5a.bench.analysis import Experiment, label_of, uav_altitudes_m, uav_paths_m
from jc5a.bench.figures.layout import frame, new_figure
from jc5a.bench.figures.panels import drawn
from jc5a.bench.figures.style import COLUMN_IN, CURVE_LOOKS, PAGE_IN
from jc5a.bench.storage import EpisodeRecord, Replay
from jc5a.envs.common import Floats, InputError
from jc5a.envs.model import SITE_KINDS

_MAX_MAPS = 12
_NOT_SENT = [str(at) for at, kind in enumerate(SITE_KINDS) if kind.name in ("local", "idle")]


def draw_paths(experiment: Experiment, in_3d: bool = False) -> Figure | None:
    """A map per algorithm and point. Altitudes and homes that change stand beside a 2D map."""
    rows = experiment.ok[experiment.ok["algorithm"].isin(drawn(experiment))]
    rows = rows.drop_duplicates(["algorithm", "point"]).reset_index(drop=True)
    # Leave out the later points first, so that as many algorithms as possible get a map.
    wanted, rank = len(rows), rows.groupby("algorithm").cumcount()
    rows = rows.loc[rank.nsmallest(_MAX_MAPS).index.sort_values()]
    if rows.empty:
        return None
    records = [experiment.records[key] for key in rows["key"]]
    beside = [_draw_altitudes] * any(uav_altitudes_m(each) is not None for each in records)
    beside += [_draw_homes] * any(each.replay and each.replay.homes for each in records)
    beside = [] if in_3d else beside
    cells = 1 + len(beside)
    columns = cells if beside else min(len(rows), 2 if len(rows) <= 4 or in_3d else 3)
    lines = math.ceil(cells * len(rows) / columns)
    width_in, projection = COLUMN_IN if columns == 1 else PAGE_IN, "3d" if in_3d else None
    figure = new_figure(width_in, lines * width_in / columns)
    for at, (row, record) in enumerate(zip(rows.to_dict("records"), records, strict=True)):
        axes = figure.add_subplot(lines, columns, cells * at + 1, projection=projection)
        name = row["algorithm"]
        draw_map(axes, record, None if beside or in_3d else experiment.styles[name].colour)
        words = [label_of(experiment, name), row["point"], f"seed {row['seed']}"]
        axes.set_title(", ".join(filter(None, words)), y=0.98 if in_3d else None)
        for place, draw in enumerate(beside, 1):
            top = figure.axes[place] if at else None
            axes = figure.add_subplot(lines, columns, cells * at + place + 1, sharey=top)
            draw(axes, record)
            axes.set_xlabel("Slot")
            axes.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    if in_3d:  # One scale for all maps, so that a reader can compare altitudes.
        top_m = max(each.get_zlim()[1] for each in cast(list[Any], figure.axes))
        for each in figure.axes:
            each.set(zlim=(0, top_m))
    shown = (zip(*axes.get_legend_handles_labels(), strict=True) for axes in figure.axes)
    handles = {label: handle for entries in shown for handle, label in entries}
    handles["UAV path"] = Line2D([], [], color="0.2", linewidth=0.9)  # The paths differ in colour.
    note = "Each UAV has one colour in all panels." if beside or in_3d else ""
    if len(rows) < wanted:
        note = f"{len(rows)} of {wanted} maps are shown. {note}".strip()
    return frame(figure, [(handle, label) for label, handle in handles.items()], note)


def draw_map(axes: Axes, record: EpisodeRecord, colour: str | None) -> None:
    """One episode's UAV paths over its ISDs, on 2D or 3D axes.

    With no `colour`, each UAV has its own.
    """
    paths_m, replay = uav_paths_m(record), record.replay
    assert replay is not None
    colours = [colour or _look(uav)["color"] for uav in range(paths_m.shape[1])]
    if axes.name == "3d":
        paths_m = np.dstack([paths_m, _altitudes_m(record, paths_m.shape[:2])])
        _draw_ground(axes, replay, paths_m, colours)
    else:
        _draw_isds(axes, replay, paths_m)
        axes.set_aspect("equal")
    _draw_zones(axes, replay)
    axes.scatter(*replay.mbs_xy_m, s=50, marker="^", color="0.2", label="MBS")
    for uav, own in enumerate(colours):
        label = None if uav else "UAV path"
        axes.plot(*paths_m[:, uav].T, color=own, linewidth=0.9, zorder=3, label=label)
    # The markers are hollow and lie under the paths, so that a short path stays visible.
    look: dict[str, Any] = {"facecolor": "none", "edgecolor": "black", "linewidth": 0.6}
    look |= {"depthshade": False} if axes.name == "3d" else {}
    for at, marker, size, name in ((0, "s", 30, "start"), (-1, "o", 20, "end")):
        look |= {"marker": marker, "s": size, "label": name}
        axes.scatter(*paths_m[at].T, zorder=2, **look)
    axes.set(xlim=(0, replay.area_m[0]), ylim=(0, replay.area_m[1]))
    axes.set(xlabel="x (m)", ylabel="y (m)")


def _draw_zones(axes: Axes, replay: Replay) -> None:
    """Draw each no-fly zone as a disc. On 3D axes, draw it as a cylinder."""
    for index, zone in enumerate(replay.no_fly or ()):
        label = None if index else "no-fly zone"
        if axes.name == "3d":
            turn, z_m = np.meshgrid(np.linspace(0, 2 * np.pi, 40), cast(Any, axes).get_zlim())
            x_m, y_m = (
                zone.xy_m[0] + zone.radius_m * np.cos(turn),
                zone.xy_m[1] + zone.radius_m * np.sin(turn),
            )
            cast(Any, axes).plot_surface(x_m, y_m, z_m, color="0.6", alpha=0.25, shade=False)
            axes.plot(x_m[0], y_m[0], "--", color="0.3", linewidth=0.8, label=label)
        else:
            look: dict[str, Any] = {"facecolor": "0.9", "edgecolor": "0.5", "linewidth": 0.6}
            axes.add_patch(Circle(zone.xy_m, zone.radius_m, label=label, zorder=0.8, **look))


def _altitudes_m(record: EpisodeRecord, shape: tuple[int, ...]) -> Floats:
    """The stored altitudes. Release 1.0 stored none, and flew at the scenario's altitude."""
    if record.uav_altitude_m:
        return record.uav_altitude_m.unpack()
    if (altitude_m := record.provenance.config.get("scenario", {}).get("altitude_m")) is None:
        raise InputError(f"episode {record.key}: holds no altitudes; run the same command again")
    return np.broadcast_to(altitude_m, shape)


def _draw_ground(axes: Any, replay: Replay, paths_m: Floats, colours: list[str]) -> None:
    """Set up 3D axes. Each path's shadow and a line down from its end show where the path is."""
    isds_m = np.array(replay.isd_path_m[-1] if replay.isd_path_m else replay.isd_xy_m)
    axes.plot(*isds_m.T, ".", markersize=4, color="0.55", label="ISD")
    for uav, own in enumerate(colours):
        (x_m, y_m, z_m), label = paths_m[:, uav].T, None if uav else "path on the ground"
        axes.plot(x_m, y_m, color=own, linewidth=0.6, alpha=0.45, label=label)
        axes.plot(x_m[[-1, -1]], y_m[[-1, -1]], [0, z_m[-1]], ":", color="0.3", linewidth=0.6)
    axes.set(zlim=(0, 1.1 * paths_m[..., 2].max()), zlabel="Altitude (m)")
    axes.set_box_aspect((*replay.area_m, 0.7 * max(replay.area_m)), zoom=0.82)
    axes.locator_params(nbins=4)
    axes.locator_params(axis="y", prune="lower")  # Its 0 would touch the last label of x.
    for axis in (axes.xaxis, axes.yaxis, axes.zaxis):
        axis.set_pane_color("none")
        axis.set_tick_params(pad=-1)
        axis.labelpad = -2


def _draw_isds(axes: Axes, replay: Replay, uav_paths_m: Floats) -> None:
    """As they are in the replay's last slot, which in a long episode is not the last of all."""
    slots = len(replay.sites)
    path_m = np.array(replay.isd_path_m or [replay.isd_xy_m])
    cut = slots < len(uav_paths_m) - 1
    axes.scatter(path_m[-1, :, 0], path_m[-1, :, 1], s=9, color="0.55", label="ISD")
    if replay.isd_path_m:
        label = f"ISD path to slot {slots}" if cut else "ISD path"
        tracks_m = list(path_m.swapaxes(0, 1))
        axes.add_collection(
            LineCollection(tracks_m, color="0.7", linewidth=0.5, label=label, zorder=0.9)
        )
    if replay.homes:
        sent = ~np.isin(list(replay.sites[-1]), _NOT_SENT)
        homes = np.array(replay.homes[-1])[sent]
        links_m = list(np.stack([path_m[-1, sent], uav_paths_m[slots, homes]], axis=1))
        look: dict[str, Any] = {"color": "0.3", "linewidth": 0.5, "linestyle": "dotted"}
        label = f"uploads in slot {slots}" if cut else "last uploads"
        axes.add_collection(LineCollection(links_m, label=label, **look))


def _draw_altitudes(axes: Axes, record: EpisodeRecord) -> None:
    if record.uav_altitude_m:
        _draw_per_uav(axes, record.uav_altitude_m.unpack())
    axes.set_ylabel("Altitude (m)")


def _draw_homes(axes: Axes, record: EpisodeRecord) -> None:
    if (replay := record.replay) and replay.homes:
        uavs = len(replay.uav_xy_m[0])
        _draw_per_uav(axes, np.array([np.bincount(each, minlength=uavs) for each in replay.homes]))
    else:
        axes.text(0.5, 0.5, "No home changed", ha="center", transform=axes.transAxes)
    axes.set_ylabel("ISDs per home")
    axes.yaxis.set_major_locator(MaxNLocator("auto", integer=True))


def _draw_per_uav(axes: Axes, values: Floats) -> None:
    for uav, series in enumerate(values.T):
        axes.plot(series, linewidth=0.8, **_look(uav))


def _look(uav: int) -> dict[str, Any]:
    colour, dashes = CURVE_LOOKS[uav % len(CURVE_LOOKS)]
    return {"color": colour, "linestyle": dashes}
