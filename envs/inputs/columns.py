"""Finds the role and the unit of each column. A unit comes from the config or the header."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property, lru_cache

from jc5a.envs.common import InputError, brief, command_line, suggestion
from jc5a.envs.inputs.cells import MAX_COLUMNS, is_number
from jc5a.envs.inputs.header_units import Phrase, read_header, read_stated, words_of
from jc5a.envs.inputs.units import ANGLE, Quantity, Unit

NO_COLUMN = "none"


@lru_cache(maxsize=4096)
def plain(header: str) -> str:
    """A header without case, accents or punctuation: 'CPU (GHz)' is 'cpu_ghz'."""
    text = unicodedata.normalize("NFKD", header).casefold().replace("\u03bc", "u")
    if not text.isascii():
        text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", text.replace("/", " per ")).strip("_")


def meanings(header: list[str]) -> list[str]:
    """A header with our usual names in place of SUMO's. Any other header stays as it is."""
    names = [plain(name) for name in header]
    kind = next((each for each in ("vehicle", "person") if f"{each}_x" in names), None)
    if "timestep_time" not in names or not kind or "x" in names:
        return header
    usual = {"timestep_time": "time_s", f"{kind}_id": "id", f"{kind}_x": "x", f"{kind}_y": "y"}
    return [usual.get(plain(name), name) for name in header]


@dataclass(frozen=True)
class Role:
    """The meaning that a column can have, such as the x coordinate or the task size.

    `likely` is a pattern for headers that may mean this role. It is used only for suggestions.
    `stems` are names that count only with a unit after them. `implied` is the unit of a header
    that has a name but no unit.
    """

    names: tuple[str, ...]
    quantity: Quantity | None = None
    likely: str = ""
    stems: tuple[str, ...] = ()
    implied: str | None = None

    @cached_property
    def usual_headers(self) -> frozenset[str]:
        """Each name, alone or with a usual unit. These win over any other spelling."""
        units = [f"_{plain(unit)}" for unit in self.quantity.usual] if self.quantity else []
        return frozenset(name + unit for name in self.names for unit in ("", *units))

    @cached_property
    def _squeezed_names(self) -> frozenset[str]:
        return frozenset(name.replace("_", "") for name in self.names)

    def phrase(self, header: str) -> Phrase:
        """What a header says of this role's unit."""
        return read_header(header, self.quantity) if self.quantity else Phrase()

    def is_named(self, header: str) -> bool:
        """Whether a header is exactly one of the names."""
        return "".join(words_of(header)) in self._squeezed_names

    def accepts(self, header: str) -> bool:
        """Whether a header is one of the names, alone or with a unit that is understood."""
        phrase = self.phrase(header)
        return (
            self.is_named(header)
            or (bool(phrase.units or phrase.scale) and phrase.name in self._squeezed_names)
            or (len(phrase.units) == 1 and phrase.name in self.stems)
        )

    def unit_choices(self, header: str) -> list[str]:
        """The units to offer for a column, each as one word."""
        assert self.quantity
        quantity, phrase = self.quantity, self.phrase(header)
        scaled = [
            quantity.unit(base).times(phrase.scale) for base in quantity.bases if phrase.scale
        ]
        names = [unit.name.replace(" ", "") for unit in scaled or phrase.units]
        return names or [*quantity.usual, *quantity.rarer]

    def resembles(self, header: str) -> bool:
        """Whether a header that is not accepted may still mean this role."""
        return bool(self.likely and re.search(rf"\b({self.likely})\b", " ".join(words_of(header))))


@dataclass(frozen=True)
class Columns:
    """The roles of one kind of table, with the user's own column names and units.

    `key` is the stem of the config keys that hold those, such as `scenario.task`.
    """

    roles: Mapping[str, Role]
    key: str
    headers: Mapping[str, str | None]
    units: Mapping[str, str | None]

    def __post_init__(self) -> None:
        for kind, given in (("columns", self.headers), ("units", self.units)):
            for name in given.keys() - self.roles.keys():
                hint = suggestion(name, self.roles) or f"; the keys are {', '.join(self.roles)}"
                raise InputError(f"{self.key}_{kind}: unknown key '{name}'{hint}")

    @property
    def mapped(self) -> dict[str, str]:
        """The name or number that the user gave for each role's column."""
        return {role: own for role, own in self.headers.items() if own and own != NO_COLUMN}

    def count_known(self, cells: list[str]) -> int:
        """The number of roles that a row would name if it were the header."""
        names = ["" if is_number(cell) else cell for cell in cells]
        return len(self.matches(names, by_number=False)) if any(names) else 0

    def matches(self, header: list[str], by_number: bool = True) -> dict[str, list[int]]:
        """The columns that could play each role. A role mapped to 'none' has no column."""
        texts = [plain(text) for text in header]
        found = {}
        for name, own in self.mapped.items():
            exact = [at for at, text in enumerate(header) if text == own]
            alike = [at for at, text in enumerate(texts) if text and text == plain(own)]
            found[name] = exact or alike or _numbered(own, len(header) * by_number)
        taken = {at for places in found.values() for at in places}
        free = [at for at, text in enumerate(texts) if text and at not in taken]
        header = meanings(header)
        for name, role in self.roles.items():
            if not self.headers.get(name):
                usual = [at for at in free if plain(header[at]) in role.usual_headers]
                other = (
                    [] if usual else [at for at in free[:MAX_COLUMNS] if role.accepts(header[at])]
                )
                found[name] = usual or (other if len(other) == 1 else [])
        return {name: found[name] for name in self.roles if found.get(name)}

    def unit(self, name: str, header: str, path: object) -> Unit | None:
        """A column's unit, from the config or else its header. `None` if neither is certain."""
        role, key = self.roles[name], f"{self.key}_units.{name}"
        assert role.quantity
        phrase = role.phrase(header)
        if not (text := self.units.get(name)):
            if role.implied and (not header or role.is_named(header)):
                return role.quantity.unit(role.implied)
            # Any other scale of degrees soon passes 90, and is refused.
            default = ANGLE.unit("degrees") if role.quantity is ANGLE else None
            return phrase.units[0] if len(phrase.units) == 1 else default
        if (stated := read_stated(text, role.quantity)) is None:
            raise InputError(
                f"{key}: {brief(text)} is not one of {', '.join(role.quantity.usual)}, "
                f"nor a multiple such as 1e3{role.quantity.si}"
            )
        if _contradicts(phrase, stated, role.quantity):
            choices = " or ".join(f"{key}={unit}" for unit in role.unit_choices(header))
            raise InputError(
                f"{key}: says {stated.name}, but {path} has {header!r}; "
                f"set {choices}, or correct the header"
            )
        return stated

    def setting(self, name: str, column: str = NO_COLUMN) -> str:
        """The setting that gives a role a column, or else none."""
        return command_line([f"{self.key}_columns.{name}={column}"])


def _numbered(own: str, width: int) -> list[int]:
    return [int(own) - 1] if re.fullmatch(r"[1-9][0-9]{0,8}", own) and int(own) <= width else []


def _contradicts(phrase: Phrase, stated: Unit, quantity: Quantity) -> bool:
    """Whether a header clearly means another unit than the stated one."""
    if phrase.scale:
        return any(stated.equals(quantity.unit(base)) for base in quantity.bases)
    if phrase.weak or not phrase.units:
        return False
    # People write kB for 1,000 bytes and for 1,024.
    binary = [1.024**power for power in (1, 2, 3)] if quantity.si == "bits" else []
    return not any(
        stated.equals(Unit(unit.name, unit.size * factor, unit.kind))
        for unit in phrase.by_case or phrase.units
        for factor in (1.0, *binary)
    )
