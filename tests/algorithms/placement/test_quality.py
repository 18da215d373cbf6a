"""How near the searches come to proven optima."""

import itertools

import numpy as np
import pytest

from jc5a.algorithms import Alternating, LeastDemanded, complete, solve_exact
from jc5a.algorithms.placement.search.ils import search_effort
from jc5a.envs import LOCAL, Episode, Scenario, evaluate
from tests.support import (
    EXTENDED_PROVEN,
    MOVING,
    STILL,
    brute_force_s,
    configured,
    first_slot,
    reference,
)


def gaps(algorithm, names):
    found = []
    for name in names:
        slot, _, best_s = reference(name)
        outcome = evaluate(slot, configured(algorithm).decide(slot))
        assert outcome.broken_rules == outcome.over_budget == (), name
        found.append(outcome.cost_s / best_s - 1)
    return np.array(found)


@pytest.mark.parametrize(
    ("algorithm", "mean", "worst", "moving"),
    [("jc5a", 0.02, 0.08, 0.03), ("psca", 0.02, 0.08, 0.03), ("ils", 0.0005, 0.005, 0.003)],
)
def test_reference_slots(algorithm, mean, worst, moving):
    still = gaps(algorithm, STILL)
    assert -1e-6 < still.min() <= still.max() < worst
    assert still.mean() < mean
    assert gaps(algorithm, MOVING).max() < moving


def test_local_search_chooses_homes_with_sites():
    found = gaps("ils", EXTENDED_PROVEN)
    assert -1e-6 < found.min() <= found.max() < 0.005
    assert found.mean() < 0.001


def test_a_service_that_is_pushed_out_does_not_return_through_another_home():
    for seed in range(4):
        slot = first_slot(seed, isds=16, uav_cache=2, association="free", max_speed_mps=0)
        assert evaluate(slot, configured("ils").decide(slot)).broken_rules == ()


def test_with_no_kick_no_swap_of_two_sites_is_left_to_gain():
    slot = first_slot(3, isds=12, uavs=2, uav_cache=30, max_speed_mps=0)
    decision = configured("ils", "algorithm.placement.kicks=0").decide(slot)
    swapped_s = []
    for pair in itertools.combinations(range(12), 2):
        sites = decision.sites.copy()
        sites[[*pair]] = sites[[*pair[::-1]]]
        swapped_s.append(evaluate(slot, complete(slot, sites)).cost_s)
    assert evaluate(slot, decision).cost_s <= min(swapped_s) * (1 + 1e-4)


@pytest.mark.parametrize("seed", range(4))
def test_local_search_finds_the_optimum_of_tiny_slots(seed):
    budgets = {"uav_budget_j": 169.8, "mbs_budget_j": 0.8} if seed % 2 else {}
    slot = first_slot(seed, isds=5, uavs=2, uav_cache=1, max_speed_mps=0, **budgets)
    cost_s = evaluate(slot, configured("ils").decide(slot)).cost_s
    assert cost_s == pytest.approx(brute_force_s(slot), rel=1e-4)


def test_local_search_is_no_worse_than_jc5a_on_a_large_slot():
    slot = first_slot(isds=448, uavs=16, area_m=2000, mbs_budget_j=400, max_speed_mps=0)
    ils, jc5a = (evaluate(slot, configured(name).decide(slot)) for name in ("ils", "jc5a"))
    assert ils.broken_rules == ils.over_budget == ()
    assert ils.cost_s <= jc5a.cost_s


def test_a_large_slots_kicks_are_bounded_however_long_the_outer_loop_runs():
    assert sum(search_effort(1000, True, restarts) for restarts in range(1, 100)) < 0.1
    assert search_effort(30, True, 9) < search_effort(30, True, 0) == 1


@pytest.mark.parametrize("algorithm", ["jc5a", "ebcc", "ils"])
def test_the_outer_loop_never_raises_the_cost_and_ends_at_the_referees(algorithm):
    for seed in range(5):
        slot, loop = first_slot(seed), configured(algorithm)
        cost_s = evaluate(slot, loop.decide(slot)).cost_s
        steps_s = 30 * np.array(loop.traces()["step_cost_per_task_s"])
        assert (np.diff(steps_s) <= 0).all()
        assert steps_s[0] > steps_s[-1] == pytest.approx(cost_s, rel=1e-12)


def test_the_yaml_and_the_defaults_are_one_algorithm():
    slot = first_slot()
    assert np.array_equal(configured("jc5a").decide(slot).shares, Alternating().decide(slot).shares)


def test_the_integrality_gap_is_reported():
    slot, _, best_s = reference("paper-0")
    algorithm = configured("jc5a")
    cost_s = evaluate(slot, algorithm.decide(slot)).cost_s
    figures = algorithm.diagnostics()
    assert 0.9 * best_s < cost_s * (1 - figures["integrality_gap"]) < best_s
    assert 0 < figures["rounding_ratio"] < 1
    assert figures["unconverged_ratio"] == 0


def test_demand_eviction_keeps_what_was_asked_for():
    slot = reference("small")[0]  # UAV 0 holds (2, 6, 9, 0, 4, 17, 3, 12), and is full.
    eviction, earlier = LeastDemanded(), first_slot(services=20, zipf_exponent=0, isds=400)
    eviction.evict(earlier, np.full(400, LOCAL))
    rarest = min((2, 6, 9, 4, 17, 3, 12), key=np.bincount(earlier.tasks.service).__getitem__)
    cache = eviction.evict(slot, np.array([LOCAL, LOCAL, 0]))[0]
    assert rarest != 12
    assert set(slot.uavs.caches[0]) - set(cache) == {rarest}


def test_a_move_that_a_rough_cost_hides_is_still_made():
    slot = Episode(Scenario(max_speed_mps=0), 1031).slot  # Many of its deadlines bind at once.
    best_s = evaluate(slot, solve_exact(slot).decision).cost_s
    assert evaluate(slot, configured("ils").decide(slot)).cost_s == pytest.approx(best_s, rel=1e-4)
