"""Splitting a slot's cost among the rows that decided it. For training only, never for scoring."""

import numpy as np

from jc5a.envs import STAGES, Decision, Outcome, Slot, next_caches
from jc5a.envs.common import Floats
from jc5a.envs.model import CPU, UNUSED, fetch_s, stage_pools, task_cost_s, whole_pool_s


def marginal_cost_s(slot: Slot, decision: Decision, outcome: Outcome) -> Floats:
    """How much the slot's cost would fall without each task, its shares going to the others."""
    pools, isds = stage_pools(slot, decision.sites), np.arange(len(slot.isds))[:, None]
    share, time_s = np.zeros((2, len(slot.isds), 2 * len(slot.uavs) + 4))
    share[isds, pools] = decision.shares * (pools != UNUSED)
    time_s[isds, pools] = outcome.parts_s[:, : len(STAGES)]
    cost_without_s = task_cost_s(slot, outcome.delay_s - share @ time_s.T)
    np.fill_diagonal(cost_without_s, 0.0)
    marginal_s: Floats = outcome.cost_s - cost_without_s.sum(axis=1)
    return marginal_s


def flight_gain_s(slot: Slot, decision: Decision, outcome: Outcome) -> Floats:
    """The delay that each UAV's home tasks saved by the move, at the same shares."""
    links = slice(CPU)
    spent_s, shares = outcome.parts_s[:, links], decision.shares[:, links]
    unmoved_s = whole_pool_s(slot, decision.sites, slot.uavs.xy_m)[:, links]
    saved_s = np.where(spent_s > 0, unmoved_s / np.maximum(shares, 1e-12) - spent_s, 0.0)
    return np.asarray(np.bincount(slot.isds.home, saved_s.sum(axis=1), len(slot.uavs)), float)


def eviction_gain_s(slot: Slot, decision: Decision, request_rate: Floats) -> Floats:
    """The fetch time that each UAV's eviction should save next slot, against LRU's."""
    both = zip(decision.caches, next_caches(slot, decision.sites), strict=True)
    rate = request_rate.tolist()
    covered = [sum(rate[s] for s in chosen) - sum(rate[s] for s in lru) for chosen, lru in both]
    gain_s: Floats = np.array(covered) * float(fetch_s(slot).mean()) / len(slot.uavs)
    return gain_s
