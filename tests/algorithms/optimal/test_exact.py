"""The branch and bound: as a solver, as a bound, and as a placement component."""

import itertools
import sys
from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import (
    Exact,
    OptimalShares,
    Planner,
    RandomActions,
    SolverWarning,
    complete,
    lower_bound_s,
    solve_exact,
)
from jc5a.algorithms.core import Deadline
from jc5a.algorithms.optimal import frontier, tree
from jc5a.algorithms.optimal.proof import Proof
from jc5a.envs import LOCAL, MBS, Episode, InputError, Scenario, evaluate
from jc5a.envs.model import Fading
from scripts.compare_solvers import generate
from tests.support import EXTENDED_PROVEN, STILL, configured, first_slot, reference

TINY = [
    {},
    {"uav_cache": 1, "uav_cache_spread": 0, "zipf_exponent": 0},
    {"uav_budget_j": 169.5, "mbs_budget_j": 0.6},
    {"isd_budget_j": 0.03, "deadline_weight": 0},
    {"deadline_s": 0.2, "task_probability": 0.7},
    {"channel": "probabilistic", "fetch_model": "task", "uav_cache": 2},
    {"isd_energy_weight": 5, "uav_energy_weight": 0.3, "mbs_energy_weight": 0.1},
    {"uav_mean_budget_j": 169.6, "slots": 1, "deadline_weight": 1000, "deadline_s": 0.3},
    {"uav_budget_j": 168.52, "uav_j_per_cycle": 0, "uav_cache": 1, "uav_cache_spread": 0},
]


def least_cost_s(slot):
    """The least cost within budget over every site and home, by the referee."""
    uavs, costs_s = range(len(slot.uavs)), [np.inf]
    choices = [
        [
            (LOCAL, home),
            *itertools.product([MBS, *uavs], uavs if slot.association == "free" else [home]),
        ]
        for home in slot.isds.home
    ]
    for routes in itertools.product(*choices):
        sites, homes = np.array(routes).T
        outcome = evaluate(slot, complete(slot, sites, homes=homes))
        if not outcome.broken_rules and not outcome.over_budget:
            costs_s.append(outcome.cost_s)
    return min(costs_s)


def unaided(slot, node_limit=None):
    """The tree with no local search, which would hide a wrong pruning by finding the optimum."""
    proof = Proof(Planner(slot, OptimalShares()), slot.uavs.xy_m, node_limit, Deadline())
    proof.search()
    return proof.verdict()


@pytest.mark.parametrize("name", [*STILL, *EXTENDED_PROVEN])
def test_every_proven_optimum_is_reproduced_and_bounded(name):
    slot, _, best_s = reference(name)
    result = solve_exact(slot)
    outcome = evaluate(slot, result.decision)
    assert result.optimal
    assert not outcome.over_budget
    assert outcome.cost_s == pytest.approx(best_s, rel=1e-5)
    assert unaided(slot).plan.cost_s == pytest.approx(best_s, rel=1e-5)
    assert 0.9999 * best_s < result.bound_s <= best_s
    assert 0.995 * best_s < lower_bound_s(slot) <= best_s


@pytest.mark.parametrize("association", ["fixed", "free"])
@pytest.mark.parametrize("case", range(len(TINY)))
def test_brute_force_agrees(case, association):
    isds = 4 if association == "fixed" else 3
    slot = first_slot(case, isds=isds, uavs=2, association=association, **TINY[case])
    if case % 2:
        factors = np.random.default_rng(case).exponential
        fading = Fading(factors(size=(isds, 2)), factors(size=(2, 2)), factors(size=2))
        slot = replace(slot, fading=fading)
    best_s, verdict = least_cost_s(slot), unaided(slot)
    assert verdict.status == "optimal"
    assert verdict.plan.cost_s == pytest.approx(best_s, rel=1e-5)
    assert evaluate(slot, solve_exact(slot).decision).cost_s == pytest.approx(best_s, rel=1e-5)
    assert max(verdict.bound_s, lower_bound_s(slot)) <= best_s


def test_it_solves_at_the_given_positions_and_altitudes():
    slot = first_slot(isds=4, uavs=2, altitude_range_m=(100, 300), uav_energy_weight=0.01)
    uav_xy_m, altitude_m = slot.uavs.xy_m + 30, np.array([110.0, 104.0])
    result = solve_exact(slot, uav_xy_m, uav_altitude_m=altitude_m)
    assert np.array_equal(result.decision.uav_xy_m, uav_xy_m)
    assert np.array_equal(result.decision.uav_altitude_m, altitude_m)
    best_s = min(
        evaluate(slot, complete(slot, sites, uav_xy_m, uav_altitude_m=altitude_m)).cost_s
        for sites in itertools.product([LOCAL, MBS, 0, 1], repeat=4)
    )
    assert evaluate(slot, result.decision).cost_s == pytest.approx(best_s, rel=1e-5)
    assert 0.9999 * best_s < lower_bound_s(slot, uav_xy_m, True, altitude_m) <= best_s


@pytest.mark.parametrize("name", ["paper-0", "uav-energy", "wider/free-30"])
def test_the_bound_at_a_node_limit_never_passes_the_optimum(name):
    slot, _, best_s = reference(name)
    bounds_s = []
    for node_limit in (1, 2, 4, 8, 16):
        result = solve_exact(slot, node_limit=node_limit)
        assert (result.optimal, result.status, result.nodes) == (False, "node limit", node_limit)
        assert evaluate(slot, result.decision).cost_s >= best_s * (1 - 1e-6)
        assert unaided(slot, 10 * node_limit).bound_s <= best_s
        bounds_s.append(result.bound_s)
    assert bounds_s == sorted(bounds_s)
    assert 0.8 * best_s < bounds_s[0] <= bounds_s[-1] < best_s


def test_a_time_limit_stops_a_large_slot(slow_clock):
    slot = first_slot(isds=150, uavs=9, association="free")
    result = solve_exact(slot, time_limit_s=0.03)
    assert (result.optimal, result.status) == (False, "time limit")
    assert 0.9 < result.bound_s / evaluate(slot, result.decision).cost_s < 1
    assert slow_clock.now_s < 0.05


def test_a_frontier_with_little_memory_still_proves(monkeypatch):
    monkeypatch.setattr(frontier, "_MOST_BYTES", 80_000)
    slot, _, best_s = reference("uav-energy")
    verdict = unaided(slot)
    assert (verdict.status, verdict.plan.cost_s) == ("optimal", pytest.approx(best_s, rel=1e-5))
    monkeypatch.setattr(frontier, "_MOST_BYTES", 0)
    verdict = unaided(slot)
    assert verdict.status == "node limit"
    assert verdict.bound_s < best_s


def test_prices_found_on_a_few_routes_bound_all_routes(monkeypatch):
    monkeypatch.setattr(tree, "_MAX_ROUTES_AT_ONCE", 0)
    slot, _, best_s = reference("wider/free-30")
    assert 0.99 * best_s < unaided(slot, 0).bound_s < best_s


def test_it_needs_no_scip(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    assert solve_exact(first_slot(isds=4)).optimal
    with pytest.raises(InputError, match="needs SCIP"):
        solve_exact(first_slot(isds=4), solver="scip")


@pytest.mark.parametrize("wrong", [{"solver": "gurobi"}, {"node_limit": 0}])
def test_a_wrong_setting_is_named(wrong):
    with pytest.raises(InputError, match=next(iter(wrong))):
        solve_exact(first_slot(isds=4), **wrong)


def test_a_slot_that_must_overrun_is_not_searched_for_ever():
    slot, uav_xy_m, altitude_m, _ = generate(10770)
    result = solve_exact(slot, uav_xy_m, None, altitude_m)
    assert result.status == "over budget"
    assert result.nodes < 5000
    assert evaluate(slot, result.decision).over_budget


@pytest.mark.parametrize("seed", [10530, 11433])
def test_prices_that_must_move_far_on_a_faint_slope_are_found(seed):
    slot, uav_xy_m, altitude_m, _ = generate(seed)
    assert solve_exact(slot, uav_xy_m, None, altitude_m, node_limit=2000).optimal


def test_an_unproven_decision_warns():
    with pytest.warns(SolverWarning, match="not proven optimal .over budget"):
        Exact().decide(first_slot(isds=3, uav_budget_j=100))


@pytest.mark.parametrize("pacing", ["even", "lookahead", "lyapunov"])
def test_exact_keeps_a_battery_that_hovering_would_drain(pacing):
    scenario = Scenario(isds=6, slots=4, uav_mean_budget_j=160, altitude_range_m=(100, 300))
    episode, exact = Episode(scenario, 0), configured("exact", f"algorithm/pacing={pacing}")
    while not episode.done:
        assert not episode.advance(exact.decide(episode.slot)).over_budget


def test_exact_flies_the_cheapest_move_when_energy_is_priced():
    slot = first_slot(isds=3, uav_energy_weight=0.01)
    assert evaluate(slot, Exact().decide(slot)).uav_energy_j == pytest.approx([127] * 4, abs=2)


@pytest.mark.parametrize("seed", range(6))
def test_optimal_is_proven_where_its_flight_ends(seed):
    slot = first_slot(seed, association=("fixed", "free")[seed % 2], uav_cache=2 + seed)
    optimal = configured("optimal", "algorithm.placement.kicks=0")
    decision = optimal.decide(slot)
    assert optimal.diagnostics()["proven_ratio"] == 1
    assert not np.array_equal(decision.uav_xy_m, slot.uavs.xy_m)
    bound_s = solve_exact(slot, decision.uav_xy_m).bound_s
    assert evaluate(slot, decision).cost_s == pytest.approx(bound_s, rel=1e-4)


def test_optimal_says_when_its_nodes_ran_out():
    optimal = configured("optimal", "algorithm.placement.node_limit=2")
    optimal.decide(reference("paper-0")[0])
    assert optimal.diagnostics()["proven_ratio"] == 0


@pytest.mark.parametrize("seed", range(27))
def test_no_decision_within_budget_beats_the_bound(seed):
    rng = np.random.default_rng(seed)
    sizes = {"isds": int(rng.integers(1, 13)), "uavs": int(rng.integers(1, 5))}
    association = ("fixed", "free")[seed % 2]
    slot = first_slot(seed, association=association, **sizes, **TINY[seed % len(TINY)])
    drawn = RandomActions()
    decisions = [configured("ils").decide(slot), configured("jc5a").decide(slot)]
    decisions += [
        complete(slot, each.sites, each.uav_xy_m) for each in (drawn.decide(slot) for _ in range(3))
    ]
    for decision in decisions:
        outcome = evaluate(slot, decision)
        assert lower_bound_s(slot, decision.uav_xy_m, not outcome.over_budget) <= outcome.cost_s


def test_exact_refuses_a_pacing_that_cannot_pace():
    with pytest.raises(ValueError, match="the component str needs a method 'pace'"):
        Exact(pacing="even")
