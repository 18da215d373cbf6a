"""Which column holds what, and in which unit. A unit is stated or in the header, never guessed."""

import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from jc5a.envs.common import InputError, suggestion

SECONDS = {"s": 1.0, "sec": 1.0, "seconds": 1.0, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60.0}


def plain(header: object) -> str:
    """A header without case, accents or punctuation: 'CPU (GHz)' is 'cpu_ghz'."""
    text = unicodedata.normalize("NFKD", str(header).replace("\u00b5", "u")).casefold()
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    return re.sub(r"[\W_]+", "_", text.replace("/", " per ")).strip("_")


@dataclass(frozen=True)
class Role:
    """Something that a column can hold.

    `units` maps each unit to its size in SI; `implied` gives the unit of headers that need none.
    """

    names: tuple[str, ...]
    units: Mapping[str, float] = field(default_factory=dict)
    implied: Mapping[str, str] = field(default_factory=dict)

    def claims(self, header: str) -> bool:
        """Whether a header is one of the names, alone or followed by a unit."""
        text = plain(header)
        return text in self.names or any(
            text.removeprefix(name + "_") in map(plain, self.units)
            for name in self.names
            if text.startswith(name + "_")
        )

    def unit_in(self, header: str) -> str | None:
        """The unit that a header states, unless only letter case would tell (MB or Mb)."""
        text = plain(header)
        if text in self.implied:
            return self.implied[text]
        endings = [unit for unit in self.units if f"_{text}".endswith("_" + plain(unit))]
        longest = [unit for unit in endings if len(unit) == max(map(len, endings))]
        return longest[0] if len({self.units[unit] for unit in longest}) == 1 else None

    def stated_unit(self, stated: str, key: str) -> str:
        """The unit that the user named under `key`."""
        matches = [unit for unit in self.units if unit == stated] or [
            unit for unit in self.units if plain(unit) == plain(stated)
        ]
        if len({self.units[unit] for unit in matches}) != 1:
            raise InputError(f"{key}: '{stated}' is not one of {', '.join(self.units) or 'none'}")
        return matches[0]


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
                hint = suggestion(name, self.roles)
                raise InputError(f"{self.key}_{kind}: unknown key '{name}'{hint}")

    def matches(self, header: list[str]) -> dict[str, list[int]]:
        """The columns that could play each role. A role mapped to 'none' has no column."""
        mapped = {plain(name) for name in self.headers.values() if name}
        texts = [plain(text) for text in header]
        found = {}
        for name, role in self.roles.items():
            if own := self.headers.get(name):
                found[name] = [at for at, text in enumerate(texts) if text == plain(own)]
            else:
                found[name] = [
                    at for at, text in enumerate(texts) if text not in mapped and role.claims(text)
                ]
        return {name: places for name, places in found.items() if places}
