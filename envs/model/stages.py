"""The stages of an offloaded task, the pool that each stage uses, and the time that it takes."""

from typing import NamedTuple

import numpy as np

from jc5a.envs.common import Floats, Ints, LastResult
from jc5a.envs.model import radio
from jc5a.envs.model.decision import BACKHAUL, CPU, MBS, RELAY, STAGES, UPLINK
from jc5a.envs.model.pools import UNUSED, backhaul_pool, cpu_pool, relay_pool, uplink_pool
from jc5a.envs.model.slot import Slot


class Rates(NamedTuple):
    """The rates with the whole band: uplink per ISD, relay per pair of UAVs, backhaul per UAV."""

    uplink_bps: Floats
    relay_bps: Floats
    backhaul_bps: Floats


_LAST_RATES: LastResult[Rates] = LastResult()


def link_rates(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None = None) -> Rates:
    """Every link's rate with the UAVs at the given positions."""
    if slot.fading or slot.channel is not None:
        return _link_rates(slot, uav_xy_m, altitude_m)
    # The next slot starts where the referee scored this one, so it often has the same rates.
    rates = _LAST_RATES.get(
        lambda: _link_rates(slot, uav_xy_m, altitude_m),
        uav_xy_m,
        slot.uavs.altitude_m if altitude_m is None else altitude_m,
        slot.flight.altitude_m,
        slot.uavs.tx_w,
        slot.isds.xy_m,
        slot.isds.home,
        slot.isds.tx_w,
        slot.radio,
        slot.mbs,
    )
    return Rates(*[each.copy() for each in rates])


def _link_rates(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None) -> Rates:
    isds, uavs = np.arange(len(slot.isds)), np.arange(len(slot.uavs))
    altitude_m = slot.altitudes(altitude_m)
    return Rates(
        radio.uplink(slot, uav_xy_m, altitude_m, isds, slot.isds.home).rate_bps(),
        radio.relay(slot, uav_xy_m, altitude_m, uavs[:, None], uavs).rate_bps(),
        radio.backhaul(slot, uav_xy_m, altitude_m, uavs).rate_bps(),
    )


def stage_pools(slot: Slot, sites: Ints) -> Ints:
    """The index of the pool that each stage of each task uses, or `UNUSED`. Shape `(isds, 4)`."""
    uavs, home = len(slot.uavs), slot.isds.home
    on_uav, on_mbs = sites >= 0, sites == MBS
    offloaded = on_uav | on_mbs
    pools = np.empty((len(sites), len(STAGES)), dtype=np.int64)
    pools[:, UPLINK] = np.where(offloaded, uplink_pool(home), UNUSED)
    pools[:, RELAY] = np.where(on_uav & (sites != home), relay_pool(uavs), UNUSED)
    pools[:, BACKHAUL] = np.where(on_mbs, backhaul_pool(uavs), UNUSED)
    pools[:, CPU] = np.where(offloaded, cpu_pool(uavs, np.where(on_uav, sites, uavs)), UNUSED)
    return pools


def whole_pool_s(
    slot: Slot, sites: Ints, uav_xy_m: Floats, altitude_m: Floats | None = None
) -> Floats:
    """The time of each stage if it gets its whole pool. Ignore the entries of unused stages."""
    rates, tasks, home = link_rates(slot, uav_xy_m, altitude_m), slot.tasks, slot.isds.home
    uav = np.maximum(sites, 0)
    seconds = np.empty((len(sites), len(STAGES)))
    seconds[:, UPLINK] = tasks.bits / rates.uplink_bps
    seconds[:, RELAY] = tasks.bits / rates.relay_bps[home, uav]
    seconds[:, BACKHAUL] = tasks.bits / rates.backhaul_bps[home]
    seconds[:, CPU] = tasks.cycles / np.where(sites >= 0, slot.uavs.cpu_hz[uav], slot.mbs.cpu_hz)
    return seconds


def fetch_s(slot: Slot) -> Floats:
    """The extra delay of each task if its UAV does not hold the task's service."""
    services, bits = slot.services, slot.tasks.bits
    if services.fetch_model == "task":
        return bits / services.fetch_bps
    return np.full(len(bits), services.size_bits / services.fetch_bps)


def split_pools(pools: Ints, weights: Floats) -> Floats:
    """Shares that split each pool among its stages in proportion to their positive weights."""
    bins = pools + 1
    totals = np.bincount(bins.ravel(), weights.ravel())
    return np.where(pools == UNUSED, 0.0, weights / totals[bins])
