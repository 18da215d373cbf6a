"""The keys of a scenario that say which tables to read, and how."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, ValidationError, ValidatorFunctionWrapHandler, field_validator

from jc5a.envs.common import MAX_ISDS, MAX_SERVICES, MAX_SLOTS, Count, Index, Model, Positive, Range

PAPER_ISDS = 30


class Window(Model):
    """The part of a positions table to keep, in the table's own coordinates."""

    x_m: Range | None = None
    y_m: Range | None = None
    latitude: Range | None = None
    longitude: Range | None = None


class Sources(Model):
    """The user's tables, and the sizes that their rows are fitted to."""

    isds: Annotated[Count, Field(le=MAX_ISDS)] | None = None
    slots: Annotated[Count, Field(le=MAX_SLOTS)] | None = None
    slot_s: Positive = 1.0
    services: Count = Field(default=20, le=MAX_SERVICES)

    positions: str | None = None
    position_columns: dict[str, str | None] = Field(default_factory=dict)
    position_units: dict[str, str | None] = Field(default_factory=dict)
    window: Window = Window()
    outliers: Literal["refuse", "drop", "keep"] = "refuse"
    repeated_ids: Literal["refuse", "first"] = "refuse"

    tasks: str | None = None
    task_columns: dict[str, str | None] = Field(default_factory=dict)
    task_units: dict[str, str | None] = Field(default_factory=dict)
    task_clash: Literal["refuse", "defer"] = "refuse"
    start_slot: Index | Literal["first"] = 0
    device_ids: Literal["numbers", "names"] | None = None
    service_ids: Literal["numbers", "names"] | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    encoding: str | None = None

    @field_validator("positions", "tasks", mode="before")
    @classmethod
    def _path_as_text(cls, path: object) -> object:
        return os.path.expanduser(path) if isinstance(path, str | Path) else path

    @field_validator("position_columns", "task_columns", mode="before")
    @classmethod
    def _numbers_as_text(cls, columns: object) -> object:
        if not isinstance(columns, dict):
            return columns
        return {role: str(own) if type(own) is int else own for role, own in columns.items()}

    @field_validator(
        "positions", "tasks", "position_columns", "task_columns", "position_units", "task_units"
    )
    @classmethod
    def _storable(cls, value: object) -> object:
        # Bytes of another encoding, in a file's name or a command, arrive as lone surrogates.
        texts = [*value, *value.values()] if isinstance(value, dict) else [value]
        if any(re.search("[\ud800-\udfff]", str(text)) for text in texts):
            raise ValueError("is not valid Unicode; rename the file, or give the column's number")
        return value

    @field_validator("start_slot", mode="wrap")
    @classmethod
    def _slot_or_first(cls, start: object, validate: ValidatorFunctionWrapHandler) -> object:
        try:
            return validate(start)
        except ValidationError:
            raise ValueError("should be a slot number from 0, or first") from None

    @field_validator("encoding")
    @classmethod
    def _known_encoding(cls, name: str | None) -> str | None:
        try:
            b"text".decode("ascii" if name is None else name)
        except (LookupError, ValueError):
            raise ValueError("should be an encoding such as gbk, shift_jis or cp1251") from None
        return name
