"""Every run that a folder has seen, each with a folder of its own under `runs/`."""

import csv
import io
import re
import shutil
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime
from pathlib import Path
from typing import NamedTuple

from jc5a.bench.storage.manifest import RUN_FORMAT, Manifest, file_stem, read_manifest
from jc5a.bench.storage.outputs import WHOLE_RUN, Batch, OutputFolder, content_of
from jc5a.envs.common import InputError, suggestion, write_atomically

_NUMBERED = re.compile(r".+-(\d{1,9})", re.ASCII)


class KeptRun(NamedTuple):
    """A run, its name, and where its outputs are."""

    name: str
    folder: Path
    manifest: Manifest


class RunSummary(NamedTuple):
    """A line in the list of a folder's runs. `finished` counts the episodes with a result."""

    run: str
    last: bool
    started: datetime
    finished: int
    episodes: int
    command: str
    folder: Path


class Runs:
    """The runs of one output folder. The top of that folder is a copy of the last one's."""

    def __init__(self, out: Path) -> None:
        self._out, self._root = out, out / "runs"

    def all(self) -> list[KeptRun]:
        """Oldest first. The run of a folder from release 1.0 has the name that it will get."""
        kept = self._kept("")
        last = _readable(self._out)
        if last and not any(run.manifest.same_run(last) for run in kept):
            kept.append(KeptRun(self._fresh_folder(last.name).name, self._out, last))
        return kept

    def named(self, name: str) -> KeptRun:
        """Raises `InputError`."""
        runs = {run.name: run for run in self.all()}
        if name in runs:
            return runs[name]
        if (path := self._root / name / "run.json").exists():
            read_manifest(path)  # For what is wrong with it.
        known = f"; it keeps {', '.join(list(runs)[-10:])}" if runs else ""
        raise InputError(f"run: {self._out} has no run '{name}'{suggestion(name, runs)}{known}")

    def is_last(self, manifest: Manifest) -> bool:
        """Whether this is the run that the top of the folder shows."""
        last = _readable(self._out)
        return last is not None and last.same_run(manifest)

    def folder_of(self, manifest: Manifest) -> Path:
        """A run's own folder, made if it has none. The caller holds the lock."""
        if not (self._out / ".outputs.json").exists():
            self._adopt_top()
        return self._home(manifest)

    def make_last(self, manifest: Manifest) -> Path:
        """Keep a run, make it the last one, and return its folder. The caller holds the lock."""
        home = self.folder_of(manifest)
        for folder in (home, self._out):
            _save(manifest, folder)
        return home

    def _home(self, manifest: Manifest) -> Path:
        for run in self._kept(file_stem(manifest.name)[:100]):
            if run.manifest.same_run(manifest):
                return run.folder
        home = self._fresh_folder(manifest.name)
        _save(manifest, home)
        return home

    def _numbered(self) -> list[tuple[int, Path]]:
        matches = ((_NUMBERED.fullmatch(path.name), path) for path in self._root.glob("*"))
        return sorted((int(match[1]) if match else 0, path) for match, path in matches)

    def _kept(self, prefix: str) -> list[KeptRun]:
        folders = (path for _, path in self._numbered() if path.name.startswith(prefix))
        return [KeptRun(path.name, path, found) for path in folders if (found := _readable(path))]

    def _fresh_folder(self, name: str) -> Path:
        number = 1 + max((number for number, _ in self._numbered()), default=0)
        return self._root / f"{file_stem(name)[:100]}-{number}"

    def _adopt_top(self) -> None:
        """Keep what release 1.0 left, which had outputs only at the top of the folder."""
        out, last = self._out, _readable(self._out)
        listings = sorted((out / "store").glob("*.outputs"))
        names = {path.stem: path.read_text(errors="replace").split() for path in listings}
        batches = {group: _found(out, map(_place, each)) for group, each in names.items()}
        batches[WHOLE_RUN] = _found(out, ("episodes.csv", "report.html"))
        own = set()
        if last:
            home = self._home(last)
            with suppress(OSError):  # Only for its date.
                shutil.copystat(out / "run.json", home / "run.json")
            # After an interrupted run, the outputs are still those of the one before.
            if _keys_in(batches[WHOLE_RUN].files.get("episodes.csv", b"")) == last.episode_keys:
                own = {WHOLE_RUN, *(file_stem(each.name) for each in last.experiments)}
            if not (home / "report.html").exists():
                OutputFolder(home).replace({group: batches[group] for group in own & {*batches}})
        if others := {key: each for key, each in batches.items() if key not in own and each.files}:
            OutputFolder(self._fresh_folder("earlier")).replace(others)
        OutputFolder(out).replace(batches)
        for path in listings:
            path.unlink()


def _save(manifest: Manifest, folder: Path) -> None:
    newest = manifest.model_copy(update={"format": RUN_FORMAT})
    write_atomically(folder / "run.json", newest.model_dump_json(indent=1))


def _readable(folder: Path) -> Manifest | None:
    try:
        return read_manifest(folder / "run.json")
    except InputError:
        return None


def _keys_in(episodes_csv: bytes) -> set[str | None]:
    with suppress(csv.Error):
        rows = csv.DictReader(io.StringIO(episodes_csv.decode(errors="replace")))
        return {row.get("key") for row in rows}
    return set()


def _place(listed: str) -> str:
    name = Path(listed).name
    return f"tables/{name}" if name.endswith((".csv", ".tex")) else name


def _found(folder: Path, names: Iterable[str]) -> Batch:
    files = {name: content_of(folder / name) for name in names}
    return Batch(files={name: content for name, content in files.items() if content is not None})
