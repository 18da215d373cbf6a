"""The energy budgets, as limits on what placement and allocation may do."""

from typing import NamedTuple

import numpy as np

from jc5a.envs import Slot
from jc5a.envs.common import Floats
from jc5a.envs.model import local_j, uplink

SLACK = 3e-7
"""Relative overrun put down to rounding. It is well inside the referee's tolerance."""
NO_LIMIT_S = 1e30


class IsdLimits(NamedTuple):
    """What each ISD's budget allows: the overrun if local, and the longest upload."""

    local_overrun_j: Floats
    uplink_limit_s: Floats


def overrun_price(deadline_weight: float) -> float:
    """Seconds of cost per joule over budget: so high that a budget is met wherever it can be."""
    return 1e5 * (1 + deadline_weight)


def isd_limits(slot: Slot) -> IsdLimits:
    """The limits of one slot.

    An upload that cannot fit its budget even with the whole band and the UAV as near as it can
    come is left unlimited: starving the other ISDs for it would not prevent the overrun.
    """
    isds = slot.isds
    link = uplink(slot, slot.uavs.xy_m, None, np.arange(len(isds)), isds.home)
    nearest_m2 = np.maximum(np.sqrt(link.paths.ground_m2) - slot.reach_m, 0) ** 2
    best_bps = link._replace(paths=link.paths._replace(ground_m2=nearest_m2)).rate_bps()
    limit_s = isds.budget_j / isds.tx_w
    overrun_j = np.maximum(local_j(slot) - isds.budget_j * (1 + SLACK), 0.0)
    hopeless = (slot.tasks.bits / best_bps > limit_s) & (overrun_j > 0)
    return IsdLimits(
        np.where(hopeless, 0.0, overrun_j),
        np.where(hopeless, NO_LIMIT_S, np.clip(limit_s, 1e-30, NO_LIMIT_S)),
    )
