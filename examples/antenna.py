"""A channel with its own path gain: the receiving antenna of each UAV points down.

Run it from this folder:

    jc5a scenario.channel=antenna.Downward
"""

import numpy as np

from jc5a.envs import FreeSpace, Paths


class Downward(FreeSpace):
    """An antenna with a cosine pattern. A higher `order` gives a narrower and stronger beam."""

    def __init__(self, order: float = 2.0) -> None:
        self.order = order

    def gain(self, paths: Paths) -> np.ndarray:
        """Return the power gain of each path. The antenna affects only the uplink."""
        if paths.link != "uplink":
            return super().gain(paths)
        pattern = 2 * (self.order + 1) * np.sin(np.radians(paths.elevation_deg)) ** self.order
        return np.multiply(super().gain(paths), pattern)
