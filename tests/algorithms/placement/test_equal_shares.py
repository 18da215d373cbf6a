"""EBCC's placement and flight, against the referee and brute force."""

import itertools

import numpy as np
import pytest

from jc5a.algorithms import Alternating, Bsumm, EqualShares, OptimalShares, Planner
from jc5a.algorithms.core import build_options
from jc5a.algorithms.placement.relaxed.annealing import anneal
from jc5a.algorithms.placement.relaxed.equal_share_cost import (
    empty_occupancy,
    least_change_s,
    update_task,
)
from jc5a.envs import LOCAL, MBS, evaluate, next_caches
from jc5a.envs.model import flight_breaches
from tests.support import configured, first_slot

PRICED = {"isd_energy_weight": 3, "uav_energy_weight": 0.1, "mbs_energy_weight": 0.2}
CASES = {
    "paper": {},
    "small caches": {"uav_cache": 1, "uav_cache_spread": 0},
    "servers' budgets": {"uav_budget_j": 169.8, "mbs_budget_j": 0.8},
    "ISDs' budgets": {"isd_budget_j": 0.03},
    "priced": PRICED,
    "free homes, idle ISDs": {"association": "free", "task_probability": 0.7},
}


@pytest.mark.parametrize("case", CASES)
def test_a_tiny_slot_gets_its_optimum_under_equal_shares(case):
    slot = first_slot(1, isds=5, uavs=2, uav_cpu_ghz=6, max_speed_mps=0, **CASES[case])
    planner, costs_s = Planner(slot, EqualShares()), []
    choices = [[LOCAL, MBS, 0, 1] if busy else [-3] for busy in slot.tasks.present]
    for sites in map(np.array, itertools.product(*choices)):
        decision = planner(slot.uavs.xy_m, sites).decision(slot, next_caches(slot, sites))
        outcome = evaluate(slot, decision)
        if not (outcome.broken_rules or outcome.over_budget):
            costs_s.append(outcome.cost_s)
    decision = configured("ebcc").decide(slot)
    assert decision.homes is None
    assert evaluate(slot, decision).cost_s == pytest.approx(min(costs_s), rel=1e-9)


@pytest.mark.parametrize("keys", [PRICED, {"isd_budget_j": 0.05, "uav_budget_j": 171}])
def test_the_running_penalised_cost_is_the_planners_and_a_moves_bound_holds(keys):
    slot, rng = first_slot(isds=14, **keys), np.random.default_rng(0)
    options, planner = build_options(slot, slot.uavs.xy_m), Planner(slot, EqualShares())
    state, routes, bounded = empty_occupancy(options), options.fallback.copy(), 0
    penalised_cost_s = sum(
        update_task(state, row, int(route), 1) for row, route in enumerate(routes)
    )
    plan = planner(slot.uavs.xy_m, options.sites(routes))
    for _ in range(300):
        moves = {
            row: int(rng.choice(np.flatnonzero(options.allowed[row])))
            for row in rng.integers(14, size=2).tolist()
        }
        pairs = zip(moves.items(), reversed(moves.items()), strict=True)
        bound_s, before = sum(least_change_s(state, *pair) for pair in pairs), plan
        for row, route in moves.items():
            penalised_cost_s += update_task(state, row, int(routes[row]), -1) + update_task(
                state, row, route, 1
            )
            routes[row] = route
        plan = planner(slot.uavs.xy_m, options.sites(routes))
        assert penalised_cost_s + options.flight_s == pytest.approx(
            plan.merit[1], rel=1e-3 if plan.overrun_j else 1e-6
        )
        if before.overrun_j == 0:
            bounded += 1
            assert bound_s <= before.gain_over(plan) + 1e-9
    assert bounded > 5


def test_full_slots_come_near_a_far_longer_search_and_far_below_the_optimal_shares_placement():
    found = []
    for seed in range(100, 106):
        slot = first_slot(seed)
        xy_m, planner = slot.uavs.xy_m, Planner(slot, EqualShares())
        options = build_options(slot, xy_m)
        placements = (
            Bsumm().place(planner, xy_m, None),
            options.sites(anneal(options, options.fallback, 20_000, False)),
            Bsumm().place(Planner(slot, OptimalShares()), xy_m, None),
        )
        found.append([planner(xy_m, sites).cost_s for sites in placements])
    ours_s, long_s, presuming_s = np.mean(found, axis=0)
    assert ours_s < 1.01 * long_s < 0.95 * presuming_s


def test_ebcc_is_jc5a_with_equal_shares():
    slot = first_slot()
    named = configured("ebcc").decide(slot)
    for same in (
        configured("jc5a", "algorithm/allocation=equal"),
        Alternating(allocation=EqualShares()),
    ):
        assert np.array_equal(same.decide(slot).shares, named.shares)


def test_flight_does_not_stall_where_a_task_is_at_its_deadline():
    rng = np.random.default_rng(0)
    for seed in range(6):
        slot = first_slot(seed)
        planner, plan = Planner(slot, EqualShares()), configured("ebcc").plan(slot)
        best = plan
        for step, size_m in enumerate(np.geomspace(20, 1, 300)):
            flown_m = best.uav_xy_m - slot.uavs.xy_m
            flown_m[step % 4] += rng.normal(0, size_m, 2)
            flown_m *= 50 / np.linalg.norm(flown_m, axis=1, keepdims=True).clip(50)
            if not flight_breaches(slot, slot.uavs.xy_m + flown_m):
                trial = planner(slot.uavs.xy_m + flown_m, plan.sites)
                best = min(best, trial, key=lambda each: each.merit)
        assert plan.cost_s < 1.002 * best.cost_s
