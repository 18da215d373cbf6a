"""A run's algorithms beside the published rows of the episode suite."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from jc5a.bench.analysis.experiment import Experiment, describe
from jc5a.bench.analysis.statistics import TIE, Estimate, estimate, over_points
from jc5a.bench.analysis.variants import Variant, find_variants
from jc5a.bench.config import Style, style_for, told_apart
from jc5a.bench.storage import Leaderboard, PublishedRow

_THIS_RUN = " (this run)"
_COLUMNS = [name for name in PublishedRow.model_fields if name != "opening_cost_s"]


class Standing(NamedTuple):
    """One algorithm's result. It has no place unless it finished every episode."""

    name: str
    place: int | None
    above_best: Estimate
    """Its cost in per cent above the best built-in's, in pairs."""
    overruns: int
    finished: int


@dataclass(frozen=True, eq=False)
class Board:
    """A leaderboard. `entrants` are the run's algorithms, and `joined` adds the published rows."""

    published: Leaderboard
    joined: Experiment
    best: str
    """The best built-in."""
    entrants: list[str]
    mismatches: dict[str, str]
    """For each algorithm's label, why its episodes differ from the pinned episodes."""
    machines: set[str]
    """Where the entrants were timed."""
    standings: list[Standing]
    """The best first."""

    @property
    def shown(self) -> list[Standing]:
        """The standings to show. There are none if no algorithm ran the pinned episodes."""
        if self.mismatches and not self.entrants:
            return []
        return [each for each in self.standings if each.name in self.joined.algorithms]

    def cost_ratios(self) -> pd.DataFrame:
        """A row per episode and a column per algorithm: its cost over the least there.

        As in Dolan and More, the ratio of a failure is infinite. An overrun counts as a failure.
        """
        rows = self.joined.rows
        rows = rows.assign(cost_s=rows["cost_s"].where(rows["overruns"] == 0))
        costs_s = rows.pivot(index=["scenario", "seed"], columns="algorithm", values="cost_s")
        ratios = costs_s.div(costs_s.min(axis=1), axis=0).fillna(math.inf)
        return ratios.mask(ratios < 1 + TIE, 1.0)


def board_of(experiment: Experiment) -> Board | None:
    """The leaderboard, if the experiment is one."""
    published = experiment.published
    if published is None:
        return None
    view, tables = experiment.view, [pd.DataFrame(row.model_dump() for row in published.rows)]
    tables[0] = tables[0][_COLUMNS].assign(status="ok")
    styles = {name: view.restyled(name, style) for name, style in published.styles.items()}
    variants, mismatches, machines = dict[str, Variant](), dict[str, str](), set[str]()
    names = find_variants(experiment.entry)[0]
    for name in dict.fromkeys(names):
        cells = [cell for cell, of in zip(experiment.entry.cells, names, strict=True) if of == name]
        scenarios, mismatch = published.match(cells)
        if mismatch:
            mismatches[experiment.styles[name].label] = mismatch
            continue
        rows = experiment.rows_of(name)
        rows = rows[rows["key"].isin(scenarios)].drop_duplicates("key")
        stored = filter(None, map(experiment.records.get, rows["key"]))
        machines |= {record.provenance.machine for record in stored}
        entrant = name + _THIS_RUN if name in published.styles else name
        styles[entrant] = _set_off(entrant, experiment.styles[name], styles)
        variants[entrant] = experiment.variant(name)
        rows = rows.assign(algorithm=entrant, scenario=rows["key"].map(scenarios))
        tables.append(rows.reindex(columns=tables[0].columns))

    rows = pd.concat(tables, ignore_index=True)
    rows["point"] = [describe({"scenario": name}) for name in rows["scenario"]]
    best = _best(tables[0])
    known = view.reference in (*styles, *(each.algorithm for each in variants.values()))
    joined = Experiment(
        entry=experiment.entry,
        axes=("scenario",),
        rows=rows,
        records={},
        styles=told_apart(styles),
        roles=experiment.roles,
        variants=variants,
        view=view if known else view.model_copy(update={"reference": best}),
    )
    return Board(
        published, joined, best, [*variants], mismatches, machines, _standings(joined, best)
    )


def _set_off(entrant: str, style: Style, others: dict[str, Style]) -> Style:
    """An entrant's style, changed if its label or look equals that of a published row."""
    labels = {each.label.casefold() for each in others.values()}
    label = style.label + _THIS_RUN if style.label.casefold() in labels else style.label
    if any((each.colour, each.marker) == (style.colour, style.marker) for each in others.values()):
        style = style_for(entrant, {})
    return style.model_copy(update={"label": label})


def _best(rows: pd.DataFrame) -> str:
    """The algorithm with the lowest geometric mean cost among those that keep the budgets."""
    table = rows.assign(overran=rows["overruns"] > 0, log_cost=np.log(rows["cost_s"]))
    totals = table.groupby("algorithm", sort=False).agg({"overran": "any", "log_cost": "mean"})
    return str(totals.sort_values(["overran", "log_cost"]).index[0])


def _standings(joined: Experiment, best: str) -> list[Standing]:
    """Rank the algorithms. Those that overran a budget come last, as an overrun lowers the cost."""
    unplaced, scores = [], {}
    for key, rows in joined.rows.groupby("algorithm", sort=False):
        name, finished = str(key), int((rows["status"] == "ok").sum())
        above = estimate(over_points(joined.paired(name, "cost_s", best)))
        unplaced.append(Standing(name, None, above, int(rows["overruns"].sum()), finished))
        if finished == len(rows):
            scores[name] = (unplaced[-1].overruns > 0, above.mean)

    def place(overran: bool, percent: float) -> int:
        return 1 + sum(score < (overran, percent - 100 * TIE) for score in scores.values())

    placed = (
        each._replace(place=place(*scores[each.name])) if each.name in scores else each
        for each in unplaced
    )
    return sorted(placed, key=lambda each: (each.place or math.inf, -each.finished))
