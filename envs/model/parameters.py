"""The parameters of a slot that are constant during an episode and not given per device."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from jc5a.envs.common import (
    MAX_SERVICES,
    MAX_ZONES,
    Count,
    Decibels,
    Model,
    NonNegative,
    Point,
    Positive,
    PositiveRange,
)

TOLERANCE = 1e-6
"""The relative tolerance of every rule and every energy budget."""


class LineOfSight(Model):
    """The constants of the `Probabilistic` channel.

    The journal version of the paper gives no values, so all defaults are assumptions. At an
    elevation of `e` degrees, the probability of a line of sight is
    `1 / (1 + p1 * exp(-p2 * (e - p1)))`.

    Attributes:
        carrier_hz: The carrier frequency, in hertz.
        p1: The first constant of the probability.
        p2: The second constant of the probability, per degree.
        los_loss_db: The loss on top of free space with a line of sight, in decibels.
        nlos_loss_db: The loss on top of free space without a line of sight, in decibels.
    """

    carrier_hz: Positive = 2e9
    p1: Positive = 10.0
    p2: NonNegative = 0.6
    los_loss_db: Decibels = 1.0
    nlos_loss_db: Decibels = 20.0

    @model_validator(mode="after")
    def _blocked_path_loses_more(self) -> Self:
        if self.nlos_loss_db < self.los_loss_db:
            raise ValueError("nlos_loss_db should be at least los_loss_db")
        return self


class Radio(Model):
    """The three frequency bands and the channel parameters. This is `Slot.radio`.

    Attributes:
        beta0: The free-space power gain at a distance of 1 m.
        noise_w: The noise power, in watts.
        uplink_hz: The bandwidth from the ISDs to one UAV, in hertz. Each UAV has its own band.
        relay_hz: The bandwidth that all links between UAVs share, in hertz.
        backhaul_hz: The bandwidth that all links from UAVs to the MBS share, in hertz.
        path_loss_exponent: The exponent of the distance in the free-space gain.
        line_of_sight: The constants of the `Probabilistic` channel for the uplink and the
            backhaul. `None` means free space.
    """

    beta0: Positive
    noise_w: Positive
    uplink_hz: Positive
    relay_hz: Positive
    backhaul_hz: Positive
    path_loss_exponent: Positive = Field(default=2.0, le=8)
    line_of_sight: LineOfSight | None = None


class Services(Model):
    """The services, which are the programs that tasks need. This is `Slot.services`.

    A UAV that runs a task without holding its service must first fetch the service.

    Attributes:
        count: The number of services.
        size_bits: The size of one service, in bits.
        fetch_bps: The data rate of a fetch, in bits per second.
        fetch_model: `"service"` means that a fetch transfers `size_bits`. `"task"` means that it
            transfers as many bits as the task has, as in the paper's journal version.
    """

    count: Annotated[Count, Field(le=MAX_SERVICES)]
    size_bits: NonNegative
    fetch_bps: Positive
    fetch_model: Literal["service", "task"] = "service"


class Propulsion(Model):
    """The constants of the paper's power model for a rotary-wing UAV.

    Attributes:
        blade_w: The blade profile power when hovering (theta 1), in watts.
        induced_w_s_per_m: The factor of the induced power (theta 2), in W s/m.
        induced_m4_per_s4: The fourth power of the induced velocity when hovering (theta 3).
        drag_kg_per_m: The factor of the cubed speed in the drag power (theta 4), in kg/m.
        tip_speed_mps: The speed of the rotor blade's tip, in metres per second.
    """

    blade_w: NonNegative = 79.86
    induced_w_s_per_m: NonNegative = 21.9926
    induced_m4_per_s4: NonNegative = 263.767
    drag_kg_per_m: NonNegative = 0.0092426
    tip_speed_mps: Positive = 120.0


class Zone(Model):
    """A no-fly zone, which is a vertical cylinder of unlimited height.

    Attributes:
        xy_m: The centre, in metres.
        radius_m: The radius, in metres.
    """

    xy_m: Point
    radius_m: Positive


Zones = Annotated[tuple[Zone, ...], Field(max_length=MAX_ZONES)]


class Flight(Model):
    """The flight limits and flight costs that apply to every UAV. This is `Slot.flight`.

    Attributes:
        altitude_m: The altitude of the UAVs in metres, unless `Uavs.altitude_m` is set.
        max_speed_mps: The highest horizontal speed, in metres per second.
        min_separation_m: The smallest allowed distance between two UAVs, in metres.
        propulsion: The constants of the power model.
        altitude_range_m: The lowest and highest allowed altitude, in metres. `None` means that
            no UAV may climb or descend.
        max_climb_mps: The highest vertical speed, in metres per second.
        climb_j_per_m: The energy of climbing, in joules per metre.
        no_fly: The no-fly zones. Each has a centre `xy_m` and a radius `radius_m`.
    """

    altitude_m: Positive
    max_speed_mps: NonNegative
    min_separation_m: NonNegative
    propulsion: Propulsion = Propulsion()
    altitude_range_m: PositiveRange | None = None
    max_climb_mps: NonNegative = 10.0
    climb_j_per_m: NonNegative = 20.0
    no_fly: Zones = ()


class Mbs(Model):
    """The macro base station (MBS), which holds every service. This is `Slot.mbs`.

    Attributes:
        xy_m: The position, in metres.
        height_m: The height of the antenna, in metres.
        cpu_hz: The CPU speed, in cycles per second.
        j_per_cycle: The energy of one CPU cycle, in joules.
        budget_j: The energy budget for one slot, in joules.
        energy_weight: The cost of energy, in seconds per joule.
    """

    xy_m: Point
    height_m: NonNegative
    cpu_hz: Positive
    j_per_cycle: NonNegative
    budget_j: NonNegative
    energy_weight: NonNegative = 0.0
