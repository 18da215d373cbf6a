"""The layout of a scenario: the counts, positions and tables that all its episodes share."""

import json
import math
import warnings
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np

from jc5a.envs.common import Floats, InputError, InputWarning, counted
from jc5a.envs.inputs import (
    HOLD_STILL,
    PAPER_ISDS,
    Frame,
    Positions,
    Trace,
    read_positions,
    read_trace,
    schedule,
)
from jc5a.envs.model import Zone, position_breaches
from jc5a.envs.scenarios.presence import presence_notes
from jc5a.envs.scenarios.scenario import PAPER_AREA_M, PAPER_SLOTS, SWAPPABLE, Scenario

_MIN_SIDE_M = 100.0
_WARNING = ": warning: "

_warned: set[tuple[str, tuple[int, ...]]] = set()
"""The warnings that this process has given, each with the stamp of its file."""


@dataclass(frozen=True, eq=False)
class Layout:
    """The counts and positions. `positions` minus `origin_m` gives coordinates in the area."""

    isds: int
    slots: int
    area_m: tuple[float, float]
    origin_m: Floats
    uav_xy_m: Floats
    mbs_xy_m: tuple[float, float]
    positions: Positions | None
    trace: Trace | None
    tracks_start: float = 0.0
    """The time on the tracks' clock at which the episode starts."""
    tracks_notes: tuple[str, ...] = ()
    uav_end_xy_m: Floats | None = None
    no_fly: tuple[Zone, ...] = ()

    @property
    def notes(self) -> tuple[str, ...]:
        """Lines that tell the user how the files were read. They are equal for a whole sweep."""
        if not self.positions and not self.trace:
            return ()
        area = "the area is {:.0f} by {:.0f} m".format(*self.area_m)
        if not self.trace:
            area += "; tasks are drawn, since there is no scenario.tasks"
        elif not self.positions:
            area += "; the ISDs are drawn, since there is no scenario.positions"
        return (
            *(note for table in (self.positions, self.trace) if table for note in table.notes),
            *self.tracks_notes,
            area,
        )


def lay_out(scenario: Scenario) -> Layout:
    """Read and check the scenario's files, and fill in its defaults. Raises `InputError`."""
    stamps = tuple(_stamp(name) for name in (scenario.positions, scenario.tasks) if name)
    tables = {"positions": scenario.positions, "tasks": scenario.tasks}
    others = scenario.model_dump_json(exclude={*SWAPPABLE, *tables})
    layout = _lay_out(others, tuple(tables.items()), stamps)
    if scenario.mobility != "none" and layout.positions and layout.positions.tracks:
        raise InputError(
            f"scenario.mobility: is set, but {scenario.positions} holds tracks; to follow them, "
            f"set scenario.mobility=none; to start at their first rows, set {HOLD_STILL}"
        )
    return layout


def warn_once(scenario: Scenario, layout: Layout) -> None:
    """Give one `InputWarning` for each table, with those of its warnings that are new."""
    for source in filter(None, (scenario.positions, scenario.tasks)):
        # A note may spell `./a.csv` as `a.csv`.
        names = (source, source if isinstance(source, Frame) else Path(source))
        leads, stamp = tuple(f"{name}{_WARNING}" for name in names), _stamp(source)
        notes = [note for note in layout.notes if note.startswith(leads)]
        if new := [note for note in notes if (note, stamp) not in _warned]:
            text = "\n".join(note.replace(_WARNING, ": ", 1) for note in new)
            warnings.warn(text, InputWarning, stacklevel=3)
            _warned.update((note, stamp) for note in new)


def grid_centres(count: int, area_m: tuple[float, float]) -> Floats:
    """Centres of the cells of an even grid, row by row."""
    columns = math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    row, column = np.divmod(np.arange(count), columns)
    return np.column_stack([(column + 0.5) / columns * area_m[0], (row + 0.5) / rows * area_m[1]])


def _stamp(name: str | Frame) -> tuple[int, ...]:
    """Values that change when the file changes. An unreadable file is reported by its reader."""
    if isinstance(name, Frame):
        return ()
    try:
        status = Path(name).stat()
    except (OSError, ValueError):
        return ()
    return status.st_ino, status.st_size, status.st_mtime_ns


@lru_cache(maxsize=8)
def _lay_out(
    others_json: str,
    tables: tuple[tuple[str, str | Frame | None], ...],
    _file_stamps: tuple[tuple[int, ...], ...],
) -> Layout:
    scenario = Scenario.model_validate(json.loads(others_json) | dict(tables))
    ends = scenario.uav_end
    for key, points in (("uav_xy_m", scenario.uav_xy_m), ("uav_end", ends)):
        if isinstance(points, tuple) and len(points) != scenario.uavs:
            raise InputError(
                f"scenario.{key}: {counted(len(points), 'position')}, "
                f"but scenario.uavs is {scenario.uavs}; give one position per UAV"
            )
    positions = read_positions(scenario) if scenario.positions else None
    trace = read_trace(scenario, positions) if scenario.tasks else None
    slots = trace.slots if trace else PAPER_SLOTS
    tracks_start, tracks_notes = 0.0, tuple[str, ...]()
    if positions and positions.tracks:
        traced = (trace.start, trace.slots) if trace else None
        tracks_start, slots, tracks_notes = schedule(positions.tracks, scenario, traced)
        tracks_notes += presence_notes(
            scenario, positions, trace, tracks_start, scenario.slots or slots
        )
    elif scenario.isd_presence != "always":
        raise InputError(
            "scenario.isd_presence: during_track needs tracks, but scenario.positions gives none; "
            "set scenario.isd_presence=always"
        )
    if positions:
        positions = positions.judged(tracks_start if positions.tracks else None)
    origin_m, area_m = _frame(scenario, positions)

    given_starts = scenario.uav_xy_m
    starts = (
        grid_centres(scenario.uavs, area_m) if given_starts is None else given_starts - origin_m
    )
    if faults := position_breaches(starts, area_m, scenario.min_separation_m):
        key = "uav_xy_m" if given_starts else "min_separation_m"
        raise InputError(f"scenario.{key}: at the start, {faults[0].partition(': ')[2]}")
    mbs = np.array(area_m) / 2 if scenario.mbs_xy_m is None else scenario.mbs_xy_m - origin_m

    rows = len(positions.xy_m) if positions else None
    return Layout(
        isds=scenario.isds or rows or (trace.isds if trace else PAPER_ISDS),
        slots=scenario.slots or slots,
        area_m=area_m,
        origin_m=origin_m,
        uav_xy_m=starts,
        mbs_xy_m=(float(mbs[0]), float(mbs[1])),
        positions=positions,
        trace=trace,
        tracks_start=tracks_start,
        tracks_notes=tracks_notes,
        uav_end_xy_m=None if ends is None else starts if ends == "start" else ends - origin_m,
        no_fly=tuple(
            Zone(xy_m=tuple(zone.xy_m - origin_m), radius_m=zone.radius_m)
            for zone in scenario.no_fly
        ),
    )


def _frame(scenario: Scenario, positions: Positions | None) -> tuple[Floats, tuple[float, float]]:
    """The corner and size of the area: as given, or the box around the user's points."""
    if positions is None:
        return np.zeros(2), scenario.area_m or PAPER_AREA_M
    ends = scenario.uav_end if isinstance(scenario.uav_end, tuple) else ()
    points = np.vstack([(positions.tracks or positions).xy_m, *(scenario.uav_xy_m or ()), *ends])
    low, high = points.min(axis=0), points.max(axis=0)
    if scenario.area_m is None:
        grid_m = math.ceil(math.sqrt(scenario.uavs)) * scenario.min_separation_m
        sides = np.maximum(high - low, max(_MIN_SIDE_M, grid_m))
        return low - (sides - (high - low)) / 2, (float(sides[0]), float(sides[1]))
    if (low >= 0).all() and (high <= scenario.area_m).all():
        return np.zeros(2), scenario.area_m
    if (high - low > scenario.area_m).any():
        raise InputError(
            f"scenario.area_m: the points of {scenario.positions} span "
            f"{high[0] - low[0]:.0f} by {high[1] - low[1]:.0f} m; "
            "enlarge the area, set scenario.area_m=null to fit the area to the points, "
            "or keep fewer points with scenario.window"
        )
    return low, scenario.area_m
