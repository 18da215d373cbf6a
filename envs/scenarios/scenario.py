"""The parameters that episodes are drawn from."""

from typing import Annotated, Any, Literal, Self

from pydantic import (
    Field,
    ValidationError,
    ValidationInfo,
    ValidatorFunctionWrapHandler,
    field_serializer,
    field_validator,
    model_validator,
)

from jc5a.envs.common import (
    MAX_DRAWN_UAVS,
    MAX_HOTSPOTS,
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
from jc5a.envs.model import ENVIRONMENTS, LineOfSight, Propulsion, Zones

PAPER_SLOTS = 50
PAPER_AREA_M = (1000.0, 1000.0)
CHANNELS = ("free_space", "probabilistic", *ENVIRONMENTS)
SWAPPABLE: dict[str, tuple[str | None, ...]] = {
    "channel": CHANNELS,
    "mobility": ("none", "gauss_markov"),
    "arrivals": (None, "bursts"),
    "estimator": (None,),
}
"""The keys that may name a user's class, each with its built-in choices."""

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
_EXTENDED = {
    "channel": (),
    "association": (),
    "isd_energy_weight": (),
    "uav_energy_weight": (),
    "mbs_energy_weight": (),
    "uav_mean_budget_j": (),
    "altitude_range_m": ("max_climb_mps", "climb_j_per_m"),
    "mobility": ("isd_speed_mps", "isd_speed_sigma_mps", "isd_speed_memory"),
    "arrivals": (),
    "queues": (),
    "partial_offloading": (),
    "cpu_scaling": (),
    "power_control": (),
    "uav_end": (),
    "no_fly": (),
    "channel_error_db": (),
    "cycles_error": (),
    "estimator": (),
    "deadline_margin": (),
}
"""The options of the extended model, each with the keys that matter only when it is on."""


class Scenario(Sources):
    """The parameters from which episodes are drawn. The defaults are those of the paper.

    Pass any attribute as a keyword argument. A scenario is immutable. A *range* is a pair
    `(low, high)` from which values are drawn uniformly. One number instead of a range fixes the
    value. Where the paper gives no value, the default is an assumption: see `assumed`.

    Attributes:
        uavs: The number of UAVs.
        area_m: The size of the area along x and y, in metres. `None` means 1000 by 1000 m, or the
            box around the points in `positions`.
        deadline_weight: The extra cost for each second by which a task misses its deadline.
        task_probability: The probability that an ISD has a task in a slot.
        task_mbit: The range of a task's size, in megabits.
        cycles_per_bit: The range of the CPU cycles that a task needs per bit.
        deadline_s: The range of the deadline, in seconds. It is drawn once per ISD.
        zipf_exponent: The exponent of the Zipf distribution of the services' popularity.
        service_mbit: The size of a service, in megabits.
        fetch_mbps: The rate at which a UAV fetches a service, in megabits per second.
        fetch_model: Whether a fetch transfers the bits of the `"service"` or of the `"task"`.
        isd_cpu_ghz: The range of an ISD's CPU speed, in gigahertz.
        isd_tx_dbm: The range of an ISD's transmit power, in dBm.
        isd_capacitance: The energy of an ISD's CPU cycle, in joules per squared hertz.
        isd_budget_j: An ISD's energy budget per slot, in joules.
        uav_cpu_ghz: The mean CPU speed of a UAV, in gigahertz.
        uav_cpu_spread_ghz: The largest difference from that mean, in gigahertz.
        uav_cache: The mean cache size of a UAV, in services. Each drawn size is rounded.
        uav_cache_spread: The largest difference from that mean, in services.
        uav_tx_dbm: The range of a UAV's transmit power, in dBm.
        uav_j_per_cycle: The energy of a UAV's CPU cycle, in joules.
        uav_budget_j: A UAV's energy budget per slot, including flight, in joules.
        uav_xy_m: The starting position of each UAV, in metres. `None` means an even grid.
        altitude_m: The starting altitude of the UAVs, in metres.
        max_speed_mps: A UAV's highest horizontal speed, in metres per second.
        min_separation_m: The smallest allowed distance between two UAVs, in metres.
        propulsion: The constants of the UAVs' power model.
        mbs_xy_m: The position of the MBS, in metres. `None` means the centre of the area.
        mbs_height_m: The height of the MBS, in metres.
        mbs_cpu_ghz: The CPU speed of the MBS, in gigahertz.
        mbs_j_per_cycle: The energy of a CPU cycle on the MBS, in joules.
        mbs_budget_j: The energy budget of the MBS per slot, in joules.
        beta0: The free-space power gain at a distance of 1 m.
        path_loss_exponent: The exponent of the distance in the free-space gain.
        noise_w: The noise power, in watts.
        uplink_mhz: The uplink bandwidth of each UAV, in megahertz.
        relay_mhz: The bandwidth that all links between UAVs share, in megahertz.
        backhaul_mhz: The bandwidth that all links from UAVs to the MBS share, in megahertz.
        channel: `"free_space"`, `"probabilistic"`, `"suburban"`, `"urban"`, `"dense_urban"`,
            `"high_rise"`, or your own `Channel`. You can give your own component as a class, an
            object, a name such as `"module.Class"`, or a mapping with the key `_target_`.
        line_of_sight: The constants of the probabilistic channel.
        hotspots: The number of clusters of ISDs. Half of the clusters are busy at a time. With 0,
            the ISDs are spread uniformly.
        hotspot_radius_m: The standard deviation of the positions in a cluster, in metres.
        hotspot_period_slots: The number of slots after which the busy clusters and the popular
            services change.
        hotspot_quiet_factor: The factor on `task_probability` in a cluster that is not busy.
        association: How an ISD gets its home UAV, which is the UAV that it uploads to. `"fixed"`
            keeps the UAV that is nearest at the start. `"nearest"` takes the nearest UAV in each
            slot. `"free"` does the same, but a decision may choose another UAV.
        isd_energy_weight: The cost of the ISDs' energy, in seconds per joule.
        uav_energy_weight: The cost of the UAVs' energy, including flight, in seconds per joule.
        mbs_energy_weight: The cost of the MBS's energy, in seconds per joule.
        uav_mean_budget_j: Gives each UAV a battery of this many joules times the number of slots.
            `None` means no battery.
        altitude_range_m: The lowest and highest allowed altitude, in metres. `None` keeps the
            UAVs at `altitude_m`.
        max_climb_mps: A UAV's highest vertical speed, in metres per second.
        climb_j_per_m: The energy of climbing, in joules per metre. Descending is free.
        mobility: How the ISDs move: `"none"`, `"gauss_markov"`, or your own `Motion`.
        isd_speed_mps: The `speed_mps` of the `GaussMarkov` model.
        isd_speed_sigma_mps: The `sigma_mps` of the `GaussMarkov` model.
        isd_speed_memory: The `memory` of the `GaussMarkov` model.
        arrivals: `None` for independent arrivals, `"bursts"` for busy and calm periods, or your
            own `Arrivals`.
        queues: Whether unfinished work carries over to later slots, so that tasks wait for it.
        partial_offloading: Whether a task may be split between its ISD and one other site.
        cpu_scaling: Whether an ISD may compute below its highest CPU frequency.
        power_control: Whether an ISD may send below its highest transmit power.
        uav_end: Where each UAV must be after the last slot. Give `"start"`, or one position per
            UAV in metres. `None` means that the UAVs may end anywhere.
        no_fly: Up to 32 no-fly zones, such as `[{"xy_m": (500, 500), "radius_m": 100}]`.
        channel_error_db: The standard deviation of the error in each link's gain as algorithms
            see it, in decibels.
        cycles_error: The standard deviation of the error in the natural logarithm of each task's
            CPU cycles, as algorithms see them. A value of 0.1 is an error of about 10%.
        estimator: Your own `Estimator`, which decides what algorithms see of the true slot.
        deadline_margin: A safety margin. Algorithms see each deadline shortened by this fraction.
            The referee uses the true deadline.

    Raises:
        pydantic.ValidationError: If a key is unknown or a value is invalid. This is a
            `ValueError`. `Scenario.parse` raises a one-line `InputError` instead.

    Examples:
        >>> from jc5a.envs import Episode, Scenario
        >>> scenario = Scenario(isds=10, uavs=2, task_mbit=(1, 2), deadline_s=0.8)
        >>> scenario.deadline_s
        (0.8, 0.8)
        >>> slot = Episode(scenario, seed=0).slot
        >>> len(slot.isds), len(slot.uavs)
        (10, 2)
    """

    uavs: Annotated[Count, Field(le=MAX_DRAWN_UAVS)] = 4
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
    line_of_sight: LineOfSight = LineOfSight()

    hotspots: Annotated[Index, Field(le=MAX_HOTSPOTS)] = 0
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
    isd_speed_mps: Annotated[tuple[NonNegative, NonNegative], RANGE, ORDERED] = (0.0, 1.0)
    isd_speed_sigma_mps: NonNegative = 2.0
    isd_speed_memory: Fraction = 0.9
    arrivals: Any = None
    queues: bool = False
    partial_offloading: bool = False
    cpu_scaling: bool = False
    power_control: bool = False
    uav_end: Literal["start"] | tuple[Point, ...] | None = None
    no_fly: Zones = ()
    channel_error_db: NonNegative = Field(default=0.0, le=30)
    cycles_error: NonNegative = Field(default=0.0, le=3)
    estimator: Any = None
    deadline_margin: Fraction = Field(default=0.0, lt=1)

    @field_validator("uav_end", mode="wrap")
    @classmethod
    def _start_or_positions(cls, value: Any, validate: ValidatorFunctionWrapHandler) -> Any:
        try:
            return validate(value)
        except ValidationError:
            raise ValueError("should be start, null, or one position [x, y] per UAV") from None

    @field_validator(*SWAPPABLE)
    @classmethod
    def _built_in_or_component(cls, value: Any, info: ValidationInfo) -> Any:
        return as_part(value, SWAPPABLE[str(info.field_name)])

    @field_serializer(*SWAPPABLE, when_used="json")
    def _component_as_config(self, value: Any) -> Any:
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
            raise ValueError(
                "arrivals: cannot be used together with tasks; set one of them to null"
            )
        return self

    @property
    def parts(self) -> dict[str, Part]:
        """Your own model components, under the keys that name them, such as `"channel"`."""
        return {key: part for key in SWAPPABLE if isinstance(part := getattr(self, key), Part)}

    def assumed(self) -> dict[str, Any]:
        """List the values that this scenario uses and that the paper does not give.

        Returns:
            A dictionary from scenario keys to their values, which can be written as JSON.
        """
        keys = set(ASSUMED)
        for option, brought in _EXTENDED.items():
            if getattr(self, option) != Scenario.model_fields[option].default:
                keys |= {option, *(() if option in self.parts else brought)}
        in_use = {}
        if "channel" in self.parts:
            keys.remove("line_of_sight")  # The user's class decides which constants apply.
        elif constants := self.line_of_sight_in(self.channel):
            in_use["line_of_sight"] = constants
        return self.model_copy(update=in_use).model_dump(mode="json", include=keys)

    def line_of_sight_in(self, channel: str) -> LineOfSight | None:
        """Get the line-of-sight constants that this scenario would use with a built-in channel.

        Args:
            channel: The name of a built-in channel, such as `"urban"`.

        Returns:
            The constants, or `None` for `"free_space"`.

        Raises:
            ValueError: If `line_of_sight` changes a constant that the named channel also sets.
        """
        own = self.line_of_sight.model_dump(exclude_defaults=True, exclude={"carrier_hz"})
        if own and channel in ENVIRONMENTS:
            raise ValueError(
                f"line_of_sight.{next(iter(own))}: channel={channel} sets it; "
                "to choose the constants yourself, use channel=probabilistic"
            )
        if channel == "free_space":
            return None
        return self.line_of_sight.model_copy(update=ENVIRONMENTS.get(channel, {}))
