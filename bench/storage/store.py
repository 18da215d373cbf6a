"""What a run keeps on disk: a file per episode, and a manifest of the episodes that it wants."""

from pathlib import Path
from typing import Any, Literal

from jc5a.bench.config import FigureKind, Roles, Style
from jc5a.envs import InputError
from jc5a.envs.common import Model, write_atomically
from jc5a.envs.inputs import decode_text, parse_versioned, read_bytes

EPISODE_FORMAT = "jc5a-episode/1"
RUN_FORMAT = "jc5a-run/1"
Status = Literal["ok", "error", "broken_rule", "nan", "timeout", "crashed"]

_MAX_STORED_BYTES = 2**28


class Replay(Model):
    """An episode's first slots as a map shows them. `sites` has a digit per ISD and slot."""

    area_m: tuple[float, float]
    mbs_xy_m: tuple[float, float]
    isd_xy_m: list[tuple[float, float]]
    uav_xy_m: list[list[tuple[float, float]]]
    sites: list[str]


class Provenance(Model):
    """All that is needed to make an episode again."""

    config: dict[str, Any]
    files: dict[str, str]
    versions: dict[str, str]
    commit: str | None
    machine: str
    finished: str


class EpisodeRecord(Model):
    """One algorithm on one seed of one scenario. `slots` holds a series per metric."""

    format: str = EPISODE_FORMAT
    key: str
    seed: int
    status: Status
    reason: str = ""
    traceback: str = ""
    slots: dict[str, list[float]] = {}  # noqa: RUF012
    diagnostics: dict[str, float] = {}  # noqa: RUF012
    traces: dict[str, list[float]] = {}  # noqa: RUF012
    solver_warnings: list[str] = []  # noqa: RUF012
    peak_mb: float | None = None
    replay: Replay | None = None
    provenance: Provenance


class CellEntry(Model):
    """One algorithm at one point, with the key of each seed's episode."""

    algorithm: str
    point: dict[str, Any]
    sizes: dict[str, int | float]
    episodes: dict[int, str]


class ExperimentEntry(Model):
    """One experiment of a run. `assumed` holds the values that the paper does not give."""

    name: str
    figure: FigureKind
    axes: tuple[str, ...]
    assumed: dict[str, Any]
    cells: list[CellEntry]


class Manifest(Model):
    """The last run into a folder. It is written before any job starts."""

    format: str = RUN_FORMAT
    name: str
    command: str
    notes: list[str]
    styles: dict[str, Style]
    roles: Roles
    experiments: list[ExperimentEntry]


class Store:
    """An output folder. Every write is atomic, so runs can share one and be killed at any time."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, key: str) -> Path:
        """Where an episode is kept."""
        return self.folder / "store" / f"{key}.json"

    def load(self, key: str) -> EpisodeRecord | None:
        """A stored episode, or `None`. A damaged one raises `InputError`."""
        path = self.path(key)
        if not path.exists():
            return None
        record = parse_versioned(_text(path), path, EPISODE_FORMAT, EpisodeRecord)
        lengths = {len(series) for series in record.slots.values()}
        if record.key != key or (record.status == "ok" and len(lengths) != 1):
            raise InputError(f"{path}: does not hold the whole episode that its name says")
        return record

    def save(self, record: EpisodeRecord) -> None:
        """Store an episode."""
        write_atomically(self.path(record.key), record.model_dump_json())

    def load_manifest(self) -> Manifest:
        """The folder's manifest. Raises `InputError`."""
        path = self.folder / "run.json"
        if not path.exists():
            raise InputError(f"{self.folder}: holds no run.json, so it is not the `out` of a run")
        return parse_versioned(_text(path), path, RUN_FORMAT, Manifest)

    def save_manifest(self, manifest: Manifest) -> None:
        """Make this the run that the folder's tables and report show."""
        write_atomically(self.folder / "run.json", manifest.model_dump_json(indent=1))


def _text(path: Path) -> str:
    return decode_text(read_bytes(path, _MAX_STORED_BYTES), path)
