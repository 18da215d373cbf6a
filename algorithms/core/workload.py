"""What a fixed placement asks of the pools: the data of SP2."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK, IsdLimits, overrun_price
from jc5a.algorithms.core.jit import inline_kernel, kernel
from jc5a.envs import LOCAL, MBS, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import (
    BACKHAUL,
    CPU,
    RELAY,
    UNUSED,
    UPLINK,
    fetch_s,
    local_j,
    stage_pools,
    whole_pool_s,
)

UP, HOP, RUN = range(3)
"""The legs of an offloaded task: its uplink, its relay or backhaul, and its server's CPU."""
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
def tolled(pull: float, toll: float) -> float:
    """The pull on a leg whose every second also costs `toll` in energy."""
    return math.sqrt(pull * pull + toll) if toll > 0.0 else pull


@kernel
def pool_count(uavs: int) -> int:
    """How many pools there are, with one more at the end for the unused legs."""
    return 2 * uavs + 4


def build_workload(
    slot: Slot,
    limits: IsdLimits,
    uav_xy_m: Floats,
    altitude_m: Floats | None,
    sites: Ints,
    flown_j: Floats,
) -> tuple[Workload, float]:
    """The workload of a placement, and the joules over budget that no shares can mend."""
    pools, uavs, cycles = stage_pools(slot, sites), slot.uavs, slot.tasks.cycles
    root_s = np.sqrt(whole_pool_s(slot, sites, uav_xy_m, altitude_m)) * (pools != UNUSED)
    root_s[:, RELAY] += root_s[:, BACKHAUL]
    np.maximum(pools[:, RELAY], pools[:, BACKHAUL], out=pools[:, RELAY])
    legs = [UPLINK, RELAY, CPU]

    on_uav, local = sites >= 0, sites == LOCAL
    missed = on_uav & ~slot.cached()[np.maximum(sites, 0), slot.tasks.service]
    computing_j = uavs.j_per_cycle * np.bincount(sites[on_uav], cycles[on_uav], len(uavs))
    spare_j = uavs.limit_j - flown_j - computing_j
    mbs_j = slot.mbs.j_per_cycle * (cycles @ (sites == MBS))
    overrun_j = (
        limits.local_overrun_j @ local
        + np.maximum(-spare_j - SLACK * uavs.limit_j, 0.0).sum()
        + max(mbs_j - slot.mbs.budget_j * (1 + SLACK), 0.0)
    )
    per_cycle_s = np.where(sites == MBS, slot.mbs.energy_weight * slot.mbs.j_per_cycle, 0.0)
    per_cycle_s[on_uav] = (uavs.energy_weight * uavs.j_per_cycle)[sites[on_uav]]
    workload = Workload(
        root_s=root_s.take(legs, axis=1),
        pool=pools.take(legs, axis=1),
        fixed_s=slot.local_s * local + fetch_s(slot) * missed,
        deadline_s=slot.tasks.deadline_s,
        uplink_limit_s=limits.uplink_limit_s,
        isd_tx_w=slot.isds.tx_w,
        home=slot.isds.home,
        uav_tx_w=uavs.tx_w,
        forward_spare_j=np.maximum(spare_j, 0.0),
        deadline_weight=float(slot.deadline_weight),
        overrun_price=overrun_price(slot.deadline_weight),
        isd_toll=slot.isds.energy_weight * slot.isds.tx_w,
        uav_toll=uavs.energy_weight * uavs.tx_w,
        charge_s=per_cycle_s * cycles + slot.isds.energy_weight * local_j(slot) * local,
    )
    return workload, float(overrun_j)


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
