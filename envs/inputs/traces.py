"""A table of tasks, by slot or by time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from jc5a.envs.common import Floats, Ints
from jc5a.envs.inputs.clock import (
    CLOCK_ROLES,
    arrivals,
    choose_clock,
    fit_to_episode,
    one_task_per_slot,
    read_clock,
)
from jc5a.envs.inputs.columns import Columns, Role
from jc5a.envs.inputs.description import account
from jc5a.envs.inputs.ignored_columns import DEVICE_WORDS, resembling
from jc5a.envs.inputs.labels import device_columns, read_devices, read_services
from jc5a.envs.inputs.positions import DEADLINE, Positions
from jc5a.envs.inputs.sources import Sources
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.table_errors import offer, require
from jc5a.envs.inputs.units import SIZE, WORK
from jc5a.envs.inputs.unusable import judge, read_usable
from jc5a.envs.model import Tasks

ROLES = {
    **CLOCK_ROLES,
    "device": Role(("device", "device_id", "isd"), likely=f"source|src|uid|{DEVICE_WORDS}"),
    "size": Role(
        ("size", "task_size", "data_size", "bits", "bytes"),
        SIZE,
        "size|payload|length|data|input|(?<!per )[kmg]?(bits|bytes)",
        stems=("",),
    ),
    "cycles": Role(
        ("cycles", "cpu_cycles", "cycles_per_bit", "mcycles", "megacycles", "gcycles"),
        WORK,
        r"\w*cycles?|workload|complexity|density|intensity|^cpu$|comput\w*",
        stems=("", "cpu"),
    ),
    "service": Role(("service", "service_id"), likely="service|svc|app|application"),
    "deadline": DEADLINE,
}
_DRAWN_FROM = {
    "device": "at random",
    "cycles": "cycles per bit from scenario.cycles_per_bit",
    "service": "scenario.zipf_exponent",
    "deadline": "scenario.deadline_s",
}
_FEWEST_USUAL_CYCLES_PER_BIT = 0.01


@dataclass(frozen=True, eq=False)
class Trace:
    """Tasks in the order of their slots. What the table does not give is NaN."""

    slot: Ints
    device: Ints | None
    bits: Floats
    cycles_per_bit: Floats
    service: Floats
    deadline_s: Floats
    isds: int
    slots: int
    start: float
    """The start of the episode, in slots on the clock of the scenario's tracks."""
    notes: tuple[str, ...]

    def tasks(
        self,
        slot_index: int,
        devices: Ints,
        lottery: Floats,
        service: Ints,
        deadline_s: Floats,
        cycles_per_bit: Floats | float = 0.0,
    ) -> Tasks:
        """The tasks of one slot. `devices` gives the trace's device for each ISD.

        `service`, `deadline_s` and `cycles_per_bit` replace missing values. Without a device
        column, the tasks go to the ISDs with the lowest `lottery` numbers.
        """
        rows = np.arange(*np.searchsorted(self.slot, [slot_index, slot_index + 1]))
        if self.device is None:
            isds = np.argsort(lottery)[: len(rows)]
        else:
            _, present, isds = np.intersect1d(self.device[rows], devices, return_indices=True)
            rows = rows[present]
        filled: dict[str, Any] = {
            "bits": np.zeros(len(devices)),
            "cycles_per_bit": np.zeros(len(devices)),
            "service": service.copy(),
            "deadline_s": deadline_s.copy(),
        }
        filled["cycles_per_bit"][isds] = np.broadcast_to(cycles_per_bit, len(devices))[isds]
        for name, column in filled.items():
            given = getattr(self, name)[rows]
            column[isds] = np.where(np.isnan(given), column[isds], given)
        return Tasks(**filled)


def task_columns(scenario: Sources) -> Columns:
    """The roles of a trace, with the scenario's names and units for them."""
    return Columns(ROLES, "scenario.task", scenario.task_columns, scenario.task_units)


def read_trace(scenario: Sources, positions: Positions | None) -> Trace:
    """Read `scenario.tasks`. Its notes count every task that is moved or left out."""
    table = Table(scenario.tasks or "", task_columns(scenario), scenario)
    clock = choose_clock(table)
    trace, start = read_usable(table, lambda usable: _read(usable, clock, positions))
    return replace(trace, notes=trace.notes + judge(table, start))


def _read(table: Table, clock: str, positions: Positions | None) -> tuple[Trace, float]:
    """Return the trace, and the first slot of the episode on the table's own clock."""
    require(table, (clock, "size"), "a slot or time, and a size", spare=("cycles",))
    read_clock(table, clock)
    bits, cycles_per_bit, deadline_s = _amounts(table)
    service = read_services(table)
    device, isds = read_devices(table, positions)
    track_times = positions.tracks.time if positions and positions.tracks else None
    arrival, own_zero, zero = arrivals(table, track_times)
    slot = one_task_per_slot(table, arrival, device, isds)
    present = np.ones(len(table), dtype=bool)
    if positions and device is not None:
        present = np.isin(device, positions.rows)
    slot, start, slots = fit_to_episode(table, slot, present)

    unread = {role: resembling(table, role) for role in _DRAWN_FROM if role not in table}
    if unread.get("device") == []:
        by_values = device_columns(table, positions)
        unread["device"] = [at for at in by_values if [at] not in unread.values()]
    offer(table, unread)
    drawn_from = dict(_DRAWN_FROM)
    if positions and "deadline" in positions.per_device:
        drawn_from["deadline"] = f"its ISD's, from {table.scenario.positions}"
    order = np.argsort(slot, kind="stable")
    trace = Trace(
        slot=slot[order],
        device=None if device is None else device[order],
        bits=bits[order],
        cycles_per_bit=cycles_per_bit[order],
        service=service[order],
        deadline_s=deadline_s[order],
        isds=isds,
        slots=slots,
        start=zero + start,
        notes=account(table, drawn_from),
    )
    return trace, own_zero + start


def _amounts(table: Table) -> tuple[Floats, Floats, Floats]:
    """Each task's bits, cycles per bit and deadline."""
    bits = table.positive("size")
    cycles_per_bit = deadline_s = np.full(len(table), np.nan)
    if "cycles" in table:
        cycles = table.positive("cycles")
        cycles_per_bit = cycles if table.unit("cycles").kind == "per_bit" else cycles / bits
        table.refuse_unworkable("cycles", cycles_per_bit)
        if (median := np.median(cycles_per_bit)) < _FEWEST_USUAL_CYCLES_PER_BIT:
            table.warn(
                f"a typical task has only {median:.2g} cycles per bit; if the cycles are "
                "in millions or per bit, say so with scenario.task_units.cycles"
            )
        table.notes.append(f"the median of the cycles per bit is {median:.4g}")
    if "deadline" in table and table.needs_unit("deadline"):
        deadline_s = table.positive("deadline", blanks=True)
    return bits, cycles_per_bit, deadline_s
