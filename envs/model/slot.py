"""Everything that an algorithm may know when it decides one slot."""

from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from jc5a.envs.common import Bools, Floats, InputError, Ints, freeze
from jc5a.envs.model.channels import Channel
from jc5a.envs.model.parameters import Flight, Mbs, Radio, Services

Caches = tuple[tuple[int, ...], ...]
"""Each UAV's services, the most recently used first."""


def _freeze_amounts(record: object, count: int, *names: str) -> None:
    amounts = np.array([freeze(record, name, np.float64, (count,)) for name in names])
    if not (amounts >= 0).all():
        name = names[int((amounts >= 0).all(axis=1).argmin())]
        raise InputError(f"{name} should not be negative or NaN")


def _unpriced() -> Floats:
    return np.zeros(0)


def _freeze_energy_weight(record: "Uavs | Isds", count: int) -> None:
    """One number stands for all. Zeros fit any count, so that a copy may have other devices."""
    weight = record.energy_weight if np.any(record.energy_weight) else 0.0
    if np.ndim(weight) == 0:
        object.__setattr__(record, "energy_weight", np.full(count, weight))
    _freeze_amounts(record, count, "energy_weight")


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
    energy_weight: Floats = field(default_factory=_unpriced)
    """Seconds of cost per joule."""
    battery_j: Floats | None = None
    """What is left for this slot and all later ones."""
    altitude_m: Floats | None = None
    """`None` puts all at `flight.altitude_m`. `Slot.altitudes()` gives them either way."""

    def __post_init__(self) -> None:
        count = len(self.caches)
        freeze(self, "xy_m", np.float64, (count, 2))
        freeze(self, "cache_size", np.int64, (count,))
        _freeze_amounts(self, count, "cpu_hz", "tx_w", "j_per_cycle", "budget_j")
        object.__setattr__(self, "caches", tuple(map(tuple, self.caches)))
        _freeze_energy_weight(self, count)
        for name in ("battery_j", "altitude_m"):
            if getattr(self, name) is not None:
                _freeze_amounts(self, count, name)

    @property
    def limit_j(self) -> Floats:
        """The most that each may spend in this slot: its budget, or its battery if less."""
        return (
            self.budget_j if self.battery_j is None else np.minimum(self.budget_j, self.battery_j)
        )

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
    energy_weight: Floats = field(default_factory=_unpriced)
    """Seconds of cost per joule."""

    def __post_init__(self) -> None:
        count = len(self.home)
        freeze(self, "xy_m", np.float64, (count, 2))
        freeze(self, "home", np.int64, (count,))
        _freeze_amounts(self, count, "cpu_hz", "tx_w", "capacitance", "budget_j")
        _freeze_energy_weight(self, count)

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
class Fading:
    """A factor on each link's power gain, which holds for the slot wherever the UAVs fly."""

    uplink: Floats
    """Per ISD and UAV."""
    relay: Floats
    """Per sending and receiving UAV."""
    backhaul: Floats
    """Per UAV."""

    def __post_init__(self) -> None:
        for name in ("uplink", "relay", "backhaul"):
            factors = freeze(self, name, np.float64, None)
            if not (np.isfinite(factors) & (factors >= 0)).all():
                raise InputError(f"fading.{name}: should be finite power ratios of at least 0")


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
    association: Literal["fixed", "free"] = "fixed"
    """Whether a decision may give a task another home than `isds.home`."""
    slots_left: int | None = None
    """How many slots the batteries must last, this one included."""
    fading: Fading | None = None
    channel: Channel | None = None
    """A user's path loss, in place of the one that `radio` describes."""

    def __post_init__(self) -> None:
        if len(self.tasks.bits) != len(self.isds):
            raise InputError(f"{len(self.tasks.bits)} tasks for {len(self.isds)} ISDs")
        isds, uavs = len(self.isds), len(self.uavs)
        for name, shape in (
            ("uplink", (isds, uavs)),
            ("relay", (uavs, uavs)),
            ("backhaul", (uavs,)),
        ):
            if self.fading and (given := getattr(self.fading, name).shape) != shape:
                raise InputError(f"fading.{name}: has shape {given}, not {shape}")

    @property
    def reach_m(self) -> float:
        """How far a UAV can fly in this slot."""
        return self.flight.max_speed_mps * self.slot_s

    @property
    def climb_m(self) -> float:
        """How far a UAV can climb or sink in this slot."""
        return self.flight.max_climb_mps * self.slot_s if self.flight.altitude_range_m else 0.0

    def altitudes(self, chosen_m: Floats | None = None) -> Floats:
        """Each UAV's altitude in metres: as chosen, or else as the slot begins."""
        if chosen_m is not None:
            return chosen_m
        own_m = self.uavs.altitude_m
        return np.full(len(self.uavs), self.flight.altitude_m) if own_m is None else own_m

    def rehomed(self, homes: Ints | None) -> Self:
        """This slot with other homes, for whatever reads `isds.home`."""
        if homes is None or np.array_equal(homes, self.isds.home):
            return self
        return replace(self, isds=replace(self.isds, home=homes))

    @property
    def local_s(self) -> Floats:
        """Each task's delay on its own ISD."""
        return self.tasks.cycles / self.isds.cpu_hz

    def cached(self) -> Bools:
        """Whether each UAV (rows) holds each service (columns) as the slot begins."""
        held = np.zeros((len(self.uavs), self.services.count), dtype=bool)
        for row, cache in zip(held, self.uavs.caches, strict=True):
            row.put(cache, True)
        return held

    def copy(self) -> Self:
        """An equal slot that shares no array with this one."""
        uavs, isds, tasks = replace(self.uavs), replace(self.isds), replace(self.tasks)
        fading = self.fading and replace(self.fading)
        return replace(self, uavs=uavs, isds=isds, tasks=tasks, fading=fading)
