"""The parameters that episodes are drawn from."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, ValidationInfo, field_serializer, field_validator, model_validator

from jc5a.envs.common import (
    MAX_ISDS,
    MAX_UAVS,
    ORDERED,
    RANGE,
    Count,
    DecibelRange,
    Fraction,
    Index,
    NonNegative,
    Part,
    Point,
    Positive,
    PositiveRange,
    as_part,
)
from jc5a.envs.inputs import Sources
from jc5a.envs.inputs import Window as Window  # Release 1.0 had it here.
from jc5a.envs.model import ENVIRONMENTS, LineOfSight, Propulsion

PAPER_SLOTS = 50
PAPER_AREA_M = (1000.0, 1000.0)
CHANNELS = ("free_space", "probabilistic", *ENVIRONMENTS)
SWAPPABLE: dict[str, tuple[str | None, ...]] = {
    "channel": CHANNELS,
    "mobility": ("none", "gauss_markov"),
    "arrivals": (None,),
}
"""The keys that may name a user's class, each with our own choices."""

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
_WIDER = {
    "channel": (),
    "association": (),
    "isd_energy_weight": (),
    "uav_energy_weight": (),
    "mbs_energy_weight": (),
    "uav_mean_budget_j": (),
    "altitude_range_m": ("max_climb_mps", "climb_j_per_m"),
    "mobility": ("isd_speed_mps", "isd_speed_sigma_mps", "isd_speed_memory"),
    "arrivals": (),
}
"""The options that are off by default, each with the keys that it brings into use."""


class Scenario(Sources):
    """A family of episodes. The defaults are the paper's; `None` follows the user's files.

    `conf/scenario/paper.yaml` explains each key.
    """

    uavs: Count = Field(default=4, le=MAX_UAVS)
    area_m: Annotated[tuple[Positive, Positive], RANGE] | None = None
    deadline_weight: NonNegative = Field(default=10.0, le=1e9)

    task_probability: Fraction = 1.0
    task_mbit: PositiveRange = (0.5, 3.0)
    cycles_per_bit: PositiveRange = (300.0, 600.0)
    deadline_s: PositiveRange = (0.5, 1.0)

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
    channel: Any = "free_space"
    """One of `CHANNELS`, or a user's class: by name, as a config, or as an object."""
    line_of_sight: LineOfSight = LineOfSight()

    hotspots: Index = Field(default=0, le=MAX_ISDS)
    hotspot_radius_m: NonNegative = 30.0
    hotspot_period_slots: Count = 10
    hotspot_quiet_factor: Fraction = 0.1

    association: Literal["fixed", "nearest", "free"] = "fixed"
    isd_energy_weight: NonNegative = Field(default=0.0, le=1e9)
    uav_energy_weight: NonNegative = Field(default=0.0, le=1e9)
    mbs_energy_weight: NonNegative = Field(default=0.0, le=1e9)
    uav_mean_budget_j: NonNegative | None = None
    altitude_range_m: PositiveRange | None = None
    max_climb_mps: NonNegative = 10.0
    climb_j_per_m: NonNegative = 20.0
    mobility: Any = "none"
    """Or "gauss_markov", or a user's class."""
    isd_speed_mps: Annotated[tuple[NonNegative, NonNegative], RANGE, ORDERED] = (0.0, 1.0)
    isd_speed_sigma_mps: NonNegative = 2.0
    isd_speed_memory: Fraction = 0.9
    arrivals: Any = None
    """A user's class."""

    @field_validator(*SWAPPABLE)
    @classmethod
    def _ours_or_a_part(cls, value: Any, info: ValidationInfo) -> Any:
        return as_part(value, SWAPPABLE[str(info.field_name)])

    @field_serializer(*SWAPPABLE, when_used="json")
    def _part_as_config(self, value: Any) -> Any:
        return value.config if isinstance(value, Part) else value

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        low_m, high_m = self.altitude_range_m or (self.altitude_m, self.altitude_m)
        if not low_m <= self.altitude_m <= high_m:
            raise ValueError(
                f"altitude_m: the UAVs start at {self.altitude_m:g} m, "
                f"outside altitude_range_m ({low_m:g} to {high_m:g} m)"
            )
        if isinstance(self.channel, str):
            self.line_of_sight_in(self.channel)
        if self.arrivals is not None and self.tasks:
            raise ValueError("arrivals: is set, but so is tasks; set one of them to null")
        return self

    @property
    def parts(self) -> dict[str, Part]:
        """The user's classes, by key."""
        return {key: part for key in SWAPPABLE if isinstance(part := getattr(self, key), Part)}

    def assumed(self) -> dict[str, Any]:
        """The values in use that the paper does not give, as plain data."""
        keys = set(ASSUMED)
        for option, brought in _WIDER.items():
            if getattr(self, option) != Scenario.model_fields[option].default:
                keys |= {option, *(() if option in self.parts else brought)}
        in_use = {}
        if "channel" in self.parts:
            keys.remove("line_of_sight")  # Only the class knows which constants it builds on.
        elif constants := self.line_of_sight_in(self.channel):
            in_use["line_of_sight"] = constants
        return self.model_copy(update=in_use).model_dump(mode="json", include=keys)

    def line_of_sight_in(self, channel: str) -> LineOfSight | None:
        """The constants of one of `CHANNELS`, or `None` in free space. Raises `ValueError`."""
        own = self.line_of_sight.model_dump(exclude_defaults=True, exclude={"carrier_hz"})
        if own and channel in ENVIRONMENTS:
            raise ValueError(
                f"line_of_sight.{next(iter(own))}: channel={channel} sets it; "
                "for constants of your own, use channel=probabilistic"
            )
        if channel == "free_space":
            return None
        return self.line_of_sight.model_copy(update=ENVIRONMENTS.get(channel, {}))
