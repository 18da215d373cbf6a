"""Channels: how much of a sender's power arrives."""

import math
from typing import Literal, NamedTuple, Protocol

import numpy as np

from jc5a.envs.common import Floats
from jc5a.envs.model.parameters import LineOfSight, Radio

LIGHT_SPEED_MPS = 299_792_458.0
# Two antennas at one point would have an infinite rate.
_MIN_DISTANCE_M2 = 1e-6

ENVIRONMENTS = {
    "suburban": {"p1": 4.88, "p2": 0.43, "los_loss_db": 0.1, "nlos_loss_db": 21.0},
    "urban": {"p1": 9.61, "p2": 0.16, "los_loss_db": 1.0, "nlos_loss_db": 20.0},
    "dense_urban": {"p1": 12.08, "p2": 0.11, "los_loss_db": 1.6, "nlos_loss_db": 23.0},
    "high_rise": {"p1": 27.23, "p2": 0.08, "los_loss_db": 2.3, "nlos_loss_db": 34.0},
}
"""The line-of-sight constants of Al-Hourani, Kandeepan and Lardner (2014)."""


class Paths(NamedTuple):
    """Radio paths of one kind. The two arrays have one shape, with any number of axes."""

    link: Literal["uplink", "relay", "backhaul"]
    ground_m2: Floats
    """The squared distance over the ground."""
    height_m: Floats
    """How far one end is above the other; never negative."""
    radio: Radio

    @property
    def distance_m2(self) -> Floats:
        """The squared straight-line distance; never 0."""
        return np.maximum(self.ground_m2 + self.height_m**2, _MIN_DISTANCE_M2)

    @property
    def elevation_deg(self) -> Floats:
        """The angle at which the lower end sees the higher."""
        return np.degrees(np.arctan2(self.height_m, np.sqrt(self.ground_m2)))


class Channel(Protocol):
    """Path loss. With `fading(paths, rng)`, it also draws a factor on each gain once a slot."""

    def gain(self, paths: Paths) -> Floats:
        """Each path's power gain. Solvers ask at many positions, so it must draw nothing."""


class FreeSpace:
    """The paper's channel: `beta0` over the distance to the path-loss exponent."""

    def gain(self, paths: Paths) -> Floats:
        """Each path's power gain."""
        radio = paths.radio
        gain: Floats = radio.beta0 / paths.distance_m2 ** (radio.path_loss_exponent / 2)
        return gain


class Probabilistic:
    """The journal version's channel: the mean loss in dB, with and without a line of sight.

    Nothing stands between two UAVs, so relays are in free space.
    """

    def gain(self, paths: Paths) -> Floats:
        """Each path's power gain."""
        if paths.link == "relay":
            return FreeSpace().gain(paths)
        model = paths.radio.line_of_sight or LineOfSight()
        clear = _clear_probability(model, paths)
        loss_db = clear * model.los_loss_db + (1 - clear) * model.nlos_loss_db
        gain_at_1_m = (LIGHT_SPEED_MPS / (4 * math.pi * model.carrier_hz)) ** 2
        return gain_at_1_m / paths.distance_m2 * 10 ** (-loss_db / 10)


def has_own_gain(channel: object) -> bool:
    """Whether a channel's path loss is neither of ours, so that no file can hold it."""
    gain = getattr(getattr(channel, "gain", None), "__func__", None)
    return gain not in (FreeSpace.gain, Probabilistic.gain)


def ground_slope(channel: Channel, paths: Paths) -> Floats:
    """The slope of the gain's logarithm, per square metre of ground distance."""
    distance_m2 = paths.distance_m2
    if has_own_gain(channel):
        return _secant(channel, paths, "ground_m2", 1e-4 * distance_m2)
    if paths.link == "relay" or not isinstance(channel, Probabilistic):
        return -paths.radio.path_loss_exponent / 2 / distance_m2
    model = paths.radio.line_of_sight or LineOfSight()
    clear = _clear_probability(model, paths)
    ground_m = np.sqrt(np.maximum(paths.ground_m2, 1.0))
    elevation_slope = -np.degrees(paths.height_m / (2 * ground_m * distance_m2))
    extra_loss = (model.nlos_loss_db - model.los_loss_db) * math.log(10) / 10
    slope: Floats = extra_loss * (model.p2 * clear * (1 - clear) * elevation_slope)
    return slope - 1 / distance_m2


def height_slope(channel: Channel, paths: Paths) -> Floats:
    """The slope of the gain's logarithm, per metre of height."""
    return _secant(channel, paths, "height_m", 1e-4 * np.sqrt(paths.distance_m2))


def _secant(channel: Channel, paths: Paths, field: str, step: Floats) -> Floats:
    low, high = np.maximum(getattr(paths, field) - step, 0.0), getattr(paths, field) + step
    below, above = (channel.gain(paths._replace(**{field: at})) for at in (low, high))
    slope: Floats = np.log(np.maximum(above, 1e-300) / np.maximum(below, 1e-300)) / (high - low)
    return slope


def _clear_probability(model: LineOfSight, paths: Paths) -> Floats:
    exponent = np.minimum(-model.p2 * (paths.elevation_deg - model.p1), 500.0)
    probability: Floats = 1 / (1 + model.p1 * np.exp(exponent))
    return probability
