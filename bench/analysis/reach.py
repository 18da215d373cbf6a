"""How often a solver proves its answer, against the size of the slot."""

import pandas as pd

from jc5a.bench.analysis.experiment import Experiment, describe
from jc5a.bench.analysis.statistics import share_interval


def proven_shares(experiment: Experiment) -> pd.DataFrame:
    """A row per solver, `case` of the other swept keys and number of ISDs; shares in per cent.

    A seed counts as proven if all its slots are, and a failed one as unproven. `open_gap` is how
    far the cost of the unproven ones lies above the solver's bound. A bound of 0 makes it infinite.
    """
    records = []
    others = [axis for axis in experiment.axes if axis != "isds"]
    for name in experiment.algorithms:
        rows = experiment.rows_of(name)
        rows = rows[rows["status"] != "missing"]
        if "info_proven_ratio" not in rows or rows["info_proven_ratio"].isna().all():
            continue
        for _, part in rows.groupby("point", sort=False):
            first, proven = part.iloc[0], part["info_proven_ratio"] == 1
            low, high = share_interval(int(proven.sum()), len(part))
            left = part[~proven].reindex(columns=["cost_s", "info_solver_bound_s"])
            bound_s = left["info_solver_bound_s"].clip(lower=0)
            records.append(
                {
                    "algorithm": name,
                    "case": describe({axis: first[axis] for axis in others}),
                    "isds": int(first["isds"]),
                    "uavs": int(first["uavs"]),
                    "seeds": len(part),
                    "proven": int(proven.sum()),
                    "share": 100 * float(proven.mean()),
                    "low": 100 * low,
                    "high": 100 * high,
                    "decide_ms": float(part["decide_ms"].median()),
                    "open_gap": 100 * float((left["cost_s"] / bound_s - 1).mean()),
                }
            )
    return pd.DataFrame(records)
