"""What a result depends on, so that a stale one is never taken for fresh."""

import ast
import hashlib
import json
import sys
import sysconfig
from collections.abc import Iterable, Iterator, Sequence
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any

from jc5a.bench.jobs.targets import targets

ROOT = Path(__file__).resolve().parents[2]
_SCORING_MODULES = ("jc5a.bench.playing.playing",)
_OUR_PACKAGES = ("jc5a", "envs", "algorithms", "bench")
_LIBRARY_FOLDERS = {
    Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")
}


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


class SourceTracer:
    """Follows import statements, without running them, to the sources that a class depends on.

    It enters our packages, the class's own, and anything else that is not an installed library.
    """

    def __init__(self, search_path: Sequence[str]) -> None:
        self._search_path = list(search_path)
        self._imports: dict[Path, list[tuple[str, int]]] = {}
        self._located: dict[tuple[str, tuple[str, ...]], list[Path]] = {}

    def sources(self, config: dict[str, Any]) -> set[Path]:
        """The files behind an algorithm's config and behind the scoring."""
        search, packages = list(self._search_path), set(_OUR_PACKAGES)
        modules, pending = list(_SCORING_MODULES), []
        for target in targets(config):
            file, is_file, _ = target.rpartition(":")
            if is_file:
                pending.append(Path(file).expanduser().resolve())
                search.append(str(pending[-1].parent))
            else:
                modules.append(target)
                packages.add(target.partition(".")[0])
        pending += [path for module in modules for path in self._locate(module, search)]
        found: set[Path] = set()
        while pending:
            if (path := pending.pop()) in found:
                continue
            found.add(path)
            for module, level in self._imports_of(path):
                files = self._locate(module, [str(path.parents[level - 1])] if level else search)
                ours = level or module.partition(".")[0] in packages
                pending += [file for file in files if ours or not _in_library(file)]
        return found

    def _locate(self, module: str, search: list[str]) -> list[Path]:
        """The file of each package on the way to a dotted name, as far as there are any."""
        module = module.removeprefix("jc5a.")
        top = module.partition(".")[0]
        if module.startswith("old_names"):
            return []
        folders = [str(ROOT)] if top in _OUR_PACKAGES else search
        key = (module, tuple(folders))
        if key not in self._located:
            files = self._located[key] = []
            for name in () if top in sys.builtin_module_names else module.split("."):
                specs = [(PathFinder.find_spec(name, [folder]), folder) for folder in folders]
                places = [(spec, folder) for spec, folder in specs if spec]
                if not places:
                    break
                # As in an import, a module or package comes before a bare folder.
                spec, folder = min(places, key=lambda place: place[0].origin is None)
                # The harness behind `import bench` cannot change a number.
                if spec.origin and Path(spec.origin) != ROOT / "bench" / "__init__.py":
                    files.append(Path(spec.origin).resolve())
                folders = [str(Path(folder) / name)]
        return self._located[key]

    def _imports_of(self, path: Path) -> Iterable[tuple[str, int]]:
        if path not in self._imports:
            try:
                nodes = list(ast.walk(ast.parse(path.read_bytes())))
            except (OSError, SyntaxError, ValueError):
                nodes = []
            found = self._imports[path] = []
            for node in nodes:
                if isinstance(node, ast.Import):
                    found += [(alias.name, 0) for alias in node.names]
                elif isinstance(node, ast.ImportFrom):
                    stem = f"{node.module}." if node.module else ""
                    found += [(stem + alias.name, node.level) for alias in node.names]
        return self._imports[path]


def _in_library(path: Path) -> bool:
    return "site-packages" in path.parts or not _LIBRARY_FOLDERS.isdisjoint(path.parents)
