"""A run's stored episodes as tables."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import pandas as pd

from jc5a.bench.analysis.experiment import Experiment
from jc5a.bench.analysis.grouping import arrange, columns_of
from jc5a.bench.analysis.series import delay_percentiles_s
from jc5a.bench.analysis.variants import plain
from jc5a.bench.analysis.view import View
from jc5a.bench.analysis.view_names import checked
from jc5a.bench.formatting import counted
from jc5a.bench.storage import (
    EpisodeRecord,
    ExperimentEntry,
    Manifest,
    Store,
    episode_metrics,
    read_leaderboard,
)
from jc5a.bench.terminal import say
from jc5a.envs import InputError
from jc5a.envs.inputs import NewerFormatError

_ALWAYS = ("cost_s", "acd_s", "apr_hz", "aschr", "hit_ratio", "miss_ratio", "overruns", "decide_ms")
# An episode gets a warning if the placement did not converge in more than this part of its slots.
_OFTEN = 0.2


@dataclass(frozen=True, eq=False)
class Results:
    """All results of one run."""

    manifest: Manifest
    experiments: list[Experiment]
    records: dict[str, EpisodeRecord]
    folders: tuple[Path, ...] = ()
    """The folders with its outputs: the run's own folder, and then `out` itself."""
    files: dict[str, Path] = field(default_factory=dict)
    """The path of each output in the last of those folders."""

    def episodes(self) -> pd.DataFrame:
        """The rows of `episodes.csv`."""
        return _stacked([each.episodes for each in self.experiments])

    def distinct(self) -> pd.DataFrame:
        """A row for each variant, point and seed."""
        return _stacked([each.rows for each in self.experiments])

    def unfinished(self) -> pd.DataFrame:
        """The episodes that failed or have not been run."""
        table = self.distinct()
        return table[table["status"] != "ok"]

    def solver_warnings(self) -> list[tuple[str, int, str]]:
        """The label, seed and text of each warning, except for time limits in a `reach` figure."""
        return [
            (label, seed, message)
            for each in self.experiments
            for label, seed, key in each.rows[["label", "seed", "key"]].to_numpy()
            if key in self.records
            for message in _solver_warnings(self.records[key])
            if not (each.entry.figure == "reach" and "(time limit)" in message)
        ]

    def warnings(self) -> list[str]:
        """Warnings about placements that did not converge, dead links and growing backlogs."""
        table = self.distinct()
        columns = ["label", "info_unconverged_ratio", "dead_link_tasks", "backlog_grows"]
        found = []
        for label, rows in table[table["status"] == "ok"].reindex(columns=columns).groupby("label"):
            if often := int((rows["info_unconverged_ratio"] > _OFTEN).sum()):
                found.append(
                    f"{label}: the placement often did not converge, in {often} of {len(rows)} "
                    "episodes. See the column info_unconverged_ratio."
                )
            if tasks := int(rows["dead_link_tasks"].sum()):
                found.append(
                    f"{label}: {counted(tasks, 'task')} used a dead link (almost no rate). "
                    "Such delays dominate the cost. See the column dead_link_tasks."
                )
            if growing := int(rows["backlog_grows"].sum()):
                found.append(
                    f"{label}: the backlogs kept growing in {growing} of {len(rows)} episodes. "
                    "Their delays depend on the episode's length. See the column backlog_grows."
                )
        return found

    def shown(self) -> list[Experiment]:
        """The experiments that have any of the algorithms asked for."""
        return [each for each in self.experiments if each.is_shown]


def _solver_warnings(record: EpisodeRecord) -> list[str]:
    """The stored warnings, and one more if the placement often did not converge."""
    ratio = record.diagnostics.get("unconverged_ratio", 0.0)
    often = f"the placement did not converge in {ratio:.0%} of the slots"
    return [*record.solver_warnings, often] if ratio > _OFTEN else record.solver_warnings


def _stacked(tables: list[pd.DataFrame]) -> pd.DataFrame:
    """Concatenate tables. Empty tables are skipped, because they would change the column types."""
    return pd.concat([each for each in tables if len(each)] or tables, ignore_index=True)


def load_results(
    store: Store, manifest: Manifest | None = None, view: View | None = None
) -> Results:
    """Read what a manifest asks for. An episode that is not there has the status `missing`."""
    manifest = manifest or store.load_manifest()
    records: dict[str, EpisodeRecord] = {}
    for key in sorted(manifest.episode_keys):
        try:
            if record := store.load(key):
                records[key] = record
        except NewerFormatError:
            raise
        except InputError as error:
            say(f"warning: {error}; it is damaged, and counts as missing")
    tables = [_episodes(each, manifest, records) for each in manifest.experiments]
    ranked = [each.name for each in manifest.experiments if each.figure == "leaderboard"]
    published = {name: read_leaderboard(name) for name in ranked}
    styles = {name: style for each in published.values() for name, style in each.styles.items()}
    columns = [name for table in tables for name in table.columns]
    view = checked(view or View(), manifest, columns, styles)
    experiments = [
        arrange(entry, table, records, manifest.styles, manifest.roles, view)
        for entry, table in zip(manifest.experiments, tables, strict=True)
    ]
    experiments = [replace(each, published=published.get(each.entry.name)) for each in experiments]
    return Results(manifest, experiments, records)


def _episodes(
    entry: ExperimentEntry, manifest: Manifest, records: dict[str, EpisodeRecord]
) -> pd.DataFrame:
    """The experiment's part of `episodes.csv`, indexed by the number of each row's cell."""
    columns = columns_of(entry)
    rows, cells, seen = [], [], set()
    for at, cell in enumerate(entry.cells):
        point = {columns[key]: plain(value) for key, value in cell.point.items()}
        # A swept null stands for the size that it resolves to.
        point |= {name: cell.sizes[name] for name in point.keys() & {"isds", "uavs", "slots"}}
        for seed, key in cell.episodes.items():
            if (which := (cell.algorithm, seed, *map(str, point.values()))) in seen:
                continue
            seen.add(which)
            cells.append(at)
            rows.append(
                {
                    "experiment": entry.name,
                    "algorithm": cell.algorithm,
                    "label": manifest.styles[cell.algorithm].label,
                    "seed": seed,
                    **cell.sizes,
                    **point,
                    **_outcome(records.get(key)),
                    "key": key,
                }
            )
    bare = ["experiment", "algorithm", "label", "seed", *columns.values(), *_outcome(None), "key"]
    return pd.DataFrame(rows, index=cells, columns=None if rows else bare)


def _outcome(record: EpisodeRecord | None) -> dict[str, Any]:
    row: dict[str, Any] = {"status": "missing", "reason": "not run yet"}
    row |= dict.fromkeys(_ALWAYS, float("nan"))
    if record is None:
        return row
    row |= {"status": record.status, "reason": record.reason}
    if record.status == "ok":
        row |= episode_metrics(record.slots) | {"solver_warnings": len(_solver_warnings(record))}
        row |= delay_percentiles_s(record)
        row |= {} if record.peak_mb is None else {"peak_mb": record.peak_mb}
        # The prefix separates what an algorithm reports from what the referee measures.
        row |= {f"info_{name}": value for name, value in record.diagnostics.items()}
    return row
