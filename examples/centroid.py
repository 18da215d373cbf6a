"""A replacement for one component of J-C5A: the trajectory, which decides where the UAVs fly.

The file `conf/algorithm/jc5a_centroid.yaml` puts this class into J-C5A. Run it from this folder:

    jc5a --config-dir conf +experiment=isd_sweep add=jc5a_centroid
"""

import numpy as np
from numpy.typing import NDArray

from jc5a.envs import Slot, move


class Centroid:
    """Fly each UAV towards the centroid of its own devices (ISDs), weighted by task size.

    `eagerness` is the fraction of the distance that a UAV tries to fly in one slot.
    """

    def __init__(self, eagerness: float) -> None:
        self.eagerness = eagerness

    def start(self, slot: Slot) -> NDArray[np.float64]:
        """Return the new position of each UAV, as an array of shape (UAVs, 2)."""
        # bits[u, i] is the task size of ISD i if UAV u is its home, and 0 otherwise.
        bits = (slot.isds.home == np.arange(len(slot.uavs))[:, None]) * slot.tasks.bits
        weighted_m = bits @ slot.isds.xy_m - bits.sum(axis=1, keepdims=True) * slot.uavs.xy_m
        step_m = self.eagerness * weighted_m / np.maximum(bits.sum(axis=1, keepdims=True), 1.0)
        return move(slot, step_m)  # Limits the steps so that they obey the flight rules.
