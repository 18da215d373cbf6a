"""The classes that a config names, as `module.Class` or `path/to/file.py:Class`."""

from collections.abc import Iterator
from typing import Any

from jc5a.envs.common import TARGET
from jc5a.moved import MOVED, RELEASED_CLASSES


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
