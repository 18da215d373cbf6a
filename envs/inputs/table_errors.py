"""Reports all problems of a table in one message, with the settings that solve them."""

from collections.abc import Collection, Iterable, Sequence
from itertools import islice

from jc5a.envs.common import InputError, brief, closest
from jc5a.envs.inputs.cells import Uncomputed, is_blank, is_number
from jc5a.envs.inputs.columns import NO_COLUMN
from jc5a.envs.inputs.formats import WKT, WKT_ADVICE
from jc5a.envs.inputs.headers import are_labels
from jc5a.envs.inputs.table import Table
from jc5a.envs.inputs.units import ANGLE

_MOST_HEADERS = 300
_SAMPLE_ROWS = 20
_OPTIONAL_AMOUNTS = ("cpu", "power", "budget", "deadline")


def require(table: Table, needed: Sequence[str], wanted: str, spare: Collection[str] = ()) -> None:
    """Refuse a table that lacks a needed column, a clear unit, a stored value or any rows.

    A `spare` role may be missing, unless an ignored column seems to be meant for it.
    """
    problems = _Problems(table)
    problems.check_mapped(unused={"slot", "time"} - set(needed))
    open_roles = [role for role in (*needed, *spare) if role not in table.columns.mapped]
    missing = [role for role in open_roles if role not in table]
    absent = [role for role in missing if role in needed]
    top = " ".join(str(cell) for cells in table.rows[:_SAMPLE_ROWS] for cell in cells)
    if {"x", "latitude"} & set(absent) and WKT.search(top):
        raise InputError(f"{table.path}: holds {WKT_ADVICE}")
    if absent:
        problems.causes.append(f"needs {wanted}, but has no column for {' or for '.join(absent)}")
    guesses = likely_columns(table, missing) | _positions_by_number(table, absent)
    for role in missing:
        if role in needed:
            problems.ask_for_column(role, guesses.get(role))
        elif not table.columns.headers.get(role) and resembling(table, role):
            problems.offer_column(role, guesses.get(role))
    if absent == ["x", "y"]:
        problems.remarks.append("for degrees, give the columns of latitude and longitude instead")
        if not any(table.header) and len(ignored(table)) > 3:
            problems.remarks.append("for tracks, also give the columns of id and time")
    if "time" in absent:
        problems.remarks.append("for slot numbers, give the column of slot instead of time")
    for role in spare:
        if absent and role in missing and not resembling(table, role):
            problems.remarks.append(f"give the column of {role} too, or the values will be drawn")
    for role, at in table.places.items():
        if len(table.matches[role]) == 1 and needs_unit(table, role):
            problems.check_unit(role, at)
    if problems.causes:
        raise problems.error()
    if not table.lines:
        raise InputError(f"{table.path}: has a header but no rows")
    _refuse_uncomputed(table)


def needs_unit(table: Table, role: str) -> bool:
    """Whether a column holds amounts: not names, dates or only blanks."""
    cells = table.cells(role)
    if table.columns.roles[role].quantity is None or not cells:
        return False
    if role == "time":
        filled = list(islice((cell for cell in cells if not is_blank(cell)), 9))
        return 2 * sum(map(is_number, filled)) >= len(filled)
    return role not in _OPTIONAL_AMOUNTS or not all(map(is_blank, cells))


def ignored(table: Table) -> list[int]:
    """The columns that have no role, except for empty columns without a header."""
    used = {*table.places.values(), *table.joined.values()}
    filled = {
        at for cells in table.rows[:_SAMPLE_ROWS] for at, cell in enumerate(cells) if cell != ""
    }
    return [at for at, name in enumerate(table.header) if at not in used and (name or at in filled)]


def resembling(table: Table, role: str) -> list[int]:
    """The ignored columns that may be meant for a role."""
    return [at for at in ignored(table) if table.columns.roles[role].resembles(table.header[at])]


def likely_columns(table: Table, roles: Sequence[str]) -> dict[str, int]:
    """For each role, the one ignored column that resembles it and no other of these."""
    found = {role: places[0] for role in roles if len(places := resembling(table, role)) == 1}
    return {role: at for role, at in found.items() if list(found.values()).count(at) == 1}


def first_rows(table: Table) -> str:
    """The first rows of a table, with the number of each column."""
    rows = (enumerate(cells[:_MOST_HEADERS], start=1) for cells in table.rows[:3])
    texts = (", ".join(f"{at}: {brief(cell)}" for at, cell in row) for row in rows)
    return "its first rows are " + " and ".join(f"({text})" for text in texts)


def _positions_by_number(table: Table, absent: list[str]) -> dict[str, int]:
    """With no header, we can tell x and y only if no other column holds numbers."""
    if absent != ["x", "y"] or any(table.header) or not table.rows or are_labels(table.rows[0]):
        return {}
    numeric = {
        at
        for cells in table.rows[:_SAMPLE_ROWS]
        for at, cell in enumerate(cells)
        if is_number(cell)
    }
    return dict(zip("xy", sorted(numeric), strict=True)) if len(numeric) == 2 else {}


def offers(table: Table, roles: Iterable[str]) -> list[str]:
    """A warning with the settings that would put ignored columns to use."""
    problems = _Problems(table)
    unused = [role for role in roles if role not in table and not table.columns.headers.get(role)]
    for role, at in likely_columns(table, unused).items():
        problems.ask_for_column(role, at)
    offer = (
        f"warning: to use the ignored columns that seem to fit, set {' '.join(problems.settings)}"
    )
    declining = f"to ignore a column without this warning, write {NO_COLUMN} for its header"
    return ["; ".join([offer, *problems.remarks, declining])] if problems.settings else []


def _refuse_uncomputed(table: Table) -> None:
    for role, at in table.places.items():
        for cell in table.cells(role):
            if isinstance(cell, Uncomputed):
                raise InputError(
                    f"{table.path}: cell {cell}, in column {table.title(at)}, is a formula with no "
                    "stored value; recalculate and save the workbook in Excel or LibreOffice"
                )


class _Problems:
    """Collects the problems, the settings that solve them, and remarks on those settings."""

    def __init__(self, table: Table) -> None:
        self._table, self._key = table, table.columns.key
        self.causes: list[str] = []
        self.settings: list[str] = []
        self.remarks: list[str] = []
        self._lists_columns = self._guessed = False

    def check_mapped(self, unused: Collection[str]) -> None:
        table = self._table
        for role, own in table.columns.mapped.items():
            if role not in table.matches and role not in unused:
                near = None if is_number(own) else closest(own, table.header[:_MOST_HEADERS])
                hint = f" (did you mean {near!r}?)" if near else ""
                hint = " (columns count from 1)" if is_number(own) else hint
                self.causes.append(f"has no column {brief(own)} for the {role}{hint}")
                self.ask_for_column(role, table.header.index(near) if near else None)
        for role in table.places:
            if len(places := table.matches[role]) > 1:
                names = " and ".join(table.title(at) for at in places[:_MOST_HEADERS])
                self.causes.append(f"columns {names} could each be the {role}")
                choices = " or ".join(table.mapping(role, at) for at in places[:5])
                self.remarks.append(f"choose with {choices}")

    def ask_for_column(self, role: str, at: int | None) -> None:
        table, kind = self._table, self._table.columns.roles[role]
        self._lists_columns = True
        self._guessed |= at is not None
        self.settings.append(table.choice(role, [] if at is None else [at]))
        dated = at is not None and not all(
            is_number(row[at]) for row in table.rows[:_SAMPLE_ROWS] if row[at:]
        )
        if kind.quantity not in (None, ANGLE) and not (role == "time" and dated):
            header = "?" if at is None and any(table.header) else table.header[at or 0]
            if table.columns.unit(role, header, table.path) is None:
                self._ask_for_unit(role, header)

    def offer_column(self, role: str, at: int | None) -> None:
        names = self._table.titles(resembling(self._table, role))
        self.causes.append(f"{names} may hold the {role}")
        self.ask_for_column(role, at)
        self.remarks.append(
            f"to draw the {role} instead, set {self._key}_columns.{role}={NO_COLUMN}"
        )

    def check_unit(self, role: str, at: int) -> None:
        if self._table.certain_unit(role) is None:
            self.causes.append(f"the unit of column {self._table.title(at)} is not certain")
            self._ask_for_unit(role, self._table.header[at])
            if role in _OPTIONAL_AMOUNTS:
                self.remarks.append(
                    f"to ignore the {role}, set {self._key}_columns.{role}={NO_COLUMN}"
                )

    def _ask_for_unit(self, role: str, header: str) -> None:
        choices = self._table.columns.unit_choices(role, header)
        self.settings.append(f"{self._key}_units.{role}={'UNIT' if choices[1:] else choices[0]}")
        if choices[1:]:
            self.remarks.append(f"the UNIT of {role} is one of {', '.join(choices)}")

    def error(self) -> InputError:
        table, parts = self._table, [*self.causes]
        if self._lists_columns:
            parts += [*self._columns(), table.encoding_doubt()]
        if self.settings:
            lead = "if these are the columns that you mean, set" if self._guessed else "set"
            parts.append(f"{lead} {' '.join(self.settings)}")
        return InputError(f"{table.path}: {'; '.join(filter(None, [*parts, *self.remarks]))}")

    def _columns(self) -> list[str]:
        table = self._table
        if any(table.header):
            shown = range(min(len(table.header), _MOST_HEADERS))
            roles = {at: f" (the {role})" for role, at in table.places.items()}
            names = ", ".join(table.title(at) + roles.get(at, "") for at in shown)
            return [f"its columns are {names}{' and more' * (len(shown) < len(table.header))}"]
        labels = "if that row holds pandas' labels and not data, name the columns by those labels"
        return [
            f"it has no header, so its columns go by number; {first_rows(table)}",
            labels if table.rows and are_labels(table.rows[0]) else "",
        ]
