"""A channel with a path loss of its own: each UAV's receiving antenna points down."""

import numpy as np

from jc5a.envs import FreeSpace, Paths


class Downward(FreeSpace):
    """A cosine pattern, which is narrower and stronger for a higher `order`."""

    def __init__(self, order: float = 2.0) -> None:
        self.order = order

    def gain(self, paths: Paths) -> np.ndarray:
        """Each path's power gain."""
        if paths.link != "uplink":
            return super().gain(paths)
        pattern = 2 * (self.order + 1) * np.sin(np.radians(paths.elevation_deg)) ** self.order
        return np.multiply(super().gain(paths), pattern)
