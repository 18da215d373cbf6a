"""The blocks that the extended model adds to an observation."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from jc5a.envs.common import Floats, squared_distances, squared_lengths
from jc5a.envs.flight import remaining_way_m
from jc5a.envs.model import PerResource, Slot, local_j, uplink, zone_table
from jc5a.envs.rl.blocks import Shapes, Sizes, fill_logarithms, log_scale, split_tail

ALTITUDE_FEATURES = {"place_in_range": None, "altitude_m": 150.0, "climb_m": 10.0, "climb_j": 200.0}
BATTERY_FEATURES = {"battery_j": 4000.0, "battery_w": 160.0, "slots_left": 50.0}
ISD_ENERGY_FEATURES = {"price": None, "local_j": 0.05, "tx_w": 0.03}
UAV_ENERGY_FEATURES = {"price": None, "j_per_cycle": 1e-9, "tx_w": 0.15}
MBS_ENERGY_FEATURES = {"price": None, "j_per_cycle": 1e-9}
"""The columns of the blocks above. A number is the typical value of a column on the log scale.

`battery_w` is the remaining battery divided by the remaining time.
"""

_TYPICAL_UPLINK_BPS = 10e6
# Useful energy prices span more orders of magnitude than `log_scale` covers.
_TYPICAL_PRICE_S_PER_J, _PRICE_DECADES = 1e-2, 5
_SMALL_BACKLOG_S, _BACKLOG_LOG_RANGE = 0.05, 6.0
_NEAR_ZONE_M = 100.0
_OPTION_NAMES = (
    "free association",
    "altitude",
    "battery",
    "priced energy",
    "queues",
    "partial offloading",
    "CPU scaling",
    "power control",
    "end points",
    "no-fly zones",
)


class WiderOptions(NamedTuple):
    """The options of the extended model that add blocks to observations and actions.

    "Wider" means "extended". `IcpsEnv.wider` holds the options of an environment.

    Attributes:
        homes: Whether a decision may choose the home UAVs (`association="free"`).
        altitude: Whether the UAVs may change their altitude (`altitude_range_m`).
        battery: Whether the UAVs have batteries (`uav_mean_budget_j`).
        prices: Whether any energy weight is above 0.
        queues: Whether work carries over between slots (`queues=True`).
        fractions: Whether tasks may be split (`partial_offloading=True`).
        frequencies: Whether the ISDs choose their CPU frequencies (`cpu_scaling=True`).
        powers: Whether the ISDs choose their transmit powers (`power_control=True`).
        ends: Whether the UAVs have end points (`uav_end`).
        zones: Whether there are no-fly zones (`no_fly`).
    """

    homes: bool = False
    altitude: bool = False
    battery: bool = False
    prices: bool = False
    queues: bool = False
    fractions: bool = False
    frequencies: bool = False
    powers: bool = False
    ends: bool = False
    zones: bool = False

    @classmethod
    def of(cls, slot: Slot) -> Self:
        """Find the options that are on in a slot.

        Args:
            slot: Any slot of the scenario.

        Returns:
            The slot's options.
        """
        used = slot.options
        return cls(*(name in used for name in _OPTION_NAMES))

    def names(self) -> frozenset[str]:
        """Return the options that are on, under the names that `Slot.options` uses."""
        return frozenset(name for name, on in zip(_OPTION_NAMES, self, strict=True) if on)

    def __str__(self) -> str:
        return ", ".join(name for name, on in self._asdict().items() if on) or "none"


class WiderObservation(NamedTuple):
    """The blocks that the extended model adds to an observation. "Wider" means "extended".

    These blocks follow the blocks of `Observation`, and they use the same log scale. A block has
    no columns if its option (see `WiderOptions`) is off. An energy price `w`, in seconds per
    joule, appears as `log10(w / 0.01) / 5`. The blocks of `OptionObservation` come after these.

    Attributes:
        uplink: The rate from each ISD to each UAV with the whole band. Shape `(isds, uavs)`.
        altitude: Each UAV's place in the range of altitudes (from -1 to 1), its altitude, its
            largest climb in one slot, and the energy of that climb. Shape `(uavs, 4)`.
        battery: Each UAV's remaining energy, that energy per remaining second, and the number of
            remaining slots. Shape `(uavs, 3)`.
        isd_energy: Each ISD's energy price, the energy to run its task itself, and its transmit
            power. Shape `(isds, 3)`.
        uav_energy: Each UAV's energy price, its energy per CPU cycle, and its transmit power.
            Shape `(uavs, 3)`.
        mbs_energy: The MBS's energy price and its energy per CPU cycle. Shape `(1, 2)`.
    """

    uplink: Floats
    altitude: Floats
    battery: Floats
    isd_energy: Floats
    uav_energy: Floats
    mbs_energy: Floats

    @staticmethod
    def shapes(sizes: Sizes, options: WiderOptions) -> Shapes:
        """Get the shapes of the blocks.

        Args:
            sizes: The numbers of ISDs, UAVs and services.
            options: The options of the extended model that are on.

        Returns:
            One pair `(rows, columns)` per block, in order.
        """
        isds, uavs, _ = sizes
        return [
            (isds, uavs * options.homes),
            (uavs, len(ALTITUDE_FEATURES) * options.altitude),
            (uavs, len(BATTERY_FEATURES) * options.battery),
            (isds, len(ISD_ENERGY_FEATURES) * options.prices),
            (uavs, len(UAV_ENERGY_FEATURES) * options.prices),
            (1, len(MBS_ENERGY_FEATURES) * options.prices),
        ]

    @classmethod
    def from_vector(cls, vector: NDArray[np.float32], sizes: Sizes, options: WiderOptions) -> Self:
        """Take the blocks of this class from a flat observation.

        Args:
            vector: The whole flat observation.
            sizes: The numbers of ISDs, UAVs and services, such as `env.sizes`.
            options: The options of the extended model that are on, such as `env.wider`.

        Returns:
            The blocks, as arrays of `float64`.
        """
        shapes = cls.shapes(sizes, options) + OptionObservation.shapes(sizes, options)
        return cls(*split_tail(vector.astype(np.float64), shapes)[: len(cls._fields)])


# Not a tuple: a new option adds fields here, which would break code that unpacks a tuple.
@dataclass(frozen=True, eq=False)
class OptionObservation:
    """The last blocks of an observation, which follow those of `WiderObservation`.

    A block has no columns if its option is off. A backlog of `b` seconds appears as
    `ln(1 + b / 0.05) / 6`. So an empty queue is 0, and a backlog of 20 s is about 1.

    Attributes:
        isd_backlog: The backlog of each ISD's CPU. Shape `(isds, 1)`.
        uav_backlog: The backlogs of each UAV's uplink band and CPU. Shape `(uavs, 2)`.
        shared_backlog: The backlogs of the relay band, the backhaul band and the MBS's CPU.
            Shape `(1, 3)`.
        end: Each UAV's offset to its end point along x and y, the time left, and its urgency. The
            offsets are fractions of the area's sides. The time left is a fraction of the episode.
            The urgency is the length of the shortest way to the end point, divided by the distance
            that the UAV can still fly. Shape `(uavs, 4)`.
        zone: For the no-fly zone whose edge is nearest to each UAV: the x and y of the unit vector
            towards its centre, the distance to its edge, and its radius. A length of `d` metres
            appears as `d / (d + 100)`. Shape `(uavs, 4)`.
    """

    isd_backlog: Floats
    uav_backlog: Floats
    shared_backlog: Floats
    end: Floats
    zone: Floats

    @staticmethod
    def shapes(sizes: Sizes, options: WiderOptions) -> Shapes:
        """Get the shapes of the blocks.

        Args:
            sizes: The numbers of ISDs, UAVs and services.
            options: The options of the extended model that are on.

        Returns:
            One pair `(rows, columns)` per block, in order.
        """
        isds, uavs, _ = sizes
        queues = [(isds, 1 * options.queues), (uavs, 2 * options.queues), (1, 3 * options.queues)]
        return [*queues, (uavs, 4 * options.ends), (uavs, 4 * options.zones)]

    @classmethod
    def from_vector(cls, vector: NDArray[np.float32], sizes: Sizes, options: WiderOptions) -> Self:
        """Take the blocks of this class from the end of a flat observation.

        Args:
            vector: The whole flat observation.
            sizes: The numbers of ISDs, UAVs and services, such as `env.sizes`.
            options: The options of the extended model that are on, such as `env.wider`.

        Returns:
            The blocks, as arrays of `float64`.
        """
        return cls(*split_tail(vector.astype(np.float64), cls.shapes(sizes, options)))


def extended_blocks(slot: Slot) -> list[Floats]:
    """The blocks whose options are on, before clipping."""
    options, blocks = WiderOptions.of(slot), []
    if options.homes:
        isd, uav = np.indices((len(slot.isds), len(slot.uavs)))
        rate_bps = uplink(slot, slot.uavs.xy_m, None, isd, uav).rate_bps()
        blocks.append(log_scale(rate_bps / _TYPICAL_UPLINK_BPS))
    if options.altitude:
        blocks.append(_altitude(slot))
    if options.battery:
        blocks.append(_battery(slot))
    if options.prices:
        blocks += _energy(slot)
    if slot.backlog_s:
        blocks += _backlogs(slot.backlog_s)
    return blocks + mission_blocks(slot)


def mission_blocks(slot: Slot) -> list[Floats]:
    """The blocks `end` and `zone` of `OptionObservation`, if their options are on."""
    uavs, blocks = slot.uavs, []
    if uavs.end_xy_m is not None:
        slots_left = slot.slots_left or 0
        offset = np.nan_to_num((uavs.end_xy_m - uavs.xy_m) / slot.area_m)
        time_left = np.full(len(uavs), slots_left / max(slot.index + slots_left, 1))
        urgency = remaining_way_m(slot) / max(slots_left * slot.reach_m, 1.0)
        blocks.append(np.column_stack([offset, time_left, urgency]))
    if slot.flight.no_fly:
        zones = zone_table(slot.flight)
        centre_m = np.sqrt(squared_distances(uavs.xy_m, zones[:, :2]))
        nearest = zones[(centre_m - zones[:, 2]).argmin(axis=1)]
        offset_m, radius_m = nearest[:, :2] - uavs.xy_m, nearest[:, 2:]
        distance_m = np.maximum(np.sqrt(squared_lengths(offset_m))[:, None], radius_m)
        lengths_m = np.hstack([distance_m - radius_m, radius_m])
        blocks.append(np.hstack([offset_m / distance_m, lengths_m / (lengths_m + _NEAR_ZONE_M)]))
    return blocks


def _backlogs(backlog_s: PerResource) -> list[Floats]:
    blocks_s = (
        backlog_s.local[:, None],
        np.array([backlog_s.uplink, backlog_s.uav_cpu]).T,
        np.array([[backlog_s.relay, backlog_s.backhaul, backlog_s.mbs_cpu]]),
    )
    return [np.log1p(each_s / _SMALL_BACKLOG_S) / _BACKLOG_LOG_RANGE for each_s in blocks_s]


def _altitude(slot: Slot) -> Floats:
    assert slot.flight.altitude_range_m
    (low_m, high_m), altitude_m = slot.flight.altitude_range_m, slot.altitudes()
    place = (2 * altitude_m - low_m - high_m) / (high_m - low_m or 1.0)
    climb_m = np.full(len(altitude_m), slot.climb_m)
    climb_j = slot.flight.climb_j_per_m * climb_m
    return _table(ALTITUDE_FEATURES, place, altitude_m=altitude_m, climb_m=climb_m, climb_j=climb_j)


def _battery(slot: Slot) -> Floats:
    assert slot.uavs.battery_j is not None
    battery_j, slots_left = slot.uavs.battery_j, np.full(len(slot.uavs), slot.slots_left or 1.0)
    battery_w = battery_j / (slots_left * slot.slot_s)
    return _table(
        BATTERY_FEATURES, None, battery_j=battery_j, battery_w=battery_w, slots_left=slots_left
    )


def _energy(slot: Slot) -> list[Floats]:
    isds, uavs, mbs = slot.isds, slot.uavs, slot.mbs
    isd, uav, station = (
        np.log10(weight / _TYPICAL_PRICE_S_PER_J + 1e-30) / _PRICE_DECADES
        for weight in (isds.energy_weight, uavs.energy_weight, np.array([mbs.energy_weight]))
    )
    return [
        _table(ISD_ENERGY_FEATURES, isd, local_j=local_j(slot), tx_w=isds.tx_w),
        _table(UAV_ENERGY_FEATURES, uav, j_per_cycle=uavs.j_per_cycle, tx_w=uavs.tx_w),
        _table(MBS_ENERGY_FEATURES, station, j_per_cycle=np.array([mbs.j_per_cycle])),
    ]


def _table(features: Mapping[str, float | None], first: Floats | None, **amounts: Floats) -> Floats:
    """A block on the log scale. The optional column `first` is already scaled."""
    table = np.empty((len(next(iter(amounts.values()))), len(features)))
    if first is not None:
        table[:, 0] = first
    fill_logarithms(table, features, **amounts)
    return table
