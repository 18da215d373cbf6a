"""Reads the times in a table, and assigns each task of a trace to a slot."""

import math
import re
from datetime import UTC, datetime
from typing import Any

import numpy as np

from jc5a.envs.common import MAX_SLOTS, Bools, Floats, InputError, Ints, counted
from jc5a.envs.inputs.columns import Role
from jc5a.envs.inputs.ignored_columns import headed, in_form, likely_columns
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import advice
from jc5a.envs.inputs.units import TIME

CLOCK_ROLES = {
    "slot": Role(("slot",), likely="slot|timeslot"),
    "time": Role(
        ("time", "timestamp", "arrival"),
        TIME,
        r"^t|ts|when|date|datetime|^time|timestamp|(arriv|releas|submi|creat|start)\w*"
        "|step|timestep|round",
    ),
}
START_THERE = "scenario.start_slot=first"
FAR_FROM_ZERO = "its clock is far from 0, so slot 0 holds the earliest row on that clock"
_YEAR_FIRST = re.compile(r"^(\d{4})[/.](\d\d?)[/.](\d\d?)\b")
_ONE_DIGIT_HOUR = re.compile(r" (?=\d:)")


def choose_clock(table: Table) -> str:
    """Choose the slot or the time column. Slots win, unless the user mapped the time column."""
    mapped = table.columns.mapped
    by_slot = "time" not in mapped and (
        "slot" in table
        or "slot" in mapped
        or ("time" not in table and likely_columns(table, ["slot"]))
    )
    table.leave_out("time" if by_slot else "slot")
    _join_date_and_hour(table)
    return "slot" if by_slot else "time"


def _join_date_and_hour(table: Table) -> None:
    """Join the only column of dates to the only one of times of day, unless a third is the time."""
    own, others = [table.places["time"]] if "time" in table else [], table.ignored()
    named = headed(table, "date", others) if own else []
    dates = in_form(table, "date", own) or named or in_form(table, "date", others)
    hours = in_form(table, "hour", own) or in_form(table, "hour", others)
    if len(dates) == len(hours) == 1 and dates != hours and set(own) <= {*dates, *hours}:
        table.join(*dates, *hours)


def read_clock(table: Table, clock: str) -> None:
    """Fill in `table.times`, in slots from the zero of the table's own clock."""
    scenario = table.scenario
    if not np.isnan(table.times).any():
        time = table.times
    elif clock == "slot":
        time = table.numbers(clock)
        cause, as_time = "is not a whole slot number; for times, ", {"time": [table.places[clock]]}
        table.refuse(clock, time % 1 > 0, lambda _: cause + advice(table, as_time))
    elif not table.needs_unit(clock):
        time = np.array([_moment_s(str(cell)) for cell in table.cells(clock)]) / scenario.slot_s
    else:
        time = table.amounts(clock) / scenario.slot_s
    table.times = time
    forms = "is neither a number nor like 2026-01-31 12:00:00; use one of these forms for all times"
    table.reject(clock, np.isnan(time), forms)
    if not scenario.starts_late:
        table.reject(clock, time < 0, "is negative; shift the column so that it starts at 0")
    too_far = np.abs(time - origin(time.min())) > 2**53
    table.refuse(clock, too_far, "is too far from the start; check the unit")


def _nudged(time: Any) -> Any:
    # 0.3 s / 0.1 s is just under 3 in floating point, but belongs to slot 3.
    return time + np.spacing(np.abs(time)) * 4


def slot_of(time: Any) -> Any:
    """The slot that a time falls in, or the slots of an array of times."""
    return np.floor(_nudged(time)) if np.ndim(time) else float(np.floor(_nudged(time)))


def origin(earliest: float) -> float:
    """The slot that counts as slot 0. Dates and Unix times count from their earliest value."""
    return slot_of(earliest) if slot_of(earliest) >= MAX_SLOTS else 0.0


def arrivals(table: Table, track_times: Floats | None) -> tuple[Floats, float, float]:
    """Each task's arrival in slots, and the time of slot 0 on the table's and the tracks' clock.

    `track_times` holds the times of the tracks, if there are any.
    """
    time, slot_s = table.times, table.scenario.slot_s
    zero = tracks_zero = origin(time.min())
    if track_times is not None:
        tracks_zero = origin(track_times.min())
        gap = max(time.min(), track_times.min()) - min(time.max(), track_times.max())
        if gap < MAX_SLOTS:
            zero = tracks_zero = min(zero, tracks_zero)
        else:
            table.warn(
                f"its times are {gap * slot_s:.3g} s away from those of the tracks, so "
                "each table counts from its own start; to align them, write both on one clock"
            )
    if zero:
        table.notes.append(FAR_FROM_ZERO)
    return _nudged(time) - zero, zero, tracks_zero


def refuse_too_long(path: object, slots: int, start: float, first: float, last: float) -> None:
    """Refuse an episode with too many slots. The table's rows span the slots `first` to `last`."""
    if slots > MAX_SLOTS:
        settings = [START_THERE] * (first > start)
        settings += [f"scenario.slots={MAX_SLOTS}"] * (last - first >= MAX_SLOTS)
        raise InputError(
            f"{path}: spans {slots} slots, over the limit of {MAX_SLOTS}; "
            f"check its time unit, or set {' '.join(settings)}"
        )


def _moment_s(text: str) -> float:
    """A date as a Unix time, or NaN."""
    dated = _YEAR_FIRST.sub(lambda date: "{}-{:0>2}-{:0>2}".format(*date.groups()), text)
    try:
        moment = datetime.fromisoformat(_ONE_DIGIT_HOUR.sub(" 0", dated).removesuffix(" UTC"))
    except ValueError:
        return math.nan
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def one_task_per_slot(table: Table, arrival: Floats, device: Ints | None, isds: int) -> Ints:
    """The slot of each task. A second task for one ISD and slot is refused or deferred."""
    slot, defer = np.floor(arrival).astype(np.int64), table.scenario.task_clash == "defer"
    last: dict[int, int] = {}
    rival = np.full(len(table), -1)
    for turn, row in enumerate(np.argsort(arrival, kind="stable").tolist()):
        # Without devices, dealing tasks out in turn finds any slot with more tasks than ISDs.
        owner = turn % isds if device is None else int(device[row])
        if owner in last and slot[row] <= slot[last[owner]]:
            rival[row] = last[owner]
            slot[row] = slot[last[owner]] + defer
        last[owner] = row

    def explain(row: int) -> str:
        clash = f"{table.line(rival[row])} and {table.line(row)} give one device two tasks"
        if device is None:
            clash = f"with {table.line(row)}, there are more tasks than the {counted(isds, 'ISD')}"
        advice = "scenario.task_clash=defer moves the later one to the next free slot"
        return f"{clash} in slot {slot[row]}; {advice}"

    if not defer:
        table.refuse_rows(rival >= 0, explain, droppable=False)
    elif moved := int(np.count_nonzero(rival >= 0)):
        table.notes.append(f"deferred, because the device was busy: {counted(moved, 'task')}")
    return slot


def fit_to_episode(table: Table, slot: Ints, present: Bools) -> tuple[Ints, int, int]:
    """Return each task's slot in the episode, the start slot, and the number of slots from it.

    `present` marks the tasks whose devices are kept.
    """
    scenario, notes = table.scenario, table.notes
    if not present.any():
        raise InputError(
            f"{table.path}: the run would have no task, since all devices with tasks were dropped; "
            "widen scenario.window, or set scenario.outliers=keep"
        )
    first, last = int(slot[present].min()), int(slot.max())
    start = first if scenario.start_slot == "first" else scenario.start_slot
    slots = scenario.slots or last + 1 - start
    if not (present & (slot >= start) & (slot - start < slots)).any():
        raise InputError(
            f"{table.path}: the run would have no task, since the tasks are in slots {first} to "
            f"{last} and the run takes {counted(max(slots, 0), 'slot')} from slot {start}; "
            f"start at the first task with {START_THERE}"
        )
    refuse_too_long(table.path, slots, start, first, last)
    notes.append(
        f"{counted(len(slot), 'task')} in slots {slot.min()} to {last}, "
        f"which span {(last + 1 - slot.min()) * scenario.slot_s:g} s"
    )
    if first > start:
        notes.append(
            f"{'warning: ' * (first > start + 1)}the first task is in slot {first}, after "
            f"{counted(first - start, 'empty slot')}; to start there, set {START_THERE}"
        )
    early, late = int((slot < start).sum()), int((slot - start >= slots).sum())
    if start or scenario.slots:
        notes.append(
            f"the episode starts at its slot {start} and ends with slot {start + slots - 1}, which "
            f"leaves out {counted(early, 'earlier task')} and {counted(late, 'later task')}"
        )
    return slot - start, start, last + 1 - start
