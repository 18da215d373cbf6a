"""Loading the allocation's kernels before the clock starts, where they may be needed."""

import numpy as np

from jc5a.algorithms.allocation.shares import OptimalShares
from jc5a.algorithms.core import Planner, sample_slot
from jc5a.envs import LOCAL, Slot


class KernelFree:
    """The base of those of our algorithms that run no kernel, and so never load Numba."""

    def warm_up(self, slot: Slot) -> None:
        """Load nothing, except for a user's subclass, which may well call `complete`."""
        if not type(self).__module__.startswith("jc5a."):
            sample = sample_slot()
            Planner(sample, OptimalShares())(sample.uavs.xy_m, np.full(len(sample.isds), LOCAL))
