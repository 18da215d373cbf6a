"""The exact solver and the lower bound."""

from types import SimpleNamespace

import numpy as np
import pytest

from jc5a.algorithms import (
    Exact,
    RandomActions,
    SolverWarning,
    complete,
    lower_bound_s,
    solve_exact,
)
from jc5a.algorithms.core import deadline, repairing
from jc5a.algorithms.optimal import integer
from jc5a.envs import InputError, evaluate
from tests.support import STILL, brute_force_s, configured, first_slot, reference

TINY = [
    {},
    {"uav_cache": 1, "uav_cache_spread": 0, "zipf_exponent": 0},
    {"uav_budget_j": 169.5, "mbs_budget_j": 0.6},
    {"isd_budget_j": 0.03, "deadline_weight": 0},
    {"deadline_s": 0.2, "task_probability": 0.7},
    {"channel": "probabilistic", "fetch_model": "task", "uav_cache": 2},
]


@pytest.mark.parametrize("name", STILL)
def test_every_proven_optimum_is_reproduced_and_bounded(name):
    slot, _, best_s = reference(name)
    result = solve_exact(slot)
    outcome = evaluate(slot, result.decision)
    assert result.optimal
    assert not outcome.over_budget
    assert outcome.cost_s == pytest.approx(best_s, rel=1e-5)
    # Whole tasks pack badly into that slot's budgets, which no relaxation sees.
    assert (0.8 if name == "uav-energy" else 0.95) * best_s < lower_bound_s(slot) <= best_s


@pytest.mark.parametrize("case", range(len(TINY)))
def test_brute_force_agrees(case):
    slot = first_slot(case, isds=4, uavs=2, max_speed_mps=0, **TINY[case])
    best_s = brute_force_s(slot)
    assert evaluate(slot, solve_exact(slot).decision).cost_s == pytest.approx(best_s, rel=1e-5)
    assert lower_bound_s(slot) <= best_s


def test_it_solves_at_the_given_positions():
    slot = first_slot(isds=4, uavs=2)
    uav_xy_m = slot.uavs.xy_m + 30
    decision = solve_exact(slot, uav_xy_m).decision
    assert np.array_equal(decision.uav_xy_m, uav_xy_m)
    assert evaluate(slot, decision).cost_s != evaluate(slot, solve_exact(slot).decision).cost_s


@pytest.mark.parametrize("time_limit_s", [0.001, 0.3])
def test_a_time_limit_gives_a_decision_and_a_bound_but_no_proof(time_limit_s):
    slot, _, best_s = reference("paper-0")
    result = solve_exact(slot, time_limit_s=time_limit_s)
    assert (result.optimal, result.status) == (False, "time limit")
    assert 0 <= result.bound_s < best_s <= evaluate(slot, result.decision).cost_s * (1 + 1e-6)


def test_an_unproven_decision_warns():
    with pytest.warns(SolverWarning, match="not proven optimal .over budget"):
        Exact().decide(first_slot(isds=3, uav_budget_j=100))


def test_a_large_slot_is_refused():
    with pytest.raises(InputError, match="use ils"):
        Exact().check(first_slot(isds=816))


@pytest.mark.parametrize("seed", range(24))
def test_no_decision_within_budget_beats_the_bound(seed):
    rng = np.random.default_rng(seed)
    sizes = {"isds": int(rng.integers(1, 13)), "uavs": int(rng.integers(1, 5))}
    slot = first_slot(seed, **sizes, **TINY[seed % len(TINY)])
    drawn = RandomActions()
    decisions = [configured("ils").decide(slot), configured("jc5a").decide(slot)]
    decisions += [
        complete(slot, each.sites, each.uav_xy_m) for each in (drawn.decide(slot) for _ in range(3))
    ]
    for decision in decisions:
        outcome = evaluate(slot, decision)
        assert lower_bound_s(slot, decision.uav_xy_m, not outcome.over_budget) <= outcome.cost_s


@pytest.fixture
def slow_clock(monkeypatch):
    """A clock on which each look at it takes a millisecond."""
    clock = SimpleNamespace(now_s=0.0)

    def monotonic():
        clock.now_s += 1e-3
        return clock.now_s

    monkeypatch.setattr(deadline, "time", SimpleNamespace(monotonic=monotonic))
    return clock


@pytest.mark.parametrize("budgets", [{}, {"isd_budget_j": 0.04, "mbs_budget_j": 3}])
def test_building_and_repair_stop_at_the_time_limit(slow_clock, monkeypatch, budgets):
    slot, trials, fits = first_slot(isds=333, **budgets), [], repairing._fits_caches
    monkeypatch.setattr(repairing, "_fits_caches", lambda *given: trials.append(1) or fits(*given))
    result = solve_exact(slot, time_limit_s=0.1)
    assert (result.status, result.bound_s) == ("time limit", 0.0)
    assert not evaluate(slot, result.decision).broken_rules
    assert 0.1 <= slow_clock.now_s < 0.3
    assert bool(trials) == bool(budgets)
    assert len(trials) < 25


def test_scip_is_given_only_the_time_that_building_left(slow_clock, monkeypatch):
    models, build = [], integer.build_model
    monkeypatch.setattr(
        integer, "build_model", lambda *given: models.append(build(*given)) or models[-1]
    )
    result = solve_exact(first_slot(isds=3, uav_budget_j=100, isd_budget_j=0.02), time_limit_s=100)
    limits_s = [model.getParam("limits/time") for model, _ in models]
    assert result.status == "over budget"
    assert limits_s[0] < 80 - 0.1
    assert limits_s == sorted(set(limits_s), reverse=True)
