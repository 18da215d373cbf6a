"""The referee against an independent implementation and hand arithmetic."""

import math
from dataclasses import replace

import numpy as np
import pytest

from jc5a.envs import IDLE, LOCAL, MBS, Decision, evaluate, next_caches
from jc5a.envs.model.energy import propulsion_w
from jc5a.envs.model.parameters import Propulsion
from tests.support import EXPECTED, EXTENDED, first_slot, reference, with_uavs


@pytest.mark.parametrize("name", EXPECTED | EXTENDED)
def test_reference_figures(name):
    slot, decision, cost_s = reference(name)
    outcome, row = evaluate(slot, decision), (EXPECTED | EXTENDED)[name]
    assert outcome.broken_rules == outcome.over_budget == ()
    assert outcome.cost_s == pytest.approx(cost_s, rel=1e-7)
    assert outcome.delay_s.sum() == pytest.approx(float(row["total_delay_s"]), rel=1e-7)
    assert outcome.uav_energy_j.sum() == pytest.approx(float(row["total_uav_energy_j"]), rel=1e-7)


def test_propulsion_matches_the_known_points():
    power_w = propulsion_w(Propulsion(), np.array([0.0, 10.2, 50.0]))
    assert power_w == pytest.approx([168.49, 126.0, 1283.9], abs=0.05)


def test_local_relayed_and_backhauled_tasks_by_hand():
    slot = reference("small")[0]
    sites = np.array([LOCAL, MBS, 0])
    shares = np.array([[0, 0, 0, 0], [0.5, 0, 1, 0.25], [1, 0.5, 0, 1]])
    outcome = evaluate(slot, Decision(slot.uavs.xy_m, next_caches(slot, sites), sites, shares))

    def seconds(bits, band_hz, tx_w, distance_m2):
        return bits / (band_hz * math.log2(1 + tx_w * 1e7 / distance_m2))

    local_s = 1.268e6 * 311.2 / 691.4e6
    up_s = seconds(1.433e6, 7.5e6, 0.01179, 170**2 + 427.7**2 + 100**2)
    backhaul_s = seconds(1.433e6, 5e6, 0.1981, 250**2 + 75**2)
    mbs_s = up_s + backhaul_s + 1.433e6 * 368.6 / 5e9
    relay_s = seconds(1.03e6, 5e6, 0.1355, 500**2)
    other_s = seconds(1.03e6, 15e6, 0.01442, 37.8**2 + 120.1**2 + 100**2) + relay_s
    other_s += 1.03e6 * 382.5 / 19.72e9 + 2 / 18
    assert outcome.delay_s == pytest.approx([local_s, mbs_s, other_s])
    assert outcome.cost_s == pytest.approx(local_s + mbs_s + other_s + 10 * max(mbs_s - 0.9371, 0))
    assert outcome.isd_energy_j[:2] == pytest.approx(
        [1e-28 * 691.4e6**2 * 1.268e6 * 311.2, 0.01179 * up_s]
    )
    forwarding_j = [0.1981 * backhaul_s + 1e-9 * 1.03e6 * 382.5, 0.1355 * relay_s]
    hover_j = 79.86 + 21.9926 * 263.767**0.25
    assert outcome.uav_energy_j - hover_j == pytest.approx(forwarding_j)
    assert outcome.mbs_energy_j == pytest.approx(1e-9 * 1.433e6 * 368.6)


def edited(array, index, value):
    copy = array.copy()
    copy[index] = value
    return copy


BREACHES = {
    "share: ISD 0 needs a positive uplink": lambda d: {"shares": edited(d.shares, (0, 0), 0)},
    "share: ISD 2 needs a positive cpu": lambda d: {"shares": edited(d.shares, (2, 3), -1)},
    "pool: shares of the CPU of UAV 0": lambda d: {"shares": edited(d.shares, (0, 3), 0.46362)},
    "never ends": lambda d: {"shares": edited(d.shares, (0, 3), 1e-320)},
    "not finite: shares": lambda d: {"shares": edited(d.shares, (0, 0), np.nan)},
    "not finite: uav_xy_m": lambda d: {"uav_xy_m": edited(d.uav_xy_m, (0, 0), np.inf)},
    "was given no site": lambda d: {"sites": edited(d.sites, 0, IDLE)},
    "UAV that does not exist": lambda d: {"sites": edited(d.sites, 0, 2)},
    "size: sites": lambda d: {"sites": d.sites[:2]},
    "without holding": lambda d: {"caches": (d.caches[0][1:], d.caches[1])},
    "gains services [7]": lambda d: {"caches": ((0, 7), d.caches[1])},
    "has room for 8": lambda d: {"caches": ((*d.caches[0], 7), d.caches[1])},
    "twice": lambda d: {"caches": ((0, 0), d.caches[1])},
    "speed: UAV 0": lambda d: {"uav_xy_m": edited(d.uav_xy_m, (0, 0), 250.001)},
    "area: UAV 1": lambda d: {"uav_xy_m": edited(d.uav_xy_m, (1, 1), -1)},
    "separation: UAVs 0 and 1": lambda d: {"uav_xy_m": edited(d.uav_xy_m, (1, 0), 259.99)},
}


@pytest.mark.parametrize("words", BREACHES)
def test_each_breach_is_named_and_has_no_cost(words):
    slot, decision, _ = reference("small")
    outcome = evaluate(slot, replace(decision, **BREACHES[words](decision)))
    assert any(words in rule for rule in outcome.broken_rules)
    assert math.isnan(outcome.cost_s)


def test_a_pool_may_be_over_by_the_tolerance():
    slot, decision, _ = reference("small")
    assert not evaluate(slot, replace(decision, shares=decision.shares * (1 + 9e-7))).broken_rules


def test_each_overrun_is_named_and_still_scored():
    slot, decision, cost_s = reference("one-uav")
    slot = with_uavs(slot, budget_j=[170.0])
    isds = replace(slot.isds, budget_j=edited(slot.isds.budget_j, 1, 1e-4))
    slot = replace(slot, isds=isds, mbs=slot.mbs.model_copy(update={"budget_j": 0.1}))
    outcome = evaluate(slot, decision)
    assert [line.split(" spends")[0] for line in outcome.over_budget] == ["ISD 1", "UAV 0", "MBS"]
    assert outcome.cost_s == pytest.approx(cost_s)


def test_eviction_drops_the_least_recently_used_or_the_lowest_score():
    slot = reference("small")[0]
    sites = np.array([0, LOCAL, 0])
    assert next_caches(slot, sites)[0] == (0, 5, 2, 6, 9, 4, 17, 3)
    assert next_caches(slot, sites, np.tile(np.arange(20.0), (2, 1)))[0] == (
        0,
        5,
        6,
        9,
        4,
        17,
        3,
        12,
    )


def test_the_journal_fetch_moves_the_tasks_bits():
    slot = reference("small")[0]
    slot = replace(slot, services=slot.services.model_copy(update={"fetch_model": "task"}))
    sites = np.array([LOCAL, LOCAL, 0])
    decision = Decision(slot.uavs.xy_m, next_caches(slot, sites), sites, np.ones((3, 4)))
    assert evaluate(slot, decision).parts_s[:, 4] == pytest.approx([0, 0, 1.03 / 18])


def test_slots_are_read_only():
    with pytest.raises(ValueError, match="read-only"):
        first_slot().tasks.bits[0] = 1.0
