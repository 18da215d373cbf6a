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
    """`joined` holds the published episodes and those of the run's `entrants`."""

    published: Leaderboard
    joined: Experiment
    best: str
    """The best built-in."""
    entrants: list[str]
    misfits: dict[str, str]
    """By label, why an algorithm of the run did not meet the pinned episodes."""
    machines: set[str]
    """Where the entrants were timed."""
    standings: list[Standing]
    """The best first."""

    @property
    def shown(self) -> list[Standing]:
        """Those that the view asks for. A run of other episodes is shown none of the published."""
        if self.misfits and not self.entrants:
            return []
        return [each for each in self.standings if each.name in self.joined.algorithms]

    def cost_ratios(self) -> pd.DataFrame:
        """A row per episode and a column per algorithm: its cost over the least there.

        As Dolan and More have it, the ratio is infinite for a failure, and so for an overrun.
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
    variants, misfits, machines = dict[str, Variant](), dict[str, str](), set[str]()
    names = find_variants(experiment.entry)[0]
    for name in dict.fromkeys(names):
        cells = [cell for cell, of in zip(experiment.entry.cells, names, strict=True) if of == name]
        scenarios, misfit = published.match(cells)
        if misfit:
            misfits[experiment.styles[name].label] = misfit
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
    return Board(published, joined, best, [*variants], misfits, machines, _standings(joined, best))


def _set_off(entrant: str, style: Style, others: dict[str, Style]) -> Style:
    """An entrant's style, with neither the label nor the look of a published row."""
    labels = {each.label.casefold() for each in others.values()}
    label = style.label + _THIS_RUN if style.label.casefold() in labels else style.label
    if any((each.colour, each.marker) == (style.colour, style.marker) for each in others.values()):
        style = style_for(entrant, {})
    return style.model_copy(update={"label": label})


def _best(rows: pd.DataFrame) -> str:
    """The least geometric mean cost within budget. No rival's mean ratio to it is below 1."""
    merit = rows.assign(overran=rows["overruns"] > 0, log_cost=np.log(rows["cost_s"]))
    totals = merit.groupby("algorithm", sort=False).agg({"overran": "any", "log_cost": "mean"})
    return str(totals.sort_values(["overran", "log_cost"]).index[0])


def _standings(joined: Experiment, best: str) -> list[Standing]:
    """Whoever overran a budget comes after all who kept them, since overrunning lowers the cost."""
    unplaced, merits = [], {}
    for key, rows in joined.rows.groupby("algorithm", sort=False):
        name, finished = str(key), int((rows["status"] == "ok").sum())
        above = estimate(over_points(joined.paired(name, "cost_s", best)))
        unplaced.append(Standing(name, None, above, int(rows["overruns"].sum()), finished))
        if finished == len(rows):
            merits[name] = (unplaced[-1].overruns > 0, above.mean)

    def place(overran: bool, percent: float) -> int:
        return 1 + sum(merit < (overran, percent - 100 * TIE) for merit in merits.values())

    placed = (
        each._replace(place=place(*merits[each.name])) if each.name in merits else each
        for each in unplaced
    )
    return sorted(placed, key=lambda each: (each.place or math.inf, -each.finished))
