"""Drawing slots, bounding them, and taking in records."""

import shutil
from dataclasses import replace

import pytest

from jc5a.algorithms import AllLocal, Alternating, IteratedLocalSearch, solve_exact
from jc5a.algorithms.core import Deadline
from jc5a.algorithms.optimal.curves import flying_tables
from jc5a.algorithms.optimal.tree import Tree
from jc5a.bench.suite import Suite
from jc5a.envs import InputError, evaluate, read_decision, write_decision
from scripts.suite.__main__ import main
from scripts.suite.ledger import add_slot, offer, open_suite, raise_bound
from scripts.suite.recipes import RECIPES
from scripts.suite.searching import search
from tests.support import brute_force_s, first_slot


@pytest.fixture
def weak(tmp_path):
    """A suite of one small slot, whose record offloads nothing; and the optimum."""
    suite = open_suite(tmp_path / "suite")
    add_slot(suite, "tiny-01", [first_slot(isds=4, uavs=2, max_speed_mps=0)])
    slot = suite.slot("tiny-01")
    local = AllLocal().decide(slot)
    write_decision(suite.decision_path("tiny-01"), slot, local)
    old_s, new_s = suite.records["tiny-01"].cost_s, evaluate(slot, local).cost_s
    suite.table_path.write_text(suite.table_path.read_text().replace(str(old_s), str(new_s)))
    return Suite(suite.folder), solve_exact(slot).decision


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_recipes_are_those_of_the_shipped_slots():
    assert list(RECIPES) == list(Suite().records)


def test_the_bound_holds_for_a_flight_that_beats_the_optimum_at_rest():
    slot = first_slot(isds=6)
    decision, bound_s = search(slot, AllLocal().decide(slot), seconds=0.1, seed=0)
    flown = Alternating(placement=IteratedLocalSearch()).decide(slot)
    assert 0 < bound_s < evaluate(slot, decision).cost_s <= evaluate(slot, flown).cost_s + 1e-9
    assert evaluate(slot, decision).cost_s < solve_exact(slot).bound_s


def test_the_bound_allows_for_the_referees_tolerance():
    slot = first_slot(isds=4, uavs=2, max_speed_mps=0)
    best = solve_exact(slot).decision
    stretched_s = evaluate(slot, replace(best, shares=best.shares * (1 + 0.999e-6))).cost_s
    options = flying_tables(slot, None, slot.uavs.xy_m, 1e-4)[0]
    least_s = min(leaf_s for _, leaf_s in Tree(options, None, Deadline()).leaves())
    assert stretched_s * (1 - 1e-4) < least_s < stretched_s


def test_a_slot_is_drawn_again_until_its_budgets_can_be_met_and_then_never(tmp_path):
    suite, hopeless = open_suite(tmp_path), first_slot(isds=3, isd_budget_j=1e-9)
    add_slot(suite, "tiny-01", [hopeless, first_slot(isds=4)])
    assert len(Suite(tmp_path).slot("tiny-01").isds) == 4
    before = contents(tmp_path)
    with pytest.raises(InputError, match="never changes"):
        add_slot(suite, "tiny-01", [first_slot(isds=5)])
    with pytest.raises(InputError, match="no draw"):
        add_slot(suite, "tiny-02", [hopeless])
    assert contents(tmp_path) == before


def test_generate_adds_only_what_is_lacking(tmp_path):
    assert main(["generate", "paper-01", "--suite", str(tmp_path)]) == 0
    before = contents(tmp_path)
    assert main(["generate", "paper-0[12]", "--suite", str(tmp_path)]) == 0
    assert [each.isds for each in Suite(tmp_path).records.values()] == [30, 30]
    assert contents(tmp_path)["paper-01.slot.json"] == before["paper-01.slot.json"]


def test_improve_proves_the_brute_force_optimum_and_scip_confirms_it(weak, capsys):
    suite, _ = weak
    assert main(["improve", "--suite", str(suite.folder)]) == 0
    record, best_s = Suite(suite.folder).records["tiny-01"], brute_force_s(suite.slot("tiny-01"))
    assert (record.status, record.cost_s) == ("proven", pytest.approx(best_s, rel=1e-6))
    assert record.bound_s < best_s
    pytest.importorskip("pyscipopt")
    assert main(["confirm", "--suite", str(suite.folder)]) == 0
    assert "confirmed by SCIP" in capsys.readouterr().out
    false = suite.table_path.read_text().replace(str(record.bound_s), str(2 * best_s))
    suite.table_path.write_text(false)
    assert main(["confirm", "--suite", str(suite.folder)]) == 1


def test_a_submitted_record_is_taken_in_with_its_credit(weak, tmp_path):
    suite, best = weak
    slot, words = suite.slot("tiny-01"), ["adopt", str(tmp_path), "--suite", str(suite.folder)]
    write_decision(tmp_path / "tiny-01.decision.json", slot, best)
    assert main([*words, "--by", "=1+1"]) == 2
    assert main([*words, "--by", 'Zoë Li, "tabu"']) == 0
    record = Suite(suite.folder).records["tiny-01"]
    stored_s = evaluate(slot, read_decision(suite.decision_path("tiny-01"))).cost_s
    assert record.set_by == 'Zoë Li, "tabu"'
    assert record.cost_s == pytest.approx(stored_s) == pytest.approx(evaluate(slot, best).cost_s)
    shutil.copy(suite.decision_path("tiny-01"), tmp_path)
    assert main([*words, "--by", "A copier"]) == 1


def test_nothing_makes_a_record_or_a_bound_worse(weak):
    suite, best = weak
    assert offer(suite, "tiny-01", best, "First")
    cost_s = suite.records["tiny-01"].cost_s
    raise_bound(suite, "tiny-01", cost_s / 2)
    before = contents(suite.folder)
    assert not offer(suite, "tiny-01", AllLocal().decide(suite.slot("tiny-01")), "First")
    assert not offer(suite, "tiny-01", replace(best, shares=2 * best.shares), "First")
    assert not offer(suite, "tiny-01", replace(best, shares=best.shares * (1 + 5e-7)), "Second")
    raise_bound(suite, "tiny-01", cost_s / 4)
    with pytest.raises(InputError, match="above the record"):
        raise_bound(suite, "tiny-01", 1.001 * cost_s)
    assert contents(suite.folder) == before
