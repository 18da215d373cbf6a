"""Splitting a slot's cost among the rows that decided it. For training only, never for scoring."""

import numpy as np

from jc5a.envs import MBS, STAGES, Decision, Outcome, Slot, next_caches
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import (
    CPU,
    UNUSED,
    UPLINK,
    Caches,
    fetch_s,
    flight_j,
    local_j,
    stage_pools,
    task_cost_s,
    whole_pool_s,
)

_DEMAND_MEMORY = 0.95


def marginal_cost_s(slot: Slot, decision: Decision, outcome: Outcome) -> Floats:
    """How much the slot's cost would fall without each task, its shares going to the others."""
    slot = slot.rehomed(decision.homes_in(slot))
    pools, isds = stage_pools(slot, decision.sites), np.arange(len(slot.isds))[:, None]
    stage_s = outcome.parts_s[:, : len(STAGES)]
    share, time_s, toll_s = np.zeros((3, len(slot.isds), 2 * len(slot.uavs) + 4))
    share[isds, pools] = decision.shares * (pools != UNUSED)
    time_s[isds, pools], toll_s[isds, pools] = stage_s, _tolls(slot) * stage_s
    cost_without_s = task_cost_s(slot, outcome.delay_s - share @ time_s.T)
    np.fill_diagonal(cost_without_s, 0.0)
    delay_s = task_cost_s(slot, outcome.delay_s).sum() - cost_without_s.sum(axis=1)
    sending_s = (toll_s + share * (toll_s.sum(axis=0) - toll_s)).sum(axis=1)
    marginal_s: Floats = delay_s + sending_s + _priced_computing_s(slot, decision.sites)
    return marginal_s


def flight_gain_s(slot: Slot, decision: Decision, outcome: Outcome) -> Floats:
    """What each UAV's move and climb saved its home tasks at the same shares, less their price."""
    slot, links = slot.rehomed(decision.homes_in(slot)), slice(CPU)
    spent_s, shares = outcome.parts_s[:, links], decision.shares[:, links]
    unmoved_s = whole_pool_s(slot, decision.sites, slot.uavs.xy_m)[:, links]
    saved_s = np.where(spent_s > 0, unmoved_s / np.maximum(shares, 1e-12) - spent_s, 0.0)
    saved_s *= 1 + _tolls(slot)[:, links]
    flown_j = flight_j(slot, decision.uav_xy_m, decision.altitudes_in(slot))
    price_s = slot.uavs.energy_weight * (flown_j - flight_j(slot, slot.uavs.xy_m))
    gain_s: Floats = np.bincount(slot.isds.home, saved_s.sum(axis=1), len(slot.uavs)) - price_s
    return gain_s


def _tolls(slot: Slot) -> Floats:
    """Per ISD and stage: the price of the energy that a second of sending takes."""
    isds, uavs = slot.isds, slot.uavs
    tolls = np.zeros((len(isds), len(STAGES)))
    tolls[:, :CPU] = (uavs.energy_weight * uavs.tx_w)[isds.home, None]
    tolls[:, UPLINK] = isds.energy_weight * isds.tx_w
    return tolls


def _priced_computing_s(slot: Slot, sites: Ints) -> Floats:
    uavs, mbs, cycles = slot.uavs, slot.mbs, slot.tasks.cycles
    on_uav_s = (uavs.energy_weight * uavs.j_per_cycle)[np.maximum(sites, 0)] * cycles
    on_mbs_s = mbs.energy_weight * mbs.j_per_cycle * cycles
    local_s = slot.isds.energy_weight * local_j(slot)
    return np.select([sites >= 0, sites == MBS], [on_uav_s, on_mbs_s], local_s)


class RequestRate:
    """How often each service has been asked for in a slot, lately."""

    def __init__(self) -> None:
        self._slots = 0
        self.per_slot: Floats = np.zeros(1)

    def note(self, slot: Slot) -> None:
        """Count one more slot's requests."""
        requests = np.bincount(slot.tasks.service, slot.tasks.present, slot.services.count)
        self._slots += 1
        weight = max(1 - _DEMAND_MEMORY, 1 / self._slots)
        self.per_slot = self.per_slot + weight * (requests - self.per_slot)


def eviction_gain_s(slot: Slot, sites: Ints, caches: Caches, request_rate: Floats) -> Floats:
    """The fetch time that each UAV's eviction should save next slot, against LRU's."""
    both = zip(caches, next_caches(slot, sites), strict=True)
    rate = request_rate.tolist()
    covered = [sum(rate[s] for s in chosen) - sum(rate[s] for s in lru) for chosen, lru in both]
    gain_s: Floats = np.array(covered) * float(fetch_s(slot).mean()) / len(slot.uavs)
    return gain_s
