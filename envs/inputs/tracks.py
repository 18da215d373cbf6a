"""Tracks, which are tables with one row for each recorded position of each device."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from jc5a.envs.common import Bools, Floats, InputError, Ints, brief, counted
from jc5a.envs.inputs.clock import FAR_FROM_ZERO, START_THERE, origin, refuse_too_long, slot_of
from jc5a.envs.inputs.description import listed
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.table import Table

HOLD_STILL = "scenario.repeated_ids=first"


@dataclass(frozen=True, eq=False)
class Tracks:
    """Recorded positions, sorted by device and then by time. Times are measured in slots."""

    device: Ints
    time: Floats
    xy_m: Floats

    def at(self, time: float, devices: Ints) -> Floats:
        """Interpolate positions. Before or after its track, a device is at the nearer end."""
        later = np.searchsorted(self._keys, devices + 1j * time, side="right")
        first, end = np.searchsorted(self.device, [devices, devices + 1])
        before, after = np.clip([later - 1, later], first, end - 1)
        span = self.time[after] - self.time[before]
        share = np.divide(time - self.time[before], span, out=np.zeros(len(span)), where=span > 0)
        xy_m: Floats = self.xy_m[before] + share[:, None] * (self.xy_m[after] - self.xy_m[before])
        return xy_m

    def slots(self, devices: Ints) -> tuple[Floats, Floats]:
        """The slots in which the tracks of these devices begin and end."""
        first, end = np.searchsorted(self.device, [devices, devices + 1])
        return slot_of(self.time[first]), slot_of(self.time[end - 1])

    @cached_property
    def _keys(self) -> np.ndarray:
        """Complex numbers sort by one part and then the other, so one search serves all devices."""
        return self.device + 1j * self.time


def number_devices(table: Table) -> tuple[list[str], Ints]:
    """The ids in the order that they first appear, and each row's place among them."""
    if "id" not in table:
        return ["0"], np.zeros(len(table), dtype=np.int64)
    names, numbers = table.texts("id"), dict[str, int]()
    cause = "is blank; every row of a track needs its device's id"
    table.reject("id", table.where("id", lambda name: not name), cause)
    device = np.array([numbers.setdefault(name, len(numbers)) for name in names])
    return list(numbers), device


def read_tracks(table: Table, clock: str, device: Ints, kept: Bools, xy_m: Floats) -> Tracks:
    """The tracks of the kept rows, whose positions are `xy_m`. A repeated row counts once."""
    rows, time = np.flatnonzero(kept), table.times
    order = np.lexsort((time[rows], device[rows]))
    rows, xy_m = rows[order], xy_m[order]
    again = np.r_[False, (np.diff(device[rows]) == 0) & (np.diff(time[rows]) == 0)]
    first = np.maximum.accumulate(np.where(again, 0, np.arange(len(rows))))
    rival = np.full(len(table), -1)
    rival[rows] = np.where((xy_m != xy_m[first]).any(axis=1), rows[first], -1)

    def explain(row: int) -> str:
        name, advice = "the only track", f"for several tracks, set {table.setting('id')}"
        if "id" in table:
            name = brief(table.texts("id")[row])
            advice = f"give finer times, or hold each device at its first row with {HOLD_STILL}"
        lines = f"{table.line(rival[row])} and {table.line(row)}"
        return f"{lines} put {name} in two places at one {clock}; {advice}"

    # Without ids, many such rows mean several devices, and dropping rows would mix them.
    droppable = "id" in table or table.sheet.one_track or (rival >= 0).mean() < 0.1
    table.refuse_rows(rival >= 0, explain, bool(droppable))
    return Tracks(device[rows[~again]], time[rows[~again]], xy_m[~again])


def per_track(table: Table, role: str, values: Floats, device: Ints) -> Floats:
    """Each device's first value that is not blank, or NaN."""
    given = np.flatnonzero(~np.isnan(values))
    owners, firsts = np.unique(device[given], return_index=True)
    own = np.full(device.max() + 1, np.nan)
    own[owners] = values[given[firsts]]
    if len(other := given[values[given] != own[device[given]]]):
        table.warn(
            f"column {table.title(table.places[role])} changes along a track "
            f"({table.line(other[0])}), but each ISD keeps its first value"
        )
    return own


def describe(tracks: Tracks, ids: list[str], slot_s: float) -> Iterator[str]:
    """Notes on the tracks. Duration and speed reveal a wrong unit; lone rows, a misspelt id."""
    segments = np.flatnonzero(np.diff(tracks.device) == 0)
    length_m = np.hypot(*np.diff(tracks.xy_m, axis=0)[segments].T)
    with np.errstate(over="ignore", divide="ignore", invalid="ignore"):
        speed_mps = length_m / (np.diff(tracks.time)[segments] * slot_s)
    yield (
        f"{counted(len(tracks.time), 'position')} over {np.ptp(tracks.time) * slot_s:g} s, joined "
        f"by straight lines; the top speed is {speed_mps.max(initial=0):.4g} m/s"
    )
    if lone := [brief(ids[at]) for at in np.flatnonzero(np.bincount(tracks.device) == 1)]:
        yield f"standing still, with only one position: {listed(lone)}"


def schedule(
    tracks: Tracks, scenario: Sources, traced: tuple[float, int] | None
) -> tuple[float, int, tuple[str, ...]]:
    """Return the episode's start time, its default number of slots, and notes on both.

    If there is a trace of tasks, `traced` gives the start time and the number of slots.
    """
    earliest, latest = slot_of(tracks.time.min()), slot_of(tracks.time.max())
    zero, notes = origin(earliest), []
    if traced:
        start, slots = traced
    else:
        start = earliest if scenario.start_slot == "first" else zero + scenario.start_slot
        slots = int(latest + 1 - start)
        if zero:
            notes.append(FAR_FROM_ZERO)
        if slots < 1:
            raise InputError(
                f"scenario.start_slot: {scenario.start_slot}, but the tracks of "
                f"{scenario.positions} end in slot {latest - zero:.0f}; set {START_THERE}"
            )
        refuse_too_long(scenario.positions, scenario.slots or slots, start, earliest, latest)
    first, last, length = earliest - start, latest - start, scenario.slots or slots
    notes.append(f"its positions are in the episode's slots {first:.0f} to {last:.0f}")
    if first >= length or last < 0:
        advice = "the trace should cover the same time" if traced else f"set {START_THERE}"
        notes.append(f"warning: no ISD moves during the episode; {advice}")
    elif first > 1 and not traced:
        notes.append(
            f"warning: no ISD moves before slot {first:.0f}; to start there, set {START_THERE}"
        )
    return start, slots, tuple(f"{scenario.positions}: {note}" for note in notes)
