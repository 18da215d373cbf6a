"""A job: one algorithm at one point of a sweep, with its seeds."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any, Literal

from jc5a.bench.run.jobs.python_objects import LiveAlgorithm
from jc5a.bench.run.jobs.targets import is_built_in
from jc5a.bench.storage import EpisodeRecord, Provenance, Status, commit, machine, versions
from jc5a.envs import Scenario
from jc5a.envs.common import Part


@dataclass(frozen=True)
class Job:
    """Everything that a worker needs, so that a worker never composes a config."""

    algorithm: dict[str, Any]
    live: LiveAlgorithm | None
    """The algorithm, where it was given as a Python object."""
    scenario: Scenario
    certify: bool | Literal["flight"]
    measure_memory: bool
    timeout_s: float
    out: Path
    export_to: Path | None
    keys: dict[int, str]
    files: dict[str, str]
    """The hash of each table, and of each path that `input_files()` lists, as the keys have it."""
    inputs: dict[str, str]
    depends_on: dict[str, str]
    debug: bool = False
    extra_metrics: dict[str, Part] = field(default_factory=dict)
    sources: dict[str, str] = field(default_factory=dict)
    """The hash of each of the user's modules that was imported while the run was planned."""
    lists_files: bool = False
    """Whether the user has listed, in `input_files()`, what a worker cannot see being read."""
    unchecked: bool = False
    """Whether the user's code failed while the run was planned. Each episode then repeats that
    step. So it fails too, unless the step works only on a cluster's nodes."""

    @property
    def components(self) -> dict[str, Part]:
        """The user's classes besides the algorithm, by their key in the config."""
        groups = {"scenario": self.scenario.parts, "extra_metrics": self.extra_metrics}
        return {f"{group}.{key}": each[key] for group, each in groups.items() for key in each}

    @property
    def classes(self) -> dict[str, Any]:
        """The config of the algorithm and of each component."""
        return {"algorithm": self.algorithm} | {
            key: each.config for key, each in self.components.items()
        }

    @property
    def built_in(self) -> bool:
        """Whether the job runs only jc5a's own code."""
        return all(map(is_built_in, self.classes.values()))

    def record(
        self,
        seed: int,
        status: Status,
        observed: Mapping[str, str] | None = None,
        doubts: Sequence[str] = (),
        **fields: Any,
    ) -> EpisodeRecord:
        """An episode of this job, stamped with where and how it was made."""
        scenario = self.scenario.model_dump(mode="json")
        config = {"scenario": scenario, "algorithm": self.algorithm, "certify": self.certify}
        if self.extra_metrics:
            config["extra_metrics"] = {
                name: each.config for name, each in self.extra_metrics.items()
            }
        provenance = Provenance(
            config=config,
            files=self.inputs,
            depends_on=self.depends_on,
            observed=dict(observed or {}),
            doubts=list(doubts),
            versions=versions(),
            commit=commit(),
            machine=machine(),
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
        )
        return EpisodeRecord(
            key=self.keys[seed], seed=seed, status=status, provenance=provenance, **fields
        )


def compiling_mark(out: Path, run_id: str) -> Path:
    """A file that marks that this run has already printed the notice about compiling."""
    return out / "store" / f".{run_id}.compiling.tmp"
