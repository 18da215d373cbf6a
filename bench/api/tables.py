"""A stored run as pandas tables.

`folder` is the `out` of a run, and `run` a name from `list_runs`; by default, the last run. Other
keywords choose episodes by their columns, as in `algorithm="jc5a", isds=[10, 30]`.
"""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jc5a.bench import report
from jc5a.bench.analysis import (
    columns_of,
    load_results,
    paths_table,
    slots_table,
    task_delays_table,
)
from jc5a.bench.api.selection import matching
from jc5a.bench.storage import EpisodeRecord, open_run
from jc5a.envs import InputError

_WHICH_EPISODE = ("experiment", "algorithm", "label", "seed", "isds", "uavs")


def list_runs(folder: str | Path) -> pd.DataFrame:
    """The runs that a folder keeps, oldest first."""
    return pd.DataFrame(open_run(folder)[0].describe_runs())


def load(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """A row per episode, as in `episodes.csv`, from the store. Nothing is run or written."""
    episodes = load_results(*open_run(folder, run)).episodes()
    return episodes[matching(episodes, where)].reset_index(drop=True)


def load_slots(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """A row per slot of each finished episode: the referee's totals, and `acd_s`."""
    return _within(slots_table, folder, run, where)


def load_delays(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """A row per task: `slot`, `isd` and `delay_s`."""
    return _within(task_delays_table, folder, run, where)


def load_paths(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """`x_m`, `y_m` and `z_m` of each `uav` at the start of each `slot`, and after the last."""
    return _within(paths_table, folder, run, where)


def redraw(folder: str | Path, *settings: str, run: str | None = None) -> Path:
    """Do as `jc5a report` would with these settings, and return the folder of the outputs."""
    return report.redraw(folder, [*settings, *([f"run={run}"] if run else [])]).folders[-1]


def _within(
    table_of: Callable[[EpisodeRecord], pd.DataFrame],
    folder: str | Path,
    run: str | None,
    where: Mapping[str, Any],
) -> pd.DataFrame:
    """Each episode's table, after the columns that say which episode it is."""
    results = load_results(*open_run(folder, run))
    episodes = results.episodes()
    episodes = episodes[matching(episodes, where) & (episodes["status"] == "ok")]
    if episodes.empty:
        raise InputError(f"{folder}: none of these episodes has finished")
    tables = [table_of(results.records[key]) for key in episodes["key"]]
    swept = (name for each in results.manifest.experiments for name in columns_of(each).values())
    which = episodes[list(dict.fromkeys([*_WHICH_EPISODE, *swept]))]
    which = which.iloc[np.repeat(np.arange(len(tables)), [len(table) for table in tables])]
    return pd.concat([which.reset_index(drop=True), pd.concat(tables, ignore_index=True)], axis=1)
