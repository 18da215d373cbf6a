"""Channel models, which give the power gain of a radio path."""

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
    """The geometry of several radio paths of one kind. A `Channel` receives this record.

    The two arrays have the same shape, with one entry per path. They may have any number of axes.

    Attributes:
        link: The kind of path: `"uplink"` (ISD to UAV), `"relay"` (UAV to UAV) or `"backhaul"`
            (UAV to MBS).
        ground_m2: The squared horizontal distance between the two ends, in square metres.
        height_m: The difference in height between the two ends, in metres. It is never negative.
        radio: The slot's radio parameters, such as `beta0` and `path_loss_exponent`.
    """

    link: Literal["uplink", "relay", "backhaul"]
    ground_m2: Floats
    height_m: Floats
    radio: Radio

    @property
    def distance_m2(self) -> Floats:
        """The squared straight-line distance of each path, in square metres. It is never 0."""
        return np.maximum(self.ground_m2 + self.height_m**2, _MIN_DISTANCE_M2)

    @property
    def elevation_deg(self) -> Floats:
        """The angle at which the lower end of each path sees the higher end, in degrees."""
        return np.degrees(np.arctan2(self.height_m, np.sqrt(self.ground_m2)))


class Channel(Protocol):
    """The interface of a channel model. Pass your own class as `Scenario.channel`.

    A class defines `gain`, or `fading(paths, rng)`, or both. `fading` is called once per slot for
    each kind of link, with a NumPy random generator. It returns a factor on the gain of each
    path. If the class has no `gain` method, its fading multiplies the built-in path gain.
    """

    def gain(self, paths: Paths) -> Floats:
        """Compute the power gain of each path.

        Algorithms call this method many times per slot, with different UAV positions. The method
        must therefore draw no random numbers. Put random effects in `fading`.

        Args:
            paths: The geometry of the paths.

        Returns:
            Power ratios (not decibels) with the shape of `paths.ground_m2`, or one ratio for all
            paths. Each ratio must be finite and at least 0.
        """


class FreeSpace:
    """The paper's channel model. The gain is `beta0 / distance ** path_loss_exponent`."""

    def gain(self, paths: Paths) -> Floats:
        """Compute the power gain of each path.

        Args:
            paths: The geometry of the paths.

        Returns:
            Power ratios (not decibels) with the shape of `paths.ground_m2`.
        """
        radio = paths.radio
        gain: Floats = radio.beta0 / paths.distance_m2 ** (radio.path_loss_exponent / 2)
        return gain


class Probabilistic:
    """The probabilistic line-of-sight channel of the paper's journal version.

    The probability of a line of sight grows with the elevation angle. The path loss in decibels
    is the mean of the losses with and without a line of sight, weighted by that probability.
    The constants come from `paths.radio.line_of_sight`. Relay links use `FreeSpace`, because
    no obstacle stands between two UAVs.
    """

    def gain(self, paths: Paths) -> Floats:
        """Compute the power gain of each path.

        Args:
            paths: The geometry of the paths.

        Returns:
            Power ratios (not decibels) with the shape of `paths.ground_m2`.
        """
        if paths.link == "relay":
            return FreeSpace().gain(paths)
        model = paths.radio.line_of_sight or LineOfSight()
        clear = _clear_probability(model, paths)
        loss_db = clear * model.los_loss_db + (1 - clear) * model.nlos_loss_db
        gain_at_1_m = (LIGHT_SPEED_MPS / (4 * math.pi * model.carrier_hz)) ** 2
        return gain_at_1_m / paths.distance_m2 * 10 ** (-loss_db / 10)


def has_own_gain(channel: object) -> bool:
    """Whether a channel's `gain` differs from the built-in ones. A slot file cannot store it."""
    gain = getattr(getattr(channel, "gain", None), "__func__", None)
    return gain not in (FreeSpace.gain, Probabilistic.gain)


def ground_slope(channel: Channel, paths: Paths) -> Floats:
    """The derivative of the log gain with respect to the squared horizontal distance."""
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
    """The derivative of the log gain with respect to the height."""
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
