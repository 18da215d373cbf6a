"""What a result depends on, so that a stale one is never taken for fresh."""

import hashlib
import json
import platform
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import metadata
from pathlib import Path
from sys import stdlib_module_names
from typing import Any

from jc5a.bench.jobs.targets import targets
from jc5a.bench.jobs.tracing import Trace, Tracer
from jc5a.envs.common import project_root, short_path

OUR_CODE = "jc5a's code"

_SCORING = ("jc5a.bench.playing.playing.play", "jc5a.bench.playing.playing.seeded")
_CONES, _BOUND = "jc5a.algorithms.cones", "jc5a.algorithms.lower_bound_s"
_NUMERICAL = {
    "numpy": ("numpy",),
    "scipy": ("scipy",),
    "numba": ("numba", "llvmlite"),
    "cvxpy": ("cvxpy", "clarabel"),
    "pyscipopt": ("pyscipopt",),
    "pymoo": ("pymoo",),
    "pyproj": ("pyproj",),
    "openpyxl": ("openpyxl",),
}
"""The libraries that our code imports and that can change a number."""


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


def named_files(config: Any) -> Iterator[Path]:
    """The files that a config's values name."""
    if isinstance(config, dict | list):
        for value in config.values() if isinstance(config, dict) else config:
            yield from named_files(value)
    elif isinstance(config, str) and len(config) < 256 and Path(config).is_file():
        yield Path(config)


@dataclass(frozen=True)
class Code:
    """The code that an episode runs."""

    files: dict[str, str]
    """The digest of each source file, by its path."""
    parts: dict[str, str]
    """A digest or version for each thing that a user would name: a file, a library, our code."""


class CodeFinder:
    """Finds the code behind the algorithms of one run."""

    def __init__(self, search_path: Sequence[str]) -> None:
        self._search_path, self._tracer = list(search_path), Tracer()
        self.file_digest = cache(file_digest)
        self._known: dict[str, Code] = {}

    def users_code(self, config: dict[str, Any], names: Iterable[str] = ()) -> Trace:
        """The user's share of the code behind a config's classes and these further names."""
        search, classes, files = list(self._search_path), [], []
        for target in targets(config):
            file, is_file, _ = target.rpartition(":")
            if is_file:
                path = Path(file).expanduser().resolve()
                root = project_root(path, Path.cwd().resolve())
                packages = [folder for folder in path.parents if root in folder.parents]
                files += [path, *filter(Path.exists, (each / "__init__.py" for each in packages))]
                search += [str(path.parent), str(root)]
            else:
                classes.append(target)
        return self._tracer.follow_users(classes, names, files, search)

    def code(
        self, config: dict[str, Any], names: Sequence[str], certify: bool, reads_tables: bool
    ) -> Code:
        """All that an algorithm and its scoring run. `names` are what its objects refer to."""
        asked = json.dumps([config, names, certify, reads_tables], default=str)
        if asked not in self._known:
            trace = self.users_code(config, names)
            texts = [asked.encode(), *map(_content, trace.user_files)]
            scip = any(re.search(rb"\bscip\b", text) for text in texts)
            in_use = {
                _CONES: scip or any(b"cvxpy" in text for text in texts),
                "pyscipopt": scip,
                _BOUND: certify,
                "pyproj": reads_tables,
                "openpyxl": reads_tables,
            }
            unused = tuple(name for name, used in in_use.items() if not used)
            # The harness behind a user's `from jc5a import bench` cannot change a number.
            ours = [name for name in trace.our_names if not name.startswith("jc5a.bench")]
            self._tracer.follow_ours(trace, [*ours, *_SCORING], unused)
            self._known[asked] = self._digested(trace)
        return self._known[asked]

    def _digested(self, trace: Trace) -> Code:
        libraries = {each for name in trace.our_libraries for each in _NUMERICAL.get(name, ())}
        libraries |= _with_requirements(trace.user_libraries - stdlib_module_names)
        files = {str(path): self.file_digest(path) for path in trace.our_files | trace.user_files}
        parts = {
            OUR_CODE: digest(sorted(files[str(path)] for path in trace.our_files)),
            "Python": ".".join(platform.python_version_tuple()[:2]),
            **{name: version for name in libraries if (version := _version(name))},
            **{short_path(path): files[str(path)][:24] for path in trace.user_files},
        }
        return Code(files, parts)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""


def _version(distribution: str) -> str | None:
    try:
        return metadata.version(distribution)
    except (metadata.PackageNotFoundError, ValueError):
        return None


def _with_requirements(top_level_names: set[str]) -> set[str]:
    """The distributions that provide these imports, and all that those require in turn."""
    pending = [name for name in top_level_names if _version(name)]
    if unnamed := top_level_names.difference(pending):
        providers = metadata.packages_distributions()  # Slow, so only where a name is not enough.
        pending += [each for name in unnamed for each in providers.get(name, ())]
    found = set[str]()
    while pending:
        name = re.sub(r"[-_.]+", "-", pending.pop()).lower()
        if name not in found and name not in ("jc5a", "setuptools") and _version(name):
            found.add(name)
            required = (line for line in metadata.requires(name) or () if "extra" not in line)
            pending += [re.split(r"[^\w.-]", line)[0] for line in required]
    return found
