"""Slot and decision files, so that a solver in any language can be scored."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from jc5a.envs.common import (
    MAX_ISDS,
    MAX_UAVS,
    Finite,
    Index,
    InputError,
    Integer,
    Model,
    NonNegative,
    Point,
    Positive,
    write_atomically,
)
from jc5a.envs.inputs.documents import read_versioned
from jc5a.envs.model import (
    IDLE,
    LOCAL,
    MBS,
    STAGES,
    UNUSED,
    Decision,
    Flight,
    Isds,
    Mbs,
    Radio,
    Services,
    Slot,
    Tasks,
    Uavs,
    position_breaches,
    stage_pools,
)

SLOT_FORMAT = "jc5a-slot/1"
DECISION_FORMAT = "jc5a-decision/1"

# MATLAB's jsonencode writes a list of one as its element, and null as [].
T = TypeVar("T")
Several = Annotated[list[T], BeforeValidator(lambda v: v if isinstance(v, list) else [v])]
Maybe = Annotated[T | None, BeforeValidator(lambda v: None if v == [] else v)]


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
    task: Maybe[_Task]


class _Uav(Model):
    xy_m: Point
    cpu_hz: Positive
    tx_w: Positive
    cache_size: Index
    cache: Several[Index]
    j_per_cycle: NonNegative
    budget_j: NonNegative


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
        if faults := position_breaches(starts, self.area_m, self.flight.min_separation_m):
            raise ValueError(f"uavs: at the start, {faults[0].partition(': ')[2]}")
        return self


class _Move(Model):
    xy_m: Point
    cache: Several[Integer]


class _Assignment(Model):
    site: Literal["local", "uav", "mbs"]
    uav: Maybe[Integer] = None
    uplink_share: Maybe[Finite] = None
    relay_share: Maybe[Finite] = None
    backhaul_share: Maybe[Finite] = None
    cpu_share: Maybe[Finite] = None

    @model_validator(mode="after")
    def _names_its_uav(self) -> Self:
        if self.site == "uav" and self.uav is None:
            raise ValueError("site 'uav' needs the key 'uav'")
        return self

    def site_code(self) -> int:
        if self.site != "uav" or self.uav is None:
            return LOCAL if self.site == "local" else MBS
        # A negative index must reach the referee as a missing UAV, not as LOCAL or MBS.
        return self.uav if self.uav >= 0 else IDLE - 1


class _DecisionFile(Model):
    format: str
    uavs: Several[_Move]
    tasks: Several[Maybe[_Assignment]]


def _columns(records: list[Any], *names: str) -> dict[str, Any]:
    return {name: [getattr(record, name, 0) for record in records] for name in names}


def _records(group: object, *names: str) -> list[dict[str, Any]]:
    columns = [getattr(group, name).tolist() for name in names]
    return [dict(zip(names, row, strict=True)) for row in zip(*columns, strict=True)]


_UAV_KEYS = tuple(key for key in _Uav.model_fields if key != "cache")
_ISD_KEYS = tuple(key for key in _Isd.model_fields if key != "task")
_SCALARS = ("slot_s", "deadline_weight", "area_m")
_PARTS = ("radio", "services", "flight", "mbs")


def read_slot(path: str | Path) -> Slot:
    """Read a `jc5a-slot/1` file. Raises `InputError`."""
    file = read_versioned(Path(path), SLOT_FORMAT, _SlotFile)
    caches = tuple(tuple(uav.cache) for uav in file.uavs)
    return Slot(
        **{name: getattr(file, name) for name in (*_SCALARS, *_PARTS)},
        uavs=Uavs(caches=caches, **_columns(file.uavs, *_UAV_KEYS)),
        isds=Isds(**_columns(file.isds, *_ISD_KEYS)),
        tasks=Tasks(**_columns([isd.task for isd in file.isds], *_Task.model_fields)),
    )


def write_slot(path: str | Path, slot: Slot) -> None:
    """Write a `jc5a-slot/1` file. Optional keys at their defaults are left out."""
    uavs = zip(_records(slot.uavs, *_UAV_KEYS), slot.uavs.caches, strict=True)
    tasks = _records(slot.tasks, *_Task.model_fields)
    isds = zip(_records(slot.isds, *_ISD_KEYS), tasks, strict=True)
    parts = {name: getattr(slot, name).model_dump(exclude_defaults=True) for name in _PARTS}
    if slot.radio.line_of_sight:
        parts["radio"]["line_of_sight"] = slot.radio.line_of_sight.model_dump()
    document = {
        "format": SLOT_FORMAT,
        **{name: getattr(slot, name) for name in _SCALARS},
        **parts,
        "uavs": [{**uav, "cache": cache} for uav, cache in uavs],
        "isds": [{**isd, "task": task if task["bits"] else None} for isd, task in isds],
    }
    write_atomically(Path(path), json.dumps(document, indent=1, allow_nan=False) + "\n")


def read_decision(path: str | Path) -> Decision:
    """Read a `jc5a-decision/1` file. Raises `InputError`; rules are the referee's to check."""
    file = read_versioned(Path(path), DECISION_FORMAT, _DecisionFile)
    shares = [[getattr(task, f"{name}_share", 0) or 0.0 for name in STAGES] for task in file.tasks]
    return Decision(
        uav_xy_m=np.array([uav.xy_m for uav in file.uavs]),
        caches=tuple(tuple(uav.cache) for uav in file.uavs),
        sites=np.array([task.site_code() if task else IDLE for task in file.tasks]),
        shares=np.array(shares),
    )


def write_decision(path: str | Path, slot: Slot, decision: Decision) -> None:
    """Write a `jc5a-decision/1` file, with the shares of the stages that each task uses."""
    if len(decision.sites) != len(slot.isds):
        raise InputError(f"{path}: the decision is not for this slot")
    used = stage_pools(slot, decision.sites) != UNUSED
    tasks: list[dict[str, Any] | None] = []
    for isd, site in enumerate(decision.sites.tolist()):
        place = {LOCAL: {"site": "local"}, MBS: {"site": "mbs"}}.get(site)
        shares = {
            f"{name}_share": float(decision.shares[isd, stage])
            for stage, name in enumerate(STAGES)
            if used[isd, stage]
        }
        tasks.append(
            None if site == IDLE else {**(place or {"site": "uav", "uav": site}), **shares}
        )
    moves = zip(decision.uav_xy_m.tolist(), decision.caches, strict=True)
    document = {
        "format": DECISION_FORMAT,
        "uavs": [{"xy_m": xy_m, "cache": cache} for xy_m, cache in moves],
        "tasks": tasks,
    }
    write_atomically(Path(path), json.dumps(document, indent=1, allow_nan=False) + "\n")
