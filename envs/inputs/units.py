"""The units of each quantity, under every spelling that we know."""

import math
import re
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Literal, Self

from jc5a.envs.common import Floats


@dataclass(frozen=True)
class Unit:
    """`size` is in SI units. For decibels it is the level of 0 dB."""

    name: str
    size: float
    kind: Literal["amount", "per_bit", "decibel"] = "amount"

    def times(self, scale: Decimal) -> Self:
        """This unit with a number before it."""
        if scale == 1:
            return self
        size = float(scale * Decimal(repr(self.size)))
        number = re.sub(r"e\+?(-?)0*", r"e\1", f"{float(scale):g}")
        number = number if float(number) == float(scale) else str(scale)
        return replace(self, name=f"{number} {self.name}", size=size)

    def equals(self, other: Self) -> bool:
        """Whether two spellings mean the same."""
        return self.kind == other.kind and math.isclose(self.size, other.size)

    def to_si(self, values: Floats) -> Floats:
        """Values in this unit, converted."""
        if self.kind == "decibel":
            return 10 ** (values / 10 + math.log10(self.size))
        return values * self.size


Spellings = dict[str, tuple[Unit, ...]]
"""By spelling, in lower case and without spaces. Only letter case tells several units apart."""


@dataclass(frozen=True, eq=False)
class Quantity:
    """A physical quantity. Messages list the `usual` units first. `bases` have no prefix."""

    si: str
    usual: tuple[str, ...]
    bases: tuple[str, ...]
    spellings: Spellings
    rarer: tuple[str, ...] = ()

    def unit(self, spelling: str) -> Unit:
        """The unit of one of our own spellings."""
        return self.spellings[spelling.lower().replace("_", "")][-1]


_PREFIXES = {
    "n": ("nano", 1e-9),
    "u": ("micro", 1e-6),
    "m": ("milli", 1e-3),
    "c": ("centi", 1e-2),
    "k": ("kilo", 1e3),
    "M": ("mega", 1e6),
    "G": ("giga", 1e9),
    "Ki": ("kibi", 2.0**10),
    "Mi": ("mebi", 2.0**20),
    "Gi": ("gibi", 2.0**30),
}


def _spelt(name: str, size: float, words: str, prefixes: str = "", symbol: str = "") -> Spellings:
    """A unit under each of its words, with and without each prefix."""
    found: Spellings = dict.fromkeys(words.split(), (Unit(name, size),))
    for prefix in prefixes.split():
        written_out, factor = _PREFIXES[prefix]
        unit = Unit(prefix + (symbol or name), factor * size)
        for word in words.split():
            found[written_out + word] = (unit,)
            found[prefix.lower() + word] = (*found.get(prefix.lower() + word, ()), unit)
    return found


def _ratios(above: Spellings, below: Spellings, per_bit: bool) -> Spellings:
    kind: Literal["amount", "per_bit"] = "per_bit" if per_bit else "amount"
    return {
        f"{first}per{second}": tuple(
            Unit(f"{top.name}_per_{each.name.removesuffix('s') or 's'}", top.size / each.size, kind)
            for each in bottoms
        )
        for first, (top,) in above.items()
        for second, bottoms in below.items()
    }


_BITS = _spelt("bits", 1.0, "bit bits", "k M G Ki Mi Gi", "bit")
_BITS |= _spelt("bytes", 8.0, "byte bytes octet octets", "k M G Ki Mi Gi", "B")
_BITS |= {f"{each}b": _BITS[f"{each}bit"] + _BITS[f"{each}byte"] for each in ("", "k", "m", "g")}
_BITS |= {f"{each}b": _BITS[f"{each}byte"] for each in ("ki", "mi", "gi")}
_CYCLES = _spelt("cycles", 1.0, "cycle cycles cpucycles", "k M G")
_SECONDS = _spelt("s", 1.0, "s sec secs second seconds", "m u n")

SIZE = Quantity(
    "bits", ("bits", "kbit", "Mbit", "bytes", "kB", "MB", "KiB", "MiB"), ("bits", "bytes"), _BITS
)
WORK = Quantity(
    "cycles",
    ("cycles", "Mcycles", "Gcycles", "cycles_per_bit"),
    ("cycles",),
    _CYCLES | _ratios(_CYCLES, _BITS, per_bit=True),
    rarer=("kcycles", "cycles_per_byte"),
)
TIME = Quantity(
    "s",
    ("s", "ms", "us", "ns", "min"),
    ("s",),
    _SECONDS
    | _spelt("min", 60.0, "min mins minute minutes")
    | _spelt("h", 3600.0, "h hr hrs hour hours")
    | _spelt("days", 86400.0, "day days"),
    rarer=("h", "days"),
)
LENGTH = Quantity(
    "m",
    ("m", "km"),
    ("m",),
    _spelt("m", 1.0, "m metre metres meter meters", "m c k")
    | _spelt("ft", 0.3048, "ft foot feet")
    | _spelt("miles", 1609.344, "mile miles"),
    rarer=("cm", "mm", "ft", "miles"),
)
ANGLE = Quantity(
    "degrees",
    ("degrees", "radians"),
    ("degrees",),
    _spelt("degrees", 1.0, "deg degree degrees degn dege degreesnorth degreeseast")
    | _spelt("radians", 180 / math.pi, "rad radian radians"),
)
FREQUENCY = Quantity(
    "Hz",
    ("Hz", "kHz", "MHz", "GHz"),
    ("Hz",),
    _spelt("Hz", 1.0, "hz hertz", "k M G")
    | _ratios(_CYCLES, _spelt("s", 1.0, "s sec second"), per_bit=False),
)
POWER = Quantity(
    "W",
    ("W", "mW", "dBm", "dBW"),
    ("W",),
    _spelt("W", 1.0, "w watt watts", "u m k M")
    | dict.fromkeys(("dbm", "dbmw"), (Unit("dBm", 1e-3, "decibel"),))
    | {"dbw": (Unit("dBW", 1.0, "decibel"),)},
)
ENERGY = Quantity(
    "J",
    ("J", "mJ"),
    ("J",),
    _spelt("J", 1.0, "j joule joules", "u m k M") | _spelt("Wh", 3600.0, "wh", "m k M"),
)
