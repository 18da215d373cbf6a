"""Data rates of the three links, each with its whole band."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.envs.common import Floats
from jc5a.envs.model.parameters import LineOfSight, Radio
from jc5a.envs.model.slot import Slot

LIGHT_SPEED_MPS = 299_792_458.0
# Two antennas at one point would have an infinite rate.
_MIN_DISTANCE_M2 = 1e-6


class Link(NamedTuple):
    """One kind of link. Heights are fixed, so its rate depends on ground distance alone."""

    radio: Radio
    band_hz: float
    height_m: float
    line_of_sight: LineOfSight | None

    def rate_bps(self, tx_w: Floats, ground_m2: Floats) -> Floats:
        """Rate at a squared ground distance."""
        return self.band_hz / math.log(2) * np.log1p(self._snr(tx_w, ground_m2))

    def rate_decay(self, tx_w: Floats, ground_m2: Floats) -> Floats:
        """The rate's relative fall per square metre of ground distance (the paper's Theorem 4)."""
        snr, distance_m2 = self._snr(tx_w, ground_m2), self._distance_m2(ground_m2)
        model = self.line_of_sight
        if model is None:
            log_gain_slope = -self.radio.path_loss_exponent / 2 / distance_m2
        else:
            clear = self._clear_probability(model, ground_m2)
            ground_m = np.sqrt(np.maximum(ground_m2, 1.0))
            elevation_slope = -np.degrees(self.height_m / (2 * ground_m * distance_m2))
            extra_loss = (model.nlos_loss_db - model.los_loss_db) * math.log(10) / 10
            clear_slope = model.p2 * clear * (1 - clear) * elevation_slope
            log_gain_slope = extra_loss * clear_slope - 1 / distance_m2
        decay: Floats = -snr / (1 + snr) * log_gain_slope / np.log1p(snr)
        return decay

    def _distance_m2(self, ground_m2: Floats) -> Floats:
        return np.maximum(ground_m2 + self.height_m**2, _MIN_DISTANCE_M2)

    def _clear_probability(self, model: LineOfSight, ground_m2: Floats) -> Floats:
        elevation_deg = np.degrees(np.arctan2(self.height_m, np.sqrt(ground_m2)))
        exponent = np.minimum(-model.p2 * (elevation_deg - model.p1), 500.0)
        probability: Floats = 1 / (1 + model.p1 * np.exp(exponent))
        return probability

    def _snr(self, tx_w: Floats, ground_m2: Floats) -> Floats:
        distance_m2, model = self._distance_m2(ground_m2), self.line_of_sight
        if model is None:
            gain = self.radio.beta0 / distance_m2 ** (self.radio.path_loss_exponent / 2)
        else:
            clear = self._clear_probability(model, ground_m2)
            loss_db = clear * model.los_loss_db + (1 - clear) * model.nlos_loss_db
            gain_at_1_m = (LIGHT_SPEED_MPS / (4 * math.pi * model.carrier_hz)) ** 2
            gain = gain_at_1_m / distance_m2 * 10 ** (-loss_db / 10)
        return tx_w * gain / self.radio.noise_w


def uplink(slot: Slot) -> Link:
    """From an ISD to its home UAV."""
    radio = slot.radio
    return Link(radio, radio.uplink_hz, slot.flight.altitude_m, radio.line_of_sight)


def relay(slot: Slot) -> Link:
    """From one UAV to another, always in free space."""
    return Link(slot.radio, slot.radio.relay_hz, 0.0, None)


def backhaul(slot: Slot) -> Link:
    """From a UAV to the MBS."""
    radio, height_m = slot.radio, abs(slot.flight.altitude_m - slot.mbs.height_m)
    return Link(radio, radio.backhaul_hz, height_m, radio.line_of_sight)
