"""Everything that an algorithm may know when it decides one slot."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from jc5a.envs.common import Bools, Floats, InputError, Ints, freeze
from jc5a.envs.model.parameters import Flight, Mbs, Radio, Services

Caches = tuple[tuple[int, ...], ...]
"""Each UAV's services, the most recently used first."""


def _freeze_amounts(record: object, count: int, *names: str) -> None:
    amounts = np.array([freeze(record, name, np.float64, (count,)) for name in names])
    if not (amounts >= 0).all():
        name = names[int((amounts >= 0).all(axis=1).argmin())]
        raise InputError(f"{name} should not be negative or NaN")


@dataclass(frozen=True, eq=False)
class Uavs:
    """The UAVs as the slot begins. Each array has one entry per UAV."""

    xy_m: Floats
    cpu_hz: Floats
    tx_w: Floats
    cache_size: Ints
    caches: Caches
    j_per_cycle: Floats
    budget_j: Floats

    def __post_init__(self) -> None:
        count = len(self.caches)
        freeze(self, "xy_m", np.float64, (count, 2))
        freeze(self, "cache_size", np.int64, (count,))
        _freeze_amounts(self, count, "cpu_hz", "tx_w", "j_per_cycle", "budget_j")
        object.__setattr__(self, "caches", tuple(map(tuple, self.caches)))

    def __len__(self) -> int:
        return len(self.caches)


@dataclass(frozen=True, eq=False)
class Isds:
    """The industrial sensor devices. `home` is the UAV that each one's uplink goes to."""

    xy_m: Floats
    home: Ints
    cpu_hz: Floats
    tx_w: Floats
    capacitance: Floats
    budget_j: Floats

    def __post_init__(self) -> None:
        count = len(self.home)
        freeze(self, "xy_m", np.float64, (count, 2))
        freeze(self, "home", np.int64, (count,))
        _freeze_amounts(self, count, "cpu_hz", "tx_w", "capacitance", "budget_j")

    def __len__(self) -> int:
        return len(self.home)


@dataclass(frozen=True, eq=False)
class Tasks:
    """One entry per ISD. An idle ISD has a task of 0 bits."""

    bits: Floats
    cycles_per_bit: Floats
    service: Ints
    deadline_s: Floats

    def __post_init__(self) -> None:
        count = len(self.bits)
        freeze(self, "service", np.int64, (count,))
        _freeze_amounts(self, count, "bits", "cycles_per_bit", "deadline_s")

    @property
    def present(self) -> Bools:
        """Which ISDs have a task."""
        return self.bits > 0

    @property
    def cycles(self) -> Floats:
        """CPU cycles that each task needs."""
        return self.bits * self.cycles_per_bit


@dataclass(frozen=True, eq=False)
class Slot:
    """One slot's problem. It is immutable, and its arrays are read-only."""

    slot_s: float
    deadline_weight: float
    area_m: tuple[float, float]
    radio: Radio
    services: Services
    flight: Flight
    mbs: Mbs
    uavs: Uavs
    isds: Isds
    tasks: Tasks

    def __post_init__(self) -> None:
        if len(self.tasks.bits) != len(self.isds):
            raise InputError(f"{len(self.tasks.bits)} tasks for {len(self.isds)} ISDs")

    @property
    def reach_m(self) -> float:
        """How far a UAV can fly in this slot."""
        return self.flight.max_speed_mps * self.slot_s

    @property
    def local_s(self) -> Floats:
        """Each task's delay on its own ISD."""
        return self.tasks.cycles / self.isds.cpu_hz

    def cached(self) -> Bools:
        """Whether each UAV (rows) holds each service (columns) as the slot begins."""
        held = np.zeros((len(self.uavs), self.services.count), dtype=bool)
        for uav, cache in enumerate(self.uavs.caches):
            held[uav, list(cache)] = True
        return held

    def copy(self) -> Self:
        """An equal slot that shares no array with this one."""
        uavs, isds, tasks = replace(self.uavs), replace(self.isds), replace(self.tasks)
        return replace(self, uavs=uavs, isds=isds, tasks=tasks)
