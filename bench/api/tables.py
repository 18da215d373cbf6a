"""Reading a stored run as pandas tables."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from jc5a.bench import report
from jc5a.bench.analysis import (
    columns_of,
    is_training,
    load_results,
    paths_table,
    slots_table,
    task_delays_table,
)
from jc5a.bench.api.selection import chosen_experiment, matching
from jc5a.bench.api.training import redraw_training
from jc5a.bench.storage import EpisodeRecord, open_run
from jc5a.envs import InputError

_WHICH_EPISODE = ("experiment", "algorithm", "label", "seed", "isds", "uavs")
_TABLE_SETTINGS = ("algorithms", "labels", "reference", "metrics", "x", "bars", "columns", "test")


def list_runs(folder: str | Path) -> pd.DataFrame:
    """List the runs in an output folder, oldest first.

    Args:
        folder: An output folder, which one or more runs had as `out`.

    Returns:
        One row per run. `run` is the name that the other functions accept. `last` is true for the
        last run. `started` is the date and time. `episodes` is the number of episodes in the run,
        and `finished` is the number that have a result. `command` is the command of the run.
        `folder` holds its tables, figures and report.

    Raises:
        InputError: If the folder contains no run.
    """
    return pd.DataFrame(open_run(folder)[0].describe_runs())


def load(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """Load the results of a run, with one row per episode.

    This function runs nothing and writes nothing.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        **where: Filters on the columns, such as `algorithm="jc5a"` or `isds=[10, 30]`. A row is
            kept if it has the given value, or one of the listed values. For a column whose name has
            dots, use the last word: `theta=0.5` filters on `algorithm.theta`.

    Returns:
        The rows of `episodes.csv`. The columns `experiment`, `algorithm`, `seed` and the swept keys
        identify the episode. `status` is `"ok"` for a finished episode. The main metrics are
        `cost_s` (mean cost per slot, in seconds), `acd_s` (average completion delay of a task, in
        seconds), `apr_hz` (average processing rate, in cycles per second) and `miss_ratio`
        (fraction of late tasks). The metrics of an unfinished episode are NaN. The manual's page on
        files lists all columns.

    Raises:
        InputError: If the folder has no such run, or if a filter has an unknown column or value.

    Examples:
        >>> import tempfile
        >>> from jc5a import bench
        >>> settings = ["algorithm=lc", "scenario.isds=3,5", "scenario.slots=2", "seeds=1"]
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     _ = bench.compare(*settings, "hydra/launcher=basic", f"out={folder}")
        ...     episodes = bench.load(folder, isds=5)
        >>> episodes[["algorithm", "isds", "tasks"]]
          algorithm  isds  tasks
        0        lc     5   10.0
    """
    episodes = load_results(*open_run(folder, run)).episodes()
    return episodes[matching(episodes, where)].reset_index(drop=True)


def load_slots(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """Load the results of a run, with one row per time slot of each finished episode.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        **where: Filters on the columns of `episodes.csv`, as for `load`.

    Returns:
        A table of slots. The first columns identify the episode: `experiment`, `algorithm`,
        `label`, `seed`, `isds`, `uavs` and the swept keys. `slot` counts from 0. The other columns
        are the metrics of that slot. They include `cost_s` and `delay_s` (totals, in seconds),
        `acd_s` (mean delay of a task, in seconds), `tasks` and `misses` (numbers of all tasks and
        of late tasks), and `uav_energy_j` (energy of all UAVs, in joules).

    Raises:
        InputError: If the folder has no such run, if a filter has an unknown column or value, or if
            none of the selected episodes has finished.
    """
    return _joined_tables(slots_table, folder, run, where)


def load_delays(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """Load the completion delay of each task in the finished episodes of a run.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        **where: Filters on the columns of `episodes.csv`, as for `load`.

    Returns:
        One row per task. The first columns identify the episode: `experiment`, `algorithm`,
        `label`, `seed`, `isds`, `uavs` and the swept keys. The other columns are `slot` and `isd`,
        which count from 0, and `delay_s` in seconds.

    Raises:
        InputError: If the folder has no such run, if a filter has an unknown column or value, or if
            none of the selected episodes has finished. Also if an episode was stored without the
            delays of its tasks, as in release 1.0.
    """
    return _joined_tables(task_delays_table, folder, run, where)


def load_paths(folder: str | Path, run: str | None = None, **where: Any) -> pd.DataFrame:
    """Load the positions of the UAVs in the finished episodes of a run.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        **where: Filters on the columns of `episodes.csv`, as for `load`.

    Returns:
        One row per UAV and slot. The first columns identify the episode: `experiment`, `algorithm`,
        `label`, `seed`, `isds`, `uavs` and the swept keys. `slot` and `uav` count from 0. `x_m`,
        `y_m` and the altitude `z_m` give the position at the start of the slot, in metres. One more
        row per UAV gives its position after the last slot. `z_m` is NaN if an earlier release
        stored the episode without altitudes.

    Raises:
        InputError: If the folder has no such run, if a filter has an unknown column or value, or if
            none of the selected episodes has finished.
    """
    return _joined_tables(paths_table, folder, run, where)


def load_table(
    folder: str | Path, name: str = "ranking", *, run: str | None = None, **keys: Any
) -> pd.DataFrame:
    """Load one table of the report, at full precision. `redraw` writes it as LaTeX.

    Args:
        folder: The output folder of the run, which the run had as `out`.
        name: The table. `"ranking"` orders the algorithms by cost. `"significance"` tests your
            algorithm against each rival. `"sweep"` has one metric, with a row per algorithm and a
            column per swept value. The manual's page on the report lists the other tables.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.
        **keys: Settings and filters. The settings are `algorithms`, `labels`, `reference`,
            `metrics`, `x`, `bars`, `columns` and `test`. They work as in `jc5a report`, for example
            `test="ils"` or `metrics="acd"`. Any other keyword is a filter as for `load`.

    Returns:
        The rows of the table's CSV file. A value with an interval takes two columns. The name of
        the second column ends in `95% half-width`.

    Raises:
        InputError: If the folder has no such run, if a keyword is not valid, if the filters do not
            select finished episodes of exactly one experiment, or if that experiment has no such
            table.
    """
    keys = {"metrics": "cost", **keys} if name == "sweep" else keys
    tables = report.experiment_tables(chosen_experiment(folder, run, keys, _TABLE_SETTINGS))
    found = [each for each in tables if name in (each.name, each.name.partition("_")[0])]
    if len(found) != 1:
        hint = "; or name an algorithm in test" if name == "significance" else ""
        names = ", ".join(each.name for each in found or tables)
        raise InputError(f"name: choose one of the tables {names}{hint}")
    return found[0].to_frame()


def redraw(folder: str | Path, *settings: str, run: str | None = None) -> Path:
    """Write the tables, figures and report of a run again, from its stored episodes.

    This function does the same as the command `jc5a report`.

    Args:
        folder: The output folder of the run, which the run had as `out`. If the folder holds
            training logs instead, the function draws their training curves.
        *settings: Settings of `jc5a report` in the form `"key=value"`. Examples are
            `"algorithms=jc5a,su"`, `"bars=minmax"` and `"out=paper/figures"`.
        run: The name of a run in that folder, as `list_runs` shows it. The default is the last run.

    Returns:
        The folder that contains the new files.

    Raises:
        InputError: If the folder has no such run, if a setting is not valid, or if the output
            folder cannot be written.
    """
    lines = [*settings, *([f"run={run}"] if run else [])]
    if is_training(folder):
        return redraw_training(folder, lines)
    return report.redraw(folder, lines).folders[-1]


def _joined_tables(
    table_of: Callable[[EpisodeRecord], pd.DataFrame],
    folder: str | Path,
    run: str | None,
    where: Mapping[str, Any],
) -> pd.DataFrame:
    """Join the tables of the selected episodes, and add columns that identify each episode."""
    results = load_results(*open_run(folder, run))
    episodes = results.episodes()
    episodes = episodes[matching(episodes, where) & (episodes["status"] == "ok")]
    if episodes.empty:
        raise InputError(f"{folder}: none of these episodes has finished; load() shows why")
    tables = [table_of(results.records[key]) for key in episodes["key"]]
    swept = (name for each in results.manifest.experiments for name in columns_of(each).values())
    which = episodes[list(dict.fromkeys([*_WHICH_EPISODE, *swept]))]
    which = which.iloc[np.repeat(np.arange(len(tables)), [len(table) for table in tables])]
    return pd.concat([which.reset_index(drop=True), pd.concat(tables, ignore_index=True)], axis=1)
