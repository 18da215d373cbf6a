"""Words the settings that solve a table's problems, and reports all problems in one message."""

from collections.abc import Collection, Mapping, Sequence

from jc5a.envs.common import InputError, brief, closest
from jc5a.envs.inputs.cells import Uncomputed, is_number
from jc5a.envs.inputs.formats import WKT, WKT_ADVICE
from jc5a.envs.inputs.headers import are_labels
from jc5a.envs.inputs.ignored_columns import likely_columns, resembling
from jc5a.envs.inputs.table import OPTIONAL_AMOUNTS, SAMPLE_ROWS, Table

_MOST_HEADERS = 300


def advice(table: Table, columns: Mapping[str, list[int] | None]) -> str:
    """The settings that give each role its column, and its unit if that is not certain.

    `columns` holds each role's candidates. Only a single candidate is named in a setting.
    `None` takes the role's column away.
    """
    settings, remarks = [], []
    for role, places in columns.items():
        if places is None:
            settings.append(table.columns.setting(role))
        elif places != [table.places.get(role)]:
            settings.append(table.setting(role, *places))
        if units := _open_units(table, role, places or []):
            settings.append(f"{table.columns.key}_units.{role}={'UNIT' if units[1:] else units[0]}")
            remarks += [f"the UNIT of {role} is one of {', '.join(units)}"] if units[1:] else []
    return "; ".join([f"set {' '.join(settings)}", *remarks])


def offer(table: Table, found: Mapping[str, list[int]]) -> None:
    """Warn that ignored columns could hold some roles, unless the user has set those roles."""
    found = {role: at for role, at in found.items() if at and not table.columns.headers.get(role)}
    if not found:
        return
    likely = likely_columns(table, found)
    guesses = {role: [at for at in found[role] if at == likely.get(role)] for role in found}
    seen = " and ".join(f"{table.titles(found[role])} could hold the {role}" for role in found)
    as_now = [
        table.setting(role, table.places[role]) if role in table else table.columns.setting(role)
        for role in found
    ]
    table.warn(
        f"{seen}, but such a column is ignored; to use it, {advice(table, guesses)}; "
        f"to ignore it without this warning, set {' '.join(as_now)}"
    )


def require(table: Table, needed: Sequence[str], wanted: str, spare: Collection[str] = ()) -> None:
    """Refuse a table that lacks a needed column, a clear unit, a stored value or any rows.

    A `spare` role may be missing, unless an ignored column seems to be meant for it.
    """
    columns, remarks = table.columns, list[str]()
    causes, asked = _wrong_mappings(table, unused={"slot", "time"} - set(needed))
    missing = [
        role for role in (*needed, *spare) if role not in table and role not in columns.mapped
    ]
    absent = [role for role in missing if role in needed]
    guesses = likely_columns(table, missing) | _positions_by_number(table, absent)
    if absent:
        causes.append(f"needs {wanted}, but has no column for {' or for '.join(absent)}")
        remarks += _alternatives(table, absent, [role for role in missing if role in spare])
    for role in missing:
        alike = [] if role in needed or columns.headers.get(role) else resembling(table, role)
        if alike:
            causes.append(f"{table.titles(alike)} may hold the {role}")
            remarks.append(f"to draw the {role} instead, set {columns.setting(role)}")
        if alike or role in needed:
            asked[role] = [guesses[role]] if role in guesses else []
    listing = [_listing(table), table.encoding_doubt()] if asked else []
    lead = "if these are the columns that you mean, " if any(asked.values()) else ""
    for role, at in table.places.items():
        if len(places := table.matches[role][:5]) > 1:
            causes.append(f"{table.titles(places)} could each be the {role}")
            remarks.append(f"choose with {' or '.join(table.setting(role, at) for at in places)}")
        elif _open_units(table, role, [at]):
            causes.append(f"the unit of column {table.title(at)} is not certain")
            asked[role] = [at]
            if role in OPTIONAL_AMOUNTS:
                remarks.append(f"to ignore the {role}, set {columns.setting(role)}")
    if causes:
        parts = [*causes, *listing, lead + advice(table, asked) if asked else "", *remarks]
        raise InputError(f"{table.path}: {'; '.join(filter(None, parts))}")
    if not table.lines:
        raise InputError(f"{table.path}: has a header but no rows")
    for role, at in table.places.items():
        if cell := next((each for each in table.cells(role) if isinstance(each, Uncomputed)), None):
            raise InputError(
                f"{table.path}: cell {cell}, in column {table.title(at)}, is a formula with no "
                "stored value; recalculate and save the workbook in Excel or LibreOffice"
            )


def first_rows(table: Table) -> str:
    """The first rows of a table, with the number of each column."""
    rows = (enumerate(cells[:_MOST_HEADERS], start=1) for cells in table.rows[:3])
    texts = (", ".join(f"{at}: {brief(cell)}" for at, cell in row) for row in rows)
    return "its first rows are " + " and ".join(f"({text})" for text in texts)


def _open_units(table: Table, role: str, places: Sequence[int]) -> list[str]:
    """The units that the user must choose from, if a role has one of these columns."""
    kind, known = table.columns.roles[role], len(places) == 1
    if not kind.quantity or (known and not table.needs_unit(role, *places)):
        return []
    header = table.meanings[places[0]] if known else "?" * any(table.header)
    return [] if table.columns.unit(role, header, table.path) else kind.unit_choices(header)


def _wrong_mappings(table: Table, unused: set[str]) -> tuple[list[str], dict[str, list[int]]]:
    """The settings that name a column which the table lacks, and the columns with a near name."""
    causes, near_columns = [], {}
    for role, own in table.columns.mapped.items():
        if role not in table.matches and role not in unused:
            near = None if is_number(own) else closest(own, table.header[:_MOST_HEADERS])
            hint = (
                f" (did you mean {near!r}?)" if near else " (columns count from 1)" * is_number(own)
            )
            causes.append(f"has no column {brief(own)} for the {role}{hint}")
            near_columns[role] = [table.header.index(near)] if near else []
    return causes, near_columns


def _alternatives(table: Table, absent: list[str], spare: list[str]) -> list[str]:
    """The other columns that a user may want to give, besides the absent ones."""
    top = " ".join(str(cell) for cells in table.rows[:SAMPLE_ROWS] for cell in cells)
    if {"x", "latitude"} & set(absent) and WKT.search(top):
        raise InputError(f"{table.path}: holds {WKT_ADVICE}")
    remarks = [
        f"give the column of {role} too, or the values will be drawn"
        for role in spare
        if not resembling(table, role)
    ]
    if "time" in absent:
        remarks.append("for slot numbers, give the column of slot instead of time")
    if absent == ["x", "y"]:
        remarks.append("for degrees, give the columns of latitude and longitude instead")
        remarks.append("for tracks, also give the columns of id and time")
    return remarks


def _positions_by_number(table: Table, absent: list[str]) -> dict[str, int]:
    """With no header, we can tell x and y only if no other column holds numbers."""
    if absent != ["x", "y"] or any(table.header) or not table.rows or are_labels(table.rows[0]):
        return {}
    top = table.rows[:SAMPLE_ROWS]
    numeric = {at for cells in top for at, cell in enumerate(cells) if is_number(cell)}
    return dict(zip("xy", sorted(numeric), strict=True)) if len(numeric) == 2 else {}


def _listing(table: Table) -> str:
    """The columns that the user can choose from."""
    if any(table.header):
        shown = range(min(len(table.header), _MOST_HEADERS))
        roles = {at: f" (the {role})" for role, at in table.places.items()}
        names = ", ".join(table.title(at) + roles.get(at, "") for at in shown)
        return f"its columns are {names}{' and more' * (len(shown) < len(table.header))}"
    text = f"it has no header, so its columns go by number; {first_rows(table)}"
    if table.rows and are_labels(table.rows[0]):
        text += "; if the first holds pandas' labels and not data, name the columns by those labels"
    return text
