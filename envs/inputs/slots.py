"""Slot files, so that a solver in any language can read the problem."""

import math
from pathlib import Path
from typing import Annotated, Any, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from jc5a.envs.common import (
    MAX_ISDS,
    MAX_UAVS,
    Count,
    Floats,
    Index,
    InputError,
    Model,
    NonNegative,
    Point,
    Positive,
)
from jc5a.envs.inputs.documents import Maybe, Several, read_versioned, write_document
from jc5a.envs.model import (
    SETTING_OPTIONS,
    Channel,
    Fading,
    Flight,
    Isds,
    Mbs,
    PerResource,
    Radio,
    Services,
    Slot,
    Tasks,
    Uavs,
    altitude_breaches,
    mission_faults,
    position_breaches,
)

SLOT_FORMAT = "jc5a-slot/1"
_NO_END = (math.nan, math.nan)


class _Task(Model):
    bits: Positive
    cycles_per_bit: Positive
    service: Index
    deadline_s: NonNegative


class _Isd(Model):
    xy_m: Point
    home: Index
    cpu_hz: Positive
    tx_w: Positive
    capacitance: NonNegative
    budget_j: NonNegative
    energy_weight: NonNegative = 0.0
    task: Maybe[_Task]


class _Uav(Model):
    xy_m: Point
    cpu_hz: Positive
    tx_w: Positive
    cache_size: Index
    cache: Several[Index]
    j_per_cycle: NonNegative
    budget_j: NonNegative
    energy_weight: NonNegative = 0.0
    battery_j: Maybe[NonNegative] = None
    altitude_m: Maybe[Positive] = None
    end_xy_m: Maybe[Point] = None


class _Fading(Model):
    uplink: Several[Several[NonNegative]]
    relay: Several[Several[NonNegative]]
    backhaul: Several[NonNegative]


class _Backlog(Model):
    local: Several[NonNegative]
    uplink: Several[NonNegative]
    uav_cpu: Several[NonNegative]
    relay: NonNegative
    backhaul: NonNegative
    mbs_cpu: NonNegative


class _SlotFile(Model):
    format: str
    slot_s: Positive
    deadline_weight: NonNegative
    area_m: tuple[Positive, Positive]
    radio: Radio
    services: Services
    flight: Flight
    mbs: Mbs
    uavs: Several[_Uav] = Field(min_length=1)
    isds: Several[_Isd] = Field(min_length=1)
    association: Literal["fixed", "free"] = "fixed"
    slots_left: Maybe[Count] = None
    fading: Maybe[_Fading] = None
    backlog_s: Maybe[_Backlog] = None
    partial_offloading: bool = False
    cpu_scaling: bool = False
    power_control: bool = False
    channel: Maybe[Annotated[str, Field(max_length=200)]] = None
    """The name of a user's channel. It is only ever shown, never loaded."""

    def per_uav(self, key: str, default: float | tuple[float, float]) -> Floats | None:
        given = [getattr(uav, key) for uav in self.uavs]
        if all(value is None for value in given):
            return None
        return np.array([default if value is None else value for value in given])

    @model_validator(mode="before")
    @classmethod
    def _within_limits(cls, data: Any) -> Any:
        for key, limit in (("uavs", MAX_UAVS), ("isds", MAX_ISDS)):
            if isinstance(data.get(key), list) and len(data[key]) > limit:
                raise ValueError(f"{key}: {len(data[key])} entries, over the limit of {limit}")
        return data

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        library = f"outside the library of {self.services.count} (indices start at 0)"
        for index, uav in enumerate(self.uavs):
            if max(uav.cache, default=0) >= self.services.count:
                raise ValueError(f"uavs[{index}].cache: service {max(uav.cache)} is {library}")
            if len(set(uav.cache)) < len(uav.cache):
                raise ValueError(f"uavs[{index}].cache: lists a service twice")
            if len(uav.cache) > uav.cache_size:
                raise ValueError(f"uavs[{index}].cache: holds more than its cache_size")
        for index, isd in enumerate(self.isds):
            if isd.home >= len(self.uavs):
                raise ValueError(f"isds[{index}].home: no UAV {isd.home} (indices start at 0)")
            if isd.task and isd.task.service >= self.services.count:
                raise ValueError(f"isds[{index}].task.service: {isd.task.service} is {library}")
        starts = np.array([uav.xy_m for uav in self.uavs])
        altitude_m = np.array([uav.altitude_m or self.flight.altitude_m for uav in self.uavs])
        faults = position_breaches(starts, self.area_m, self.flight.min_separation_m, altitude_m)
        if faults := faults + altitude_breaches(altitude_m, self.flight.altitude_range_m):
            raise ValueError(f"uavs: at the start, {faults[0].partition(': ')[2]}")
        ends = self.per_uav("end_xy_m", _NO_END)
        if ends is not None and self.slots_left is None:
            raise ValueError("slots_left: is missing, but a UAV has an end_xy_m")
        range_m = self.flight.max_speed_mps * self.slot_s * (self.slots_left or 0)
        if faults := mission_faults(starts, ends, self.flight, self.area_m, range_m):
            raise ValueError(f"uavs: {faults[0]}")
        return self

    @model_validator(mode="after")
    def _fading_fits(self) -> Self:
        if self.fading is None:
            return self
        uavs = len(self.uavs)
        for name, count in (("uplink", len(self.isds)), ("relay", uavs)):
            rows = getattr(self.fading, name)
            if len(rows) != count or any(len(row) != uavs for row in rows):
                raise ValueError(f"fading.{name}: should have {count} rows of {uavs} numbers")
        if len(self.fading.backhaul) != uavs:
            raise ValueError(f"fading.backhaul: should have {uavs} numbers")
        return self

    @model_validator(mode="after")
    def _backlog_fits(self) -> Self:
        if self.backlog_s is None:
            return self
        isds, uavs = (len(self.isds), "ISD"), (len(self.uavs), "UAV")
        for name, (count, device) in (("local", isds), ("uplink", uavs), ("uav_cpu", uavs)):
            if (given := len(getattr(self.backlog_s, name))) != count:
                raise ValueError(
                    f"backlog_s.{name}: should have {count} numbers, one per {device}, not {given}"
                )
        return self


def _columns(records: list[Any], *names: str) -> dict[str, Any]:
    return {name: [getattr(record, name, 0) for record in records] for name in names}


def _records(group: object, *names: str) -> list[dict[str, Any]]:
    """One record per device, without the optional keys that have their default values."""
    given = [name for name in names if getattr(group, name) is not None]
    rows = zip(*(getattr(group, name).tolist() for name in given), strict=True)
    return [
        {key: value for key, value in zip(given, row, strict=True) if _is_set(key, value)}
        for row in rows
    ]


def _is_set(key: str, value: Any) -> bool:
    return not math.isnan(value[0]) if key == "end_xy_m" else value != _UNSET.get(key)


_UNSET = {"energy_weight": 0.0, "battery_j": math.inf}
_UAV_KEYS = tuple(key for key in _Uav.model_fields if key != "cache")
_ISD_KEYS = tuple(key for key in _Isd.model_fields if key != "task")
_SCALARS = ("slot_s", "deadline_weight", "area_m")
_SECTIONS = ("radio", "services", "flight", "mbs")


class MissingChannelError(InputError):
    """A slot file needs a user's channel class, but the reader was given no channel."""

    def __init__(self, path: str | Path, name: str) -> None:
        super().__init__(path, name)
        self.path, self.name = path, name

    def __str__(self) -> str:
        return (
            f"{self.path}: channel: its rates come from the class {self.name!r}, and a slot file "
            "loads no code; name the class with --set scenario.channel=module.Class or, in "
            "Python, pass an instance: read_slot(path, channel=...)"
        )


def read_slot(path: str | Path, channel: Channel | None = None) -> Slot:
    """Read a slot from a JSON file in the format `jc5a-slot/1`.

    Args:
        path: The file to read.
        channel: Your own channel model. Reading a file never loads code. You must therefore pass
            the channel if the slot was made with a class that has its own `gain` method.

    Returns:
        The slot.

    Raises:
        InputError: If the file cannot be read, is not a valid slot file, or needs a `channel`.

    Examples:
        >>> import tempfile
        >>> from pathlib import Path
        >>> from jc5a.envs import Episode, Scenario, read_slot, write_slot
        >>> slot = Episode(Scenario(isds=3), seed=0).slot
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     write_slot(Path(folder, "slot.json"), slot)
        ...     loaded = read_slot(Path(folder, "slot.json"))
        >>> loaded.tasks.bits.tolist() == slot.tasks.bits.tolist()
        True
    """
    file = read_versioned(Path(path), SLOT_FORMAT, _SlotFile)
    if file.channel is not None and channel is None:
        raise MissingChannelError(path, file.channel)
    uavs: dict[str, Any] = _columns(file.uavs, *_UAV_KEYS) | {
        "caches": tuple(tuple(uav.cache) for uav in file.uavs),
        "battery_j": file.per_uav("battery_j", math.inf),
        "altitude_m": file.per_uav("altitude_m", file.flight.altitude_m),
        "end_xy_m": file.per_uav("end_xy_m", _NO_END),
    }
    return Slot(
        **{name: getattr(file, name) for name in (*_SCALARS, *_SECTIONS, *SETTING_OPTIONS)},
        uavs=Uavs(**uavs),
        isds=Isds(**_columns(file.isds, *_ISD_KEYS)),
        tasks=Tasks(**_columns([isd.task for isd in file.isds], *_Task.model_fields)),
        association=file.association,
        slots_left=file.slots_left,
        fading=Fading(**file.fading.model_dump()) if file.fading else None,
        channel=channel,
        backlog_s=PerResource(**file.backlog_s.model_dump()) if file.backlog_s else None,
    )


def write_slot(path: str | Path, slot: Slot) -> None:
    """Write a slot to a JSON file in the format `jc5a-slot/1`.

    Optional keys that have their default values are left out. If the slot has your own channel
    model, the file holds only the name of its class.

    Args:
        path: The file to write. An existing file is replaced, and missing folders are created.
        slot: The slot to write.

    Raises:
        ValueError: If a number to be written is NaN or infinite.

    Examples:
        >>> import json, tempfile
        >>> from pathlib import Path
        >>> from jc5a.envs import Episode, Scenario, write_slot
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = Path(folder, "slot.json")
        ...     write_slot(path, Episode(Scenario(isds=3), seed=0).slot)
        ...     data = json.loads(path.read_text())
        >>> data["format"], len(data["isds"])
        ('jc5a-slot/1', 3)
    """
    uavs = zip(_records(slot.uavs, *_UAV_KEYS), slot.uavs.caches, strict=True)
    tasks = _records(slot.tasks, *_Task.model_fields)
    isds = zip(_records(slot.isds, *_ISD_KEYS), tasks, strict=True)
    sections = {name: getattr(slot, name).model_dump(exclude_defaults=True) for name in _SECTIONS}
    if slot.radio.line_of_sight:
        sections["radio"]["line_of_sight"] = slot.radio.line_of_sight.model_dump()
    if slot.flight.altitude_range_m:
        sections["flight"] |= slot.flight.model_dump(include={"max_climb_mps", "climb_j_per_m"})
    optional = {
        "association": None if slot.association == "fixed" else slot.association,
        "slots_left": slot.slots_left if slot.options & {"battery", "end points"} else None,
        **{name: bool(getattr(slot, name)) for name in SETTING_OPTIONS},
        "backlog_s": slot.backlog_s and slot.backlog_s.as_dict(),
        "channel": None if slot.channel is None else type(slot.channel).__name__[:200],
        "fading": slot.fading
        and {name: getattr(slot.fading, name).tolist() for name in _Fading.model_fields},
    }
    document = {
        "format": SLOT_FORMAT,
        **{name: getattr(slot, name) for name in _SCALARS},
        **sections,
        "uavs": [{**uav, "cache": cache} for uav, cache in uavs],
        "isds": [{**isd, "task": task if task["bits"] else None} for isd, task in isds],
        **{key: value for key, value in optional.items() if value},
    }
    write_document(Path(path), document)
