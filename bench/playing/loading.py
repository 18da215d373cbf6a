"""From an algorithm's config to an instance, whether the class is ours or the user's."""

import hashlib
import importlib.util
import sys
from pathlib import Path
from typing import Any

from hydra._internal.utils import _locate
from hydra.errors import InstantiationException
from hydra.utils import instantiate
from pydantic import ValidationError

from jc5a.bench.config import literal
from jc5a.bench.jobs import TARGET
from jc5a.envs import InputError
from jc5a.envs.common import explain
from jc5a.old_names import watch_old_names


def build_algorithm(config: dict[str, Any]) -> Any:
    """A fresh instance. A class that is missing, or refuses its settings, raises `InputError`."""
    if TARGET not in config:
        raise InputError(f"algorithm: its config has no {TARGET}")
    try:
        algorithm = instantiate(_prepared(config), _convert_="all")
    except InstantiationException as wrapped:
        error = wrapped.__cause__ or wrapped
        where = str(wrapped).partition("full_key: ")[2].strip()
        if isinstance(error, ValidationError):
            raise explain(error, ".".join(filter(None, ["algorithm", where]))) from None
        # A TypeError from the call itself, and not from inside it, is a wrong argument.
        in_call = error.__traceback__ is not None and error.__traceback__.tb_next is None
        if isinstance(error, TypeError) and in_call:
            raise InputError(f"algorithm: {config[TARGET]}: {error}") from None
        raise error from None
    if not callable(getattr(algorithm, "decide", None)):
        raise InputError(f"algorithm: {config[TARGET]} has no method decide(slot)")
    return algorithm


def _prepared(config: Any) -> Any:
    """The config with its classes imported, and its text kept from being interpolated again."""
    if isinstance(config, dict):
        return {
            key: _importable(str(value)) if key == TARGET else _prepared(value)
            for key, value in config.items()
        }
    if isinstance(config, list):
        return [_prepared(value) for value in config]
    return literal(config) if isinstance(config, str) else config


def _importable(target: str) -> str:
    """The dotted name of `module.Class` or of `path/to/file.py:Class`, once it is imported."""
    file, is_file, name = target.rpartition(":")
    watch_old_names()
    try:
        dotted = f"{_import_file(Path(file))}.{name}" if is_file else target
        _locate(dotted)  # The public get_object would also log the error.
    except Exception as error:
        cause = error.__cause__ or error
        hint = ""
        if target.startswith(("algorithms.", "envs.")):
            hint = "; for a class in your own package of that name, give path/to/file.py:Class"
        raise InputError(
            f"algorithm: cannot load {target}: {type(cause).__name__}: {cause}{hint}"
        ) from None
    return dotted


def _import_file(path: Path) -> str:
    path = path.expanduser().resolve(strict=True)
    name = f"own_{hashlib.sha256(bytes(path)).hexdigest()[:8]}"
    if name not in sys.modules:
        spec = importlib.util.spec_from_file_location(name, path)
        if spec is None or spec.loader is None:
            raise ImportError(f"{path.name} is not a Python file")
        sys.path.append(str(path.parent))
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return name
