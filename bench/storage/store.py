"""What a run keeps on disk: a file per episode, and a manifest of the episodes that it wants."""

from datetime import datetime
from pathlib import Path

from jc5a.bench.storage.documents import read_stored
from jc5a.bench.storage.episode import EPISODE_FORMAT, EpisodeRecord
from jc5a.bench.storage.locking import folder_lock
from jc5a.bench.storage.manifest import Manifest, read_manifest
from jc5a.bench.storage.runs import Runs, RunSummary
from jc5a.envs import InputError
from jc5a.envs.common import write_atomically


class Store:
    """An output folder. Every write is atomic, so runs can share one and be killed at any time."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self.runs = Runs(folder)

    def path(self, key: str) -> Path:
        """Where a finished episode is kept."""
        return self.folder / "store" / f"{key}.json"

    def failure_path(self, key: str) -> Path:
        """Where a failed episode is kept. It has its own name, so it never replaces a result."""
        return self.folder / "store" / f"{key}.failed.json"

    def load(self, key: str) -> EpisodeRecord | None:
        """An episode's result, or else its failure, or `None`. Damage raises `InputError`."""
        path = next(filter(Path.exists, (self.path(key), self.failure_path(key))), None)
        if path is None:
            return None
        record = read_stored(path, EPISODE_FORMAT, EpisodeRecord)
        lengths = {len(series) for series in record.slots.values()}
        if record.key != key or (record.status == "ok" and len(lengths) != 1):
            raise InputError(f"{path}: does not hold the whole episode that its name says")
        return record

    def save(self, record: EpisodeRecord) -> None:
        """Store an episode."""
        path = self.path if record.status == "ok" else self.failure_path
        write_atomically(path(record.key), record.model_dump_json())

    def load_manifest(self, run: str | None = None) -> Manifest:
        """The manifest of a kept run or, by default, the last. Raises `InputError`."""
        path = self.folder / "run.json"
        if not path.exists():
            raise InputError(
                f"{self.folder}: holds no run.json; give the folder that a run had as `out`"
            )
        return read_manifest(path) if run is None else self.runs.named(run).manifest

    def save_manifest(self, manifest: Manifest) -> None:
        """Make this the run that the top of the folder shows. The one before it is kept."""
        with folder_lock(self.folder):
            self.runs.make_last(manifest)

    def describe_runs(self) -> list[RunSummary]:
        """The runs that the folder keeps, oldest first."""
        last = self.load_manifest()
        return [
            RunSummary(
                run=name,
                last=manifest.same_run(last),
                started=datetime.fromtimestamp(int((folder / "run.json").stat().st_mtime)),
                finished=sum(self.path(key).exists() for key in manifest.episode_keys),
                episodes=len(manifest.episode_keys),
                command=manifest.command,
                folder=folder,
            )
            for name, folder, manifest in self.runs.all()
        ]


def open_run(folder: str | Path, run: str | None = None) -> tuple[Store, Manifest]:
    """A run and its store, from `out` and a name, or from the run's own folder."""
    path = Path(folder).expanduser()
    whole = path.resolve()
    if not (path / "store").exists():
        for out in whole.parents[1:3]:
            if whole.is_relative_to(out / "runs") and (out / "run.json").exists():
                path, run = out, run or whole.relative_to(out / "runs").parts[0]
    store = Store(path)
    return store, store.load_manifest(run)
