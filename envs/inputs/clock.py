"""When a trace's tasks arrive, and which slot each one gets."""

import re
from datetime import UTC, datetime

import numpy as np

from jc5a.envs.common import MAX_SLOTS, Bools, Floats, InputError, Ints
from jc5a.envs.inputs.account import counted
from jc5a.envs.inputs.lacks import needs_unit
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.table import Table

_START_THERE = "scenario.start_slot=first"
_YEAR_FIRST = re.compile(r"^(\d{4})[/.](\d\d?)[/.](\d\d?)\b")


def arrivals(table: Table, clock: str, slot_s: float, notes: list[str]) -> Floats:
    """When each task arrives, in slots from the start."""
    if clock == "slot":
        arrival = table.numbers(clock)
        as_time = f"{table.mapping('time', table.places[clock])} scenario.task_units.time=UNIT"
        cause = f"is not a whole slot number; for times, set {as_time}, such as s or ms"
        table.refuse(clock, arrival % 1 > 0, cause)
    elif not needs_unit(table, clock):
        arrival = np.array(
            [_moment_s(table, row, text) for row, text in enumerate(table.texts(clock))]
        )
        arrival /= slot_s
    else:
        arrival = table.amounts(clock) / slot_s
    table.refuse(
        clock, arrival < 0, "is negative; shift the column so that it starts at 0 or later"
    )
    # 0.3 s / 0.1 s is just under 3 in floating point, but belongs to slot 3.
    arrival = arrival + np.spacing(arrival) * 4
    if arrival.min() >= MAX_SLOTS:
        notes.append("its clock does not start near 0, so the earliest task's slot is slot 0")
        arrival -= np.floor(arrival.min())
    table.refuse(clock, arrival > 2**53, "is too far from the start; check the unit")
    return np.asarray(arrival, dtype=np.float64)


def _iso_date(date: re.Match[str]) -> str:
    return f"{date[1]}-{date[2]:0>2}-{date[3]:0>2}"


def _moment_s(table: Table, row: int, text: str) -> float:
    try:
        moment = datetime.fromisoformat(_YEAR_FIRST.sub(_iso_date, text))
    except ValueError:
        cause = (
            "is neither a number nor like 2026-01-31 12:00:00; write all times one of these ways"
        )
        raise table.fault("time", row, cause) from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def one_task_per_slot(
    table: Table, arrival: Floats, device: Ints | None, isds: int, defer: bool, notes: list[str]
) -> Ints:
    """Each task's slot. A task whose ISD is taken is refused, or waits for a free slot."""
    slot = np.floor(arrival).astype(np.int64)
    last: dict[int, int] = {}
    moved = 0
    for turn, row in enumerate(np.argsort(arrival, kind="stable").tolist()):
        # Without devices, dealing tasks out in turn finds any slot with more tasks than ISDs.
        owner = turn % isds if device is None else int(device[row])
        if owner in last and slot[row] <= slot[last[owner]]:
            if not defer:
                clash = (
                    f"line {table.lines[row]} makes more tasks than the {isds} ISDs"
                    if device is None
                    else f"lines {table.lines[last[owner]]} and {table.lines[row]} give one "
                    "device two tasks"
                )
                raise InputError(
                    f"{table.path}: {clash} in slot {slot[row]}; scenario.task_clash=defer "
                    "moves the later one to the next free slot"
                )
            slot[row] = slot[last[owner]] + 1
            moved += 1
        last[owner] = row
    if moved:
        notes.append(f"{moved} tasks were deferred to a later slot, their device being taken")
    return slot


def fit_to_episode(
    table: Table, slot: Ints, present: Bools, scenario: Sources, notes: list[str]
) -> tuple[Ints, int]:
    """Each task's slot counted from the episode's start, and how many slots the trace fills.

    `present` marks the tasks whose devices are kept.
    """
    if not present.any():
        raise InputError(
            f"{table.path}: the run would have no task, since none is of a device that is kept; "
            "widen scenario.window, or set scenario.outliers=keep"
        )
    first, last = int(slot[present].min()), int(slot.max())
    start = first if scenario.start_slot == "first" else scenario.start_slot
    slots = scenario.slots or last + 1 - start
    if not (present & (slot >= start) & (slot - start < slots)).any():
        raise InputError(
            f"{table.path}: the run would have no task, since they stand in slots {first} to "
            f"{last} and it takes {counted(max(slots, 0), 'slot')} from slot {start}; "
            f"start at the first task with {_START_THERE}"
        )
    if slots > MAX_SLOTS:
        shift = f"{_START_THERE} " if first > start else ""
        cut = f"scenario.slots={MAX_SLOTS}" if last - first >= MAX_SLOTS else ""
        raise InputError(
            f"{table.path}: spans {slots} slots, over the limit of {MAX_SLOTS}; "
            f"check its time unit, or set {shift}{cut}".rstrip()
        )
    notes.append(
        f"{counted(len(slot), 'task')} in slots {slot.min()} to {last}, "
        f"which span {(last + 1 - slot.min()) * scenario.slot_s:g} s"
    )
    if first > start:
        notes.append(
            f"{'warning: ' * (first > start + 1)}the first task is in slot {first}, after "
            f"{counted(first - start, 'empty slot')}; to start there, set {_START_THERE}"
        )
    if start:
        early = int((slot < start).sum())
        left_out = f"; {early} tasks before it are left out" if early else ""
        notes.append(f"the episode starts at its slot {start}{left_out}")
    if late := int((slot - start >= slots).sum()):
        notes.append(f"{late} tasks after slot {start + slots - 1} are left out")
    elif empty := start + slots - 1 - last:
        notes.append(f"the episode goes on for {counted(empty, 'empty slot')} after the last task")
    return slot - start, last + 1 - start
