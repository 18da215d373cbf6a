"""What an algorithm answers for one slot."""

import operator
from dataclasses import dataclass

import numpy as np

from jc5a.envs.common import Floats, Ints, freeze
from jc5a.envs.model.slot import Caches, Slot

LOCAL = -1
"""The site of a task that runs on its own ISD. A UAV's site is its index."""
MBS = -2
"""The site of a task that runs on the base station."""
IDLE = -3
"""The site of an ISD that has no task."""
AS_IN_SLOT = -1
"""A home or an altitude that a decision leaves as it is."""

STAGES = ("uplink", "relay", "backhaul", "cpu")
"""The columns of `Decision.shares`."""
UPLINK, RELAY, BACKHAUL, CPU = range(len(STAGES))


@dataclass(frozen=True, eq=False)
class Decision:
    """Each UAV's new position and cache, and each ISD's site and shares.

    `sites` holds a UAV's index, `LOCAL`, `MBS`, or `IDLE` for an ISD with no task. `shares` has
    a row per ISD and a column for each of `STAGES`; stages that a task does not use are ignored.
    `homes` (per ISD) and `uav_altitude_m` may be left out, whole or entry by entry with -1.
    Whether a decision keeps the rules is for the referee to say.
    """

    uav_xy_m: Floats
    caches: Caches
    sites: Ints
    shares: Floats
    homes: Ints | None = None
    uav_altitude_m: Floats | None = None

    def __post_init__(self) -> None:
        freeze(self, "uav_xy_m", np.float64, None)
        freeze(self, "sites", np.int64, None)
        freeze(self, "shares", np.float64, None)
        caches = tuple(tuple(map(operator.index, cache)) for cache in self.caches)
        object.__setattr__(self, "caches", caches)
        if self.homes is not None:
            freeze(self, "homes", np.int64, None)
        if self.uav_altitude_m is not None:
            freeze(self, "uav_altitude_m", np.float64, None)

    def homes_in(self, slot: Slot) -> Ints:
        """The UAV that each offloaded task uploads to; for other ISDs, the slot's home."""
        if self.homes is None:
            return slot.isds.home
        named = (self.homes != AS_IN_SLOT) & (self.sites != LOCAL) & (self.sites != IDLE)
        return np.where(named, self.homes, slot.isds.home)

    def altitudes_in(self, slot: Slot) -> Floats:
        """Each UAV's new altitude, in metres."""
        if self.uav_altitude_m is None:
            return slot.altitudes()
        return np.where(self.uav_altitude_m == AS_IN_SLOT, slot.altitudes(), self.uav_altitude_m)
