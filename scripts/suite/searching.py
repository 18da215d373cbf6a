"""A long search for one slot's best decision and best bound."""

import time

import numpy as np

from jc5a.algorithms import (
    Alternating,
    BranchAndBound,
    Bsumm,
    IteratedLocalSearch,
    OptimalShares,
    PenaltySca,
    Plan,
    Planner,
    Routes,
    Sca,
    solve_exact,
)
from jc5a.bench.suite import MARGIN
from jc5a.envs import Decision, Slot, fly, next_caches

# Of the time. The rest goes to local search.
_BOUNDING = 0.7
_STILL_KICKS, _FLYING_KICKS, _SIZES_OF_KICK = 3000, 20, (0.003, 0.03, 0.3, 1.0)
_FINE_FLIGHT = Sca(tolerance_s=1e-6, max_steps=60, max_halvings=6)


def search(slot: Slot, known: Decision, seconds: float, seed: int) -> tuple[Decision, float]:
    """A decision no worse than the known one, and a bound that holds wherever the UAVs fly."""
    ends_s = time.monotonic() + seconds
    planner, rng = Planner(slot, OptimalShares()), np.random.default_rng(seed)
    proof = solve_exact(slot, time_limit_s=_BOUNDING * seconds, flight=True)
    plans = [_replanned(planner, known), _replanned(planner, proof.decision)]
    for placement in (Bsumm(), PenaltySca(), IteratedLocalSearch()):
        plans.append(Alternating(placement=placement).plan(slot))
    best = min(plans, key=lambda plan: plan.merit)
    step = _fly_again if slot.reach_m or slot.climb_m else _place_again
    while time.monotonic() < ends_s:
        if not best.overrun_j and best.cost_s <= proof.bound_s * (1 + MARGIN):
            break
        best = min(best, step(planner, best, rng), key=lambda plan: plan.merit)
    if step is _fly_again:
        best = min(best, _settled(planner, best, BranchAndBound()), key=lambda plan: plan.merit)
    return best.decision(slot, next_caches(slot, best.sites)), proof.bound_s


def _replanned(planner: Planner, decision: Decision) -> Plan:
    routes = Routes(decision.sites, decision.homes_in(planner.slot))
    return planner.at(decision.uav_altitude_m)(decision.uav_xy_m, routes)


def _local_search(kicks: int, rng: np.random.Generator) -> IteratedLocalSearch:
    placement = IteratedLocalSearch(kicks=kicks)
    placement.reset(int(rng.integers(2**32)))
    return placement


def _place_again(planner: Planner, best: Plan, rng: np.random.Generator) -> Plan:
    placement = _local_search(_STILL_KICKS, rng)
    return planner(best.uav_xy_m, placement.place(planner, best.uav_xy_m, best))


def _fly_again(planner: Planner, best: Plan, rng: np.random.Generator) -> Plan:
    """Push the UAVs off their best positions, place the tasks there, and fly on."""
    slot, size = planner.slot, rng.choice(_SIZES_OF_KICK)
    step_m = best.uav_xy_m - slot.uavs.xy_m
    step_m += rng.normal(0, size * slot.reach_m, step_m.shape)
    climb_m = slot.altitudes(best.uav_altitude_m) - slot.altitudes()
    xy_m, altitude_m = fly(slot, step_m, climb_m + rng.normal(0, size * slot.climb_m, len(step_m)))
    there = planner.at(altitude_m if slot.climb_m else None)
    placement = _local_search(_FLYING_KICKS, rng)
    plan = there(xy_m, placement.place(there, xy_m, best if rng.random() < 0.5 else None))
    return _settled(planner, _flown(planner, plan), placement)


def _settled(planner: Planner, plan: Plan, placement: IteratedLocalSearch) -> Plan:
    there = planner.at(plan.uav_altitude_m)
    return _flown(planner, there(plan.uav_xy_m, placement.place(there, plan.uav_xy_m, plan)))


def _flown(planner: Planner, plan: Plan) -> Plan:
    return _FINE_FLIGHT.improve(planner.at(plan.uav_altitude_m, plan.workload.home), plan)
