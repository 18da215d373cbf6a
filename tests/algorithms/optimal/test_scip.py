"""SCIP, the independent check on the tree."""

import pytest

from jc5a.algorithms import Exact, solve_exact
from jc5a.algorithms.core import budget_repair as repairing
from jc5a.algorithms.optimal import integer
from jc5a.envs import InputError, evaluate
from scripts.compare_solvers import compare
from tests.support import first_slot, reference

SMALL = [
    {"uav_cache": 1, "uav_cache_spread": 0, "deadline_weight": 1000},
    {"uav_budget_j": 170, "mbs_budget_j": 1, "isd_budget_j": 0.06},
    {"association": "free", "isd_energy_weight": 5, "uav_energy_weight": 0.2},
    {"isd_budget_j": 0.02, "uav_budget_j": 100},
]


@pytest.mark.parametrize("case", range(len(SMALL)))
def test_both_solvers_agree(case):
    slot = first_slot(case, isds=7, uavs=2, **SMALL[case])
    ours, theirs = solve_exact(slot), solve_exact(slot, solver="scip")
    assert ours.status == theirs.status == ("over budget" if case == 3 else "optimal")
    if ours.optimal:
        cost_s = evaluate(slot, theirs.decision).cost_s
        assert evaluate(slot, ours.decision).cost_s == pytest.approx(cost_s, rel=2e-5)
        assert ours.bound_s <= cost_s


@pytest.mark.parametrize(
    "limit", [{"time_limit_s": 0.001}, {"time_limit_s": 0.2}, {"node_limit": 1}]
)
def test_a_limit_gives_a_decision_and_a_bound_but_no_proof(limit):
    slot, _, best_s = reference("paper-0")
    if "node_limit" in limit:
        slot = first_slot(isds=12, uavs=3, uav_budget_j=170.5, mbs_budget_j=1.5)
        best_s = evaluate(slot, solve_exact(slot).decision).cost_s
    result = solve_exact(slot, solver="scip", **limit)
    assert result.status == ("node limit" if "node_limit" in limit else "time limit")
    assert 0 <= result.bound_s < best_s <= evaluate(slot, result.decision).cost_s * (1 + 1e-6)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_comparison_finds_no_fault(seed):
    assert compare(seed, 60)[-1] == []


def test_only_scip_refuses_a_large_slot():
    slot = first_slot(isds=816)
    Exact().check(slot)
    with pytest.raises(InputError, match="use ils"):
        Exact(solver="scip").check(slot)


@pytest.mark.parametrize("budgets", [{}, {"isd_budget_j": 0.04, "mbs_budget_j": 3}])
def test_building_and_repair_stop_at_the_time_limit(slow_clock, monkeypatch, budgets):
    slot, trials, fits = first_slot(isds=333, **budgets), [], repairing.within_caches
    monkeypatch.setattr(repairing, "within_caches", lambda *given: trials.append(1) or fits(*given))
    result = solve_exact(slot, time_limit_s=0.1, solver="scip")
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
    result = solve_exact(
        first_slot(isds=3, uav_budget_j=100, isd_budget_j=0.02), time_limit_s=100, solver="scip"
    )
    limits_s = [model.getParam("limits/time") for model, _ in models]
    assert result.status == "over budget"
    assert limits_s[0] < 80 - 0.1
    assert limits_s == sorted(set(limits_s), reverse=True)
