"""The energy budgets, as limits on what placement and allocation may do."""

from typing import NamedTuple

import numpy as np

from jc5a.envs import Slot
from jc5a.envs.common import Floats
from jc5a.envs.model import local_j, uplink

SLACK = 3e-7
"""A relative overrun up to this size counts as rounding. The referee tolerates more."""
NO_LIMIT_S = 1e30


class IsdLimits(NamedTuple):
    """Each ISD's overrun if it computes locally, and the longest upload within its budget."""

    local_overrun_j: Floats
    uplink_limit_s: Floats


def overrun_price(deadline_weight: float) -> float:
    """Seconds of cost per joule over budget. It is so high that budgets are met when possible."""
    return 1e5 * (1 + deadline_weight)


def isd_limits(slot: Slot, least_power: bool = False) -> IsdLimits:
    """Compute the ISDs' limits in one slot.

    An ISD may exceed its budget locally, and also with the whole band and the UAV as near as
    possible. Such an ISD gets no limit, because taking bandwidth from the other ISDs would not
    prevent its overrun. With `least_power`, the ISD may lower its power to save energy.
    """
    isds = slot.isds
    limit_s = np.minimum(np.maximum(isds.budget_j / isds.tx_w, 1e-30), NO_LIMIT_S)
    overrun_j = np.maximum(local_j(slot) - isds.budget_j * (1 + SLACK), 0.0)
    if not overrun_j.any():
        return IsdLimits(overrun_j, limit_s)
    rate_bps = _best_uplink_bps(slot)
    if least_power:  # At low power, the bits per joule grow with the SNR and not its logarithm.
        nat_bps = slot.radio.uplink_hz / np.log(2)
        rate_bps = nat_bps * np.expm1(rate_bps / nat_bps)
    unavoidable = (overrun_j > 0) & (slot.tasks.bits / rate_bps > limit_s)
    return IsdLimits(
        np.where(unavoidable, 0.0, overrun_j),
        np.where(unavoidable, NO_LIMIT_S, limit_s),
    )


def _best_uplink_bps(slot: Slot) -> Floats:
    isds, homes = np.arange(len(slot.isds))[:, None], slot.isds.home[:, None]
    if slot.association == "free":
        homes = np.tile(np.arange(len(slot.uavs)), (len(isds), 1))
    best_bps = np.zeros(len(isds))
    for climb_m in {-slot.climb_m, 0.0, slot.climb_m}:
        altitude_m = (slot.altitudes() + climb_m).clip(*slot.flight.altitude_range_m or (0, None))
        link = uplink(slot, slot.uavs.xy_m, altitude_m, isds, homes)
        nearest_m2 = np.maximum(np.sqrt(link.paths.ground_m2) - slot.reach_m, 0) ** 2
        rate_bps = link._replace(paths=link.paths._replace(ground_m2=nearest_m2)).rate_bps()
        best_bps = np.maximum(best_bps, rate_bps.max(axis=1))
    return best_bps
