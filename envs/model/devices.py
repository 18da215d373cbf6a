"""The parts of a slot that have one entry per device or per link."""

from dataclasses import dataclass, field

import numpy as np

from jc5a.envs.common import Bools, Floats, InputError, Ints, freeze

Caches = tuple[tuple[int, ...], ...]
"""The indices of the services that each UAV holds, with the most recently used service first."""


def _freeze_amounts(record: object, count: int, *names: str) -> None:
    amounts = np.array([freeze(record, name, np.float64, (count,)) for name in names])
    if not (amounts >= 0).all():
        name = names[int((amounts >= 0).all(axis=1).argmin())]
        raise InputError(f"{name} should not be negative or NaN")


def _no_energy_weight() -> Floats:
    return np.zeros(0)


def _freeze_energy_weight(record: "Uavs | Isds", count: int) -> None:
    """Expand one number to all devices. Zeros of any length fit, so a copy can change the count."""
    weight = record.energy_weight if np.any(record.energy_weight) else 0.0
    if np.ndim(weight) == 0:
        object.__setattr__(record, "energy_weight", np.full(count, weight))
    _freeze_amounts(record, count, "energy_weight")


@dataclass(frozen=True, eq=False)
class Uavs:
    """The state of the UAVs at the start of a slot. This is `Slot.uavs`.

    Each array has the shape `(uavs,)` unless stated otherwise. `len()` gives the number of UAVs.

    Attributes:
        xy_m: The positions, in metres. Shape `(uavs, 2)`.
        cpu_hz: The CPU speeds, in cycles per second.
        tx_w: The transmit powers, in watts.
        cache_size: The number of services that each UAV can hold.
        caches: The services that each UAV holds, with the most recently used service first.
        j_per_cycle: The energy of one CPU cycle, in joules.
        budget_j: The energy budget for one slot, in joules.
        energy_weight: The cost of energy, in seconds per joule. The default is 0.
        battery_j: The energy that is left for this slot and all later slots, in joules. `None`
            means that batteries are not modelled.
        altitude_m: The altitudes, in metres. `None` means that all UAVs are at
            `slot.flight.altitude_m`. `Slot.altitudes()` gives an array in both cases.
        end_xy_m: The position that each UAV must reach in the last slot, in metres. Shape
            `(uavs, 2)`. The row of a UAV without an end point is NaN. `None` means that no UAV
            has an end point.
    """

    xy_m: Floats
    cpu_hz: Floats
    tx_w: Floats
    cache_size: Ints
    caches: Caches
    j_per_cycle: Floats
    budget_j: Floats
    energy_weight: Floats = field(default_factory=_no_energy_weight)
    battery_j: Floats | None = None
    altitude_m: Floats | None = None
    end_xy_m: Floats | None = None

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
        if self.end_xy_m is not None:
            freeze(self, "end_xy_m", np.float64, (count, 2))

    @property
    def limit_j(self) -> Floats:
        """The joules that each UAV may spend in this slot: the smaller of budget and battery."""
        return (
            self.budget_j if self.battery_j is None else np.minimum(self.budget_j, self.battery_j)
        )

    def __len__(self) -> int:
        return len(self.caches)


@dataclass(frozen=True, eq=False)
class Isds:
    """The industrial sensor devices (ISDs), which create the tasks. This is `Slot.isds`.

    Each array has the shape `(isds,)` unless stated otherwise. `len()` gives the number of ISDs.

    Attributes:
        xy_m: The positions, in metres. Shape `(isds, 2)`.
        home: The index of each ISD's *home UAV*, which is the UAV that the ISD uploads to.
        cpu_hz: The CPU speeds, in cycles per second.
        tx_w: The transmit powers, in watts.
        capacitance: The effective switched capacitance of each CPU. One cycle costs
            `capacitance * cpu_hz**2` joules.
        budget_j: The energy budget for one slot, in joules.
        energy_weight: The cost of energy, in seconds per joule. The default is 0.
    """

    xy_m: Floats
    home: Ints
    cpu_hz: Floats
    tx_w: Floats
    capacitance: Floats
    budget_j: Floats
    energy_weight: Floats = field(default_factory=_no_energy_weight)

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
    """The tasks of one slot. This is `Slot.tasks`.

    Each ISD has at most one task per slot, so each array has the shape `(isds,)`. The arrays are
    stored as read-only copies.

    Attributes:
        bits: The size of each task's input, in bits. An ISD without a task has 0 bits.
        cycles_per_bit: The CPU cycles that each task needs per bit of input.
        service: The index of the service that each task needs, counted from 0.
        deadline_s: The delay above which each task is late, in seconds.

    Raises:
        InputError: If `bits`, `cycles_per_bit` or `deadline_s` holds a negative number or NaN.
        ValueError: If the arrays differ in shape, or if `service` holds a fraction.
    """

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
        """Whether each ISD has a task. Shape `(isds,)`."""
        return self.bits > 0

    @property
    def cycles(self) -> Floats:
        """The number of CPU cycles that each task needs. Shape `(isds,)`."""
        return self.bits * self.cycles_per_bit


@dataclass(frozen=True, eq=False)
class Fading:
    """The fading of one slot, as a factor on the power gain of each link.

    The factors are power ratios, not decibels. They stay the same during the slot, wherever the
    UAVs fly.

    Attributes:
        uplink: The factor from each ISD to each UAV. Shape `(isds, uavs)`.
        relay: The factor from each UAV (row) to each UAV (column). Shape `(uavs, uavs)`.
        backhaul: The factor from each UAV to the MBS. Shape `(uavs,)`.

    Raises:
        InputError: If a factor is negative, infinite or NaN.
    """

    uplink: Floats
    relay: Floats
    backhaul: Floats

    def __post_init__(self) -> None:
        for name in ("uplink", "relay", "backhaul"):
            factors = freeze(self, name, np.float64, None)
            if not (np.isfinite(factors) & (factors >= 0)).all():
                raise InputError(f"fading.{name}: should be finite power ratios of at least 0")
