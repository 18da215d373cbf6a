"""Homes, altitudes, priced energy and batteries, by hand."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import AllLocal
from jc5a.envs import LOCAL, MBS, Decision, evaluate
from tests.support import first_slot, with_uavs

HOVER_J = 79.86 + 21.9926 * 263.767**0.25


def idle(slot, **changes):
    return evaluate(slot, replace(AllLocal().decide(slot), **changes))


def backhauled(slot, homes):
    shares = np.tile([1.0, 0, 0.5, 0.5], (2, 1))
    return evaluate(slot, Decision(slot.uavs.xy_m, slot.uavs.caches, [MBS, LOCAL], shares, homes))


def test_another_home_carries_the_upload_and_pays_for_the_backhaul():
    slot = first_slot(isds=2, uavs=2, association="free")
    other = 1 - slot.isds.home[0]
    outcome = backhauled(slot, [other, -1])
    distance_m2 = ((slot.isds.xy_m[0] - slot.uavs.xy_m[other]) ** 2).sum() + 100**2
    rate_bps = 15e6 * np.log2(1 + slot.isds.tx_w[0] * 1e7 / distance_m2)
    assert outcome.parts_s[0, 0] == pytest.approx(slot.tasks.bits[0] / rate_bps)
    sent_j = slot.uavs.tx_w[other] * outcome.parts_s[0, 2]
    assert outcome.uav_energy_j[[other, 1 - other]] - HOVER_J == pytest.approx(
        [sent_j, 0], abs=1e-9
    )


@pytest.mark.parametrize("association", ["fixed", "nearest"])
def test_another_home_needs_free_association(association):
    slot = first_slot(isds=2, uavs=2, association=association)
    assert backhauled(slot, slot.isds.home).cost_s == backhauled(slot, None).cost_s
    (breach,) = backhauled(slot, [1 - slot.isds.home[0], -1]).broken_rules
    assert breach.startswith("home: ISD 0")


@pytest.mark.parametrize(
    ("homes", "rule"), [([2, 0], "home: the task"), ([-2, 0], "home: the task"), ([0], "size")]
)
def test_a_home_must_exist(homes, rule):
    outcome = backhauled(first_slot(isds=2, uavs=2, association="free"), homes)
    assert outcome.broken_rules[0].startswith(rule)


def test_energy_is_priced_on_every_layer():
    weights = {"isd_energy_weight": 3, "uav_energy_weight": 0.02, "mbs_energy_weight": 0.5}
    plain, priced = (backhauled(first_slot(isds=2, uavs=2, **keys), None) for keys in ({}, weights))
    joules = 3 * plain.isd_energy_j.sum() + 0.02 * plain.uav_energy_j.sum()
    assert priced.cost_s == pytest.approx(plain.cost_s + joules + 0.5 * plain.mbs_energy_j)


def test_climbing_costs_and_sinking_is_free():
    slot = first_slot(uavs=3, altitude_range_m=(50, 300))
    outcome = idle(slot, uav_altitude_m=[107, 90, -1])
    assert outcome.uav_energy_j == pytest.approx(HOVER_J + np.array([140, 0, 0]))


@pytest.mark.parametrize(
    ("range_m", "altitude_m", "rule"),
    [
        (None, 100.01, "climb"),
        ((50, 300), 110.01, "climb"),
        ((50, 300), 89.99, "climb"),
        ((50, 105), 105.01, "altitude"),
        ((100, 300), 99.99, "altitude"),
        ((50, 300), np.nan, "not finite"),
    ],
)
def test_altitude_rules(range_m, altitude_m, rule):
    slot = first_slot(uavs=1, altitude_range_m=range_m)
    assert idle(slot, uav_altitude_m=[100.00001]).broken_rules == ()
    (breach,) = idle(slot, uav_altitude_m=[altitude_m]).broken_rules
    assert breach.startswith(f"{rule}:")


def test_separation_is_in_three_dimensions():
    slot = first_slot(uavs=2, uav_xy_m=[(0, 0), (20, 0)], altitude_range_m=(50, 300))
    near = {"uav_xy_m": [[0, 0], [6, 0]]}
    assert idle(slot, uav_altitude_m=[100, 108], **near).broken_rules == ()
    assert "separation" in idle(slot, uav_altitude_m=[100, 107.9], **near).broken_rules[0]


def test_spending_more_than_the_battery_holds_is_an_overrun():
    outcome = idle(with_uavs(first_slot(uavs=2), battery_j=[168.6, 168.4]))
    assert np.isfinite(outcome.cost_s)
    assert [line[:5] for line in outcome.over_budget if "battery" in line] == ["UAV 1"]


def test_records_of_the_first_release_can_still_be_resized_and_raised():
    slot = first_slot()
    fields = ("xy_m", "cpu_hz", "tx_w", "cache_size", "caches", "j_per_cycle", "budget_j")
    assert len(replace(slot.uavs, **{name: getattr(slot.uavs, name)[:2] for name in fields})) == 2
    raised = replace(slot, flight=slot.flight.model_copy(update={"altitude_m": 200.0}))
    assert raised.altitudes().tolist() == [200] * 4
