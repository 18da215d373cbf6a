"""The data that an algorithm receives to decide one slot."""

from dataclasses import dataclass, replace
from typing import Literal, Self

import numpy as np

from jc5a.envs.common import Bools, Floats, InputError, Ints, copy_record, replace_unchecked
from jc5a.envs.model.channels import Channel
from jc5a.envs.model.devices import Caches as Caches  # Releases 1.0 and 1.1 had these here.
from jc5a.envs.model.devices import Fading, Isds, Tasks, Uavs
from jc5a.envs.model.parameters import Flight, Mbs, Radio, Services
from jc5a.envs.model.resources import PerResource


@dataclass(frozen=True, eq=False)
class Slot:
    """Everything that an algorithm knows when it decides one time slot.

    Get a slot from `Episode.slot` or `read_slot`. A slot is immutable, and its arrays are
    read-only. Use `dataclasses.replace` to make a changed copy.

    Attributes:
        slot_s: The length of the slot, in seconds.
        deadline_weight: The extra cost for each second by which a task misses its deadline.
        area_m: The size of the area along x and y, in metres. One corner is at (0, 0).
        radio: The bandwidths and the channel parameters.
        services: The number and size of the services, and the rate at which UAVs fetch them.
        flight: The flight limits and the power model of the UAVs.
        mbs: The macro base station (MBS).
        uavs: The UAVs, with their positions and caches at the start of the slot.
        isds: The industrial sensor devices (ISDs).
        tasks: The task of each ISD.
        association: `"fixed"` means that each ISD uploads to its UAV in `isds.home`. `"free"`
            means that `Decision.homes` may choose another UAV.
        slots_left: The number of slots until the episode ends, including this slot. It is `None`
            only for a slot from a file that does not give this number.
        fading: The fading of each link, or `None` for no fading.
        channel: Your own channel model. `None` means the built-in model that `radio` describes.
        backlog_s: The seconds of work that each resource still owes to tasks of earlier slots.
            It is `None` if queues are off.
        work_price: The extra cost that solvers should count for each second of work that they
            give to a resource. A pricing component sets it to make a solver look ahead. The
            referee ignores it, and slot files do not store it.
        partial_offloading: Whether a decision may offload only a fraction of a task.
        cpu_scaling: Whether a decision may run an ISD's CPU below its highest frequency.
        power_control: Whether a decision may let an ISD send below its highest power.
        index: The number of this slot in its episode, counted from 0. So the episode has
            `index + slots_left` slots. Slot files do not store the index, and give 0.
        estimated: Whether this slot is an estimate. The referee then scores another, true slot.

    Raises:
        InputError: If an attribute does not match the numbers of ISDs and UAVs.
    """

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
    slots_left: int | None = None
    fading: Fading | None = None
    channel: Channel | None = None
    backlog_s: PerResource | None = None
    work_price: PerResource | None = None
    partial_offloading: bool = False
    cpu_scaling: bool = False
    power_control: bool = False
    index: int = 0
    estimated: bool = False

    def __post_init__(self) -> None:
        if len(self.tasks.bits) != len(self.isds):
            raise InputError(
                f"tasks: has {len(self.tasks.bits)} entries for {len(self.isds)} ISDs; "
                "give one entry per ISD, with 0 bits for an ISD without a task"
            )
        if self.uavs.end_xy_m is not None and self.slots_left is None:
            raise InputError("slots_left: is missing, but the UAVs have end points")
        isds, uavs = len(self.isds), len(self.uavs)
        for name, shape in (
            ("uplink", (isds, uavs)),
            ("relay", (uavs, uavs)),
            ("backhaul", (uavs,)),
        ):
            if self.fading and (given := getattr(self.fading, name).shape) != shape:
                raise InputError(f"fading.{name}: has shape {given}, not {shape}")
        for name in ("backlog_s", "work_price"):
            if (each := getattr(self, name)) and (len(each.local), len(each.uplink)) != (
                isds,
                uavs,
            ):
                raise InputError(
                    f"{name}: has entries for {len(each.local)} ISDs and {len(each.uplink)} UAVs, "
                    f"but the slot has {isds} ISDs and {uavs} UAVs"
                )

    @property
    def options(self) -> frozenset[str]:
        """The options of the extended model that this slot uses.

        The names are `"free association"`, `"altitude"`, `"battery"`, `"priced energy"`,
        `"queues"`, `"partial offloading"`, `"CPU scaling"`, `"power control"`, `"end points"` and
        `"no-fly zones"`.
        """
        priced = any(np.count_nonzero(each.energy_weight) for each in (self.isds, self.uavs))
        in_use = {
            "free association": self.association == "free",
            "altitude": self.flight.altitude_range_m is not None,
            "battery": self.uavs.battery_j is not None,
            "priced energy": priced or self.mbs.energy_weight,
            "queues": self.backlog_s is not None,
            "partial offloading": self.partial_offloading,
            "CPU scaling": self.cpu_scaling,
            "power control": self.power_control,
            "end points": self.uavs.end_xy_m is not None,
            "no-fly zones": self.flight.no_fly,
        }
        return frozenset(name for name, used in in_use.items() if used)

    @property
    def has_mission(self) -> bool:
        """Whether the slot has end points or no-fly zones."""
        return self.uavs.end_xy_m is not None or bool(self.flight.no_fly)

    @property
    def reach_m(self) -> float:
        """The horizontal distance that a UAV can fly in this slot, in metres."""
        return self.flight.max_speed_mps * self.slot_s

    @property
    def climb_m(self) -> float:
        """The height that a UAV can climb or descend in this slot, in metres."""
        return self.flight.max_climb_mps * self.slot_s if self.flight.altitude_range_m else 0.0

    def altitudes(self, chosen_m: Floats | None = None) -> Floats:
        """Get the altitude of each UAV.

        Args:
            chosen_m: Optional altitudes to use instead, in metres. Shape `(uavs,)`.

        Returns:
            `chosen_m` if it is given. Otherwise the altitudes at the start of the slot, in metres
            and of shape `(uavs,)`.
        """
        if chosen_m is not None:
            return chosen_m
        own_m = self.uavs.altitude_m
        return np.full(len(self.uavs), self.flight.altitude_m) if own_m is None else own_m

    def rehomed(self, homes: Ints | None) -> Self:
        """Make a copy of this slot in which the ISDs have other home UAVs.

        Args:
            homes: The index of each ISD's new home UAV. Shape `(isds,)`.

        Returns:
            A slot whose `isds.home` is `homes`. It is this slot itself if `homes` is `None` or
            changes nothing.
        """
        if homes is None or homes is self.isds.home or np.array_equal(homes, self.isds.home):
            return self
        return replace(self, isds=replace(self.isds, home=homes))

    @property
    def local_s(self) -> Floats:
        """The delay of each task if it runs on its own ISD, in seconds. Shape `(isds,)`."""
        return self.tasks.cycles / self.isds.cpu_hz

    def cached(self) -> Bools:
        """Show which services the UAVs hold at the start of the slot.

        Returns:
            A Boolean array of shape `(uavs, services)`.
        """
        held = np.zeros((len(self.uavs), self.services.count), dtype=bool)
        for uav, cache in enumerate(self.uavs.caches):
            held[uav].put(cache, True)
        return held

    def copy(self) -> Self:
        """Copy the slot.

        Returns:
            A slot with the same values that shares no array with this slot.
        """
        records = {
            name: copy_record(record)
            for name in ("uavs", "isds", "tasks", "fading", "backlog_s", "work_price")
            if (record := getattr(self, name)) is not None
        }
        return replace_unchecked(self, **records)
