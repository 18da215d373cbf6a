"""What an agent sees of the wider model. These blocks follow those of `Observation`."""

from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from jc5a.envs.common import Floats
from jc5a.envs.model import Slot, local_j, uplink
from jc5a.envs.rl.blocks import Shapes, Sizes, fill_logarithms, log_scale, split_tail

ALTITUDE_FEATURES = {"place_in_range": None, "altitude_m": 150.0, "climb_m": 10.0, "climb_j": 200.0}
BATTERY_FEATURES = {"battery_j": 4000.0, "battery_w": 160.0, "slots_left": 50.0}
ISD_ENERGY_FEATURES = {"price": None, "local_j": 0.05, "tx_w": 0.03}
UAV_ENERGY_FEATURES = {"price": None, "j_per_cycle": 1e-9, "tx_w": 0.15}
MBS_ENERGY_FEATURES = {"price": None, "j_per_cycle": 1e-9}
"""Columns, with the typical value of each logarithmic one. `battery_w` is per second left."""

_TYPICAL_UPLINK_BPS = 10e6
# Prices of interest lie further apart than the usual scale reaches.
_TYPICAL_PRICE_S_PER_J, _PRICE_DECADES = 1e-2, 5


class WiderOptions(NamedTuple):
    """The options that add blocks to observations and actions."""

    homes: bool = False
    altitude: bool = False
    battery: bool = False
    prices: bool = False

    @classmethod
    def of(cls, slot: Slot) -> Self:
        """The options that are on in a slot."""
        priced = slot.isds.energy_weight.any() or slot.uavs.energy_weight.any()
        return cls(
            homes=slot.association == "free",
            altitude=slot.flight.altitude_range_m is not None,
            battery=slot.uavs.battery_j is not None,
            prices=bool(priced or slot.mbs.energy_weight),
        )

    def __str__(self) -> str:
        return ", ".join(name for name, on in self._asdict().items() if on) or "none"


class WiderObservation(NamedTuple):
    """The last blocks of an observation, in order. One whose option is off has no columns."""

    uplink: Floats
    """Per ISD and UAV: the whole band's rate, were that UAV its home."""
    altitude: Floats
    """Per UAV: `ALTITUDE_FEATURES`."""
    battery: Floats
    """Per UAV: `BATTERY_FEATURES`."""
    isd_energy: Floats
    """Per ISD: `ISD_ENERGY_FEATURES`."""
    uav_energy: Floats
    """Per UAV: `UAV_ENERGY_FEATURES`."""
    mbs_energy: Floats
    """One row: `MBS_ENERGY_FEATURES`."""

    @staticmethod
    def shapes(sizes: Sizes, options: WiderOptions) -> Shapes:
        """The shape of each block."""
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
        """Name the last blocks of a flat observation."""
        return cls(*split_tail(vector.astype(np.float64), cls.shapes(sizes, options)))


def wider_blocks(slot: Slot) -> list[Floats]:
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
    return blocks + (_energy(slot) if options.prices else [])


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
    """A block of logarithms, after a first column that has its own scale."""
    table = np.empty((len(next(iter(amounts.values()))), len(features)))
    if first is not None:
        table[:, 0] = first
    fill_logarithms(table, features, **amounts)
    return table
