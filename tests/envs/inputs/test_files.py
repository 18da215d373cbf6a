"""Slot and decision files: round trips, other programs' spellings, and refusals."""

import json

import numpy as np
import pytest

from jc5a.algorithms import RandomActions
from jc5a.envs import InputError, evaluate, read_decision, read_slot, write_decision, write_slot
from tests.support import DATA, first_slot, reference

SMALL_SLOT = (DATA / "reference" / "small.slot.json").read_text()


@pytest.mark.parametrize(
    "scenario", [{"task_probability": 0.5}, {"channel": "probabilistic", "fetch_model": "task"}]
)
def test_a_written_pair_scores_the_same(tmp_path, scenario):
    slot = first_slot(**scenario)
    decision = RandomActions().decide(slot)
    write_slot(tmp_path / "s.json", slot)
    write_decision(tmp_path / "d.json", slot, decision)
    again = evaluate(read_slot(tmp_path / "s.json"), read_decision(tmp_path / "d.json"))
    assert again.cost_s == evaluate(slot, decision).cost_s


def test_what_we_write_is_the_reference_format(tmp_path):
    slot, decision, _ = reference("idle")
    write_slot(tmp_path / "idle.slot.json", slot)
    write_decision(tmp_path / "idle.decision.json", slot, decision)
    for path in tmp_path.iterdir():
        assert json.loads(path.read_text()) == json.loads(
            (DATA / "reference" / path.name).read_text()
        )


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_reads_the_same(tmp_path, encoding):
    path = tmp_path / "créneau 1.json"
    path.write_bytes(SMALL_SLOT.replace("\n", "\r\n").encode(encoding))
    assert read_slot(path).tasks.bits.tolist() == [1268000, 1433000, 1030000]


def test_matlabs_lists_of_one_and_empty_nulls(tmp_path):
    uav = {"xy_m": [1, 2], "cache": 3.0}
    tasks = [[], {"site": "mbs", "uav": [], "relay_share": [], "cpu_share": 1}]
    path = tmp_path / "d.json"
    path.write_text(json.dumps({"format": "jc5a-decision/1", "uavs": uav, "tasks": tasks}))
    decision = read_decision(path)
    assert decision.caches == ((3,),)
    assert decision.sites.tolist() == [-3, -2]


def test_a_negative_uav_is_not_taken_for_local(tmp_path):
    text = (DATA / "reference" / "small.decision.json").read_text().replace('"uav": 1', '"uav": -1')
    (tmp_path / "d.json").write_text(text)
    broken = evaluate(reference("small")[0], read_decision(tmp_path / "d.json")).broken_rules
    assert "does not exist" in broken[0]


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("slot/1", "slot/2", "newer than this release"),
        ("jc5a-slot", "jc5a-decision", "format should be"),
        ('"service": 5', '"service": 20', r"isds\[2\].task.service: 20 is outside the library"),
        ('"home": 1', '"home": 2', r"isds\[2\].home: no UAV 2"),
        ("750.0", "255.0", "5 m apart"),
        ("1268000.0", "NaN", r"isds\[0\].task.bits: should be a finite"),
        ("1268000.0", "-5", "greater than 0"),
        ("1268000.0", "true", "should be a number"),
        ("1268000.0", "1e300", "at most"),
        ('"cache_size": 8', '"cache_size": 2', "more than its cache_size"),
        ("altitude_m", "altitude", "did you mean 'altitude_m'"),
        ('"slot_s": 1.0,', '"slot_s": 1.0, "slot_s": 2,', "appears twice"),
        ('"slot_s": 1.0,', "", "slot_s: is missing"),
        ('"slot_s": 1.0', '"slot_s": ' + "[" * 10**5, "nested deeper"),
        ("]\n}", "", "not valid JSON"),
    ],
    ids=lambda value: value[:20],
)
def test_a_bad_slot_is_refused_by_name(tmp_path, old, new, words):
    path = tmp_path / "bad.json"
    path.write_text(SMALL_SLOT.replace(old, new))
    with pytest.raises(InputError, match=f"bad.json.*{words}"):
        read_slot(path)


def test_a_huge_file_is_refused_unread(tmp_path):
    with open(tmp_path / "big.json", "wb") as file:
        file.truncate(2**31)
    with pytest.raises(InputError, match="larger than the limit"):
        read_slot(tmp_path / "big.json")


def test_fractional_sites_are_refused():
    decision = reference("small")[1]
    with pytest.raises(ValueError, match="whole numbers"):
        type(decision)(decision.uav_xy_m, decision.caches, np.array([0.5, 0, 0]), decision.shares)
