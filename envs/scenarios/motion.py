"""How ISDs move."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np

from jc5a.envs.common import Built, Floats, Ints
from jc5a.envs.inputs import Tracks

_ROUNDING_M = 1e-6


class Devices(NamedTuple):
    """The ISDs, as a motion or arrivals see them. Nothing here depends on any decision."""

    slot_index: int
    """The slot that is about to begin."""
    slot_s: float
    area_m: tuple[float, float]
    xy_m: Floats
    """Per ISD: its latest position."""
    group: Ints
    """Per ISD: its hotspot or, without hotspots, its own number."""


class Motion(Protocol):
    """Moves the ISDs between slots. Each episode has its own instance, which may keep state."""

    def move(self, devices: Devices, rng: np.random.Generator) -> Floats:
        """Each ISD's position in the coming slot, within the area."""


@dataclass
class GaussMarkov:
    """Each velocity wanders around its group's mean, and paths are reflected at the edge."""

    speed_mps: tuple[float, float] = (0.0, 1.0)
    sigma_mps: float = 2.0
    memory: float = 0.9

    def move(self, devices: Devices, rng: np.random.Generator) -> Floats:
        """Take one step."""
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
        """Velocities start as spread as they stay, so that no slot is calmer than another."""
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
        """Look the positions up."""
        return self.xy_m(devices.slot_index)

    def xy_m(self, slot_index: int) -> Floats:
        """Where the ISDs are as a slot begins."""
        return self.tracks.at(self.start + slot_index, self.rows) - self.origin_m


class OwnMotion(NamedTuple):
    """A user's motion, whose answers are checked."""

    part: Built

    def move(self, devices: Devices, rng: np.random.Generator) -> Floats:
        """Their answer. Raises `InputError`."""
        answer = self.part.call("move", devices._replace(xy_m=devices.xy_m.copy()), rng)
        xy_m = self.part.numbers("move", answer, devices.xy_m.shape)
        inside_m: Floats = np.clip(xy_m, 0, devices.area_m)
        if (outside := (np.abs(xy_m - inside_m) > _ROUNDING_M).any(axis=1)).any():
            raise self.part.fault(
                "move",
                "put ISD {} at ({:g}, {:g}) m, outside the area of {:g} by {:g} m".format(
                    outside.argmax(), *xy_m[outside][0], *devices.area_m
                ),
            )
        return inside_m
