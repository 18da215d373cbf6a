"""The tables that only some experiments have. Each is empty where it has nothing to say."""

import math
from typing import Any

import pandas as pd

from jc5a.bench.analysis import (
    OPTIMAL,
    Experiment,
    estimate,
    has_queues,
    optimality_gaps,
    over_points,
    proof_note,
    proven_shares,
    quantities,
    shows_optimal,
    uav_altitudes_m,
)
from jc5a.bench.report.formats import Table


def gaps(experiment: Experiment) -> Table:
    """The numbers of the optimality figure."""
    against, found = optimality_gaps(experiment)
    rows = [
        [
            experiment.style(name).label,
            estimate(over_points(gap)),
            float(gap.max().max()),
            float(experiment.by_seed(name, "decide_ms").median().median()),
        ]
        for name, gap in found.items()
    ]
    header = ["Algorithm", "Mean gap (%)", "Worst gap (%)", "Decision (ms)"]
    return Table("gaps", f"Cost above the {against}", proof_note(experiment), header, rows)


def left_to_gain(experiment: Experiment) -> Table:
    """Each algorithm's cost above that of optimal placement."""
    rows: list[list[Any]] = []
    for name in experiment.algorithms if shows_optimal(experiment) else ():
        gap, label = experiment.paired(name, "cost_s", OPTIMAL), experiment.style(name).label
        means = gap.mean()
        rows.append([label, estimate(over_points(gap)), float(means.min()), float(means.max())])
    rows.sort(key=lambda row: math.inf if math.isnan(row[1].mean) else row[1].mean)
    note = proof_note(experiment)
    if rows:
        proven = experiment.by_seed(experiment.named(OPTIMAL)[0], "info_proven_ratio")
        note += f" It finished its proof in {100 * proven.mean().mean():.4g}% of the slots."
    unit = experiment.paired_unit(quantities([])["cost"])
    columns = ("Cost above it", "At the best point", "At the worst point")
    header = ["Algorithm", *(f"{column} ({unit})" for column in columns)]
    return Table("left", "Cost above optimal placement", note, header, rows)


def extended_model(experiment: Experiment) -> Table:
    """The metrics of those options of the extended model that the run used."""
    ok = experiment.ok.reindex(columns=["key", "rehomed_ratio", "battery_left_j", "energy_cost_s"])
    climbed = any(uav_altitudes_m(experiment.records[key]) is not None for key in ok["key"])
    used = {
        "altitude": climbed,
        "highest_altitude": climbed,
        "rehomed": (ok["rehomed_ratio"] > 0).any(),
        "battery": ok["battery_left_j"].notna().any(),
        "energy_cost": (ok["energy_cost_s"] > 0).any(),
    }
    used["offloaded"] = any("offloaded_tasks" in experiment.records[key].slots for key in ok["key"])
    queues = ("waiting", "p95", "p99", "backlog", "largest_backlog", "growing")
    used |= dict.fromkeys(queues, has_queues(experiment.ok))
    offered = quantities(experiment.rows.columns)
    shown = [offered[name] for name in used if used[name] and name in offered]
    rows = [
        [
            experiment.style(name).label,
            *(
                estimate(each.factor * over_points(experiment.by_seed(name, each.column)))
                for each in shown
            ),
        ]
        for name in (experiment.algorithms if shown else ())
    ]
    header = ["Algorithm", *(each.label for each in shown)]
    note = "Each value is a mean over the sweep, with its 95% confidence interval over the seeds."
    return Table("wider", "Use of the extended model", note, header, rows)


def reach(experiment: Experiment) -> Table:
    """The numbers of the reach figure."""
    shares = proven_shares(experiment) if experiment.entry.figure == "reach" else pd.DataFrame()
    rows = [
        [
            ", ".join(filter(None, [experiment.style(row["algorithm"]).label, row["case"]])),
            row["isds"],
            row["uavs"],
            f"{row['proven']} of {row['seeds']}",
            *(row[name] for name in ("share", "low", "high", "decide_ms", "open_gap")),
        ]
        for row in shares.to_dict("records")
    ]
    header = ["Solver", "ISDs", "UAVs", "Seeds proven", "Proven (%)", "At least (%)"]
    header += ["At most (%)", "Decision (ms)", "Open gap (%)"]
    note = (
        "A slot is proven if the solver showed that its decision is optimal. The two limits are "
        "the Clopper-Pearson 95% interval. The time is the median. A slot that is not proven in "
        "time still gets a decision. The open gap is the cost of that decision above the lower "
        "bound."
    )
    return Table("reach", "Slots proven within the time limit", note, header, rows)
