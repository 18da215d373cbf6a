"""The data rates of the three kinds of link, when one link uses the whole band.

`uplink`, `relay` and `backhaul` take the positions and the altitudes of the UAVs. If the
altitudes are `None`, they use the slot's altitudes.
"""

import math
from typing import Literal, NamedTuple

import numpy as np

from jc5a.envs.common import Floats, InputError, Ints, squared_lengths
from jc5a.envs.model.channels import (
    Channel,
    FreeSpace,
    Paths,
    Probabilistic,
    ground_slope,
    height_slope,
)
from jc5a.envs.model.slot import Slot

# A gain of 0 gives a tiny rate instead of 0, so that every delay stays finite.
_LEAST_SNR = 1e-100


class Link(NamedTuple):
    """Several links of one kind. Each array has one entry per link."""

    channel: Channel
    paths: Paths
    band_hz: float
    tx_w: Floats
    """The sender's power, times the slot's fading."""
    ground_m: Floats
    """The horizontal vector from the other end of the link to the home UAV."""
    above_m: Floats
    """The height of the home UAV above the other end of the link."""

    def rate_bps(self) -> Floats:
        """Each link's rate."""
        return self.band_hz / math.log(2) * np.log1p(self._snr())

    def rate_decay(self) -> Floats:
        """The relative drop in rate per unit of squared horizontal distance (paper, Theorem 4)."""
        snr = self._snr()
        decay: Floats = -snr / (1 + snr) * ground_slope(self.channel, self.paths) / np.log1p(snr)
        return decay

    def rate_lift(self) -> Floats:
        """The relative rise in rate per metre that the home UAV climbs."""
        snr, slope = self._snr(), height_slope(self.channel, self.paths) * np.sign(self.above_m)
        lift: Floats = snr / (1 + snr) * slope / np.log1p(snr)
        return lift

    def _snr(self) -> Floats:
        gain = self.channel.gain(self.paths)
        return np.maximum(self.tx_w * gain / self.paths.radio.noise_w, _LEAST_SNR)


class _Checked(NamedTuple):
    """A wrapper that checks the gains from a user's channel."""

    channel: Channel

    def gain(self, paths: Paths) -> Floats:
        gain = np.asarray(self.channel.gain(paths), dtype=np.float64)
        name = f"{type(self.channel).__name__}.gain"
        if gain.shape not in ((), paths.ground_m2.shape):
            raise InputError(f"{name}: has shape {gain.shape}, not {paths.ground_m2.shape}")
        if not (np.isfinite(gain) & (gain >= 0)).all():
            raise InputError(f"{name}: should return finite power ratios of at least 0, not dB")
        return np.broadcast_to(gain, paths.ground_m2.shape)


def uplink(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None, isd: Ints, home: Ints) -> Link:
    """The links from ISDs to UAVs. `isd` is broadcast to the shape of `home`."""
    tx_w, above_m = slot.isds.tx_w[isd], slot.altitudes(altitude_m)[home]
    if slot.fading:
        tx_w = tx_w * slot.fading.uplink[isd, home]
    # `take` picks rows several times faster than an index does.
    ground_m = uav_xy_m.take(home, axis=0) - slot.isds.xy_m.take(isd, axis=0)
    return _link(slot, "uplink", slot.radio.uplink_hz, tx_w, ground_m, above_m)


def relay(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None, home: Ints, far: Ints) -> Link:
    """The links from the UAVs `home` to the UAVs `far`. The two arrays are broadcast together."""
    tx_w, altitude_m = slot.uavs.tx_w[home], slot.altitudes(altitude_m)
    if slot.fading:
        tx_w = tx_w * slot.fading.relay[home, far]
    ground_m = uav_xy_m.take(home, axis=0) - uav_xy_m.take(far, axis=0)
    above_m = altitude_m[home] - altitude_m[far]
    return _link(slot, "relay", slot.radio.relay_hz, tx_w, ground_m, above_m)


def backhaul(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None, home: Ints) -> Link:
    """The links from UAVs to the MBS."""
    tx_w = slot.uavs.tx_w[home]
    if slot.fading:
        tx_w = tx_w * slot.fading.backhaul[home]
    above_m = slot.altitudes(altitude_m)[home] - slot.mbs.height_m
    ground_m = uav_xy_m.take(home, axis=0) - slot.mbs.xy_m
    return _link(slot, "backhaul", slot.radio.backhaul_hz, tx_w, ground_m, above_m)


def _link(
    slot: Slot,
    kind: Literal["uplink", "relay", "backhaul"],
    band_hz: float,
    tx_w: Floats,
    ground_m: Floats,
    above_m: Floats,
) -> Link:
    channel: Channel = Probabilistic() if slot.radio.line_of_sight else FreeSpace()
    if slot.channel is not None:
        channel = _Checked(slot.channel)
    paths = Paths(kind, squared_lengths(ground_m), np.abs(above_m), slot.radio)
    return Link(channel, paths, band_hz, tx_w, ground_m, above_m)
