"""What an algorithm answers for one slot."""

import operator
from dataclasses import dataclass

import numpy as np

from jc5a.envs.common import Floats, Ints, freeze
from jc5a.envs.model.slot import Caches

LOCAL = -1
MBS = -2
IDLE = -3

STAGES = ("uplink", "relay", "backhaul", "cpu")
UPLINK, RELAY, BACKHAUL, CPU = range(len(STAGES))


@dataclass(frozen=True, eq=False)
class Decision:
    """Each UAV's new position and cache, and each ISD's site and shares.

    `sites` holds a UAV's index, `LOCAL`, `MBS`, or `IDLE` for an ISD with no task. `shares` has
    a row per ISD and a column for each of `STAGES`; stages that a task does not use are ignored.
    Whether a decision keeps the rules is for the referee to say.
    """

    uav_xy_m: Floats
    caches: Caches
    sites: Ints
    shares: Floats

    def __post_init__(self) -> None:
        freeze(self, "uav_xy_m", np.float64, None)
        freeze(self, "sites", np.int64, None)
        freeze(self, "shares", np.float64, None)
        caches = tuple(tuple(map(operator.index, cache)) for cache in self.caches)
        object.__setattr__(self, "caches", caches)
