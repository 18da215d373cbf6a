"""Pickles that carry a user's objects to our own workers. None is read from a user's file."""

import dataclasses
import dis
import hashlib
import io
from types import CodeType, FunctionType, ModuleType
from typing import Any, NamedTuple

import cloudpickle

_CLASS_IDS = getattr(cloudpickle.cloudpickle, "_DYNAMIC_CLASS_TRACKER_BY_ID", {})
_FIELD_KINDS = ("_FIELD", "_FIELD_CLASSVAR", "_FIELD_INITVAR", "MISSING")


class Pickled(NamedTuple):
    """An object's pickle, and the dotted names that loading or running it will import."""

    content: bytes
    names: frozenset[str]


class _Pickler(cloudpickle.CloudPickler):  # type: ignore[misc]
    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.names: set[str] = set()

    def reducer_override(self, value: Any) -> Any:
        # cloudpickle 2, which the Ray launcher requires, copies these markers, and a dataclass
        # then seems to have no fields.
        for name in _FIELD_KINDS:
            if value is getattr(dataclasses, name):
                return getattr, (dataclasses, name)
        reduced = super().reducer_override(value)
        if isinstance(value, ModuleType):
            self.names.add(value.__name__)
        elif isinstance(value, CodeType):
            self.names.update(imported_by(value))
        elif reduced is NotImplemented and (
            isinstance(value, type | FunctionType) or hasattr(type(value), "cache_info")
        ):
            self.names.add(f"{value.__module__}.{value.__qualname__}")
        return reduced


class _SteadyPickler(_Pickler):
    """Leaves out what differs from process to process: the order of sets, and random class ids."""

    def persistent_id(self, value: Any) -> Any:
        if type(value) in (set, frozenset) and all(type(each) is str for each in value):
            return repr((type(value), sorted(value))).encode()
        return b"class" if type(value) is str and value in _CLASS_IDS else None


def pickle_object(value: object) -> Pickled:
    """Classes and functions that a worker can import go by name, and all others whole."""
    file = io.BytesIO()
    pickler = _Pickler(file)
    pickler.dump(value)
    return Pickled(file.getvalue(), frozenset(pickler.names))


def object_digest(value: object) -> str:
    """Equal digests mean equal objects. The converse holds nearly always."""
    file = io.BytesIO()
    _SteadyPickler(file).dump(value)
    return hashlib.sha256(file.getbuffer()).hexdigest()


def imported_by(code: CodeType, package: str = "") -> list[str]:
    """The dotted names that some code imports when it runs. `package` is where the code lies."""
    names, module = [], ""
    steps = [each for each in dis.get_instructions(code) if each.opname != "EXTENDED_ARG"]
    for at, step in enumerate(steps):
        if step.opname == "IMPORT_NAME":
            level = steps[at - 2].argval  # The number of dots in `from .. import name`.
            parent = package.rsplit(".", level - 1)[0] if level else ""
            names.append(module := f"{parent}.{step.argval}".strip("."))
        elif step.opname == "IMPORT_FROM":
            names.append(f"{module}.{step.argval}")
        elif step.opname == "LOAD_CONST" and isinstance(step.argval, CodeType):
            names += imported_by(step.argval, package)
        elif step.opname == "LOAD_CONST" and "import_module" in code.co_names:
            names.append(str(step.argval))
    return [name for name in names if name and not name.startswith(".")]
