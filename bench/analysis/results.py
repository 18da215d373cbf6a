"""A run's stored episodes as tables."""

import json
from dataclasses import dataclass
from typing import Any

import pandas as pd

from jc5a.bench.config import Roles, Style
from jc5a.bench.storage import EpisodeRecord, ExperimentEntry, Manifest, Store, episode_metrics
from jc5a.bench.terminal import say
from jc5a.envs import InputError
from jc5a.envs.inputs import NewerFormatError

OVERRUN_MARK = "\u2020"
_ALWAYS = ("cost_s", "acd_s", "apr_hz", "aschr", "hit_ratio", "miss_ratio", "overruns", "decide_ms")


@dataclass(frozen=True, eq=False)
class Experiment:
    """One experiment's rows. `axes` names the columns of its swept keys."""

    entry: ExperimentEntry
    axes: tuple[str, ...]
    rows: pd.DataFrame
    records: dict[str, EpisodeRecord]
    styles: dict[str, Style]
    roles: Roles

    @property
    def algorithms(self) -> list[str]:
        """The algorithms, in the order asked for."""
        return list(self.rows["algorithm"].unique())

    @property
    def ok(self) -> pd.DataFrame:
        """The episodes that finished."""
        return self.rows[self.rows["status"] == "ok"]

    @property
    def reference(self) -> str:
        """What differences are taken from: the proposed approach if it ran, or else the first."""
        finished = list(self.ok["algorithm"].unique()) or self.algorithms
        return self.roles.proposed if self.roles.proposed in finished else str(finished[0])

    def style(self, algorithm: str) -> Style:
        """An algorithm's style, its label marked if it overran an energy budget here."""
        style = self.styles[algorithm]
        overran = (self.rows.loc[self.rows["algorithm"] == algorithm, "overruns"] > 0).any()
        return (
            style.model_copy(update={"label": f"{style.label} {OVERRUN_MARK}"})
            if overran
            else style
        )

    def by_seed(self, algorithm: str, metric: str) -> pd.DataFrame:
        """A metric with a row per seed and a column per point; NaN where there is no result."""
        rows = self.rows[self.rows["algorithm"] == algorithm]
        values = rows[metric] if metric in rows else float("nan")
        table = rows.assign(value=values).pivot(index="seed", columns="point", values="value")
        return table.reindex(columns=self.rows["point"].unique()).astype(float)


@dataclass(frozen=True, eq=False)
class Results:
    """All of a run."""

    manifest: Manifest
    experiments: list[Experiment]

    def episodes(self) -> pd.DataFrame:
        """The rows of `episodes.csv`."""
        table = pd.concat([each.rows for each in self.experiments], ignore_index=True)
        return table.drop(columns="point")

    def unfinished(self) -> pd.DataFrame:
        """The episodes that failed or have not been run."""
        table = pd.concat([each.rows for each in self.experiments], ignore_index=True)
        return table[table["status"] != "ok"]


def load_results(store: Store, manifest: Manifest | None = None) -> Results:
    """Read what a manifest asks for. An episode that is not there has the status `missing`."""
    manifest = manifest or store.load_manifest()
    records: dict[str, EpisodeRecord] = {}
    wanted = {
        key
        for each in manifest.experiments
        for cell in each.cells
        for key in cell.episodes.values()
    }
    for key in sorted(wanted):
        try:
            if record := store.load(key):
                records[key] = record
        except NewerFormatError:
            raise
        except InputError as error:
            say(f"warning: {error}; it is damaged, and counts as missing")
    return Results(
        manifest, [_experiment(each, manifest, records) for each in manifest.experiments]
    )


def _experiment(
    entry: ExperimentEntry, manifest: Manifest, records: dict[str, EpisodeRecord]
) -> Experiment:
    columns = {key: key.removeprefix("scenario.") for key in entry.axes}
    # The count of tasks already has a column of that name.
    columns |= {key: key for key, name in columns.items() if name == "tasks"}
    rows = []
    for cell in entry.cells:
        point = {columns[key]: _plain(value) for key, value in cell.point.items()}
        # A swept null stands for the size that it resolves to.
        point |= {name: cell.sizes[name] for name in point.keys() & {"isds", "uavs", "slots"}}
        for seed, key in cell.episodes.items():
            rows.append(
                {
                    "experiment": entry.name,
                    "algorithm": cell.algorithm,
                    "label": manifest.styles[cell.algorithm].label,
                    "seed": seed,
                    **cell.sizes,
                    **point,
                    "point": ", ".join(f"{name}={value}" for name, value in point.items()),
                    **_outcome(records.get(key)),
                    "key": key,
                }
            )
    table = pd.DataFrame(rows).drop_duplicates(["algorithm", "point", "seed"])
    return Experiment(
        entry, tuple(columns.values()), table, records, manifest.styles, manifest.roles
    )


def _plain(value: Any) -> Any:
    scalar = isinstance(value, int | float | str) and not isinstance(value, bool)
    return value if scalar else json.dumps(value)


def _outcome(record: EpisodeRecord | None) -> dict[str, Any]:
    row: dict[str, Any] = {"status": "missing", "reason": "not run yet"}
    row |= dict.fromkeys(_ALWAYS, float("nan"))
    if record is None:
        return row
    row |= {"status": record.status, "reason": record.reason}
    if record.status == "ok":
        row |= episode_metrics(record.slots) | {"solver_warnings": len(record.solver_warnings)}
        row |= {} if record.peak_mb is None else {"peak_mb": record.peak_mb}
        # The prefix keeps an algorithm's own word apart from the referee's.
        row |= {f"info_{name}": value for name, value in record.diagnostics.items()}
    return row
