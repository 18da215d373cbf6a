"""Motion models, which move the ISDs between slots."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from jc5a.envs.common import Built, Floats, Ints
from jc5a.envs.inputs import Tracks

_ROUNDING_M = 1e-6


class Devices(NamedTuple):
    """The ISDs, as a `Motion` or an `Arrivals` model receives them.

    The values do not depend on any algorithm's decisions.

    Attributes:
        slot_index: The index of the slot that is about to begin, counted from 0.
        slot_s: The length of a slot, in seconds.
        area_m: The size of the area along x and y, in metres.
        xy_m: The latest position of each ISD, in metres. Shape `(isds, 2)`.
        group: The index of each ISD's hotspot. Without hotspots, it is the ISD's own index.
            Shape `(isds,)`.
    """

    slot_index: int
    slot_s: float
    area_m: tuple[float, float]
    xy_m: Floats
    group: Ints


class Motion(Protocol):
    """The interface of a motion model. Pass your own class as `Scenario.mobility`.

    Each episode gets its own instance, so the instance may keep state between slots.
    """

    def move(self, devices: Devices, rng: np.random.Generator) -> Floats:
        """Move the ISDs. This method is called before every slot except the first.

        Args:
            devices: The ISDs, at their positions in the previous slot.
            rng: The random generator for this slot. Use it to keep episodes reproducible.

        Returns:
            The new positions in metres, of shape `(isds, 2)`. They must lie inside the area.
        """


@dataclass
class GaussMarkov:
    """The Gauss-Markov motion model, which `mobility="gauss_markov"` selects.

    Each group of ISDs (see `Devices.group`) has a random mean velocity. The velocity of each ISD
    varies randomly around that mean. An ISD is reflected at the edge of the area.

    Attributes:
        speed_mps: The range from which each group's mean speed is drawn, in metres per second.
        sigma_mps: The standard deviation of the velocity along each axis, in metres per second.
        memory: The correlation between the velocities of consecutive slots, from 0 to 1.
    """

    speed_mps: tuple[float, float] = (0.0, 1.0)
    sigma_mps: float = 2.0
    memory: float = 0.9

    def move(self, devices: Devices, rng: np.random.Generator) -> Floats:
        """Move the ISDs by one slot.

        Args:
            devices: The ISDs. The first call must have a `slot_index` of 1.
            rng: The random generator for this slot.

        Returns:
            The new positions in metres, of shape `(isds, 2)`.
        """
        if devices.slot_index == 1:
            self._start(devices, *rng.spawn(2))
        noise_mps = self.sigma_mps * rng.normal(size=devices.xy_m.shape)
        self._velocity_mps: Floats = (
            self.memory * self._velocity_mps
            + (1 - self.memory) * self._mean_mps
            + math.sqrt(1 - self.memory**2) * noise_mps
        )
        # Folding a free path into the area reflects its velocity and its mean together.
        self._free_m: Floats = self._free_m + self._velocity_mps * devices.slot_s
        side_m = np.array(devices.area_m)
        xy_m: Floats = side_m - np.abs(self._free_m % (2 * side_m) - side_m)
        return xy_m

    def _start(
        self, devices: Devices, for_means: np.random.Generator, for_noise: np.random.Generator
    ) -> None:
        """Draw the first velocities from the stationary distribution, so all slots are alike."""
        speed, turn = for_means.random((devices.group.max() + 1, 2))[devices.group].T
        low_mps, high_mps = self.speed_mps
        heading = np.column_stack([np.cos(2 * math.pi * turn), np.sin(2 * math.pi * turn)])
        self._mean_mps = (low_mps + (high_mps - low_mps) * speed)[:, None] * heading
        self._velocity_mps = self._mean_mps + self.sigma_mps * for_noise.normal(size=heading.shape)
        self._free_m = devices.xy_m


@dataclass(frozen=True, eq=False)
class AlongTracks:
    """Each ISD follows the track of its row in a user's table."""

    tracks: Tracks
    rows: Ints
    start: float
    origin_m: Floats

    def move(self, devices: Devices, rng: np.random.Generator) -> Floats:
        """Look up the positions in the tracks."""
        return self.xy_m(devices.slot_index)

    def xy_m(self, slot_index: int) -> Floats:
        """Where the ISDs are as a slot begins."""
        return self.tracks.at(self.start + slot_index, self.rows) - self.origin_m


class OwnMotion(NamedTuple):
    """A wrapper that checks the positions from a user's motion model."""

    component: Built

    def move(self, devices: Devices, rng: np.random.Generator) -> Floats:
        """Call the user's model. Raises `InputError` if its positions are invalid."""
        answer = self.component.call("move", devices._replace(xy_m=devices.xy_m.copy()), rng)
        xy_m = self.component.numbers("move", answer, devices.xy_m.shape)
        inside_m: Floats = np.clip(xy_m, 0, devices.area_m)
        if (outside := (np.abs(xy_m - inside_m) > _ROUNDING_M).any(axis=1)).any():
            raise self.component.fault(
                "move",
                "put ISD {} at ({:g}, {:g}) m, outside the area of {:g} by {:g} m".format(
                    outside.argmax(), *xy_m[outside][0], *devices.area_m
                ),
            )
        return inside_m
