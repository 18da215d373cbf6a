"""The unit of work that a launcher is handed: one algorithm at one point, with its seeds."""

from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from jc5a.bench.jobs.live import LiveAlgorithm
from jc5a.bench.jobs.targets import is_built_in
from jc5a.bench.storage import EpisodeRecord, Provenance, Status, commit, machine, versions
from jc5a.envs import Scenario
from jc5a.envs.common import Part


@dataclass(frozen=True)
class Job:
    """It carries all that a worker needs, so a worker composes no config."""

    algorithm: dict[str, Any]
    live: LiveAlgorithm | None
    """The algorithm, where it was given as a Python object."""
    scenario: Scenario
    certify: bool
    measure_memory: bool
    timeout_s: float
    out: Path
    export_to: Path | None
    keys: dict[int, str]
    files: dict[str, str]
    """The digest of each source and input file that the keys cover."""
    inputs: dict[str, str]
    depends_on: dict[str, str]
    debug: bool = False
    extra_metrics: dict[str, Part] = field(default_factory=dict)

    @property
    def parts(self) -> dict[str, Part]:
        """The user's classes besides the algorithm, by their key in the config."""
        groups = {"scenario": self.scenario.parts, "extra_metrics": self.extra_metrics}
        return {f"{group}.{key}": each[key] for group, each in groups.items() for key in each}

    @property
    def classes(self) -> dict[str, Any]:
        """The config of the algorithm and of each part."""
        return {"algorithm": self.algorithm} | {
            key: each.config for key, each in self.parts.items()
        }

    @property
    def built_in(self) -> bool:
        """Whether it runs no code but ours."""
        return all(map(is_built_in, self.classes.values()))

    def record(self, seed: int, status: Status, **fields: Any) -> EpisodeRecord:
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
            versions=versions(),
            commit=commit(),
            machine=machine(),
            finished=datetime.now(UTC).isoformat(timespec="seconds"),
        )
        return EpisodeRecord(
            key=self.keys[seed], seed=seed, status=status, provenance=provenance, **fields
        )


def compiling_mark(out: Path, run_id: str) -> Path:
    """A file that says that a run's user has been told of the wait for the compiler."""
    return out / "store" / f".{run_id}.compiling.tmp"
