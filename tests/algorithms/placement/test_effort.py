"""Retries and repair take a bounded number of steps."""

import numpy as np
import pytest

from jc5a.algorithms import Alternating, Bsumm, Hover, OptimalShares, Planner
from jc5a.algorithms.core import Effort, build_options, repair
from jc5a.algorithms.placement.relaxed import relaxation
from jc5a.envs import MBS, evaluate
from tests.support import first_slot, reference


def counted(monkeypatch, owner, method):
    calls, original = [], getattr(owner, method)
    monkeypatch.setattr(owner, method, lambda *given: calls.append(1) or original(*given))
    return calls


def test_retries_stop_at_their_solves_and_are_worth_them(monkeypatch):
    slot, _, best_s = reference("uav-energy")
    solves, found = counted(monkeypatch, relaxation.BlockRelaxation, "solve"), {}
    for most in (0, 25, 1500):
        solves.clear()
        decision = Alternating(placement=Bsumm(retry_solves=most), trajectory=Hover()).decide(slot)
        found[most] = len(solves), evaluate(slot, decision).cost_s
    assert found[25][0] == found[0][0] + 25
    assert found[1500][0] <= found[0][0] + 1500
    assert found[1500][1] < 1.03 * best_s < found[0][1]


def test_spent_cycles_leave_the_first_solve_whole_and_the_rest_rough(monkeypatch):
    slot, cycles, cycle = first_slot(), [], relaxation._cycle
    monkeypatch.setattr(
        relaxation, "_cycle", lambda *given: cycles.append(cycle(*given)) or cycles[-1]
    )
    outcome = evaluate(slot, Alternating(placement=Bsumm(slot_cycles=0)).decide(slot))
    (first, converged, _), *later = cycles
    assert converged
    assert first > max(count for count, *_ in later) == 20
    assert outcome.broken_rules == ()


def test_repair_stops_at_its_trials(monkeypatch):
    slot = first_slot(mbs_budget_j=2)
    planner, options = Planner(slot, OptimalShares()), build_options(slot, slot.uavs.xy_m)
    plan = planner(slot.uavs.xy_m, np.full(30, MBS))
    trials = counted(monkeypatch, Planner, "__call__")
    partly = repair(planner, options, plan, effort=Effort(70))
    assert len(trials) == 70
    assert plan.overrun_j > partly.overrun_j > repair(planner, options, plan).overrun_j == 0


@pytest.mark.parametrize("sites", [[0, 0, 4], [0, -4, 0], [0, 0]])
def test_a_site_that_does_not_exist_is_refused(sites):
    slot = first_slot(isds=3)
    with pytest.raises(ValueError, match="a placement"):
        Planner(slot, OptimalShares())(slot.uavs.xy_m, sites)
