"""Every site that each task could go to, at fixed UAV positions: the data of SP1."""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK, isd_limits, overrun_price
from jc5a.algorithms.core.workload import HOP, RUN, UP
from jc5a.envs import IDLE, LOCAL, MBS, Slot
from jc5a.envs.common import Bools, Floats, Ints, squared_distances
from jc5a.envs.model import UNUSED, backhaul, fetch_s, flight_j, local_j, relay, uplink

AT_ISD, AT_MBS, AT_HOME = range(3)
"""The first columns. The home UAV's neighbours follow, the nearest first.

Where homes are chosen, a block like `AT_MBS` onwards follows for each further home.
"""


class Routes(NamedTuple):
    """A placement that chooses homes too. Both have an entry per ISD."""

    sites: Ints
    homes: Ints


class Options(NamedTuple):
    """A row per ISD, a column per candidate site and, where there is a third axis, its legs.

    An idle ISD has only its local column, at no cost.
    """

    site: Ints
    allowed: Bools
    root_s: Floats
    pool: Ints
    """The pool of the `UP` leg is also the number of the column's home."""
    fixed_s: Floats
    server: Ints
    """Whose energy a column spends: a UAV, then the MBS, then nobody."""
    server_j: Floats
    spare_j: Floats
    """Per server: its budget less its flight."""
    local_cost_s: Floats
    """With priced lateness and energy."""
    deadline_s: Floats
    uplink_limit_s: Floats
    isd_tx_w: Floats
    home: Ints
    """The slot's own, which the first block of columns goes through."""
    uav_tx_w: Floats
    service: Ints
    """Renumbered over the services asked for in this slot."""
    cache_size: Ints
    fallback: Ints
    """A column that needs no cache, for a task that fits nowhere."""
    deadline_weight: float
    overrun_price: float
    isd_toll: Floats
    uav_toll: Floats
    charge_s: Floats
    """The priced energy of computing in each column."""
    flight_s: float
    """The priced energy of flight, which no column changes."""

    def sites(self, columns: Ints) -> Ints:
        """The sites that one chosen column per row stands for."""
        return self.site[np.arange(len(columns)), columns]

    def routes(self, columns: Ints) -> Routes:
        """The sites and homes that one chosen column per row stands for."""
        homes = self.pool[np.arange(len(columns)), columns, UP]
        return Routes(self.sites(columns), np.where(columns == AT_ISD, self.home, homes))

    def matching(self, routes: Routes) -> Bools:
        """Per row and column: whether it is the route's. A row may have no such column."""
        via = self.pool[:, :, UP]
        at_home = (via == routes.homes[:, None]) | (via == UNUSED)
        matches: Bools = (self.site == routes.sites[:, None]) & at_home
        return matches


def build_options(
    slot: Slot,
    uav_xy_m: Floats,
    neighbours: int | None = None,
    allow_local: bool = True,
    altitude_m: Floats | None = None,
    homes: int | None = 1,
) -> Options:
    """The options with the UAVs at the given positions, relaying to `neighbours` UAVs or all.

    Under free association a task may upload to `homes` UAVs or all: its own, then the fastest.
    """
    tasks, isds, uavs, count = slot.tasks, slot.isds, slot.uavs, len(slot.uavs)
    cycles, present = tasks.cycles, tasks.present
    via, server, whole_s, pool = _columns(slot, uav_xy_m, altitude_m, neighbours, homes)
    on_uav = server < count
    site = np.where(on_uav, server, MBS)
    site[:, AT_ISD] = np.where(present, LOCAL, IDLE)

    missed = on_uav & ~slot.cached()[site.clip(0), tasks.service[:, None]]
    fixed_s = fetch_s(slot)[:, None] * missed
    local_s = fixed_s[:, AT_ISD] = slot.local_s
    server_j = cycles[:, None] * np.append(uavs.j_per_cycle, [slot.mbs.j_per_cycle, 0.0])[server]
    charge_s = server_j * np.append(uavs.energy_weight, [slot.mbs.energy_weight, 0.0])[server]
    charge_s[:, AT_ISD] = isds.energy_weight * local_j(slot)
    flown_j = flight_j(slot, uav_xy_m, altitude_m)
    spare_j = np.append(uavs.limit_j - flown_j, [slot.mbs.budget_j, 0.0]).clip(0)

    limits = isd_limits(slot)
    must_offload = present & ((limits.local_overrun_j > 0) | (not allow_local))
    # A task that has to go up may, whatever its budget says: the overrun is then flagged.
    fastest_s = whole_s[:, AT_MBS:, UP].min(axis=1)
    uplink_limit_s = np.maximum(limits.uplink_limit_s, fastest_s * must_offload)
    allowed = present[:, None] & (whole_s[:, :, UP] <= uplink_limit_s[:, None] * (1 + SLACK))
    allowed &= server_j <= spare_j[server] * (1 + SLACK)
    allowed &= uavs.tx_w[via] * whole_s[:, :, HOP] <= spare_j[via] * (1 + SLACK)
    allowed &= ~on_uav | (uavs.cache_size[site.clip(0)] > 0)
    allowed[:, AT_ISD] = ~must_offload
    fallback = np.where(must_offload, AT_MBS, AT_ISD)
    allowed[:, AT_MBS] |= ~allowed.any(axis=1)

    late_s = np.maximum(local_s - tasks.deadline_s, 0.0)
    return Options(
        site=site,
        allowed=allowed,
        root_s=np.sqrt(whole_s),
        pool=pool,
        fixed_s=fixed_s,
        server=server,
        server_j=server_j,
        spare_j=spare_j,
        local_cost_s=local_s + slot.deadline_weight * late_s + charge_s[:, AT_ISD],
        deadline_s=tasks.deadline_s,
        uplink_limit_s=uplink_limit_s,
        isd_tx_w=isds.tx_w,
        home=isds.home,
        uav_tx_w=uavs.tx_w,
        service=(np.cumsum(np.bincount(tasks.service) > 0) - 1)[tasks.service],
        cache_size=uavs.cache_size,
        fallback=fallback,
        deadline_weight=float(slot.deadline_weight),
        overrun_price=overrun_price(slot.deadline_weight),
        isd_toll=isds.energy_weight * isds.tx_w,
        uav_toll=uavs.energy_weight * uavs.tx_w,
        charge_s=charge_s,
        flight_s=float(uavs.energy_weight @ flown_j),
    )


def _columns(
    slot: Slot,
    uav_xy_m: Floats,
    altitude_m: Floats | None,
    neighbours: int | None,
    homes: int | None,
) -> tuple[Ints, Ints, Floats, Ints]:
    """Each column's home and server, and its legs' times with their whole pools, and the pools."""
    count, bits, altitude_m = len(slot.uavs), slot.tasks.bits, slot.altitudes(altitude_m)
    uavs = np.arange(count)
    # What lies behind each home: the MBS, itself, and then its neighbours.
    apart_m2 = squared_distances(uav_xy_m, uav_xy_m) + (altitude_m[:, None] - altitude_m) ** 2
    np.fill_diagonal(apart_m2, -1.0)
    near = np.argsort(apart_m2, axis=1, kind="stable")[
        :, : None if neighbours is None else neighbours + 1
    ]
    behind = np.column_stack([np.full(count, count), near])
    hop_bps = np.full(behind.shape, np.inf)
    hop_bps[:, 0] = backhaul(slot, uav_xy_m, altitude_m, uavs).rate_bps()
    hop_bps[:, 2:] = relay(slot, uav_xy_m, altitude_m, uavs[:, None], near[:, 1:]).rate_bps()
    hop_pool = np.full(behind.shape, 2 * count + 1)
    hop_pool[:, 0], hop_pool[:, 1] = 2 * count + 2, UNUSED

    home, uplink_bps = _candidate_homes(slot, uav_xy_m, altitude_m, homes)
    shape = (len(home), AT_MBS + home.shape[1] * behind.shape[1])
    via, server = np.zeros(shape, dtype=np.int64), np.full(shape, count + 1)
    via[:, AT_MBS:] = home.repeat(behind.shape[1], axis=1)
    server[:, AT_MBS:] = behind[home].reshape(len(home), -1)
    whole_s, pool = np.zeros((*shape, 3)), np.full((*shape, 3), UNUSED)
    whole_s[:, AT_MBS:, UP] = (bits[:, None] / uplink_bps).repeat(behind.shape[1], axis=1)
    pool[:, AT_MBS:, UP] = via[:, AT_MBS:]
    whole_s[:, AT_MBS:, HOP] = bits[:, None] / hop_bps[home].reshape(len(home), -1)
    pool[:, AT_MBS:, HOP] = hop_pool[home].reshape(len(home), -1)
    cpu_hz = np.append(slot.uavs.cpu_hz, slot.mbs.cpu_hz)
    whole_s[:, AT_MBS:, RUN] = slot.tasks.cycles[:, None] / cpu_hz[server[:, AT_MBS:]]
    pool[:, AT_MBS:, RUN] = count + server[:, AT_MBS:]
    return via, server, whole_s, pool


def _candidate_homes(
    slot: Slot, uav_xy_m: Floats, altitude_m: Floats, homes: int | None
) -> tuple[Ints, Floats]:
    """Per ISD: the UAVs that it may upload to, and its rate to each."""
    isds, own = np.arange(len(slot.isds))[:, None], slot.isds.home[:, None]
    if slot.association != "free" or homes == 1:
        return own, uplink(slot, uav_xy_m, altitude_m, isds, own).rate_bps()
    every = np.tile(np.arange(len(slot.uavs)), (len(isds), 1))
    rate_bps = uplink(slot, uav_xy_m, altitude_m, isds, every).rate_bps()
    order = np.argsort(np.where(every == own, -np.inf, -rate_bps), axis=1, kind="stable")[:, :homes]
    return order, rate_bps[isds, order]
