"""From an algorithm's config to an instance, whether the class is ours or the user's."""

import inspect
import pickle
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate
from pydantic import ValidationError

from jc5a.bench.config import Parameters, literal
from jc5a.bench.run.jobs import Job, LiveAlgorithm, current_name, named_classes
from jc5a.envs import InputError
from jc5a.envs.common import TARGET, explain, is_wrong_argument, load_target
from jc5a.old_names import watch_old_names


def build_algorithm(config: dict[str, Any], live: LiveAlgorithm | None = None) -> Any:
    """A fresh instance. A class that is missing, or refuses its settings, raises `InputError`."""
    if live and live.pickled:
        factory = pickle.loads(live.pickled)
        arguments = {key: value for key, value in config.items() if key != "object"}
        return factory if _is_instance(factory) else factory(**arguments)
    if TARGET not in config:
        raise InputError(f"algorithm: its config has no {TARGET}; add {TARGET}: module.Class")
    try:
        algorithm = instantiate(_prepared(config), _convert_="all")
    except InstantiationException as wrapped:
        error = wrapped.__cause__ or wrapped
        where = str(wrapped).partition("full_key: ")[2].strip()
        if isinstance(error, ValidationError):
            raise explain(error, ".".join(filter(None, ["algorithm", where]))) from None
        if is_wrong_argument(error):
            hint = "; give it as algorithm.NAME=VALUE" if "missing" in str(error) else ""
            raise InputError(f"algorithm: {config[TARGET]}: {error}{hint}") from None
        raise error from error.__cause__
    if not callable(getattr(algorithm, "decide", None)):
        raise InputError(f"algorithm: {config[TARGET]} has no method decide(slot)")
    return algorithm


def parameters_of(config: dict[str, Any], live: LiveAlgorithm | None = None) -> Parameters:
    """The keywords that a class or factory takes. An instance takes none."""
    factory = pickle.loads(live.pickled) if live and live.pickled else _load(config[TARGET])[1]
    found: dict[str, inspect.Parameter] = {}
    # A constructor with `**kwargs` usually passes them up to its base class.
    for each in () if _is_instance(factory) else getattr(factory, "__mro__", [factory]):
        try:
            own = inspect.signature(each).parameters
        except (TypeError, ValueError):
            break
        found |= own
        if all(parameter.kind != parameter.VAR_KEYWORD for parameter in own.values()):
            break
    return Parameters(
        names=[
            name for name, p in found.items() if p.kind in (p.POSITIONAL_OR_KEYWORD, p.KEYWORD_ONLY)
        ],
        takes_any=any(p.kind == p.VAR_KEYWORD for p in found.values()),
    )


def default_arguments(job: Job, algorithm: object) -> list[Any]:
    """The default arguments of the constructors and functions that build a job's objects."""
    factories = [type(algorithm), *(_load(target)[1] for target in named_classes(job.classes))]
    bases = [base for each in factories for base in getattr(each, "__mro__", ())]
    functions = [*factories, *(vars(base).get("__init__") for base in bases)]
    kinds = ("__defaults__", "__kwdefaults__")
    return [getattr(function, kind, None) for function in functions for kind in kinds]


def _is_instance(factory: object) -> bool:
    return hasattr(factory, "decide") and not isinstance(factory, type)


def _prepared(config: Any) -> Any:
    """The config with its classes imported, and its text kept from being interpolated again."""
    if isinstance(config, dict):
        return {
            key: _load(str(value))[0] if key == TARGET else _prepared(value)
            for key, value in config.items()
        }
    if isinstance(config, list):
        return [_prepared(value) for value in config]
    return literal(config) if isinstance(config, str) else config


def _load(target: str) -> tuple[str, Any]:
    """An algorithm may have been written against release 1.0, and use its names."""
    if ":" in target or not current_name(target).startswith("jc5a."):
        watch_old_names()
    return load_target(current_name(target), "algorithm")
