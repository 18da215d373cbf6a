"""Counts the unusable rows of a table, and then refuses or drops them."""

import math
from collections.abc import Callable
from typing import TypeVar

from jc5a.envs.common import InputError, counted
from jc5a.envs.inputs.clock import slot_of
from jc5a.envs.inputs.table import RowsError, Table

Result = TypeVar("Result")


def read_usable(table: Table, read: Callable[[Table], Result]) -> Result:
    """Call `read`, and call it again without the rows that it refuses, until it succeeds.

    The refusals collect in `table.faults`. Call `judge` once the episode's window is known.
    """
    notes = table.notes
    while True:
        table.notes = [*notes]
        try:
            table.reject_misfits()
            return read(table)
        except RowsError as fault:
            table.faults.append(fault)
            table = table.without(fault.rows)
        except InputError:
            judge(table)  # A missing row may be the cause of this error.
            raise
        if not len(table):
            worst = min(table.faults, key=lambda fault: fault.droppable)
            raise InputError(f"{table.path}: {worst.explain(int(worst.rows.argmax()))}")


def judge(table: Table, start: float | None = None) -> tuple[str, ...]:
    """Raise for the faulty rows that matter, unless they may be dropped. Return notes on them.

    `start` is the episode's first slot on the table's own clock, if the table has a clock.
    """
    scenario = table.scenario
    low = start if start is not None and scenario.starts_late else -math.inf
    high = start + scenario.slots if start is not None and scenario.slots else math.inf
    causes, inside, outside = [], 0, 0
    for fault in table.faults:
        slot = slot_of(fault.table.times)
        matters = fault.rows & fault.table.in_area & ~((slot < low) | (slot >= high))
        if matters.any():
            causes.append(fault.explain(int(matters.argmax())))
            if not fault.droppable:
                raise InputError(f"{table.path}: {causes[-1]}") from None
        inside += int(matters.sum())
        outside += int((fault.rows & ~matters).sum())
    if inside and scenario.unusable_rows == "refuse":
        raise InputError(
            f"{table.path}: {causes[0]}; to drop the table's {counted(inside, 'unusable row')}, "
            "set scenario.unusable_rows=drop"
        ) from None
    notes = []
    if inside:
        first = causes[0].partition("; ")[0]
        notes.append(f"dropped: {counted(inside, 'unusable row')}, such as {first}")
    if outside:
        notes.append(f"left out: {counted(outside, 'unusable row')} outside the episode")
    return tuple(f"{table.path}: {note}" for note in notes)
