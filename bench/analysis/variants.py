"""Telling an algorithm's variants apart, where a run sweeps the algorithm's own settings."""

import json
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from jc5a.bench.config import Style, Styles, free_marker
from jc5a.bench.storage import ExperimentEntry

_LINES = ("solid", "dashed", "dashdot", "dotted")


class Variant(NamedTuple):
    """An algorithm with the swept settings that make a difference to it."""

    algorithm: str
    settings: dict[str, Any]


def is_setting(key: str) -> bool:
    """Whether a swept key belongs to the algorithms, and not to the problem."""
    return key.startswith(
        ("algorithm.", "algorithm/", "algorithm@", "weights.", "train.", "train/")
    )


def plain(value: Any) -> Any:
    """A swept value as a table's cell."""
    value = value.item() if isinstance(value, np.generic) else value
    scalar = isinstance(value, int | float | str) and not isinstance(value, bool)
    return value if scalar else json.dumps(value)


def find_variants(entry: ExperimentEntry) -> tuple[list[str], dict[str, Variant]]:
    """The name of each cell's variant, such as `su` or `Thresh@0.5`, and what each name means.

    A setting makes a difference if changing it alone changes the keys of the episodes.
    """
    keys = [key for key in entry.axes if is_setting(key)]
    cells = [
        (cell.algorithm, tuple(plain(cell.point[key]) for key in keys)) for cell in entry.cells
    ]
    episodes: dict[tuple[str, tuple[Any, ...]], set[str]] = defaultdict(set)
    for choice, cell in zip(cells, entry.cells, strict=True):
        episodes[choice].update(cell.episodes.values())

    def all_but(at: int, algorithm: str, values: tuple[Any, ...]) -> tuple[Any, ...]:
        return at, algorithm, *values[:at], *values[at + 1 :]

    outcomes = defaultdict(set)
    for choice, wanted in episodes.items():
        for at in range(len(keys)):
            outcomes[all_but(at, *choice)].add(frozenset(wanted))

    names, variants = {}, dict[str, Variant]()
    for algorithm, values in episodes:
        settings = {
            key: values[at]
            for at, key in enumerate(keys)
            if len(outcomes[all_but(at, algorithm, values)]) > 1
        }
        words = (re.sub(r"[^\w.+-]+", "_", str(value)).strip("_") for value in settings.values())
        name, variant = "@".join([algorithm, *words]), Variant(algorithm, settings)
        while variants.setdefault(name, variant) != variant:
            name += "_"
        names[algorithm, values] = name
    return [names[choice] for choice in cells], variants


def short_keys(keys: Iterable[str]) -> dict[str, str]:
    """Each key's last word, unless two share it."""
    last = {key: re.split(r"[./]", key)[-1] for key in keys}
    uses = Counter(last.values())
    return {
        key: word if uses[word] == 1 else key.removeprefix("algorithm.")
        for key, word in last.items()
    }


def variant_styles(variants: Mapping[str, Variant], styles: Styles) -> dict[str, Style]:
    """The algorithms' styles, and for their variants: shades, each with a marker of its own."""
    words = short_keys(key for variant in variants.values() for key in variant.settings)
    found, markers = dict(styles), {style.marker for style in styles.values()}
    for algorithm, style in styles.items():
        family = [name for name, each in variants.items() if each.algorithm == algorithm]
        for at, name in enumerate(family if len(family) > 1 else ()):
            told = (
                f"{words[key]}={_brief(value)}" for key, value in variants[name].settings.items()
            )
            found[name] = Style.model_construct(
                label=f"{style.label} ({', '.join(told)})",
                colour=_shade(style.colour, at / (len(family) - 1)),
                marker=free_marker(markers) if at else style.marker,
                line=_LINES[at % len(_LINES)],
            )
            markers.add(found[name].marker)
    return found


def _brief(value: Any) -> str:
    if isinstance(value, float) and abs(value) >= 1000:
        return min(
            str(value), np.format_float_scientific(value, trim="-", exp_digits=1), key=len
        ).replace("+", "")
    return str(value)


def _shade(colour: str, lightness: float) -> str:
    """From a darker colour at 0, through the colour itself, to a lighter one at 1."""
    towards, share = (
        (255, 0.6 * (lightness - 0.5)) if lightness > 0.5 else (0, 0.7 * (0.5 - lightness))
    )
    mixed = (round(part + share * (towards - part)) for part in bytes.fromhex(colour[1:]))
    return "#" + bytes(mixed).hex().upper()
