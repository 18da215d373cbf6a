"""Splitting a slot's cost among the devices. This is used for training, never for scoring."""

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
    pool_count,
    stage_pools,
    task_cost_s,
    whole_pool_s,
)

_DEMAND_MEMORY = 0.95


def marginal_cost_s(slot: Slot, decision: Decision, outcome: Outcome) -> Floats:
    """Return how much the cost would fall without each task, if its shares went to the others."""
    slot = slot.rehomed(decision.homes_in(slot))
    pools, isds = stage_pools(slot, decision.sites), np.arange(len(slot.isds))[:, None]
    stage_s = outcome.parts_s[:, : len(STAGES)]
    share, time_s, energy_cost_s = np.zeros((3, len(slot.isds), pool_count(len(slot.uavs))))
    share[isds, pools] = decision.shares * (pools != UNUSED)
    time_s[isds, pools], energy_cost_s[isds, pools] = stage_s, _energy_prices(slot) * stage_s
    cost_without_s = task_cost_s(slot, outcome.delay_s - share @ time_s.T)
    np.fill_diagonal(cost_without_s, 0.0)
    delay_s = task_cost_s(slot, outcome.delay_s).sum() - cost_without_s.sum(axis=1)
    sending_s = (energy_cost_s + share * (energy_cost_s.sum(axis=0) - energy_cost_s)).sum(axis=1)
    marginal_s: Floats = delay_s + sending_s + _priced_computing_s(slot, decision.sites)
    return marginal_s


def flight_gain_s(slot: Slot, decision: Decision, outcome: Outcome) -> Floats:
    """Return the cost that each UAV's move saved its home tasks, minus the move's energy cost.

    The shares are held fixed. The move includes the climb.
    """
    slot, links = slot.rehomed(decision.homes_in(slot)), slice(CPU)
    spent_s, shares = outcome.parts_s[:, links], decision.shares[:, links]
    unmoved_s = whole_pool_s(slot, decision.sites, slot.uavs.xy_m)[:, links]
    saved_s = np.where(spent_s > 0, unmoved_s / np.maximum(shares, 1e-12) - spent_s, 0.0)
    saved_s *= 1 + _energy_prices(slot)[:, links]
    flown_j = flight_j(slot, decision.uav_xy_m, decision.altitudes_in(slot))
    price_s = slot.uavs.energy_weight * (flown_j - flight_j(slot, slot.uavs.xy_m))
    gain_s: Floats = np.bincount(slot.isds.home, saved_s.sum(axis=1), len(slot.uavs)) - price_s
    return gain_s


def _energy_prices(slot: Slot) -> Floats:
    """Return the energy cost of one second of transmission, per ISD and stage."""
    isds, uavs = slot.isds, slot.uavs
    prices = np.zeros((len(isds), len(STAGES)))
    prices[:, :CPU] = (uavs.energy_weight * uavs.tx_w)[isds.home, None]
    prices[:, UPLINK] = isds.energy_weight * isds.tx_w
    return prices


def _priced_computing_s(slot: Slot, sites: Ints) -> Floats:
    uavs, mbs, cycles = slot.uavs, slot.mbs, slot.tasks.cycles
    on_uav_s = (uavs.energy_weight * uavs.j_per_cycle)[np.maximum(sites, 0)] * cycles
    on_mbs_s = mbs.energy_weight * mbs.j_per_cycle * cycles
    local_s = slot.isds.energy_weight * local_j(slot)
    return np.select([sites >= 0, sites == MBS], [on_uav_s, on_mbs_s], local_s)


class RequestRate:
    """A moving average of the number of requests per slot for each service."""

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
    """Return the fetch time that each UAV's eviction should save next slot, compared with LRU."""
    both = zip(caches, next_caches(slot, sites), strict=True)
    rate = request_rate.tolist()
    covered = [sum(rate[s] for s in chosen) - sum(rate[s] for s in lru) for chosen, lru in both]
    gain_s: Floats = np.array(covered) * float(fetch_s(slot).mean()) / len(slot.uavs)
    return gain_s
