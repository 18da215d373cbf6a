"""Imports the user's code by module name or by path, always from the source file."""

import hashlib
import importlib
import importlib.util
import sys
from importlib.machinery import ModuleSpec, SourceFileLoader
from pathlib import Path
from types import CodeType
from typing import Any

from jc5a.envs.common.errors import InputError
from jc5a.envs.common.faults import one_line
from jc5a.envs.common.owners import is_users, project_root

TARGET = "_target_"


def load_target(target: str, key: str) -> tuple[str, Any]:
    """Import `module.Class` or `path/to/file.py:Class`. Return its dotted name and the object."""
    file, is_file, name = target.rpartition(":")
    try:
        dotted = f"{_import_file(Path(file))}.{name}" if is_file else target
        top, *parts = dotted.split(".")
        found: Any = importlib.import_module(top)
        for depth, part in enumerate(parts):
            if not hasattr(found, part) and hasattr(found, "__path__"):
                found = importlib.import_module(".".join([top, *parts[: depth + 1]]))
            else:
                found = getattr(found, part)
    except Exception as error:
        raise InputError(f"{key}: cannot load {target}: {one_line(error)}") from error
    return dotted, found


def is_wrong_argument(error: BaseException) -> bool:
    """Whether an error came from the arguments of a call, and not from inside the function."""
    in_call = error.__traceback__ is not None and error.__traceback__.tb_next is None
    return isinstance(error, TypeError) and in_call


def _import_file(path: Path) -> str:
    """Import a file so that it can import its neighbours, and return its module's name."""
    path = path.expanduser().resolve(strict=True)
    if path.suffix != ".py":
        raise ImportError(f"{path.name} is not a Python file")
    root = project_root(path, Path.cwd().resolve())
    sys.path += [str(folder) for folder in (path.parent, root) if str(folder) not in sys.path]
    *folders, stem = path.relative_to(root).with_suffix("").parts
    if folders and _leads_to(name := ".".join([*folders, stem]), path):
        return importlib.import_module(name).__name__

    # The file's module name is taken or invalid, so import it under a generated package name.
    name = f"own_{hashlib.sha256(bytes(root)).hexdigest()[:8]}"
    for folder in ("", *folders):
        name, root = ".".join(filter(None, [name, folder.replace(".", "_")])), root / folder
        package = ModuleSpec(name, None, is_package=True)
        package.submodule_search_locations = [str(root)]
        sys.modules.setdefault(name, importlib.util.module_from_spec(package))
    name += "." + stem.replace(".", "_")
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(
            name, path, loader=_FromSource(name, str(path))
        )
        assert spec is not None and spec.loader is not None
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return name


def _leads_to(name: str, path: Path) -> bool:
    try:
        spec = importlib.util.find_spec(name)
    except Exception:  # A package's `__init__` may fail, where the file itself would not.
        return False
    return bool(spec and spec.origin and Path(spec.origin).resolve() == path)


def ignore_users_bytecode() -> None:
    """Have this process compile the user's modules from their source, however they are loaded.

    Python matches bytecode to its source by size and whole second, so it could hide a quick edit.
    """
    usual_code = SourceFileLoader.get_code

    def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
        if is_users(Path(loader.path)):
            return _FromSource(name, loader.path).get_code(name)
        return usual_code(loader, name)

    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]


class _FromSource(SourceFileLoader):
    def get_code(self, fullname: str) -> CodeType:
        return self.source_to_code(self.get_data(self.path), self.path)
