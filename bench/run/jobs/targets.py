"""The classes that a config names, as `module.Class` or `path/to/file.py:Class`."""

import sys
from collections.abc import Iterator
from typing import Any

from jc5a.envs.common import ROOT, TARGET, is_ours
from jc5a.moved import RELEASED_CLASSES, current_module


def named_classes(config: Any) -> Iterator[str]:
    """Every class that a config names."""
    if isinstance(config, dict) and TARGET in config:
        yield current_name(str(config[TARGET]))
    if isinstance(config, dict | list):
        for value in config.values() if isinstance(config, dict) else config:
            yield from named_classes(value)


def current_name(target: str) -> str:
    """Today's name for a class of release 1.0, which is ours whatever folders the user has."""
    module, _, name = target.rpartition(".")
    ours = module == "algorithms" or current_module(module) != module
    released = ours and name in RELEASED_CLASSES
    return f"jc5a.algorithms.{name}" if released else target


def is_built_in(config: dict[str, Any]) -> bool:
    """Whether a config names nothing but our own classes."""
    return TARGET in config and all(map(_is_shipped, named_classes(config)))


def _is_shipped(target: str) -> bool:
    """A user's file in a clone has a name like ours, such as `jc5a.algorithms.MyAlgo.MyAlgo`."""
    if not target.startswith("jc5a.") or ":" in target:
        return False
    module, _, name = target.rpartition(".")
    # The user may also have added their class to one of our `__init__.py` files.
    module = getattr(getattr(sys.modules.get(module), name, None), "__module__", module)
    old = str(module).removeprefix("jc5a.")
    stem = ROOT.joinpath(*current_module(old).split("."))
    return is_ours(stem.with_suffix(".py")) or is_ours(stem / "__init__.py")
