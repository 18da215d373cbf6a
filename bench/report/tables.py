"""An experiment's tables."""

import math
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from jc5a.bench.analysis import (
    TIE,
    Estimate,
    Experiment,
    board_of,
    columns_of,
    estimate,
    has_queues,
    over_points,
    proof_note,
    quantities,
    shown_quantities,
    uav_altitudes_m,
    uav_paths_m,
)
from jc5a.bench.formatting import counted
from jc5a.bench.report import board_tables, study_tables
from jc5a.bench.report.claims import claims_title, judge_claims
from jc5a.bench.report.formats import Table
from jc5a.bench.report.significance import significance
from jc5a.bench.report.sweep_table import sweep_tables
from jc5a.bench.storage import OWN_PREFIX, SITE_NAMES, EpisodeRecord
from jc5a.envs import DELAY_PARTS
from jc5a.envs.model import SITE_KINDS

_PER_POINT = (
    "cost_s",
    "acd_s",
    "apr_hz",
    "aschr",
    "hit_ratio",
    "miss_ratio",
    "gap",
    "flight_gap",
    "decide_ms",
    "peak_mb",
)
_HEADINGS = {"cost": "Cost (s)", "acd": "ACD (s)", "apr": "APR (GHz)"}


def _mean(experiment: Experiment, name: str, metric: str, factor: float = 1.0) -> Estimate:
    return estimate(factor * over_points(experiment.by_seed(name, metric)))


def _plain_mean(experiment: Experiment, name: str, metric: str, factor: float = 1.0) -> float:
    return factor * float(experiment.by_seed(name, metric).mean().mean())


def _extra_metrics(experiment: Experiment) -> list[str]:
    return [column for column in experiment.rows.columns if column.startswith(OWN_PREFIX)]


def _ranking_column(experiment: Experiment, key: str, names: list[str]) -> tuple[str, list[Any]]:
    """The heading and the cells of one column of the ranking."""
    if key == "wins":
        costs = [over_points(experiment.paired(name, "cost_s")) for name in names]
        return "Seeds won", [
            "" if name == experiment.reference else f"{(cost < -TIE).sum()} of {cost.count()}"
            for name, cost in zip(names, costs, strict=True)
        ]
    if key == "episodes":
        finished = (experiment.rows_of(name)["status"] == "ok" for name in names)
        return "Episodes ok", [f"{each.sum()} of {len(each)}" for each in finished]
    if key == "energy":
        return "UAV energy (J)", [_plain_mean(experiment, name, "uav_energy_j") for name in names]
    shown = quantities(experiment.rows.columns)[key]
    if not shown.paired:
        heading = _HEADINGS.get(key, shown.label)
        if key == "gap" and "flight_gap" not in experiment.rows:
            heading = "Certified gap (%)"  # Users' scripts read this released heading.
        return heading, [_mean(experiment, name, shown.column, shown.factor) for name in names]
    against = experiment.styles[(experiment.named(shown.against) or [experiment.reference])[0]]
    factor = 1.0 if experiment.in_percent(shown.column) else shown.factor
    return f"{shown.subject} vs {against.label} ({experiment.paired_unit(shown)})", [
        estimate(factor * over_points(experiment.paired(name, shown.column, shown.against)))
        for name in names
    ]


def ranking(experiment: Experiment) -> Table:
    """The algorithms by their cost against the reference's, in pairs."""

    def cost(name: str) -> float:
        mean = estimate(over_points(experiment.paired(name, "cost_s"))).mean
        return math.inf if math.isnan(mean) else mean

    names = sorted(experiment.algorithms, key=cost)
    against = experiment.styles[experiment.reference].label
    usual = ("cost", "paired_cost", "wins", "acd", "paired", "gap", "flight_gap", "energy")
    keys = experiment.view.columns or (*usual, *_extra_metrics(experiment), "episodes")
    offered = {*quantities(experiment.rows.columns), "wins", "episodes"}
    columns = {"Algorithm": [experiment.style(name).label for name in names]}
    for key in filter(offered.__contains__, keys):
        heading, cells = _ranking_column(experiment, key, names)
        columns[key if heading in columns else heading] = cells
    header, rows = list(columns), [list(row) for row in zip(*columns.values(), strict=True)]
    note = (
        "Each value is a mean over the points of the sweep, with its 95% confidence interval over "
        "the seeds. ACD is the average completion delay of a task. Differences compare episodes "
        "with the same seed and point. An algorithm wins a seed if its mean difference in cost "
        f"from {against} is below 0. Energy is the total of all UAVs in one slot."
    )
    gaps = {"gap", "flight_gap"}.intersection(keys, experiment.rows.columns)
    if gaps:
        note += (
            " A certified gap is the cost above a lower bound, for the caches that the algorithm "
            "had. At the chosen positions, it covers placement and shares, not the flight path."
        )
    if "flight_gap" in gaps:
        note += " The gap over all flights also covers every move that the UAVs could have made."
    if has_queues(experiment.ok):
        note = f"{note} {proof_note(experiment)}".rstrip()
    return Table("ranking", "Ranking", note, header, rows)


def _conduct(experiment: Experiment) -> Table:
    def total(name: str, metric: str) -> int:
        return int(experiment.by_seed(name, metric).sum().sum())

    rows = [
        [
            experiment.style(name).label,
            *(_mean(experiment, name, metric, 100.0) for metric in ("miss_ratio", "hit_ratio")),
            *(
                _plain_mean(experiment, name, f"{layer}_energy_j")
                for layer in ("isd", "uav", "mbs")
            ),
            total(name, "overruns"),
            total(name, "solver_warnings"),
            _plain_mean(experiment, name, "decide_ms"),
        ]
        for name in experiment.algorithms
    ]
    header = ["Algorithm", "Missed (%)", "Cache hits (%)", "ISDs (J)", "UAVs (J)", "MBS (J)"]
    header += ["Overruns", "Solver warnings", "Decision (ms)"]
    note = (
        "Missed tasks finished after their deadline. Each energy is the total of those devices in "
        "one slot. Overruns is the number of exceeded energy budgets in all episodes."
    )
    return Table("conduct", "Late tasks, energy and decision time", note, header, rows)


def _breakdown(experiment: Experiment) -> Table:
    stages = (*DELAY_PARTS, "waiting") if has_queues(experiment.ok) else DELAY_PARTS
    rows = [
        [
            experiment.style(name).label,
            *(_plain_mean(experiment, name, f"{stage}_s", 1e3) for stage in stages),
            *(_plain_mean(experiment, name, f"{site}_ratio", 100.0) for site in SITE_NAMES),
        ]
        for name in experiment.algorithms
    ]
    header = ["Algorithm", *(f"{stage} (ms)" for stage in stages)]
    header += [f"{kind.label} (%)" for kind in SITE_KINDS[:-1]]
    note = (
        "The delays of the stages add up to the average completion delay (ACD). "
        "The percentages say where the tasks ran."
    )
    return Table("breakdown", "Delay per stage, and where tasks ran", note, header, rows)


def _claims(experiment: Experiment) -> Table:
    claims = judge_claims(experiment)
    note = (
        "A positive effect supports the claim. The effect is averaged over the points of the sweep,"
        " and has its 95% confidence interval. The verdicts use wider intervals, with Bonferroni's"
        f" correction for the {counted(sum(claim.tests for claim in claims), 'test')} behind this"
        " table. A claim holds if its wider interval is above zero, and fails if it is below"
        " zero. The claim also fails if any one point clearly shows the opposite."
        " If an effect is measured from a value that is 0 on any seed, it is in per cent of the"
        " mean of all the values compared."
    )
    rows = [[claim.text, claim.verdict, claim.effect, claim.detail] for claim in claims]
    header = ["Claim", "Verdict", "Effect (%)", "Detail"]
    return Table("claims", claims_title(experiment), note, header, rows)


def main_table(experiment: Experiment) -> Table:
    """The one table that sums an experiment up."""
    return reach if (reach := study_tables.reach(experiment)).rows else ranking(experiment)


def experiment_tables(experiment: Experiment) -> list[Table]:
    """The tables of one experiment that have anything to show."""
    tables = _own_tables(experiment) if experiment.algorithms else []
    if board := board_of(experiment):
        tables[:0] = [
            board_tables.places(board),
            board_tables.standings(board),
            board_tables.by_scenario(board),
            board_tables.profile(board),
        ]
    tables.append(significance(experiment))
    return [replace(table, math=experiment.view.math) for table in tables if table.rows]


def _own_tables(experiment: Experiment) -> list[Table]:
    tables = [main_table(experiment), _claims(experiment)]
    if tables[0].name == "ranking":
        tables += [
            _conduct(experiment),
            study_tables.extended_model(experiment),
            _breakdown(experiment),
        ]
    if experiment.entry.figure == "optimality":
        tables.insert(0, study_tables.gaps(experiment))
    else:
        tables.insert(1, study_tables.left_to_gain(experiment))
    return [*tables, *sweep_tables(experiment)]


def per_point(experiment: Experiment) -> pd.DataFrame:
    """The numbers behind the figures: each metric's mean and 95% half-width at each point."""
    metrics = [name for name in (*_PER_POINT, "info_cycles") if name in experiment.rows]
    metrics += _extra_metrics(experiment)
    more = [*map(quantities([]).get, ("paired", "paired_cost", "energy"))]
    more += shown_quantities(experiment)
    records = []
    for name in experiment.algorithms:
        tables = {metric: experiment.by_seed(name, metric) for metric in metrics}
        for each in filter(None, more):
            if each.paired:
                column = f"paired_{each.against or each.column.removesuffix('_s')}_percent"
                if not experiment.in_percent(each.column):
                    column = f"paired_{each.against or each.column}_difference"
                tables[column] = experiment.paired(name, each.column, each.against)
            else:
                tables[each.column] = experiment.by_seed(name, each.column)
        by_point = {metric: table.to_numpy().T for metric, table in tables.items()}
        for point, rows in experiment.rows_of(name).groupby("point", sort=False):
            record = _which(experiment, rows.iloc[0].to_dict())
            record["seeds_ok"] = int((rows["status"] == "ok").sum())
            record["overruns"] = int(rows["overruns"].sum())
            for metric, table in by_point.items():
                values = table[list(experiment.points).index(str(point))]
                mean, half_width, _ = estimate(values)
                record |= {metric: mean, f"{metric}_half_width": half_width}
                if experiment.view.bars == "minmax":
                    low, high = np.fmin.reduce(values), np.fmax.reduce(values)
                    record |= {f"{metric}_min": low, f"{metric}_max": high}
            records.append(record)
    return pd.DataFrame(records)


def _which(experiment: Experiment, row: dict[Any, Any]) -> dict[str, Any]:
    """The algorithm and the swept keys. A setting that makes no difference to it is blank."""
    algorithm, settings = experiment.variant(row["algorithm"])
    swept = columns_of(experiment.entry).values()
    return {"algorithm": algorithm} | {
        name: row[name] if name in experiment.axes else settings.get(name) for name in swept
    }


def csv_tables(experiment: Experiment) -> dict[str, pd.DataFrame]:
    """The numbers that no page shows, by the end of their file's name."""
    tables = {"": per_point(experiment), "_curves": curves(experiment)}
    if (board := board_of(experiment)) and board.shown:
        tables["_episodes"] = board_tables.board_episodes(board)
    return {end: table for end, table in tables.items() if len(table)}


def curves(experiment: Experiment) -> pd.DataFrame:
    """The points of a convergence or trajectory figure, which are not in `per_point`."""
    records: list[dict[str, object]] = []
    has_curves = experiment.entry.figure in ("convergence", "trajectory")
    for row in experiment.ok.to_dict("records") if has_curves else ():
        record = experiment.records[row["key"]]
        who = _which(experiment, row) | {"seed": row["seed"]}
        if experiment.entry.figure == "convergence":
            records += [
                {**who, "curve": name, "step": step, "value": value}
                for name, curve in record.traces.items()
                for step, value in enumerate(curve)
            ]
        elif record.replay:
            z_m = uav_altitudes_m(record)
            records += [
                {**who, "slot": slot, "uav": uav, "x_m": x_m, "y_m": y_m}
                | ({} if z_m is None else {"z_m": z_m[slot, uav].round(1)})
                for slot, positions in enumerate(_paths_m(record))
                for uav, (x_m, y_m) in enumerate(positions)
            ]
    return pd.DataFrame(records)


def _paths_m(record: EpisodeRecord) -> Any:
    """The replay's positions, which are rounded, if it covers the whole episode."""
    whole = record.replay and len(record.replay.sites) == len(record.slots["cost_s"])
    return record.replay.uav_xy_m if record.replay and whole else uav_paths_m(record).round(1)
