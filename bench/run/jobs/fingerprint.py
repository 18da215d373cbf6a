"""Hashes of what a result depends on, so that a stale result is never taken for a fresh one."""

import hashlib
import json
import os
import stat
import sys
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from importlib import metadata
from importlib.machinery import all_suffixes
from pathlib import Path
from typing import Any

from jc5a.envs.common import ROOT, source_digest

OUR_CODE = "jc5a's code"
NUMERICAL = (
    *("numpy", "scipy", "numba", "llvmlite", "cvxpy", "clarabel", "pyscipopt"),
    *("pymoo", "pyproj", "openpyxl", "torch"),
)
"""The libraries that our code uses and that can change a number. They count by their version."""

_EPISODE_CODE = (
    "envs/",
    "algorithms/",
    "bench/run/jobs/",
    "bench/run/worker/",
    "bench/storage/metrics",
)
_OUTPUTS = (
    *("store", "runs", "export", "launcher", "tables", "run.json", "episodes.csv", "report.html"),
    *(".outputs.json", ".lock", ".lock.held"),
)
_MAX_HASHED_BYTES = 2**28
"""A larger file or folder counts by its size and its time of change."""
_INCIDENTAL = ("_", "SHLVL", "OLDPWD", "KMP_INIT_AT_FORK")
"""Variables that a shell, or joblib, changes by itself from one run to the next."""


def file_digest(path: str | Path) -> str:
    """The SHA-256 of a file; empty if it cannot be read."""
    try:
        with open(path, "rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def digest(value: Any) -> str:
    """A short name for plain data."""
    return hashlib.sha256(json.dumps(value, sort_keys=True, default=str).encode()).hexdigest()[:24]


def code_digest() -> str:
    """One hash of the shipped code that can change an episode's numbers, as it is on disk now."""
    return source_digest.__wrapped__(*_EPISODE_CODE)


def named_files(config: Any) -> Iterator[Path]:
    """The existing files and folders that some values name.

    General folders such as `.`, `/`, `~` and `/tmp` are left out, since they hold much else.
    """
    if isinstance(config, dict | list | tuple):
        for value in config.values() if isinstance(config, dict) else config:
            yield from named_files(value)
    elif isinstance(config, str | Path) and "\0" not in str(config):
        path = Path(os.path.expanduser(config)).absolute()
        general = (os.getcwd(), os.path.expanduser("~"), tempfile.gettempdir())
        real = os.path.realpath(path)
        if os.path.exists(path) and not any(Path(each).is_relative_to(real) for each in general):
            yield path


class Inputs:
    """The present state of all that an episode can read.

    A worker stores `state(kind, subject)` for each thing that it reads. A later run computes the
    same states again, and compares them. The files that jc5a writes to `out` never count.
    """

    def __init__(
        self, out: Path, search_path: Sequence[str], environment: Mapping[str, str]
    ) -> None:
        self.out, self.search_path = out, list(search_path)
        self._environment, self._out, self._folder = dict(environment), out.resolve(), os.getcwd()
        self._hashes: dict[tuple[object, ...], str] = {}
        self._kinds: dict[str, Callable[[str], str]] = {
            "file": self._file,
            "contents": self._contents,
            "listing": self._listing,
            "exists": _existence,
            "module": self._module,
            "library": self._library,
            "version": lambda name: _version(name) or "",
            "variable": lambda name: digest([name, self._environment.get(name)]),
            "environment": self._whole_environment,
            "folder": lambda _: digest([self._folder, ROOT, sys.prefix]),
        }

    def state(self, kind: str, subject: str) -> str:
        """A short text that changes when the subject does, as in `state("file", "w.txt")`."""
        return self._kinds[kind](subject) if kind in self._kinds else "unknown"

    def name(self, kind: str, subject: str) -> str:
        """How a stored episode names a subject. Paths are shortened where `state` allows it."""
        start = {"library": sys.prefix, "module": None}.get(kind, self._folder)
        return f"{kind}:{subject.removeprefix(start + os.sep) if start else subject}"

    def is_output(self, path: Path) -> bool:
        """Whether a resolved path is one that jc5a itself writes."""
        if self._out not in path.parents:
            return False
        name = path.relative_to(self._out).parts[0]
        return name in _OUTPUTS or name.endswith((".pdf", ".png"))

    def _file(self, path: str) -> str:
        """A file is hashed again only if its size or its times have changed."""
        if not (found := _status(path)) or not stat.S_ISREG(found.st_mode):
            return _existence(path)
        if found.st_size > _MAX_HASHED_BYTES:
            return digest([found.st_size, found.st_mtime_ns])
        version = (path, found.st_ino, found.st_size, found.st_mtime_ns, found.st_ctime_ns)
        if version not in self._hashes:
            self._hashes[version] = file_digest(path)
        return self._hashes[version]

    def _contents(self, path: str) -> str:
        """A file, or all the files in a folder and its subfolders."""
        if not os.path.isdir(path):
            return self._file(path)
        files = _sizes_and_times(self._walk(path))
        if sum(size for size, _ in files.values()) > _MAX_HASHED_BYTES:
            return digest({os.path.relpath(each, path): files[each] for each in files})
        return digest({os.path.relpath(each, path): self._file(each) for each in files})

    def _listing(self, folder: str) -> str:
        return digest([_existence(folder), self._entries(folder)])

    def _module(self, name: str) -> str:
        """Every place where an import would find a module. `name` may start with one folder."""
        stems = dict.fromkeys(os.path.join(folder, name) for folder in self.search_path)
        endings = ("", "/__init__.py", *all_suffixes())
        return digest([stem + end for stem in stems for end in endings if _status(stem + end)])

    def _library(self, path: str) -> str:
        """An installed package may be large, so its files count by their size and time."""
        path = os.path.join(sys.prefix, path)
        files = self._walk(path) if os.path.isdir(path) else [path]
        return digest([_version(Path(path).stem), _sizes_and_times(files)])

    def _whole_environment(self, _: str) -> str:
        return digest({k: v for k, v in self._environment.items() if k not in _INCIDENTAL})

    def _entries(self, folder: str) -> list[str]:
        """The names in a folder, except for those that Python or jc5a made."""
        try:
            names = sorted(set(os.listdir(folder)) - {"__pycache__"})
        except (OSError, ValueError):
            return []
        real = Path(folder).resolve()
        if not self._out.is_relative_to(real):
            return [] if self.is_output(real) else names
        kept = (name for name in names if not self._out.is_relative_to(real / name))
        return [name for name in kept if not self.is_output(real / name)]

    def _walk(self, folder: str, above: tuple[str, ...] = ()) -> Iterator[str]:
        """The files below a folder. Links are followed, except for those that lead in a circle."""
        if (real := os.path.realpath(folder)) not in above:
            for path in (os.path.join(folder, name) for name in self._entries(folder)):
                yield from self._walk(path, (*above, real)) if os.path.isdir(path) else [path]


def _status(path: str) -> os.stat_result | None:
    try:
        return os.stat(path)
    except (OSError, ValueError):
        return None


def _sizes_and_times(paths: Iterable[str]) -> dict[str, tuple[int, int]]:
    return {path: (found.st_size, found.st_mtime_ns) for path in paths if (found := _status(path))}


def _existence(path: str) -> str:
    """Whether a path is a file or a folder, and where it leads if it is a link."""
    kind = "folder" if os.path.isdir(path) else "file" if _status(path) else "missing"
    return digest([kind, os.readlink(path)]) if os.path.islink(path) else kind


def _version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except (metadata.PackageNotFoundError, ValueError):
        return None
