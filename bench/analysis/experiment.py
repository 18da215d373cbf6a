"""One experiment's episodes, as its tables and figures see them."""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from jc5a.bench.analysis.catalogue import HELD_LEVEL, OPTIMAL, PLAIN_SEARCH, Quantity, can_be_zero
from jc5a.bench.analysis.statistics import percent_above
from jc5a.bench.analysis.variants import Variant
from jc5a.bench.analysis.view import View
from jc5a.bench.config import Roles, Style
from jc5a.bench.storage import EpisodeRecord, ExperimentEntry, Leaderboard

OVERRUN_MARK = "\u2020"
RANGES = (
    "task_mbit",
    "cycles_per_bit",
    "deadline_s",
    "isd_cpu_ghz",
    "isd_tx_dbm",
    "uav_tx_dbm",
    "isd_speed_mps",
)
"""The keys whose `[low, high]` is drawn from, and so has a mean."""
_REFERENCE_OF_KIND = {
    "dynamic": HELD_LEVEL,
    "altitude": HELD_LEVEL,
    "queues": OPTIMAL,
    "backlog": OPTIMAL,
    "partial": PLAIN_SEARCH,
}


@dataclass(frozen=True, eq=False)
class Experiment:
    """The episodes of one experiment.

    A variant is an algorithm with one choice of its swept settings. In `rows`, the column
    `algorithm` names a variant, and the column `point` gives the values of the keys in `axes`.
    """

    entry: ExperimentEntry
    axes: tuple[str, ...]
    rows: pd.DataFrame
    records: dict[str, EpisodeRecord]
    styles: dict[str, Style]
    roles: Roles
    variants: dict[str, Variant] = field(default_factory=dict)
    view: View = field(default_factory=View)
    episodes: pd.DataFrame = field(default_factory=pd.DataFrame)
    """As in `episodes.csv`: under the algorithm's own name, once for each swept value."""
    published: Leaderboard | None = None
    """The rows that it is to be placed among. `board_of` joins them to its own."""

    def variant(self, name: str) -> Variant:
        """What a name in `rows` stands for."""
        return self.variants.get(name) or Variant(name, {})

    def named(self, *words: str | None) -> list[str]:
        """The variants with these names, in order. An algorithm's name means all its variants."""
        found = (
            name
            for word in words
            for name in self._rows_of
            if word in (name, self.variant(name).algorithm)
            or str(word).startswith(f"{name}@")  # Where its setting has become the x axis.
        )
        return list(dict.fromkeys(found))

    @cached_property
    def algorithms(self) -> list[str]:
        """The variants to show, in the order asked for."""
        return self.named(*self.view.algorithms) if self.view.algorithms else list(self._rows_of)

    @property
    def is_shown(self) -> bool:
        """Whether it has anything that the view asks for."""
        return bool(self.algorithms or self.published)

    @cached_property
    def ok(self) -> pd.DataFrame:
        """The finished episodes of the variants to show."""
        rows = pd.concat([self.rows[:0], *map(self.rows_of, self.algorithms)])
        return rows[rows["status"] == "ok"]

    @cached_property
    def reference(self) -> str:
        """The reference algorithm: the user's choice, or else J-C5A, or else the first.

        Where an experiment asks what climbing gains, J-C5A held at its altitude comes first.
        Where it asks what looking ahead gains, the optimal placement of each slot comes first.
        """
        ran = (
            *self.named(_REFERENCE_OF_KIND.get(self.entry.figure), self.roles.proposed),
            *self.algorithms,
        )
        finished = [name for name in ran if (self.rows_of(name)["status"] == "ok").any()]
        return next(iter((*self.named(self.view.reference), *finished, *ran, *self._rows_of)))

    def rows_of(self, name: str) -> pd.DataFrame:
        """One variant's episodes."""
        return self._rows_of[name]

    def style(self, name: str) -> Style:
        """A variant's style, its label marked if it overran an energy budget here."""
        style = self.styles[name]
        if (self.rows_of(name)["overruns"] > 0).any():
            return style.model_copy(update={"label": f"{style.label} {OVERRUN_MARK}"})
        return style

    def by_seed(self, name: str, metric: str) -> pd.DataFrame:
        """A metric with a row per seed and a column per point; NaN where there is no result."""
        if (name, metric) not in self._tables:
            rows, seeds = self.rows_of(name), self._seeds
            cells = np.full((len(seeds), len(self.points)), np.nan)
            if metric in rows:
                at = (
                    seeds.get_indexer(pd.Index(rows["seed"])),
                    self.points.get_indexer(pd.Index(rows["point"])),
                )
                cells[at] = rows[metric].to_numpy(dtype=float)
            self._tables[name, metric] = pd.DataFrame(cells, seeds, self.points)
        return self._tables[name, metric]

    def in_percent(self, metric: str) -> bool:
        """Whether a metric's differences are in per cent. Otherwise they are absolute.

        They are absolute if the metric can be 0, or if it is 0 or changes sign in this experiment.
        """
        whole = self.episodes if len(self.episodes) else self.rows  # `rows` may be one slice.
        values = whole[metric].dropna().to_numpy(dtype=float) if metric in whole else np.empty(0)
        return not can_be_zero(metric) and bool((values > 0).all() or (values < 0).all())

    def paired(self, name: str, metric: str, against: str | None = None) -> pd.DataFrame:
        """By how much a variant's metric exceeds the reference's, or else that of `against`.

        The result is in per cent if `in_percent` says so, and otherwise in the metric's own unit.
        """
        own = self.by_seed(name, metric)
        others = self.named(against) if against else [self.reference]
        other = self.by_seed(others[0], metric) if others else own * np.nan
        return percent_above(own, other) if self.in_percent(metric) else own - other

    def paired_unit(self, shown: Quantity) -> str:
        """The unit of a quantity's differences, for an axis or a header."""
        if self.in_percent(shown.column):
            return "%"
        unit = shown.difference_unit
        return unit if unit == "percentage points" else f"absolute, {unit}".removesuffix(", ")

    def scenario(self, key: str) -> dict[str, Any]:
        """The scenario that a stored episode was drawn from."""
        return dict(self.records[key].provenance.config.get("scenario", {}))

    @cached_property
    def points(self) -> "pd.Index[str]":
        """The names of the points."""
        return pd.Index([str(point) for point in self.rows["point"].unique()], name="point")

    @cached_property
    def _seeds(self) -> "pd.Index[int]":
        return pd.Index(sorted(map(int, self.rows["seed"].unique())), name="seed")

    @cached_property
    def _rows_of(self) -> dict[str, pd.DataFrame]:
        return {str(name): rows for name, rows in self.rows.groupby("algorithm", sort=False)}

    @cached_property
    def _tables(self) -> dict[tuple[str, str], pd.DataFrame]:
        return {}


def describe(values: dict[str, Any]) -> str:
    """The name of a point."""
    return ", ".join(f"{name}={value}" for name, value in values.items())


def numbers_along(experiment: Experiment) -> list[float]:
    """Each point's number on the first axis: a range's mean, and NaN for what has none."""
    column = experiment.axes[0]
    return [_number(column, value) for value in experiment.rows.drop_duplicates("point")[column]]


def _number(column: str, value: Any) -> float:
    if not isinstance(value, str):
        return float(value)
    if column in (*RANGES, "area_m") and value.startswith("["):
        low, high = map(float, json.loads(value))
        return (low + high) / 2 if column in RANGES or low == high else math.nan
    return math.nan


def slices(experiment: Experiment, x: str | None = None) -> Iterator[tuple[str, Experiment]]:
    """Split an experiment into one-axis experiments along `x`, or else along its longest axis."""
    rows = experiment.rows
    axes = sorted(experiment.axes, key=lambda axis: (axis != x, -rows[axis].nunique()))
    others = [axis for axis in axes[1:] if rows[axis].nunique() > 1]
    if not others:
        yield "", experiment if len(axes) < 2 else replace(experiment, axes=(axes[0],))
        return
    for values, part in rows.groupby(others, sort=False):
        title = describe(dict(zip(others, values, strict=True)))
        yield title, replace(experiment, axes=(axes[0],), rows=part)


def optimality_gaps(experiment: Experiment) -> tuple[str, dict[str, pd.DataFrame]]:
    """What gaps are measured from, and each algorithm's in per cent.

    That is the optimum only where it was proven on every slot, and all saw the same slots.
    """
    still = not any(experiment.scenario(key)["max_speed_mps"] for key in experiment.ok["key"])
    proven = [
        name
        for name in experiment.named(experiment.roles.optimum)
        if (experiment.by_seed(name, "info_proven_ratio") == 1).to_numpy().all()
    ]
    if proven and still and (experiment.rows["slots"] == 1).all():
        # Each proof has a tolerance, so the least of their costs is nearest the truth.
        optima = [experiment.by_seed(name, "cost_s") for name in proven]
        best = pd.DataFrame(np.min(optima, axis=0), optima[0].index, optima[0].columns)
        costs = {name: experiment.by_seed(name, "cost_s") for name in experiment.algorithms}
        gaps = {name: percent_above(cost, best) for name, cost in costs.items()}
        has_zero = (best == 0).to_numpy().any()
        return "proven optimum" + (", over the mean cost" if has_zero else ""), gaps
    against, column = "lower bound", "gap"
    if "flight_gap" in experiment.rows:
        against, column = "bound over all flights", "flight_gap"
    return against, {name: 100 * experiment.by_seed(name, column) for name in experiment.algorithms}
