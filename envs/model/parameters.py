"""The parts of a slot that stay the same all episode and are not per device. SI units."""

from typing import Literal, Self

from pydantic import Field, model_validator

from jc5a.envs.common import (
    MAX_SERVICES,
    Count,
    Decibels,
    Model,
    NonNegative,
    Point,
    Positive,
    PositiveRange,
)


class LineOfSight(Model):
    """The journal version's probabilistic channel. It gives no constants: all are assumed."""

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
    """The three bands and the channel. `line_of_sight` applies to uplink and backhaul."""

    beta0: Positive
    noise_w: Positive
    uplink_hz: Positive
    relay_hz: Positive
    backhaul_hz: Positive
    path_loss_exponent: Positive = Field(default=2.0, le=8)
    line_of_sight: LineOfSight | None = None


class Services(Model):
    """The library. A fetch moves the service's bits or, in the journal version, the task's."""

    count: Count = Field(le=MAX_SERVICES)
    size_bits: NonNegative
    fetch_bps: Positive
    fetch_model: Literal["service", "task"] = "service"


class Propulsion(Model):
    """The paper's rotary-wing constants, theta 1 to 4 and the tip speed."""

    blade_w: NonNegative = 79.86
    induced_w_s_per_m: NonNegative = 21.9926
    induced_m4_per_s4: NonNegative = 263.767
    drag_kg_per_m: NonNegative = 0.0092426
    tip_speed_mps: Positive = 120.0


class Flight(Model):
    """What every UAV's flight is subject to. With no `altitude_range_m`, none climbs or sinks."""

    altitude_m: Positive
    max_speed_mps: NonNegative
    min_separation_m: NonNegative
    propulsion: Propulsion = Propulsion()
    altitude_range_m: PositiveRange | None = None
    max_climb_mps: NonNegative = 10.0
    climb_j_per_m: NonNegative = 20.0


class Mbs(Model):
    """The macro base station, which holds every service."""

    xy_m: Point
    height_m: NonNegative
    cpu_hz: Positive
    j_per_cycle: NonNegative
    budget_j: NonNegative
    energy_weight: NonNegative = 0.0
