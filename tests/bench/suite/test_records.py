"""The shipped slots and records."""

import hashlib
import shutil
from collections import Counter

import pytest

from jc5a.algorithms import solve_exact
from jc5a.bench.suite import SHIPPED, Suite
from jc5a.envs import InputError, evaluate, read_decision
from tests.support import ROOT

SUITE = Suite()
# Of suite 1. Other slots are another version, in a folder of their own.
RELEASED = "a1e765dac71ddc0eea2477d0d8fb0596c3b816af71063ff7458da123568a6e0d"


@pytest.mark.parametrize("family", SUITE.families)
def test_every_record_is_scored_again(family):
    for name, record in SUITE.records.items():
        if record.family != family:
            continue
        slot = SUITE.slot(name)
        outcome = evaluate(slot, read_decision(SUITE.decision_path(name)))
        assert (outcome.broken_rules, outcome.over_budget) == ((), ()), name
        assert outcome.cost_s == pytest.approx(record.cost_s, rel=1e-9), name
        assert 0 < record.bound_s <= outcome.cost_s, name
        assert (record.status == "proven") == (record.cost_s <= record.bound_s * 1.0001), name
        assert (record.isds, record.uavs) == (len(slot.isds), len(slot.uavs)), name
        assert (slot.reach_m > 0 or slot.climb_m > 0) == (family == "flying"), name
        assert record.set_by.strip(), name


def test_the_released_slots_never_change():
    pins = "".join(f"{name} {each.slot_sha256}\n" for name, each in SUITE.records.items())
    assert hashlib.sha256(pins.encode()).hexdigest() == RELEASED
    assert len({each.slot_sha256 for each in SUITE.records.values()}) == len(SUITE.records) >= 60
    files = {name + end for name in SUITE.records for end in (".slot.json", ".decision.json")}
    assert {path.name for path in SHIPPED.glob("[!.]*")} == {*files, "records.csv"}


def test_an_altered_slot_is_refused_but_windows_line_ends_are_not(tmp_path):
    shutil.copy(SUITE.table_path, tmp_path)
    text = SUITE.slot_path("paper-01").read_text()
    (tmp_path / "paper-01.slot.json").write_text(text, newline="\r\n")
    assert len(Suite(tmp_path).slot("paper-01").isds) == 30
    (tmp_path / "paper-01.slot.json").write_text(text.replace('"slot_s":1.0', '"slot_s":2.0'))
    with pytest.raises(InputError, match=r"paper-01\.slot\.json: is not the released slot"):
        Suite(tmp_path).slot("paper-01")


@pytest.mark.parametrize("name", ["paper-01", "small_cache-01", "free_association-01"])
def test_a_proof_can_be_repeated(name):
    result, record = solve_exact(SUITE.slot(name)), SUITE.records[name]
    assert result.optimal
    assert record.status == "proven"
    assert record.bound_s == pytest.approx(result.bound_s, rel=1e-4)


def test_the_docs_count_each_familys_slots_and_proofs():
    lines = (ROOT / "docs" / "leaderboard.md").read_text(encoding="utf-8").splitlines()
    rows = {line.split("`")[1]: line.split(" | ") for line in lines if line.startswith("| `")}
    for family in SUITE.families:
        count = Counter(each.status for each in SUITE.records.values() if each.family == family)
        assert rows[family][2:4] == [str(count.total()), str(count["proven"])], family
