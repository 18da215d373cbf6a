"""Finds out whether a source file belongs to jc5a, to a library or to the user."""

import hashlib
import os
import sysconfig
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
"""The folder that holds our `envs`, `algorithms` and `bench`."""

SHIPPED = tuple(Path(__file__).with_name("shipped.txt").read_text(encoding="utf-8").split())
"""The source files that come with jc5a, from `ROOT`. Any other file in a clone is the user's."""

_OUR_FILES = frozenset(ROOT / name for name in SHIPPED)
_LIBRARY_FOLDERS = {
    Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")
}


def project_root(file: Path, run_folder: Path) -> Path:
    """The folder that the dotted module names of a file and its neighbours start from.

    This is the run's folder if the file lies in it. Otherwise it is the folder above the file's
    package.
    """
    top = file.parent
    while top != top.parent and all((each / "__init__.py").exists() for each in (top, top.parent)):
        top = top.parent
    in_package = (run_folder / "__init__.py").exists()
    return run_folder if run_folder in file.parents and not in_package else top.parent


def is_ours(path: Path) -> bool:
    """Whether a resolved path is one of jc5a's own files."""
    return path in _OUR_FILES or ROOT / "jc5a" in path.parents


@cache
def source_digest(*prefixes: str) -> str:
    """One hash of the shipped source files whose paths start with a prefix, such as `envs/`."""
    found = hashlib.sha256()
    for name in SHIPPED:
        if name.startswith(prefixes) and (ROOT / name).exists():
            found.update(name.encode() + hashlib.sha256((ROOT / name).read_bytes()).digest())
    return found.hexdigest()[:24]


def is_users(path: Path) -> bool:
    """Whether a resolved path belongs to neither jc5a, nor Python, nor an installed library."""
    return not (library_of(path) or is_ours(path)) and _LIBRARY_FOLDERS.isdisjoint(path.parents)


def library_of(path: Path) -> Path | None:
    """The installed package or module that a path belongs to, such as `site-packages/numpy`."""
    for depth, name in enumerate(path.parts[:-1]):
        if name in ("site-packages", "dist-packages"):
            return Path(*path.parts[: depth + 2])
    return None


def short_path(path: str | Path) -> str:
    """A path relative to the current folder if it lies in that folder, or else the full path."""
    path, here = Path(os.path.abspath(path)), Path.cwd()
    return (path.relative_to(here) if here in path.parents else path).as_posix()
