"""Loads and checks a user's component, which is a class that replaces a built-in one."""

import copy
import inspect
import os
from collections.abc import Collection, Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from jc5a.envs.common.arrays import Floats
from jc5a.envs.common.errors import InputError, brief, suggestion
from jc5a.envs.common.faults import one_line
from jc5a.envs.common.importing import TARGET, is_wrong_argument, load_target
from jc5a.envs.common.owners import short_path

_FORMS = "module.Class or path/to/file.py:Class"


class Part:
    """A user's component, given as a config or as a Python object. Only `build` loads its code."""

    def __init__(self, source: Any) -> None:
        self.source = source

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Part) and (
            self.source is other.source or self.source == other.source
        )

    def __hash__(self) -> int:
        return hash(self.name)

    def __repr__(self) -> str:
        return f"Part({self.source!r})"

    @property
    def name(self) -> str:
        """The component's name in messages."""
        if isinstance(self.source, dict):
            return str(self.source[TARGET])
        return str(getattr(self.source, "__name__", type(self.source).__name__))

    @property
    def config(self) -> dict[str, Any]:
        """The component as plain data. For a Python object, the data holds only its name."""
        return self.source if isinstance(self.source, dict) else {"object": self.name}

    def build(self, key: str, *methods: str) -> "Built":
        """Create a new instance, which must have one of `methods`. Raises `InputError`."""

        def fits(instance: object) -> bool:
            found = (callable(getattr(instance, method, None)) for method in methods)
            return not methods or any(found)

        if isinstance(self.source, dict):
            instance = _instantiate(self.source, key)
        elif isinstance(self.source, type) or (callable(self.source) and not fits(self.source)):
            instance = _construct(self.source, {}, key, self.name)
        else:
            try:
                instance = copy.deepcopy(self.source)
            except Exception as error:
                raise InputError(
                    f"{key}: each episode needs its own copy of {self.name}, but copying failed: "
                    f"{error}; pass a function that creates a new instance"
                ) from error
        if not fits(instance):
            raise InputError(f"{key}: {self.name} has no method {' or '.join(methods)}")
        return Built(key, instance)


def as_part(value: Any, ours: Collection[str | None] = ()) -> Any:
    """Keep a built-in name, and wrap anything else in a `Part`. Raises `ValueError`."""
    if isinstance(value, Part) or (isinstance(value, str | None) and value in ours):
        return value
    if isinstance(value, Mapping):
        if not isinstance(value.get(TARGET), str) or not all(isinstance(key, str) for key in value):
            raise ValueError(f"should have a {TARGET}, as {_FORMS}, and arguments by name")
        return Part(dict(value))
    if isinstance(value, str) and ("." in value or ":" in value):
        return Part({TARGET: value})
    if isinstance(value, str | bytes | int | float | list | tuple | None):
        names = [name or "null" for name in ours]
        choices = f"should be {''.join(f'{name}, ' for name in names)}{'or ' * bool(ours)}{_FORMS}"
        raise ValueError(choices + suggestion(str(value), names))
    return Part(value)


class Built:
    """An instance of a user's component. Its errors name the config key, the file and the line."""

    def __init__(self, key: str, instance: Any) -> None:
        self.key, self.instance = key, instance

    def has(self, method: str) -> bool:
        """Whether the instance has an optional method."""
        return callable(getattr(self.instance, method, None))

    def call(self, method: str, *arguments: object) -> Any:
        """Call a method of the instance, and return its result."""
        try:
            return getattr(self.instance, method)(*arguments)
        except InputError as error:
            raise InputError(f"{self.key}: {one_line(error)}") from error
        except TypeError as error:
            if not is_wrong_argument(error):
                raise
            raise self.fault(method, f"should take {len(arguments)} arguments: {error}") from None

    def numbers(self, method: str, answer: object, shape: tuple[int, ...]) -> Floats:
        """Check that a method's result is an array of finite real numbers with this shape."""
        try:
            array = np.asarray(answer)
        except (TypeError, ValueError, RuntimeError):
            array = np.array(None)
        if array.dtype.kind not in "biuf":
            raise self.fault(method, f"should return real numbers, not {brief(answer)}")
        if array.shape != shape:
            wanted = shape or "one number"
            raise self.fault(method, f"returned the shape {array.shape}, not {wanted}")
        if not np.isfinite(array).all():
            raise self.fault(method, "returned NaN or infinity")
        return array.astype(np.float64)

    def fault(self, method: str, cause: str) -> InputError:
        """Create an error about a method's result."""
        code = getattr(getattr(self.instance, method, None), "__code__", None)
        place = f"{short_path(code.co_filename)}:{code.co_firstlineno}: " if code else ""
        return InputError(f"{self.key}: {place}{type(self.instance).__name__}.{method} {cause}")


def listed_files(owner: object, key: str = "algorithm") -> list[Path]:
    """The files and folders that an object's optional `input_files()` lists, as absolute paths.

    The method may return one path or any iterable of paths. Raises `InputError` for any other
    answer, and for a path that does not exist. The message starts with the config's `key`.
    """
    built, listed = Built(key, owner), getattr(owner, "input_files", ())
    if callable(listed):
        listed = built.call("input_files")
    if isinstance(listed, str | bytes | os.PathLike) or not isinstance(listed, Iterable):
        listed = [listed]
    paths = []
    for each in listed:
        if not isinstance(each, str | bytes | os.PathLike):
            raise built.fault("input_files", f"should return paths, not {brief(each)}")
        path = Path(os.path.expanduser(os.fsdecode(each))).absolute()
        if not os.path.exists(path):
            raise built.fault("input_files", f"lists {path}, which does not exist")
        paths.append(path)
    # A set, or a folder's listing, has no fixed order.
    return paths if isinstance(listed, list | tuple) else sorted(paths)


def _instantiate(config: Any, key: str) -> Any:
    """Copy plain data, and replace each mapping that names a class with an instance."""
    if isinstance(config, list):
        return [_instantiate(each, key) for each in config]
    if not isinstance(config, dict):
        return copy.deepcopy(config)
    values = {name: _instantiate(each, f"{key}.{name}") for name, each in config.items()}
    if TARGET not in values:
        return values
    target = str(values.pop(TARGET))
    return _construct(load_target(target, key)[1], values, key, target)


def _construct(factory: Any, arguments: dict[str, Any], key: str, name: str) -> Any:
    if not callable(factory):
        raise InputError(f"{key}: {name} is not a class; write {_FORMS}")
    try:
        return factory(**arguments)
    except InputError as error:
        raise InputError(f"{key}: {one_line(error)}") from error
    except TypeError as error:
        if not is_wrong_argument(error):
            raise
        try:
            takes = ", ".join(inspect.signature(factory).parameters) or "none"
        except ValueError:
            takes = "unknown"
        raise InputError(
            f"{key}: {name}: {error}; set an argument with {key}.NAME=VALUE; "
            f"the arguments are: {takes}"
        ) from None
