"""A table of tasks, by slot or by time."""

from collections import Counter
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import numpy as np

from jc5a.envs.common import MAX_ISDS, MAX_SLOTS, Floats, InputError, Ints
from jc5a.envs.inputs.columns import SECONDS, Columns, Role
from jc5a.envs.inputs.numbers import parse_number
from jc5a.envs.inputs.positions import Positions
from jc5a.envs.inputs.sources import PAPER_ISDS, Sources
from jc5a.envs.inputs.table import Table
from jc5a.envs.model import Tasks

_BITS = {
    "bits": 1.0,
    "bit": 1.0,
    "kbit": 1e3,
    "Mbit": 1e6,
    "kb": 1e3,
    "Mb": 1e6,
    "bytes": 8.0,
    "byte": 8.0,
    "kB": 8e3,
    "MB": 8e6,
    "KiB": 8.0 * 2**10,
    "MiB": 8.0 * 2**20,
}
_PER_BIT = "cycles_per_bit"
_CYCLES = {"cycles": 1.0, "Mcycles": 1e6, "megacycles": 1e6, "Gcycles": 1e9, _PER_BIT: -1.0}
ROLES = {
    "slot": Role(("slot",)),
    "time": Role(("time", "timestamp", "arrival"), SECONDS),
    "device": Role(("device", "device_id", "isd")),
    "size": Role(("size", "task_size", "data_size", "bits", "bytes"), _BITS),
    "cycles": Role(("cycles", "cpu_cycles", _PER_BIT, "mcycles", "megacycles", "gcycles"), _CYCLES),
    "service": Role(("service", "service_id")),
    "deadline": Role(("deadline",), SECONDS),
}


@dataclass(frozen=True, eq=False)
class Trace:
    """Tasks in the order of their slots. A blank service or deadline is NaN."""

    slot: Ints
    device: Ints | None
    bits: Floats
    cycles_per_bit: Floats
    service: Floats
    deadline_s: Floats
    isds: int
    slots: int
    notes: tuple[str, ...]

    def tasks(
        self, slot_index: int, devices: Ints, lottery: Floats, service: Ints, deadline_s: Floats
    ) -> Tasks:
        """One slot's tasks for the ISDs that stand for `devices`.

        `service` and `deadline_s` fill the blanks. Without a device column, the tasks go to the
        ISDs with the lowest `lottery` numbers.
        """
        rows = np.arange(*np.searchsorted(self.slot, [slot_index, slot_index + 1]))
        if self.device is None:
            isds = np.argsort(lottery)[: len(rows)]
        else:
            _, present, isds = np.intersect1d(self.device[rows], devices, return_indices=True)
            rows = rows[present]
        filled = [np.zeros(len(devices)), np.zeros(len(devices)), service.copy(), deadline_s.copy()]
        given = (self.bits, self.cycles_per_bit, self.service, self.deadline_s)
        for target, column in zip(filled, given, strict=True):
            target[isds] = np.where(np.isnan(column[rows]), target[isds], column[rows])
        return Tasks(*filled)  # type: ignore[arg-type]


def read_trace(scenario: Sources, positions: Positions | None) -> Trace:
    """Read `scenario.tasks`. Its notes count every task that is moved or left out."""
    columns = Columns(ROLES, "scenario.task", scenario.task_columns, scenario.task_units)
    table = Table(Path(scenario.tasks or ""), columns, scenario.decimal_mark)
    clock = "time" if scenario.task_columns.get("time") or "slot" not in table else "slot"
    table.require((clock, "size", "cycles"), "a slot or time, a size and cycles")
    notes: list[str] = []
    bits, cycles_per_bit, service, deadline_s = _task_columns(table, scenario.services)
    arrival = _arrivals(table, clock, scenario.slot_s, notes)
    device, isds = _devices(table, scenario, positions, notes)
    slot = _one_task_per_slot(table, arrival, device, isds, scenario.task_clash == "defer", notes)

    slots = int(slot.max()) + 1
    if scenario.slots is None and slots > MAX_SLOTS:
        raise InputError(
            f"{table.path}: spans {slots} slots, over the limit of {MAX_SLOTS}; "
            "check its time unit, or set scenario.slots"
        )
    if cut := int((slot >= (scenario.slots or slots)).sum()):
        notes.append(f"{cut} tasks after slot {(scenario.slots or 0) - 1} are left out")
    order = np.argsort(slot, kind="stable")
    return Trace(
        slot=slot[order],
        device=None if device is None else device[order],
        bits=bits[order],
        cycles_per_bit=cycles_per_bit[order],
        service=service[order],
        deadline_s=deadline_s[order],
        isds=isds,
        slots=slots,
        notes=tuple(f"{table.path}: {note}" for note in [f"{len(table)} tasks", *notes]),
    )


def _task_columns(table: Table, services: int) -> tuple[Floats, Floats, Floats, Floats]:
    bits = table.amounts("size")
    table.refuse("size", bits <= 0, "is not positive")
    per_bit = table.unit("cycles") == _PER_BIT
    cycles_per_bit = table.numbers("cycles") if per_bit else table.amounts("cycles") / bits
    table.refuse("cycles", cycles_per_bit <= 0, "is not positive")
    service = deadline_s = np.full(len(table), np.nan)
    if "service" in table:
        service = table.numbers("service", blanks=True)
        outside = (service < 0) | (service >= services) | (service % 1 > 0)
        cause = f"is outside the library of services 0 to {services - 1}; see scenario.services"
        table.refuse("service", outside, cause)
    if "deadline" in table:
        deadline_s = table.amounts("deadline", blanks=True)
        table.refuse("deadline", deadline_s <= 0, "is not positive")
    return bits, cycles_per_bit, service, deadline_s


def _arrivals(table: Table, clock: str, slot_s: float, notes: list[str]) -> Floats:
    """When each task arrives, in slots from the start."""
    first = table.texts(clock)[0]
    if clock == "slot":
        arrival = table.numbers(clock)
        table.refuse(clock, arrival % 1 > 0, "is not a whole slot number")
    elif all(parse_number(first, mark) is None for mark in ".,") and first:
        arrival = np.array(
            [_moment_s(table, row, text) for row, text in enumerate(table.texts(clock))]
        )
        arrival /= slot_s
    else:
        arrival = table.amounts(clock) / slot_s
    table.refuse(clock, arrival < 0, "is negative")
    # 0.3 s / 0.1 s is just under 3 in floating point, but belongs to slot 3.
    arrival = arrival + np.spacing(arrival) * 4
    if arrival.min() >= MAX_SLOTS:
        notes.append("its clock does not start near 0, so the earliest task's slot is slot 0")
        arrival -= np.floor(arrival.min())
    table.refuse(clock, arrival > 2**53, "is too far from the start; check the unit")
    return np.asarray(arrival, dtype=np.float64)


def _moment_s(table: Table, row: int, text: str) -> float:
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        raise table.fault("time", row, "is neither a number nor like 2026-01-31 12:00:00") from None
    return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()


def _devices(
    table: Table, scenario: Sources, positions: Positions | None, notes: list[str]
) -> tuple[Ints | None, int]:
    """Each task's device, as a row of the positions table or an ISD's number, and the ISD count."""
    isds = scenario.isds or (len(positions.rows) if positions else None)
    if "device" not in table:
        return None, isds or PAPER_ISDS
    names = table.texts("device")
    table.refuse("device", np.array([not name for name in names]), "is blank")
    if positions and positions.ids:
        if repeated := [name for name, count in Counter(positions.ids).items() if count > 1]:
            raise InputError(f"{scenario.positions}: the id '{repeated[0]}' stands on several rows")
        index = {name: row for row, name in enumerate(positions.ids)}
        device = np.array([index.get(name, -1) for name in names])
        table.refuse("device", device < 0, f"is no id in {scenario.positions}")
    else:
        if positions or all(parse_number(name, ".") is not None for name in set(names)):
            numbers = table.numbers("device")
        else:
            numbers = np.unique(names, return_inverse=True)[1].astype(float)
        count = positions.table_rows if positions else isds or MAX_ISDS
        outside = (numbers < 0) | (numbers >= count) | (numbers % 1 > 0)
        table.refuse("device", outside, f"is not among the {count} ISDs, numbered from 0")
        device = numbers.astype(np.int64)
    if positions and (dropped := int((~np.isin(device, positions.rows)).sum())):
        notes.append(f"{dropped} tasks of devices that the window or outliers drop are left out")
    if positions and isds != len(positions.rows):
        notes.append("the tasks of devices outside each seed's sample are left out")
    return device, isds or int(device.max()) + 1


def _one_task_per_slot(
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
