"""The referee's rules for end points and no-fly zones, and their place in slot files."""

import json
from dataclasses import replace

import numpy as np
import pytest

from jc5a.envs import LOCAL, Decision, InputError, evaluate, read_slot, write_slot
from tests.support import first_slot, with_uavs

ONE = {"isds": 1, "uavs": 1, "uav_xy_m": [[100, 100]]}


def broken(slot, *xy_m):
    decision = Decision(np.array([xy_m]), slot.uavs.caches, [LOCAL], np.zeros((1, 4)))
    return list(evaluate(slot, decision).broken_rules)


@pytest.mark.parametrize(
    ("xy_m", "enters"),
    [((140, 100), False), ((140, 100.01), True), ((120, 101), True), ((105, 105), False)],
)
def test_a_move_may_touch_a_zone_but_not_enter_it(xy_m, enters):
    slot = first_slot(**ONE, no_fly=[{"xy_m": [120, 110], "radius_m": 10}])
    assert broken(slot, *xy_m) == ["no-fly: UAV 0 enters zone 0"] * enters


def test_a_uav_must_stay_within_reach_of_its_end_point():
    slot = first_slot(**ONE, uav_end=[[240, 100]], slots=3)
    assert broken(slot, 140, 100) == broken(slot, 139.9991, 100) == []
    assert broken(slot, 139.99, 100) == [
        "end point: UAV 0 is 100.01 m from its end point, but can fly only 100 m in 2 later slots"
    ]


def test_a_uav_must_arrive_in_the_last_slot():
    slot = first_slot(**ONE, uav_end="start", slots=1)
    assert (broken(slot, 100.0009, 100), len(broken(slot, 100.002, 100))) == ([], 1)


def test_every_slot_gives_its_number_and_the_slots_left_but_a_plain_file_does_not(tmp_path):
    slot = first_slot(slots=7)
    assert (slot.index, slot.slots_left) == (0, 7)
    write_slot(tmp_path / "slot.json", slot)
    assert "slots_left" not in json.loads((tmp_path / "slot.json").read_text())


@pytest.fixture
def path(tmp_path):
    slot = first_slot(isds=2, uavs=2, no_fly=[{"xy_m": [500, 500], "radius_m": 50}], slots=4)
    write_slot(tmp_path / "slot.json", with_uavs(slot, end_xy_m=[[300, 500], [np.nan, np.nan]]))
    return tmp_path / "slot.json"


def test_a_file_keeps_the_zones_and_the_end_points_that_exist(path):
    assert [uav.get("end_xy_m") for uav in json.loads(path.read_text())["uavs"]] == [
        [300, 500],
        None,
    ]
    slot = read_slot(path)
    np.testing.assert_equal(slot.uavs.end_xy_m, [[300, 500], [np.nan, np.nan]])
    assert (slot.slots_left, slot.flight.no_fly[0].radius_m) == (4, 50)
    with pytest.raises(InputError, match="slots_left: is missing"):
        replace(slot, slots_left=None)


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda slot: slot.pop("slots_left"), "slots_left: is missing"),
        (lambda slot: slot["uavs"][1].update(end_xy_m=[10, 10]), "UAV 1 is .* fly only 200 m"),
        (lambda slot: slot["uavs"][0].update(xy_m=[460, 500]), "start of UAV 0 lies in no-fly"),
        (lambda slot: slot["flight"]["no_fly"][0].update(radius_m=0), r"no_fly\[0\].radius_m"),
    ],
)
def test_an_impossible_file_is_refused(path, edit, cause):
    document = json.loads(path.read_text())
    edit(document)
    path.write_text(json.dumps(document))
    with pytest.raises(InputError, match=f"slot.json.*{cause}"):
        read_slot(path)
