"""The decorator that makes a configurable part check its own settings."""

from typing import TypeVar, cast, dataclass_transform

from pydantic import ConfigDict
from pydantic.dataclasses import dataclass

Part = TypeVar("Part")


@dataclass_transform(kw_only_default=True)
def part(cls: type[Part]) -> type[Part]:
    """A keyword-only dataclass that validates its fields."""
    checked = dataclass(config=ConfigDict(extra="forbid", defer_build=True), kw_only=True)(cls)
    return cast(type[Part], checked)
