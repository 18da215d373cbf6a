"""The unit of work that a launcher is handed: one algorithm at one point, with its seeds."""

from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from jc5a.bench.jobs.live import LiveAlgorithm
from jc5a.bench.jobs.targets import is_built_in
from jc5a.bench.storage import EpisodeRecord, Provenance, Status, commit, machine, versions
from jc5a.envs import Scenario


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

    @property
    def built_in(self) -> bool:
        """Whether it runs no code but ours."""
        return is_built_in(self.algorithm)

    def record(self, seed: int, status: Status, **fields: Any) -> EpisodeRecord:
        """An episode of this job, stamped with where and how it was made."""
        scenario = self.scenario.model_dump(mode="json")
        provenance = Provenance(
            config={"scenario": scenario, "algorithm": self.algorithm, "certify": self.certify},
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
