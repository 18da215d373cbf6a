"""The keys of a scenario that name the user's tables and say how to read them."""

import os
import re
from pathlib import Path
from typing import Annotated, Literal

from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_serializer,
    field_validator,
)

from jc5a.envs.common import (
    MAX_ISDS,
    MAX_SERVICES,
    MAX_SLOTS,
    Count,
    Index,
    Model,
    Positive,
    Range,
)
from jc5a.envs.inputs.frames import Frame

PAPER_ISDS = 30


class Window(Model):
    """The region of a positions table to keep. Each range is in the table's own coordinates."""

    x_m: Range | None = None
    y_m: Range | None = None
    latitude: Range | None = None
    longitude: Range | None = None


class Sources(Model):
    """The scenario keys for the user's tables, and the sizes that the tables must fit."""

    isds: Annotated[Count, Field(le=MAX_ISDS)] | None = None
    """The number of ISDs. `None` means 30, or the number of devices in your tables."""
    slots: Annotated[Count, Field(le=MAX_SLOTS)] | None = None
    """The number of slots in an episode. `None` means 50, or the length of your trace or tracks."""
    slot_s: Positive = 1.0
    """The length of a slot, in seconds."""
    services: Annotated[Count, Field(le=MAX_SERVICES)] = 20
    """The number of different services that tasks can need."""

    positions: str | Frame | None = None
    """The ISDs' positions or tracks, as the path of a table or as a pandas DataFrame."""
    position_columns: dict[str, str | None] = Field(default_factory=dict)
    """The header or number of the column for each role in `positions`, such as `{"x": "east"}`."""
    position_units: dict[str, str | None] = Field(default_factory=dict)
    """The unit for each role in `positions`, such as `{"x": "km"}`."""
    window: Window = Window()
    """The region of `positions` to keep, as ranges of `x_m`, `y_m`, `latitude` or `longitude`."""
    outliers: Literal["refuse", "drop", "keep"] = "refuse"
    """What to do with positions that lie far from all the others."""
    repeated_ids: Literal["refuse", "first"] = "refuse"
    """What to do if an id is on several rows. `"refuse"` accepts this only for rows with times,
    which form a track. `"first"` keeps the first row of each id.
    """
    isd_presence: Literal["always", "during_track"] = "always"
    """When an ISD with a track can have tasks: in every slot, or only during its track."""

    tasks: str | Frame | None = None
    """A *trace*, which has one row per task, as the path of a table or as a pandas DataFrame."""
    task_columns: dict[str, str | None] = Field(default_factory=dict)
    """The header or number of the column for each role in `tasks`, such as `{"size": "load"}`."""
    task_units: dict[str, str | None] = Field(default_factory=dict)
    """The unit for each role in `tasks`, such as `{"size": "kB"}`."""
    task_clash: Literal["refuse", "defer"] = "refuse"
    """What to do if a device has two tasks in one slot. `"defer"` postpones the later task."""
    start_slot: Index | Literal["first"] = 0
    """The slot of the trace or tracks at which the episode starts. `"first"` means the slot of
    the first task or, without a trace, of the first recorded position.
    """
    device_ids: Literal["numbers", "names"] | None = None
    """Whether the device ids of a trace are numbers or names. `None` means numbers if all ids
    are numbers below 20,000.
    """
    service_ids: Literal["numbers", "names"] | None = None
    """Whether the services of a trace are numbers or names. `None` means names if no service is
    a number.
    """
    unusable_rows: Literal["refuse", "drop"] = "refuse"
    """What to do with a row that cannot be used, such as a task with a blank size."""
    decimal_mark: Literal["point", "comma"] | None = None
    """The decimal mark of the tables. Set it if a table's numbers can be read in both ways."""
    encoding: str | None = None
    """The encoding of a table that is not Unicode, such as `"gbk"`. `None` means Windows-1252."""

    @property
    def starts_late(self) -> bool:
        """Whether `start_slot` is a number that leaves out the start of the tables."""
        return self.start_slot not in (0, "first")

    @field_validator("positions", "tasks", mode="before")
    @classmethod
    def _path_or_frame(cls, source: object, info: ValidationInfo) -> object:
        # pandas is slow to import, and another thread may be importing it.
        classes = {(kind.__module__.split(".")[0], kind.__name__) for kind in type(source).__mro__}
        if ("pandas", "DataFrame") in classes:
            return Frame.of(source, str(info.field_name))
        if not isinstance(source, str | bytes | Path | Frame | None):
            raise ValueError("should be the path of a table, or a pandas DataFrame")
        return os.path.expanduser(source) if isinstance(source, str | Path) else source

    @field_serializer("positions", "tasks", when_used="json-unless-none")
    def _by_name(self, source: str | Frame) -> str:
        return str(source)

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
