"""Every site that each task could go to, at fixed UAV positions: the data of SP1."""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK, isd_limits, overrun_price
from jc5a.algorithms.core.workload import HOP, RUN, UP
from jc5a.envs import IDLE, LOCAL, MBS, Slot
from jc5a.envs.common import Bools, Floats, Ints, squared_distances
from jc5a.envs.model import UNUSED, fetch_s, flight_j, link_rates

AT_ISD, AT_MBS, AT_HOME = range(3)
"""The first columns. The home UAV's neighbours follow, the nearest first."""


class Options(NamedTuple):
    """A row per ISD, a column per candidate site and, where there is a third axis, its legs.

    An idle ISD has only its local column, at no cost.
    """

    site: Ints
    allowed: Bools
    root_s: Floats
    pool: Ints
    fixed_s: Floats
    server: Ints
    """Whose energy a column spends: a UAV, then the MBS, then nobody."""
    server_j: Floats
    spare_j: Floats
    """Per server: its budget less its flight."""
    local_cost_s: Floats
    deadline_s: Floats
    uplink_limit_s: Floats
    isd_tx_w: Floats
    home: Ints
    uav_tx_w: Floats
    service: Ints
    """Renumbered over the services asked for in this slot."""
    cache_size: Ints
    fallback: Ints
    """A column that needs no cache, for a task that fits nowhere."""
    deadline_weight: float
    overrun_price: float

    def sites(self, columns: Ints) -> Ints:
        """The sites that one chosen column per row stands for."""
        return self.site[np.arange(len(columns)), columns]


def build_options(
    slot: Slot, uav_xy_m: Floats, neighbours: int | None = None, allow_local: bool = True
) -> Options:
    """The options with the UAVs at the given positions, relaying to `neighbours` UAVs or all."""
    tasks, uavs, home, count = slot.tasks, slot.uavs, slot.isds.home, len(slot.uavs)
    rates, cycles, present = link_rates(slot, uav_xy_m), tasks.cycles, tasks.present
    apart_m2 = squared_distances(uav_xy_m, uav_xy_m)
    np.fill_diagonal(apart_m2, -1.0)
    reached = count if neighbours is None else neighbours + 1
    uav = np.argsort(apart_m2, axis=1, kind="stable")[home, :reached]
    shape = (len(home), AT_HOME + uav.shape[1])

    site, server = np.empty(shape, dtype=np.int64), np.empty(shape, dtype=np.int64)
    site[:, AT_ISD], site[:, AT_MBS], site[:, AT_HOME:] = np.where(present, LOCAL, IDLE), MBS, uav
    server[:, AT_ISD], server[:, AT_MBS], server[:, AT_HOME:] = count + 1, count, uav
    whole_s, pool = np.zeros((*shape, 3)), np.full((*shape, 3), UNUSED)
    whole_s[:, AT_MBS:, UP] = (tasks.bits / rates.uplink_bps)[:, None]
    pool[:, AT_MBS:, UP] = home[:, None]
    whole_s[:, AT_MBS, HOP] = tasks.bits / rates.backhaul_bps[home]
    pool[:, AT_MBS, HOP] = 2 * count + 2
    relay_bps = rates.relay_bps[home[:, None], uav[:, 1:]]
    whole_s[:, AT_HOME + 1 :, HOP] = tasks.bits[:, None] / relay_bps
    pool[:, AT_HOME + 1 :, HOP] = 2 * count + 1
    cpu_hz = np.append(uavs.cpu_hz, slot.mbs.cpu_hz)
    whole_s[:, AT_MBS:, RUN] = cycles[:, None] / cpu_hz[server[:, AT_MBS:]]
    pool[:, AT_MBS:, RUN] = count + server[:, AT_MBS:]

    fixed_s = np.zeros(shape)
    fixed_s[:, AT_ISD] = slot.local_s
    fixed_s[:, AT_HOME:] = fetch_s(slot)[:, None] * ~slot.cached()[uav, tasks.service[:, None]]
    server_j = cycles[:, None] * np.append(uavs.j_per_cycle, [slot.mbs.j_per_cycle, 0.0])[server]
    spare_j = np.append(uavs.budget_j - flight_j(slot, uav_xy_m), [slot.mbs.budget_j, 0.0]).clip(0)

    limits = isd_limits(slot)
    too_slow = whole_s[:, AT_HOME, UP] > limits.uplink_limit_s * (1 + SLACK)
    must_offload = present & ((limits.local_overrun_j > 0) | (not allow_local))
    # A task that has to go up may, whatever its budget says: the overrun is then flagged.
    allowed = (present & (must_offload | ~too_slow))[:, None] & (
        server_j <= spare_j[server] * (1 + SLACK)
    )
    allowed &= uavs.tx_w[home, None] * whole_s[:, :, HOP] <= spare_j[home, None] * (1 + SLACK)
    allowed[:, AT_HOME:] &= uavs.cache_size[uav] > 0
    allowed[:, AT_ISD] = ~must_offload
    fallback = np.where(must_offload, AT_MBS, AT_ISD)
    allowed[:, AT_MBS] |= ~allowed.any(axis=1)

    local_s = fixed_s[:, AT_ISD]
    return Options(
        site=site,
        allowed=allowed,
        root_s=np.sqrt(whole_s),
        pool=pool,
        fixed_s=fixed_s,
        server=server,
        server_j=server_j,
        spare_j=spare_j,
        local_cost_s=local_s + slot.deadline_weight * np.maximum(local_s - tasks.deadline_s, 0.0),
        deadline_s=tasks.deadline_s,
        uplink_limit_s=np.maximum(limits.uplink_limit_s, whole_s[:, AT_HOME, UP] * must_offload),
        isd_tx_w=slot.isds.tx_w,
        home=home,
        uav_tx_w=uavs.tx_w,
        service=(np.cumsum(np.bincount(tasks.service) > 0) - 1)[tasks.service],
        cache_size=uavs.cache_size,
        fallback=fallback,
        deadline_weight=float(slot.deadline_weight),
        overrun_price=overrun_price(slot.deadline_weight),
    )
