"""One part of J-C5A replaced; `conf/algorithm/jc5a_centroid.yaml` wires it in. From this folder:

jc5a --config-dir conf +experiment=isd_sweep add=jc5a_centroid
"""

import numpy as np
from numpy.typing import NDArray

from jc5a.envs import Slot, move


class Centroid:
    """A trajectory part: each UAV flies part of the way to the centre of its own ISDs' bits."""

    def __init__(self, eagerness: float) -> None:
        self.eagerness = eagerness

    def start(self, slot: Slot) -> NDArray[np.float64]:
        bits = (slot.isds.home == np.arange(len(slot.uavs))[:, None]) * slot.tasks.bits
        pull_m = bits @ slot.isds.xy_m - bits.sum(axis=1, keepdims=True) * slot.uavs.xy_m
        step_m = self.eagerness * pull_m / np.maximum(bits.sum(axis=1, keepdims=True), 1.0)
        return move(slot, step_m)  # Cuts the steps to the flight rules.
