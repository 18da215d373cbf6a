"""The decorator that makes a component check its own settings."""

from typing import TypeVar, cast, dataclass_transform

from pydantic import ConfigDict
from pydantic.dataclasses import dataclass

Component = TypeVar("Component")


@dataclass_transform(kw_only_default=True)
def part(cls: type[Component]) -> type[Component]:
    """Turn a component's class into a keyword-only dataclass that validates its fields."""
    checked = dataclass(config=ConfigDict(extra="forbid", defer_build=True), kw_only=True)(cls)
    return cast(type[Component], checked)
