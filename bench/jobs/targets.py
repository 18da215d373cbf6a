"""The classes that an algorithm's config names."""

from collections.abc import Iterator
from typing import Any

TARGET = "_target_"


def targets(config: Any) -> Iterator[str]:
    """Every class that a config names."""
    if isinstance(config, dict) and TARGET in config:
        yield str(config[TARGET])
    if isinstance(config, dict | list):
        for value in config.values() if isinstance(config, dict) else config:
            yield from targets(value)


def is_built_in(config: dict[str, Any]) -> bool:
    """Whether a config names nothing but our own classes."""
    return TARGET in config and all(name.startswith("jc5a.") for name in targets(config))
