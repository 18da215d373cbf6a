"""`scenario.channel.NAME=VALUE` and the like: arguments for the class that another key names."""

import re
from collections.abc import Collection, Mapping
from typing import Any

from jc5a.envs import InputError
from jc5a.envs.common import TARGET

COMPONENT_KEY = re.compile(r"scenario\.(?:channel|mobility|arrivals)|extra_metrics\.[^.]+")
_ARGUMENT_KEY = re.compile(rf"(?:{COMPONENT_KEY.pattern})\.\w+")


def is_argument(key: str) -> bool:
    """Whether a key sets an argument of a component."""
    return bool(_ARGUMENT_KEY.fullmatch(key))


def merged(earlier: Any, later: Any) -> Any:
    """Two dictionaries merge, unless they name different classes. Otherwise `later` wins."""
    if not (isinstance(earlier, dict) and isinstance(later, dict)):
        return later
    if TARGET in later and later[TARGET] != earlier.get(TARGET):
        return later
    return earlier | {key: merged(earlier.get(key), value) for key, value in later.items()}


def give_arguments(config: dict[str, Any], arguments: Mapping[str, Any]) -> set[str]:
    """Put arguments into a plain config. Return the keys that belong to a user's class."""
    given = set()
    for key, value in arguments.items():
        group, name, argument = key.split(".")
        component = config[group].get(name) if isinstance(config[group], dict) else None
        if isinstance(component, str) and ("." in component or ":" in component):
            component = {TARGET: component}
        if isinstance(component, dict):
            config[group][name] = merged(component, {argument: value})
            given.add(key)
    return given


def refuse_unused(keys: Collection[str], given: Collection[str]) -> None:
    """Refuse an argument that no point of the sweep has a class for."""
    for key in keys:
        if is_argument(key) and key not in given:
            owner = key.rpartition(".")[0]
            raise InputError(
                f"{key}: is an argument for a class of your own, but {owner} names none; "
                f"add {owner}=module.Class"
            )
