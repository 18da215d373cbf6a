"""What a run keeps on disk: a file per episode, and a manifest of the episodes that it wants."""

from pathlib import Path

from jc5a.bench.storage.episode import EPISODE_FORMAT, EpisodeRecord
from jc5a.bench.storage.manifest import RUN_FORMAT, Manifest
from jc5a.envs import InputError
from jc5a.envs.common import write_atomically
from jc5a.envs.inputs import decode_text, parse_versioned, read_bytes

_MAX_STORED_BYTES = 2**28


class Store:
    """An output folder. Every write is atomic, so runs can share one and be killed at any time."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def path(self, key: str) -> Path:
        """Where a finished episode is kept."""
        return self.folder / "store" / f"{key}.json"

    def failure_path(self, key: str) -> Path:
        """Where a failed one is. With a name of its own, it can never replace a result."""
        return self.folder / "store" / f"{key}.failed.json"

    def load(self, key: str) -> EpisodeRecord | None:
        """An episode's result, or else its failure, or `None`. Damage raises `InputError`."""
        path = next(filter(Path.exists, (self.path(key), self.failure_path(key))), None)
        if path is None:
            return None
        record = parse_versioned(_text(path), path, EPISODE_FORMAT, EpisodeRecord)
        lengths = {len(series) for series in record.slots.values()}
        if record.key != key or (record.status == "ok" and len(lengths) != 1):
            raise InputError(f"{path}: does not hold the whole episode that its name says")
        return record

    def save(self, record: EpisodeRecord) -> None:
        """Store an episode."""
        path = self.path if record.status == "ok" else self.failure_path
        write_atomically(path(record.key), record.model_dump_json())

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
