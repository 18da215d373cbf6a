"""The classes that an algorithm's config names, as `module.Class` or `path/to/file.py:Class`."""

import sysconfig
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from jc5a.moved import MOVED, RELEASED_CLASSES

TARGET = "_target_"
ROOT = Path(__file__).resolve().parents[2]
"""The folder that holds our `envs`, `algorithms` and `bench`."""

_OUR_FOLDERS = {ROOT / name for name in ("envs", "algorithms", "bench", "jc5a")}
_LIBRARY_FOLDERS = {
    Path(sysconfig.get_path(name)).resolve() for name in ("stdlib", "purelib", "platlib")
}


def targets(config: Any) -> Iterator[str]:
    """Every class that a config names."""
    if isinstance(config, dict) and TARGET in config:
        yield current_name(str(config[TARGET]))
    if isinstance(config, dict | list):
        for value in config.values() if isinstance(config, dict) else config:
            yield from targets(value)


def current_name(target: str) -> str:
    """Today's name for a class of release 1.0, which is ours whatever folders the user has."""
    module, _, name = target.rpartition(".")
    released = name in RELEASED_CLASSES and (module == "algorithms" or module in MOVED)
    return f"jc5a.algorithms.{name}" if released else target


def is_built_in(config: dict[str, Any]) -> bool:
    """Whether a config names nothing but our own classes."""
    return TARGET in config and all(
        name.startswith("jc5a.") and ":" not in name for name in targets(config)
    )


def project_root(file: Path, run_folder: Path) -> Path:
    """The folder from which a file's neighbours have dotted names.

    That is the folder of the run if the file lies in it, and else the one above its package.
    """
    top = file.parent
    while top != top.parent and all((each / "__init__.py").exists() for each in (top, top.parent)):
        top = top.parent
    in_package = (run_folder / "__init__.py").exists()
    return run_folder if run_folder in file.parents and not in_package else top.parent


def is_ours(path: Path) -> bool:
    """Whether a resolved path is one of jc5a's own files."""
    return not _OUR_FOLDERS.isdisjoint(path.parents)


def is_users(path: Path) -> bool:
    """Whether a resolved path is neither ours, nor Python's, nor an installed library's."""
    installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not (installed or is_ours(path)) and _LIBRARY_FOLDERS.isdisjoint(path.parents)
