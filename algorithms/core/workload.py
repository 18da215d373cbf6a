"""What a fixed placement asks of the pools: the data of SP2."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK, overrun_price
from jc5a.algorithms.core.tables import HOP, RUN, UP, Links, Tables, fill_stages
from jc5a.algorithms.jit import inline_kernel, kernel, lean_kernel
from jc5a.envs import IDLE, LOCAL, MBS, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import UNUSED

LEG_OF_STAGE = [UP, HOP, HOP, RUN]


class Workload(NamedTuple):
    """A row per ISD and a column per leg. A leg takes `root_s ** 2 / share` seconds."""

    root_s: Floats
    """Square root of each leg's time with its whole pool; 0 if unused."""
    pool: Ints
    """Each leg's pool, or -1."""
    fixed_s: Floats
    """Delay that no share changes: local computing, or a fetch."""
    deadline_s: Floats
    uplink_limit_s: Floats
    isd_tx_w: Floats
    home: Ints
    uav_tx_w: Floats
    forward_spare_j: Floats
    """What each UAV has left for relay and backhaul."""
    deadline_weight: float
    overrun_price: float
    isd_toll: Floats = np.zeros(0)
    """Per ISD: the priced energy of one second of uploading."""
    uav_toll: Floats = np.zeros(0)
    """Per UAV: the priced energy of one second of forwarding."""
    charge_s: Floats = np.zeros(0)
    """Per ISD: the priced energy of computing its task, which no share changes."""

    def with_prices(self) -> "Workload":
        """This workload, with zeros for the last three fields if they were left out."""
        if len(self.uav_toll):
            return self
        isds, uavs = np.zeros(len(self.home)), np.zeros(len(self.uav_tx_w))
        return self._replace(isd_toll=isds, uav_toll=uavs, charge_s=isds)


@inline_kernel
def with_energy_price(pull: float, toll: float) -> float:
    """The pull on a leg whose every second also costs `toll` in energy."""
    return math.sqrt(pull * pull + toll) if toll > 0.0 else pull


@kernel
def pool_count(uavs: int) -> int:
    """How many pools there are, with one more at the end for the unused legs."""
    return 2 * uavs + 4


def build_workload(slot: Slot, tables: Tables, links: Links, sites: Ints) -> tuple[Workload, float]:
    """The workload of a placement, and the joules over budget that no shares can mend."""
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
    )
    overrun_j = _place(tables, links.up_bps, links.hop_bps, sites, work)
    if overrun_j < 0:
        raise ValueError(f"a placement names a site or a home that is none of the {uavs} UAVs")
    return work, overrun_j


@lean_kernel
def _place(tables: Tables, up_bps: Floats, hop_bps: Floats, sites: Ints, work: Workload) -> float:
    """Fill in what the sites decide. Returns the overrun, or -1 for a UAV that does not exist."""
    uavs, spare_j = len(hop_bps), work.forward_spare_j
    overrun_j = mbs_j = 0.0
    for task in range(len(sites)):
        site, home = sites[task], work.home[task]
        if not (IDLE <= site < uavs and 0 <= home < uavs):
            return -1.0
        if site in (LOCAL, IDLE):
            for leg in range(3):
                work.pool[task, leg] = UNUSED
            if site == LOCAL:
                work.fixed_s[task] = tables.local_s[task]
                work.charge_s[task] = tables.local_energy_cost_s[task]
                overrun_j += tables.local_overrun_j[task]
            continue
        server = uavs if site == MBS else site
        work.fixed_s[task] = fill_stages(
            tables, up_bps[task], hop_bps, (task, home, server), work.root_s[task], work.pool[task]
        )
        server_j = tables.cycles[task] * tables.j_per_cycle[server]
        work.charge_s[task] = server_j * tables.energy_weight[server]
        if site == MBS:
            mbs_j += server_j
        else:
            spare_j[site] -= server_j
    for uav in range(uavs):
        overrun_j += max(-spare_j[uav] - SLACK * tables.limit_j[uav], 0.0)
        spare_j[uav] = max(spare_j[uav], 0.0)
    return float(overrun_j + max(mbs_j - tables.limit_j[uavs] * (1 + SLACK), 0.0))


@kernel
def score(work: Workload, shares: Floats) -> tuple[Floats, float, float]:
    """Each leg's time, the cost without flight, and the overrun of uploads and forwarding."""
    leg_s, forward_s = np.zeros(work.root_s.shape), np.zeros(len(work.uav_tx_w))
    cost_s = overrun_j = 0.0
    for task in range(len(work.home)):
        delay_s = work.fixed_s[task]
        for leg in range(3):
            if work.pool[task, leg] >= 0:
                leg_s[task, leg] = work.root_s[task, leg] ** 2 / shares[task, leg]
                delay_s += leg_s[task, leg]
        cost_s += delay_s + work.deadline_weight * max(delay_s - work.deadline_s[task], 0.0)
        cost_s += work.charge_s[task] + work.isd_toll[task] * leg_s[task, UP]
        cost_s += work.uav_toll[work.home[task]] * leg_s[task, HOP]
        excess_s = leg_s[task, UP] - work.uplink_limit_s[task] * (1 + SLACK)
        overrun_j += work.isd_tx_w[task] * max(excess_s, 0.0)
        forward_s[work.home[task]] += leg_s[task, HOP]
    for uav in range(len(forward_s)):
        spent_j = work.uav_tx_w[uav] * forward_s[uav]
        overrun_j += max(spent_j - work.forward_spare_j[uav] * (1 + SLACK), 0.0)
    return leg_s, cost_s, overrun_j
