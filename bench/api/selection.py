"""Choosing episodes by the values of their columns."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from jc5a.bench.analysis import Experiment, View, load_results, narrowed, plain
from jc5a.bench.storage import open_run
from jc5a.envs.common import InputError, brief, suggestion


def chosen_experiment(
    folder: str | Path, run: str | None, keys: Mapping[str, Any], known: Collection[str]
) -> Experiment:
    """The experiment that the filters select. There must be exactly one.

    The keys in `known` are settings of the view. The other keys are filters.
    """
    settings = {key: value for key, value in keys.items() if key in known}
    where = {key: value for key, value in keys.items() if key not in known}
    if "algorithm" in where:  # Not a filter: a paired plot also needs the reference algorithm.
        settings["algorithms"] = where.pop("algorithm")
    results = load_results(*open_run(folder, run), View.parse(settings))
    kept, start, found = matching(results.episodes(), where, known).to_numpy(), 0, []
    for each in results.experiments:
        own, start = kept[start : start + len(each.episodes)], start + len(each.episodes)
        if own.any() and len((part := narrowed(each, each.episodes[own])).ok):
            found.append(replace(part, published=each.published))
    if not found:
        raise InputError(f"{folder}: none of these episodes has finished; load() shows why")
    if len(found) > 1:
        names = ", ".join(each.entry.name for each in found)
        raise InputError(f"experiment: the run has several; choose one of {names}")
    return found[0]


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
