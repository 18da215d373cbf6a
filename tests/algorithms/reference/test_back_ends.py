"""Each fast component against its statement in cvxpy."""

import cvxpy
import numpy as np
import pytest

from jc5a.algorithms import (
    Alternating,
    Bsumm,
    OptimalShares,
    PenaltySca,
    Planner,
    Routes,
    SolverError,
    SolverWarning,
)
from jc5a.algorithms.core.route_table import build_options
from tests.support import EXPECTED, EXTENDED_PROVEN, STILL, first_slot, reference

TIGHT = {"lagrangian_tolerance_s": 1e-8, "residual_tolerance": 1e-6, "max_cycles": 100_000}


@pytest.mark.parametrize("name", [*EXPECTED, *EXTENDED_PROVEN])
def test_shares(name):
    slot, decision, cost_s = reference(name)
    routes = Routes(decision.sites, decision.homes_in(slot))
    fast, cones = (
        Planner(slot, OptimalShares(backend=backend))(decision.uav_xy_m, routes)
        for backend in ("fast", "cvxpy")
    )
    assert fast.cost_s == pytest.approx(cost_s, rel=1e-6)
    assert fast.cost_s == pytest.approx(cones.cost_s, rel=1e-5)
    assert fast.shares == pytest.approx(cones.shares, abs=2e-3)
    used = fast.shares > 0
    assert fast.urgency[used] == pytest.approx(cones.urgency[used], rel=0.02)
    assert fast.overrun_j == cones.overrun_j == 0


@pytest.mark.parametrize("name", STILL)
def test_relaxed_placement(name):
    slot, _, best_s = reference(name)
    options = build_options(slot, slot.uavs.xy_m)
    bias = np.random.default_rng(0).uniform(0, 0.02, options.site.shape) * options.allowed

    def relaxed_s(component, bias):
        return component.relax(options).solve(options.allowed, bias)[1]

    cones = Bsumm(backend="cvxpy")
    expected_s = relaxed_s(cones, 0 * bias)
    assert expected_s <= best_s
    for weight in (0.0, 1.0):
        assert relaxed_s(Bsumm(proximal_weight=weight, **TIGHT), 0 * bias) == pytest.approx(
            expected_s, rel=1e-4
        )
    assert relaxed_s(Bsumm(), 0 * bias) == pytest.approx(expected_s, rel=2e-3)
    assert relaxed_s(PenaltySca(**TIGHT), bias) == pytest.approx(relaxed_s(cones, bias), rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_a_later_round_goes_on_from_the_last_to_the_same_solution(seed):
    slot, component = first_slot(seed, uav_cache=3), Bsumm(**TIGHT)
    moved_m = slot.uavs.xy_m + np.random.default_rng(seed).uniform(-30, 30, (4, 2))
    before, after = (build_options(slot, xy_m) for xy_m in (slot.uavs.xy_m, moved_m))
    assert (before.server != after.server).any()
    first, no_bias = component.relax(before), np.zeros(before.site.shape)
    first_s = first.solve(before.allowed, no_bias)[1]
    carried_s, cones_s = (
        relaxation.solve(after.allowed, no_bias)[1]
        for relaxation in (component.relax(after, first.state), Bsumm(backend="cvxpy").relax(after))
    )
    assert carried_s == pytest.approx(cones_s, rel=1e-4)
    one_cycle = Bsumm(max_cycles=1).relax(before, first.state)
    assert one_cycle.solve(before.allowed, no_bias)[1] == pytest.approx(first_s, rel=1e-6)


def test_both_stopping_rules_must_hold():
    slot = reference("paper-1")[0]

    def cycles(lagrangian_s, residual):
        component = Bsumm(lagrangian_tolerance_s=lagrangian_s, residual_tolerance=residual)
        Alternating(placement=component).decide(slot)
        return component.diagnostics()["cycles"]

    assert cycles(1e9, 1e9) == 2 < min(cycles(1e-6, 1e9), cycles(1e9, 1e-6))


def test_a_solvers_failure_is_never_a_result(monkeypatch):
    slot, solve = reference("small")[0], cvxpy.Problem.solve

    def limited(**options):
        monkeypatch.setattr(
            cvxpy.Problem, "solve", lambda self, **given: solve(self, **given, **options)
        )
        return Alternating(backend="cvxpy").decide(slot)

    with pytest.raises(SolverError, match="SP1"):
        limited(max_iter=1)
    with pytest.warns(SolverWarning, match="inaccurately"):
        limited(tol_gap_abs=0.0, tol_gap_rel=0.0, tol_feas=0.0, max_iter=25)


def test_only_small_programs_are_compiled_for_all_their_parameters(monkeypatch):
    solve, afresh = cvxpy.Problem.solve, []

    def noting(self, **given):
        afresh.append(given["ignore_dpp"])
        return solve(self, **given)

    monkeypatch.setattr(cvxpy.Problem, "solve", noting)
    for isds in (30, 100):
        slot = first_slot(isds=isds)
        options = build_options(slot, slot.uavs.xy_m)
        fast_s, cones_s = (
            component.relax(options).solve(options.allowed, np.zeros(options.site.shape))[1]
            for component in (Bsumm(**TIGHT), Bsumm(backend="cvxpy"))
        )
        assert cones_s == pytest.approx(fast_s, rel=1e-4)
    assert afresh == [False, True]
