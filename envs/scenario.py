"""The parameters that episodes are drawn from. `conf/scenario/paper.yaml` explains each."""

import os
from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from jc5a.envs.limits import MAX_ISDS, MAX_SERVICES, MAX_SLOTS, MAX_UAVS
from jc5a.envs.parameters import LineOfSight, Propulsion
from jc5a.envs.schema import (
    RANGE,
    Count,
    DecibelRange,
    Fraction,
    Index,
    Model,
    NonNegative,
    Point,
    Positive,
    PositiveRange,
    Range,
)

PAPER_ISDS = 30
PAPER_SLOTS = 50
PAPER_AREA_M = (1000.0, 1000.0)

ASSUMED = (
    "deadline_weight",
    "task_probability",
    "services",
    "zipf_exponent",
    "service_mbit",
    "fetch_mbps",
    "isd_capacitance",
    "isd_budget_j",
    "uav_j_per_cycle",
    "uav_budget_j",
    "propulsion",
    "mbs_xy_m",
    "mbs_j_per_cycle",
    "mbs_budget_j",
    "line_of_sight",
)
"""The keys whose values the paper does not give."""


class Window(Model):
    """The part of a positions table to keep, in the table's own coordinates."""

    x_m: Range | None = None
    y_m: Range | None = None
    latitude: Range | None = None
    longitude: Range | None = None


class Scenario(Model):
    """A family of episodes. The defaults are the paper's; `None` follows the user's files."""

    isds: Annotated[Count, Field(le=MAX_ISDS)] | None = None
    uavs: Count = Field(default=4, le=MAX_UAVS)
    slots: Annotated[Count, Field(le=MAX_SLOTS)] | None = None
    slot_s: Positive = 1.0
    area_m: Annotated[tuple[Positive, Positive], RANGE] | None = None
    deadline_weight: NonNegative = Field(default=10.0, le=1e9)

    task_probability: Fraction = 1.0
    task_mbit: PositiveRange = (0.5, 3.0)
    cycles_per_bit: PositiveRange = (300.0, 600.0)
    deadline_s: PositiveRange = (0.5, 1.0)

    services: Count = Field(default=20, le=MAX_SERVICES)
    zipf_exponent: NonNegative = 0.8
    service_mbit: NonNegative = 2.0
    fetch_mbps: Positive = 18.0
    fetch_model: Literal["service", "task"] = "service"

    isd_cpu_ghz: PositiveRange = (0.5, 1.0)
    isd_tx_dbm: DecibelRange = (10.0, 20.0)
    isd_capacitance: NonNegative = 1e-28
    isd_budget_j: NonNegative = 1.0

    uav_cpu_ghz: Positive = 17.5
    uav_cpu_spread_ghz: NonNegative = 2.5
    uav_cache: NonNegative = Field(default=7.5, le=1e9)
    uav_cache_spread: NonNegative = 2.5
    uav_tx_dbm: DecibelRange = (20.0, 23.0)
    uav_j_per_cycle: NonNegative = 1e-9
    uav_budget_j: NonNegative = 1500.0
    uav_xy_m: tuple[Point, ...] | None = None
    altitude_m: Positive = 100.0
    max_speed_mps: NonNegative = 50.0
    min_separation_m: NonNegative = 10.0
    propulsion: Propulsion = Propulsion()

    mbs_xy_m: Point | None = None
    mbs_height_m: NonNegative = 25.0
    mbs_cpu_ghz: Positive = 20.0
    mbs_j_per_cycle: NonNegative = 1e-9
    mbs_budget_j: NonNegative = 100.0

    beta0: Positive = 1e-5
    path_loss_exponent: Positive = Field(default=2.0, le=8)
    noise_w: Positive = 1e-12
    uplink_mhz: Positive = 15.0
    relay_mhz: Positive = 10.0
    backhaul_mhz: Positive = 5.0
    channel: Literal["free_space", "probabilistic"] = "free_space"
    line_of_sight: LineOfSight = LineOfSight()

    hotspots: Index = Field(default=0, le=MAX_ISDS)
    hotspot_radius_m: NonNegative = 30.0
    hotspot_period_slots: Count = 10
    hotspot_quiet_factor: Fraction = 0.1

    positions: str | None = None
    position_columns: dict[str, str | None] = Field(default_factory=dict)
    position_units: dict[str, str | None] = Field(default_factory=dict)
    window: Window = Window()
    outliers: Literal["refuse", "drop", "keep"] = "refuse"

    tasks: str | None = None
    task_columns: dict[str, str | None] = Field(default_factory=dict)
    task_units: dict[str, str | None] = Field(default_factory=dict)
    task_clash: Literal["refuse", "defer"] = "refuse"
    decimal_mark: Literal["point", "comma"] | None = None

    @field_validator("positions", "tasks", mode="before")
    @classmethod
    def _path_as_text(cls, path: object) -> object:
        return os.path.expanduser(path) if isinstance(path, str | Path) else path
