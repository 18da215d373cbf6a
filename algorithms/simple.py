"""Algorithms that do not search, and the helper that a user's own algorithm starts from."""

import numpy as np
from numpy.typing import ArrayLike

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import Planner, checked_draft
from jc5a.envs import IDLE, LOCAL, STAGES, Decision, Sizes, Slot, decode, next_caches
from jc5a.envs.common import Floats, Ints
from jc5a.envs.rl import WiderOptions, action_length


class AllLocal:
    """LC: every task runs on its own ISD, and the UAVs hover."""

    def decide(self, slot: Slot) -> Decision:
        """Keep everything local."""
        sites = np.where(slot.tasks.present, LOCAL, IDLE)
        return Decision(
            slot.uavs.xy_m, slot.uavs.caches, sites, np.zeros((len(sites), len(STAGES)))
        )


class RandomActions:
    """A control: uniform actions through the environment's decoder."""

    def __init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Restart the generator."""
        self._rng = np.random.default_rng(seed)

    def decide(self, slot: Slot) -> Decision:
        """Draw an action."""
        length = action_length(Sizes.of(slot), WiderOptions.of(slot))
        return decode(slot, self._rng.uniform(-1.0, 1.0, length))


def complete(
    slot: Slot,
    sites: ArrayLike,
    uav_xy_m: Floats | None = None,
    homes: Ints | None = None,
    uav_altitude_m: Floats | None = None,
) -> Decision:
    """Turn a site per ISD into a whole decision, with optimal shares and LRU caches.

    The sites of idle ISDs are ignored, and the UAVs hover unless positions or altitudes are
    given. Sites and homes are taken as they are: a UAV given more services than its cache holds
    breaks a rule, which `complete(slot, fit_caches(slot, sites))` never does.
    """
    uav_xy_m = slot.uavs.xy_m if uav_xy_m is None else uav_xy_m
    draft = checked_draft(slot, sites, uav_xy_m, homes, uav_altitude_m)
    altitude_m = None if uav_altitude_m is None else draft.altitudes_in(slot)
    planner = Planner(slot, OptimalShares()).at(altitude_m, draft.homes_in(slot))
    plan = planner(draft.uav_xy_m, draft.sites)
    return plan.decision(slot, next_caches(slot, plan.sites))
