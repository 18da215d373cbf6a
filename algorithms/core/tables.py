"""A slot as plain arrays that compiled kernels can read."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import NO_LIMIT_S, isd_limits
from jc5a.algorithms.core.isd_choices import (
    NO_ISDS,
    SERVER,
    IsdChoices,
    fill_local_speeds,
    tabulate_isds,
)
from jc5a.algorithms.core.support import ISD_SETTINGS
from jc5a.algorithms.jit import Records
from jc5a.envs import Slot
from jc5a.envs.common import Bools, Floats, Ints
from jc5a.envs.model import Link, backhaul, fetch_s, flight_j, local_j, pool_count, relay, uplink


class Tables(NamedTuple):
    """The data that no decision changes. Arrays are per ISD, per UAV, or per server (MBS last)."""

    bits: Floats
    cycles: Floats
    local_s: Floats
    """The delay of each task on its own ISD, including the wait."""
    local_fixed_cost_s: Floats
    local_overrun_j: Floats
    uplink_limit_s: Floats
    fetch_s: Floats
    cached: Bools
    """Whether a UAV holds a task's service at the start of the slot. Shape `(uavs, isds)`."""
    isd_energy_price: Floats
    uav_energy_price: Floats
    cpu_hz: Floats
    j_per_cycle: Floats
    energy_weight: Floats
    limit_j: Floats
    pool_backlog_s: Floats
    pool_price: Floats
    local_speed: Floats
    """The CPU speed for a task that runs on its own ISD, as a fraction of the highest."""
    isds: Records
    """The `ISD` records. It is empty unless an offloaded task has a fraction or a power to choose.
    """


def tabulate(slot: Slot, choices: IsdChoices | None = None) -> Tables:
    """The tables of one slot. Without `choices`, tasks are whole and ISDs work at full power."""
    local_speed, isd_table, least_power = np.ones(len(slot.isds)), NO_ISDS, False
    if choices is not None and slot.options & ISD_SETTINGS:
        isd_table, least_power = tabulate_isds(slot, choices), slot.power_control
        fill_local_speeds(isd_table, local_speed)
        slot = replace(slot, isds=replace(slot.isds, cpu_hz=slot.isds.cpu_hz * local_speed))
    isds, uavs, mbs, limits = slot.isds, slot.uavs, slot.mbs, isd_limits(slot, least_power)
    if len(isd_table):
        isd_table["budget_j"][limits.uplink_limit_s == NO_LIMIT_S] = np.inf
    servers = np.empty((4, len(uavs) + 1))
    servers[:, :-1] = uavs.cpu_hz, uavs.j_per_cycle, uavs.energy_weight, uavs.limit_j
    servers[:, -1] = mbs.cpu_hz, mbs.j_per_cycle, mbs.energy_weight, mbs.budget_j
    cpu_hz, j_per_cycle, energy_weight, limit_j = servers
    local_s, local_fixed_cost_s = slot.local_s, isds.energy_weight * local_j(slot)
    pool_backlog_s = pool_price = np.zeros(pool_count(len(uavs)))
    # The copies are writable like the zeros, so that Numba compiles each kernel only once.
    if slot.work_price:
        local_fixed_cost_s += slot.work_price.local * local_s
        pool_price = slot.work_price.pools.copy()
    if slot.backlog_s:
        local_s = local_s + slot.backlog_s.local * slot.tasks.present
        pool_backlog_s = slot.backlog_s.pools.copy()
    return Tables(
        bits=slot.tasks.bits,
        cycles=slot.tasks.cycles,
        local_s=local_s,
        local_fixed_cost_s=local_fixed_cost_s,
        local_overrun_j=limits.local_overrun_j,
        uplink_limit_s=limits.uplink_limit_s,
        fetch_s=fetch_s(slot),
        cached=slot.cached().take(slot.tasks.service, axis=1),
        isd_energy_price=isds.energy_weight * isds.tx_w,
        uav_energy_price=uavs.energy_weight * uavs.tx_w,
        cpu_hz=cpu_hz,
        j_per_cycle=j_per_cycle,
        energy_weight=energy_weight,
        limit_j=limit_j,
        pool_backlog_s=pool_backlog_s,
        pool_price=pool_price,
        local_speed=local_speed,
        isds=isd_table if slot.partial_offloading or slot.power_control else NO_ISDS,
    )


class Links(NamedTuple):
    """The links from each ISD to its homes, and from each UAV to each server."""

    up: Link
    relay: Link
    backhaul: Link
    up_bps: Floats
    hop_bps: Floats
    """The rate from each UAV to each server. Shape `(uavs, uavs + 1)`."""
    homes: Ints
    flown_j: Floats
    """The energy that each UAV spends on flying to its position."""


def build_links(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None, homes: Ints) -> Links:
    """Compute the links at the given positions. `homes` has shape `(isds,)` or `(isds, homes)`."""
    where = slot, uav_xy_m, slot.altitudes(altitude_m)
    isds, uavs = np.arange(len(homes)), np.arange(len(slot.uavs))
    up = uplink(*where, isds if homes.ndim == 1 else isds[:, None], homes)
    across, back = relay(*where, uavs[:, None], uavs), backhaul(*where, uavs)
    hop_bps = np.empty((len(uavs), len(uavs) + 1))
    hop_bps[:, :-1], hop_bps[:, -1] = across.rate_bps(), back.rate_bps()
    return Links(
        up, across, back, up.rate_bps(), hop_bps, homes, flight_j(slot, uav_xy_m, altitude_m)
    )


def tabulate_servers(tables: Tables, links: Links) -> Records | None:
    """The `SERVER` records that go with `tables.isds`. The MBS is last.

    Without `tables.isds`, the result is `None`. Numba drops a branch that tests an argument for
    `None`. So the kernels for whole tasks neither compile nor contain the slow responses.
    """
    if not len(tables.isds):
        return None
    servers = np.zeros(len(tables.limit_j), SERVER)
    servers["j_per_cycle"] = tables.j_per_cycle
    servers["spare_j"] = np.maximum(tables.limit_j - np.append(links.flown_j, 0.0), 0.0)
    return servers
