"""Whose code caused a read, as the call stack shows it."""

import functools
import sys
from pathlib import Path
from types import FrameType
from typing import NamedTuple

from jc5a.envs.common import is_ours, is_users, library_of

_OBSERVER = "jc5a.bench.run.worker.dependencies"
_BOOKKEEPERS = (
    *("numba", "llvmlite", "jc5a.envs.jit", "jc5a.bench.storage"),
    *("importlib.metadata", "tempfile", "platform"),
)
"""Nothing that these packages read counts. They look after kernel caches and the like."""


class Callers(NamedTuple):
    """The calls that lie between an event and the user's code, from the innermost one."""

    modules: list[str]
    """Their modules. The standard library is left out."""
    importing: list[str]
    """Those of the modules that are just being imported."""
    functions: set[str]
    """The functions of the standard library that lead from the innermost module to the event."""


def find_callers(own_packages: set[str]) -> Callers | None:
    """Who caused the present event, or `None` if it is only bookkeeping."""
    callers = Callers([], [], set())
    frame: FrameType | None = sys._getframe()
    while frame := frame and frame.f_back:
        file, function = frame.f_code.co_filename, frame.f_code.co_name
        module = str(frame.f_globals.get("__name__"))
        owner = _owner(str(frame.f_globals.get("__file__") or file))
        if owner == "user" or owner in own_packages:
            break
        if any_in([module], _BOOKKEEPERS):
            return None
        if owner != "python" and module != _OBSERVER:
            callers.modules.append(module)
            if function == "<module>":
                callers.importing.append(module)
        elif owner == "python" and not callers.modules:
            callers.functions.add(function)
    return callers


@functools.cache
def _owner(file: str) -> str:
    """Whose code a file is: `user`, `python`, `jc5a`, or the name of an installed package."""
    if file.startswith("<"):
        return "python" if file.startswith("<frozen") else "user"
    if library := library_of(Path(file)):
        return library.name.partition(".")[0]
    path = Path(file).resolve()
    return "jc5a" if is_ours(path) else "user" if is_users(path) else "python"


def any_in(modules: list[str], packages: tuple[str, ...]) -> bool:
    """Whether any of the modules is one of the packages, or lies in one."""
    return any(f"{module}.".startswith(f"{each}.") for module in modules for each in packages)
