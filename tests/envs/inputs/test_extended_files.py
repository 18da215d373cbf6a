"""The optional keys of slot and decision files."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest

from jc5a.envs import (
    Fading,
    FreeSpace,
    InputError,
    evaluate,
    read_decision,
    read_slot,
    write_decision,
    write_slot,
)
from tests.support import DATA, EXTENDED, first_slot, reference

CLIMBING = DATA / "reference" / "wider" / "climbing"


def edited(tmp_path, kind, edit):
    document = json.loads(CLIMBING.with_suffix(f".{kind}.json").read_text())
    edit(document)
    (path := tmp_path / f"{kind}.json").write_text(json.dumps(document))
    return path


@pytest.mark.parametrize("name", EXTENDED)
def test_a_round_trip_keeps_the_slot_and_the_cost(name, tmp_path):
    slot, decision, cost_s = reference(name)
    write_slot(slot_path := tmp_path / "slot.json", slot)
    write_decision(decision_path := tmp_path / "decision.json", slot, decision)
    original = (DATA / "reference" / f"{name}.slot.json").read_text()
    assert json.loads(slot_path.read_text()) == json.loads(original)
    assert evaluate(slot, read_decision(decision_path)).cost_s == pytest.approx(cost_s, rel=1e-7)


def test_batteries_and_fading_are_data(tmp_path):
    fading = Fading([[0.5, 2.0]], [[1, 3], [4, 1]], [5, 6])
    slot = replace(first_slot(isds=1, uavs=2, slots=7, uav_mean_budget_j=100), fading=fading)
    write_slot(tmp_path / "slot.json", slot)
    read = read_slot(tmp_path / "slot.json")
    assert (read.uavs.battery_j.tolist(), read.slots_left) == ([700, 700], 7)
    assert read.fading.uplink.tolist() == [[0.5, 2.0]]
    assert read.fading.relay.tolist() == [[1, 3], [4, 1]]


def test_keys_may_be_given_for_some_uavs_only(tmp_path):
    def edit(slot):
        del slot["uavs"][1]["altitude_m"]
        slot["uavs"][2]["battery_j"] = 5

    slot = read_slot(edited(tmp_path, "slot", edit))
    write_slot(tmp_path / "again.json", slot)
    assert read_slot(tmp_path / "again.json").uavs.limit_j.tolist() == [1500, 1500, 5, 1500]
    decision = read_decision(edited(tmp_path, "decision", lambda d: d["uavs"][1].pop("altitude_m")))
    assert decision.altitudes_in(slot).tolist() == [138, 100, 69.5, 247]


def test_a_home_of_minus_one_is_no_uav(tmp_path):
    decision = read_decision(edited(tmp_path, "decision", lambda d: d["tasks"][0].update(home=-1)))
    assert "does not exist" in evaluate(reference("wider/climbing")[0], decision).broken_rules[0]


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        (lambda slot: slot["uavs"][0].update(altitude_m=301), "outside 50 to 300 m"),
        (lambda slot: slot.update(association="nearest"), "association"),
        (lambda slot: slot.update(slots_left=0), "slots_left"),
        (lambda slot: slot["isds"][0].update(energy_weight=-1), "energy_weight"),
        (
            lambda slot: slot.update(fading={"uplink": 1, "relay": 1, "backhaul": 1}),
            "fading.uplink",
        ),
    ],
)
def test_bad_values_are_named(edit, message, tmp_path):
    with pytest.raises(InputError, match=message):
        read_slot(edited(tmp_path, "slot", edit))


def test_a_slot_file_names_a_users_channel_and_never_loads_it(tmp_path, monkeypatch):
    (tmp_path / "named_in_a_slot.py").write_text("class Channel: ...")
    monkeypatch.syspath_prepend(tmp_path)
    path = edited(tmp_path, "slot", lambda slot: slot.update(channel="named_in_a_slot.Channel"))
    with pytest.raises(InputError, match="loads no code"):
        read_slot(path)
    assert "named_in_a_slot" not in sys.modules
    slot = read_slot(path, channel=FreeSpace())
    assert np.isfinite(evaluate(slot, reference("wider/climbing")[1]).cost_s)
    write_slot(path, slot)
    assert json.loads(path.read_text())["channel"] == "FreeSpace"
