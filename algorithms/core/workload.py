"""What a fixed placement demands from the pools. This is the input of SP2."""

import math
from typing import Any, NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK, overrun_price
from jc5a.algorithms.core.isd_choices import NO_ISDS
from jc5a.algorithms.core.route import HOP, RUN, UP, describe_route
from jc5a.algorithms.core.tables import Links, Tables, tabulate_servers
from jc5a.algorithms.jit import Records, inline_kernel, kernel, lean_kernel
from jc5a.envs import IDLE, LOCAL, MBS, Slot
from jc5a.envs.common import Floats, Ints

MERGED_STAGE = [UP, HOP, HOP, RUN]
"""The solvers' stage for each of a decision's `STAGES`. Relay and backhaul are both `HOP`."""


class Workload(NamedTuple):
    """What a fixed placement demands from the pools. An allocation component receives this record.

    Arrays of shape `(isds, 3)` have one entry for each stage of a task. The three stages are the
    uplink, the relay or backhaul, and the server's CPU. A stage takes `root_s ** 2 / share`
    seconds.
    """

    root_s: Floats
    """The square root of each stage's time in seconds with its whole pool. Shape `(isds, 3)`.

    An unused stage has 0.
    """
    pool: Ints
    """The index of the pool that each stage uses, or -1 for an unused stage. Shape `(isds, 3)`."""
    fixed_s: Floats
    """The seconds of local computing or of fetching a service, plus waiting. Shape `(isds,)`.

    This delay does not depend on the shares.
    """
    deadline_s: Floats
    """Each task's deadline, in seconds. Shape `(isds,)`."""
    uplink_limit_s: Floats
    """The longest upload that each ISD's energy budget allows, in seconds. Shape `(isds,)`."""
    isd_tx_w: Floats
    """Each ISD's transmit power, in watts. Shape `(isds,)`."""
    home: Ints
    """The index of the UAV that each ISD uploads to. Shape `(isds,)`."""
    uav_tx_w: Floats
    """Each UAV's transmit power, in watts. Shape `(uavs,)`."""
    forward_spare_j: Floats
    """The energy that each UAV has left for relay and backhaul, in joules. Shape `(uavs,)`."""
    deadline_weight: float
    """The extra cost of each second by which a task is late."""
    overrun_price: float
    """The penalty for exceeding an energy budget, in seconds per joule."""
    isd_toll: Floats = np.zeros(0)
    """Each ISD's energy price: the energy cost of one second of uploading. Shape `(isds,)`.

    It is the ISD's energy weight times its transmit power.
    """
    uav_toll: Floats = np.zeros(0)
    """Each UAV's energy price: the energy cost of one second of forwarding. Shape `(uavs,)`."""
    charge_s: Floats = np.zeros(0)
    """The energy cost of computing each task, in seconds. Shape `(isds,)`.

    This cost does not depend on the shares. It includes the price of the work, if work has one.
    """
    isds: Records = NO_ISDS
    """The data with which `OptimalShares` chooses fractions and powers. It is usually empty."""
    servers: Any = None
    """The servers' energy data, or `None` if `isds` is empty."""

    def with_prices(self) -> "Workload":
        """Return this workload with zeros for `isd_toll`, `uav_toll` and `charge_s` if missing."""
        if len(self.uav_toll):
            return self
        isds, uavs = np.zeros(len(self.home)), np.zeros(len(self.uav_tx_w))
        return self._replace(isd_toll=isds, uav_toll=uavs, charge_s=isds)


@inline_kernel
def with_energy_price(root_weight: float, energy_price: float) -> float:
    """Add an energy price to a stage's delay weight. The weights in and out are square roots."""
    return (
        math.sqrt(root_weight * root_weight + energy_price) if energy_price > 0.0 else root_weight
    )


def build_workload(slot: Slot, tables: Tables, links: Links, sites: Ints) -> tuple[Workload, float]:
    """Return the workload of a placement, and the energy overrun that no shares can remove."""
    tasks, uavs, homes = len(slot.isds), len(slot.uavs), links.homes
    if sites.shape != (tasks,) or homes.shape != (tasks,):
        raise ValueError(f"a placement needs a site and a home for each of the {tasks} ISDs")
    work = Workload(
        root_s=np.zeros((tasks, 3)),
        pool=np.empty((tasks, 3), dtype=np.int64),
        fixed_s=np.zeros(tasks),
        deadline_s=slot.tasks.deadline_s,
        uplink_limit_s=tables.uplink_limit_s,
        isd_tx_w=slot.isds.tx_w,
        home=homes,
        uav_tx_w=slot.uavs.tx_w,
        forward_spare_j=tables.limit_j[:uavs] - links.flown_j,
        deadline_weight=float(slot.deadline_weight),
        overrun_price=overrun_price(slot.deadline_weight),
        isd_toll=tables.isd_energy_price,
        uav_toll=tables.uav_energy_price,
        charge_s=np.zeros(tasks),
        isds=tables.isds,
        servers=tabulate_servers(tables, links),
    )
    overrun_j = _place(tables, links.up_bps, links.hop_bps, sites, work)
    if overrun_j < 0:
        raise ValueError(
            f"a placement names a site or a home that is none of the {uavs} UAVs; "
            f"number the UAVs from 0 to {uavs - 1}"
        )
    return work, overrun_j


@lean_kernel
def _place(tables: Tables, up_bps: Floats, hop_bps: Floats, sites: Ints, work: Workload) -> float:
    """Fill `work` from the sites. Return the overrun, or -1 if a UAV does not exist."""
    uavs, spare_j = len(hop_bps), work.forward_spare_j
    overrun_j = mbs_j = 0.0
    for task in range(len(sites)):
        site, home = sites[task], work.home[task]
        if not (IDLE <= site < uavs and 0 <= home < uavs):
            return -1.0
        server = site if site >= 0 else uavs if site == MBS else uavs + 1
        route = describe_route(tables, up_bps[task], hop_bps, task, home, server)
        for stage in range(3):
            work.pool[task, stage] = route.pool[stage]
            work.root_s[task, stage] = np.sqrt(route.stage_s[stage])
        if site != IDLE:
            work.fixed_s[task], work.charge_s[task] = route.fixed_s, route.fixed_cost_s
        if site == LOCAL:
            overrun_j += tables.local_overrun_j[task]
        elif site == MBS:
            mbs_j += route.server_j
        elif site >= 0:
            spare_j[site] -= route.server_j
    for uav in range(uavs):
        overrun_j += max(-spare_j[uav] - SLACK * tables.limit_j[uav], 0.0)
        spare_j[uav] = max(spare_j[uav], 0.0)
    return float(overrun_j + max(mbs_j - tables.limit_j[uavs] * (1 + SLACK), 0.0))


@kernel
def score(work: Workload, shares: Floats) -> tuple[Floats, float, float]:
    """Return each stage's time, the cost without flight, and the overrun of the transmissions."""
    stage_s, forward_s = np.zeros(work.root_s.shape), np.zeros(len(work.uav_tx_w))
    cost_s = overrun_j = 0.0
    for task in range(len(work.home)):
        delay_s = work.fixed_s[task]
        for stage in range(3):
            if work.pool[task, stage] >= 0:
                stage_s[task, stage] = work.root_s[task, stage] ** 2 / shares[task, stage]
                delay_s += stage_s[task, stage]
        cost_s += delay_s + work.deadline_weight * max(delay_s - work.deadline_s[task], 0.0)
        cost_s += work.charge_s[task] + work.isd_toll[task] * stage_s[task, UP]
        cost_s += work.uav_toll[work.home[task]] * stage_s[task, HOP]
        excess_s = stage_s[task, UP] - work.uplink_limit_s[task] * (1 + SLACK)
        overrun_j += work.isd_tx_w[task] * max(excess_s, 0.0)
        forward_s[work.home[task]] += stage_s[task, HOP]
    for uav in range(len(forward_s)):
        spent_j = work.uav_tx_w[uav] * forward_s[uav]
        overrun_j += max(spent_j - work.forward_spare_j[uav] * (1 + SLACK), 0.0)
    return stage_s, cost_s, overrun_j
