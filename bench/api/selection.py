"""Choosing episodes by the values of their columns."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from jc5a.bench.analysis import plain
from jc5a.envs.common import InputError, brief, suggestion


def matching(
    episodes: pd.DataFrame, where: Mapping[str, Any], other_keys: Iterable[str] = ()
) -> "pd.Series[bool]":
    """A mask of the rows that pass all filters. A filter is one value or a list of values."""
    kept = pd.Series(True, index=episodes.index)
    for word, wanted in where.items():
        column = _column(word, list(episodes.columns), other_keys)
        present = list(episodes.loc[kept, column].dropna().unique())
        # A list can also be a single value, such as the range [low, high].
        several = isinstance(wanted, list | tuple | range) and plain(list(wanted)) not in present
        values = [plain(each) for each in (wanted if several else [wanted])]
        for value in values:
            if value not in present:
                choices = ", ".join(map(str, present[:20]))
                raise InputError(f"{word}: no episode has {brief(value)}; choose from {choices}")
        kept &= episodes[column].isin(values)
    return kept


def _column(word: str, columns: list[str], other_keys: Iterable[str]) -> str:
    """The column that a keyword means. A keyword has no dots, so `theta` can mean `a.theta`."""
    if word in columns:
        return word
    ends = [name for name in columns if name.endswith((f".{word}", f"/{word}"))]
    if len(ends) != 1:
        raise InputError(f"unknown key '{word}'{suggestion(word, [*ends, *columns, *other_keys])}")
    return ends[0]
