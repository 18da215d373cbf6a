"""An algorithm that is given as a Python object, with the state of the user's modules behind it.

A worker imports those modules from disk. What the caller has changed in memory since, such as a
global or a class's attribute, is sent along and counts towards the key.
"""

import importlib
import pickle
import sys
import uuid
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from enum import Enum
from functools import reduce
from importlib.machinery import SourceFileLoader
from itertools import accumulate
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

from jc5a.algorithms.rl import wrapping_advice
from jc5a.bench.run.jobs.fingerprint import digest
from jc5a.bench.run.jobs.pickling import imported_by, object_digest, pickle_object
from jc5a.bench.terminal import say
from jc5a.envs import InputError
from jc5a.envs.common import TARGET, is_users, short_path

# Nobody can tell what a notebook's class depends on, so its results last for one Python session.
_SESSION = uuid.uuid4().hex
_BOOKKEEPING = ("__annotations__", "__builtins__", "__dataclass_fields__", "__loader__", "__spec__")


@dataclass(frozen=True)
class _Variable:
    module: str
    path: tuple[str, ...]
    digest: str
    content: bytes


@dataclass(frozen=True)
class LiveAlgorithm:
    """A class, factory or instance, as a worker gets it."""

    config: dict[str, str]
    pickled: bytes | None
    """`None` where the config names it."""
    variables: tuple[_Variable, ...]
    names: tuple[str, ...]
    """The dotted names that it and the variables refer to."""
    digests: dict[str, str]

    def restore_variables(self) -> None:
        """In a worker, make the user's modules as they are in the caller."""
        for variable in self.variables:
            *owners, name = variable.path
            try:
                owner = reduce(getattr, owners, importlib.import_module(variable.module))
            except AttributeError:
                continue  # Left over from before a reload.
            try:
                same = object_digest(_stored(owner, name)) == variable.digest
            except Exception:
                same = False
            # Keep an equal value, because other objects may refer to it.
            if not same:
                setattr(owner, name, pickle.loads(variable.content))


def capture(name: str, algorithm: object) -> LiveAlgorithm:
    """Take a snapshot of an algorithm for the workers. Raises `InputError`."""
    if hasattr(algorithm, "predict") and not hasattr(algorithm, "decide"):
        advice = wrapping_advice(algorithm)
        raise InputError(f"algorithms['{name}']: is a model, not an algorithm. {advice}")
    if not (callable(algorithm) or hasattr(algorithm, "decide")):
        raise InputError(
            f"algorithms['{name}']: should be a class, a function that returns an algorithm, "
            "or an object that has decide(slot)"
        )
    try:
        pickled, digests = pickle_object(algorithm), {}
        target = f"{getattr(algorithm, '__module__', '')}.{getattr(algorithm, '__name__', '')}"
        importable = target in pickled.names
        if not importable:
            digests["the object"] = digest([_SESSION, object_digest(algorithm)])
    except Exception as error:
        raise InputError(f"algorithms['{name}']: cannot be sent to a worker: {error}") from None

    names, variables, read = set(pickled.names), [], set[str]()
    while unread := _loaded_modules(names) - read:
        read |= unread
        for module in map(sys.modules.__getitem__, sorted(unread)):
            file = getattr(module, "__file__", None)
            if not (file and is_users(Path(file).resolve())):
                continue
            if code := _compiled(module, file):
                names.update(imported_by(code, module.__package__ or ""))
            if code is None or _is_current(module, code):
                own = list(_variables(module, names))
                state = sorted((each.path, each.digest) for each in own)
                digests[f"{module.__name__} in memory"] = digest(state)
                variables += own
    return LiveAlgorithm(
        config={TARGET: target} if importable else {"object": name},
        pickled=None if importable else pickled.content,
        variables=tuple(variables),
        names=tuple(sorted(names)),
        digests=digests,
    )


def _loaded_modules(names: Iterable[str]) -> set[str]:
    """The imported modules on the way to dotted names: `a` and `a.b` for `a.b.Class`."""
    prefixes = {each for name in names for each in accumulate(name.split("."), "{}.{}".format)}
    return (prefixes & sys.modules.keys()) - {"__main__"}


def _stored(owner: object, name: str) -> Any:
    return getattr(owner, name) if isinstance(owner, FunctionType) else vars(owner)[name]


def _places(
    owner: object, module: str, path: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Any]]:
    """A module's globals, its classes' attributes and its functions' defaults, with their paths."""
    found = dict(vars(owner))
    if isinstance(owner, FunctionType):
        found = {"__defaults__": owner.__defaults__, "__kwdefaults__": owner.__kwdefaults__} | found
    for name, value in found.items():
        special = name.startswith("__") and not isinstance(owner, FunctionType)
        if name in _BOOKKEEPING or (special and not isinstance(value, FunctionType)):
            continue
        defined_here = (
            isinstance(value, type | FunctionType)
            and value.__module__ == module
            and value.__qualname__ == ".".join([*path, name])
        )
        if not defined_here:
            yield (*path, name), value
        elif not (isinstance(value, type) and issubclass(value, Enum)):
            yield from _places(value, module, (*path, name))


def _variables(module: ModuleType, names: set[str]) -> Iterator[_Variable]:
    """The variables that can be pickled. The names that they refer to are added to `names`."""
    for path, value in _places(module, module.__name__):
        try:
            pickled, state = pickle_object(value), object_digest(value)
        except Exception:
            continue  # Such as a lock or an open file: the worker makes its own on import.
        names |= pickled.names
        yield _Variable(module.__name__, path, state, pickled.content)


def _compiled(module: ModuleType, file: str) -> CodeType | None:
    """A module's file as it is on disk now, if it is valid Python source."""
    if type(module.__loader__) is not SourceFileLoader:
        return None
    try:
        return compile(Path(file).read_bytes(), file, "exec", dont_inherit=True)
    except (OSError, SyntaxError, ValueError):
        return None  # The worker's import will say what is wrong.


def _is_current(module: ModuleType, whole: CodeType) -> bool:
    """Whether a module's functions are those of its compiled file. If not, the user is told."""
    file, pending = whole.co_filename, [whole]
    on_disk: dict[str, list[CodeType]] = {}
    while pending:
        code = pending.pop()
        on_disk.setdefault(code.co_qualname, []).append(code)
        pending += [each for each in code.co_consts if isinstance(each, CodeType)]
    for path, _ in _places(module, module.__name__):
        if path[-1] == "__defaults__":
            code = reduce(_stored, path[:-1], module).__code__
            if code.co_filename == file and code not in on_disk.get(code.co_qualname, [code]):
                say(
                    f"warning: {short_path(file)} was edited and not reloaded; "
                    "the run uses the version on disk"
                )
                return False
    return True
