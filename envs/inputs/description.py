"""The notes that tell the user how a table was read.

Each note depends on as few settings as possible, so that a sweep repeats the same notes.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from jc5a.envs.common import brief, counted
from jc5a.envs.inputs.cells import filled_width, is_blank
from jc5a.envs.inputs.columns import plain
from jc5a.envs.inputs.ignored_columns import headed, in_form, varying
from jc5a.envs.inputs.numbers import reads_either_way
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.units import ANGLE

_MOST_IGNORED = 50


def account(table: Table, drawn_from: Mapping[str, str]) -> tuple[str, ...]:
    """Describe the file's format, its columns, the drawn values and the first row. Add its notes.

    `drawn_from` names the source of the values for each optional role that the table lacks.
    """
    used = ", ".join(f"{role} = {_column(table, role)}" for role in table.places)
    left = listed([table.title(at) for at in table.ignored()], _MOST_IGNORED)
    roles = sorted(table.places, key=table.places.__getitem__)
    first = [_first_cell(table, role) for role in roles if not is_blank(table.cells(role)[0])]
    for check in (_check_dates, _check_units, _check_points, _check_width):
        check(table)
    notes = [
        f"{counted(len(table), 'row')} ({_form(table)})",
        table.encoding_doubt(),
        f"columns used: {used}; ignored: {left or 'none'}",
        _drawn(table, drawn_from),
        f"first row ({table.line(0)}): {', '.join(first)}",
        *table.notes,
    ]
    return tuple(f"{table.path}: {note}" for note in notes if note)


def listed(items: Sequence[str], most: int = 5) -> str:
    """The first few items, and how many more there are."""
    return ", ".join(items[:most]) + (f" and {len(items) - most} more" if items[most:] else "")


def warn_of_near_matches(table: Table, names: Iterable[str], noun: str) -> None:
    """Warn if names differ only in case, accents, spacing, punctuation or leading zeros."""
    groups = defaultdict(list)
    for name in dict.fromkeys(names):
        # Marks between digits stay, since 1.11 and 11.1 are different addresses.
        letters = re.sub(r"(?<!\d)_|_(?!\d)", "", plain(name))
        groups[re.sub(r"(?<!\d)0+(?=\d)", "", letters) or name].append(name)
    alike = [" and ".join(map(brief, group[:3])) for group in groups.values() if len(group) > 1]
    if alike:
        table.warn(
            f"names that nearly match count as different {noun}s: {listed(alike)}; "
            f"if they mean the same {noun}, spell them the same way"
        )


def _form(table: Table) -> str:
    parts = [table.sheet.form]
    if table.sheet.code_page and not table.encoding_doubt():
        parts.append(f"encoding {table.sheet.code_page}")
    if table.decimal_mark == ",":
        parts.append("decimal commas")
    if table.comment_lines:
        parts.append(f"comments skipped: {listed([f'line {at}' for at in table.comment_lines])}")
    return ", ".join(parts)


def _column(table: Table, role: str) -> str:
    at = table.places[role]
    title = "column " * (not table.header[at]) + table.title(at)
    if table.needs_unit(role):
        return f"{title} in {table.unit(role).name}"
    return f"{title} as dates" if role == "time" else title


def _first_cell(table: Table, role: str) -> str:
    """A role's value in the first row. An amount is in SI units, which reveals a wrong unit."""
    quantity = table.columns.roles[role].quantity
    if not quantity or not table.needs_unit(role):
        text = table.texts(role)[0]
        return f"{role} {text if role == 'slot' else brief(text)}"
    unit = table.unit(role)
    value = unit.to_si(table.numbers(role, blanks=True)[:1])[0]
    return f"{role} {value:.13g} {quantity.si}" + " per bit" * (unit.kind == "per_bit")


def _check_dates(table: Table) -> None:
    """Warn if an ignored column changes the date, while the clock may restart on each day."""
    one_day = table.times.max() * table.scenario.slot_s <= 86_400  # Still ISDs have NaN.
    restarts = "time" in table or (np.diff(table.times) < 0).any()
    places = varying(table) if one_day and restarts else []
    if dates := in_form(table, "date", places) or headed(table, "date|day", places):
        table.warn(
            f"{table.titles(dates)} looks like a date, but is ignored; "
            "if the times start again on each day, add the days to the times"
        )


def _check_units(table: Table) -> None:
    """Warn of each unit that neither the config nor a header states clearly."""
    columns = table.columns
    unstated = {role: at for role, at in table.places.items() if not columns.units.get(role)}
    if bare := [role for role in "xy" if role in unstated and not table.header[unstated[role]]]:
        settings = " ".join(f"{columns.key}_units.{role}=UNIT" for role in bare)
        table.warn(
            f"metres are assumed for {' and '.join(bare)}, since no header gives a unit; "
            f"set {settings}, where UNIT is m, km, or the size of one unit, such as 0.05m"
        )
    for role, at in unstated.items():
        if columns.roles[role].phrase(table.header[at]).doubtful:
            table.warn(
                f"column {table.title(at)} is read in {table.unit(role).name}, but a "
                f"capital M means mega; state the unit with {columns.key}_units.{role}=UNIT"
            )


def _check_points(table: Table) -> None:
    """Add a note if a cell such as 1.500 was read as a fraction, but might mean 1500."""
    for role in () if table.decimal_mark else table.places:
        if table.columns.roles[role].quantity is ANGLE or not table.needs_unit(role):
            continue
        dotted = (cell for cell in table.cells(role) if isinstance(cell, str) and "." in cell)
        if cell := next(filter(reads_either_way, dotted), None):
            # A count of bits or cycles is seldom under a thousand, or a fraction.
            counts = table.unit(role).name in ("bits", "bytes", "cycles", "Hz")
            (table.warn if counts else table.notes.append)(
                f"the point of {cell} in column {table.title(table.places[role])} is taken as a "
                "decimal point; if it marks thousands, set scenario.decimal_mark=comma"
            )
            return


def _check_width(table: Table) -> None:
    if table.sheet.delimiter and (longest := max(map(len, table.rows))) < filled_width(
        table.header
    ):
        table.warn(
            f"no row reaches column {table.title(longest)}; "
            "if the rows lack a different column, remove that column from the header"
        )


def _drawn(table: Table, drawn_from: Mapping[str, str]) -> str:
    parts = []
    for role, source in drawn_from.items():
        if role not in table:
            parts.append(f"{role} ({source})")
        elif blanks := sum(map(is_blank, table.cells(role))):
            parts.append(f"{role} in {counted(blanks, 'blank cell')} ({source})")
    return f"drawn instead: {', '.join(parts)}" if parts else ""
