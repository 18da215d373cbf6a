"""Fractions, CPU frequencies and powers against hand arithmetic and the reference slots."""

import json
from dataclasses import replace

import numpy as np
import pytest

from jc5a.envs import (
    LOCAL,
    MBS,
    Decision,
    PerResource,
    evaluate,
    read_decision,
    read_slot,
    write_decision,
    write_slot,
)
from tests.support import DATA, EVERY_SETTING, OPTIONS, SETTINGS, first_slot, reference

SLOT = first_slot(isds=2, **EVERY_SETTING)
WHOLE = Decision(SLOT.uavs.xy_m, SLOT.uavs.caches, [LOCAL, MBS], [[0, 0, 0, 0], [1, 0, 1, 1]])


def assert_as_expected(outcome, name):
    row = OPTIONS[name]
    assert outcome.cost_s == pytest.approx(float(row["cost_s"]), rel=1e-8)
    assert outcome.delay_s.sum() == pytest.approx(float(row["total_delay_s"]), rel=1e-8)
    assert outcome.uav_energy_j.sum() == pytest.approx(float(row["total_uav_energy_j"]), rel=1e-7)


@pytest.mark.parametrize("name", SETTINGS)
def test_the_reference_slots(name):
    assert_as_expected(evaluate(*reference(name)[:2]), name)


def test_the_reference_with_every_option_and_its_next_backlogs():
    stem = DATA / "reference" / "extended" / "everything"
    outcome = evaluate(read_slot(f"{stem}.slot.json"), read_decision(f"{stem}.decision.json"))
    assert_as_expected(outcome, "extended/everything")
    assert outcome.delay_s == pytest.approx(outcome.parts_s.sum(axis=1) + outcome.waiting_s)
    expected = json.loads(stem.with_suffix(".next-backlog.json").read_text())
    for key, backlog_s in outcome.next_backlog_s.as_dict().items():
        assert backlog_s == pytest.approx(expected[key], abs=1e-12), key


@pytest.mark.parametrize("fraction", [0.1, 0.99])
def test_a_split_task_ends_with_its_slower_part_and_pays_for_both(fraction):
    whole, split = evaluate(SLOT, WHOLE), evaluate(SLOT, replace(WHOLE, fractions=[1, fraction]))
    local_s, local_j = SLOT.local_s[1], 1e-28 * SLOT.isds.cpu_hz[1] ** 2 * SLOT.tasks.cycles[1]
    assert split.delay_s[1] == pytest.approx(
        max(fraction * whole.delay_s[1], (1 - fraction) * local_s)
    )
    assert split.delay_s[1] == pytest.approx(split.parts_s[1].sum())
    assert split.isd_energy_j[1] == pytest.approx(
        fraction * whole.isd_energy_j[1] + (1 - fraction) * local_j
    )
    assert split.mbs_energy_j == pytest.approx(fraction * whole.mbs_energy_j)


def test_only_a_task_with_a_local_part_waits_for_its_isd():
    backlog_s = replace(PerResource.zeros(2, 4), local=[0, 50])
    queued = replace(SLOT, backlog_s=backlog_s)
    assert evaluate(queued, WHOLE).delay_s[1] == evaluate(SLOT, WHOLE).delay_s[1]
    split = evaluate(queued, replace(WHOLE, fractions=[1, 0.75]))
    assert split.delay_s[1] == pytest.approx(50 + SLOT.local_s[1] / 4)
    assert split.next_backlog_s.local[1] == pytest.approx(49 + SLOT.local_s[1] / 4)


def test_half_the_frequency_doubles_the_time_and_quarters_the_energy():
    full = evaluate(SLOT, WHOLE)
    slow = evaluate(SLOT, replace(WHOLE, local_cpu_hz=SLOT.isds.cpu_hz / 2))
    assert slow.delay_s == pytest.approx(full.delay_s * [2, 1])
    assert slow.isd_energy_j == pytest.approx(full.isd_energy_j * [0.25, 1])


def test_a_lower_power_follows_shannons_formula():
    bits, band_hz, tx_w = SLOT.tasks.bits[1], SLOT.radio.uplink_hz, SLOT.isds.tx_w[1]
    snr = 2 ** (bits / evaluate(SLOT, WHOLE).parts_s[1, 0] / band_hz) - 1
    quiet = evaluate(SLOT, replace(WHOLE, tx_w=[-1, tx_w / 10]))
    upload_s = bits / (band_hz * np.log2(1 + snr / 10))
    assert quiet.parts_s[1, 0] == pytest.approx(upload_s)
    assert quiet.isd_energy_j[1] == pytest.approx(upload_s * tx_w / 10)


@pytest.mark.parametrize(
    ("change", "start"),
    [
        *(({"fractions": [1, value]}, "fraction: ISD 1") for value in (0, -1, 1.01, np.nan)),
        *(({"local_cpu_hz": [value, -1]}, "frequency: ISD 0") for value in (0, -5, 2e9, np.inf)),
        *(({"tx_w": [-1, value]}, "power: ISD 1") for value in (0, -0.5, 1.0, np.nan)),
        ({"fractions": [0.5]}, "size: fractions"),
    ],
)
def test_a_value_out_of_range_breaks_a_rule(change, start):
    outcome = evaluate(SLOT, replace(WHOLE, **change))
    assert [rule[: len(start)] for rule in outcome.broken_rules] == [start]
    assert np.isnan(outcome.cost_s)


@pytest.mark.parametrize(
    ("option", "change"),
    [
        ("partial_offloading", {"fractions": [1, 0.5]}),
        ("cpu_scaling", {"local_cpu_hz": [1e8, -1]}),
        ("power_control", {"tx_w": [-1, 1e-3]}),
    ],
)
def test_a_lower_value_needs_its_option(option, change):
    assert not evaluate(SLOT, replace(WHOLE, **change)).broken_rules
    (rule,) = evaluate(replace(SLOT, **{option: False}), replace(WHOLE, **change)).broken_rules
    assert f"{option} is off" in rule
    assert "ISD" in rule


def test_the_highest_values_need_no_option_and_unused_values_are_ignored():
    plain = first_slot(isds=2)
    given = replace(
        WHOLE,
        fractions=[0, 1],
        local_cpu_hz=[plain.isds.cpu_hz[0], 0],
        tx_w=[0, plain.isds.tx_w[1]],
    )
    assert evaluate(plain, given).cost_s == evaluate(plain, WHOLE).cost_s


def test_files_keep_the_settings_and_mention_them_only_if_used(tmp_path):
    slot_file, file = tmp_path / "slot.json", tmp_path / "decision.json"
    chosen = replace(WHOLE, fractions=[1, 0.6], local_cpu_hz=[3e8, 2e8], tx_w=[-1, 1e-3])
    write_slot(slot_file, SLOT)
    write_decision(file, SLOT, chosen)
    assert (
        evaluate(read_slot(slot_file), read_decision(file)).cost_s == evaluate(SLOT, chosen).cost_s
    )

    file.write_text(file.read_text().replace("0.001", "-1"))
    assert (
        evaluate(SLOT, read_decision(file)).broken_rules[0].startswith("power: ISD 1 is given -1 W")
    )

    write_slot(slot_file, first_slot(isds=2))
    write_decision(file, SLOT, replace(WHOLE, fractions=[1, 1]))
    assert not EVERY_SETTING.keys() & json.loads(slot_file.read_text()).keys()
    assert not any(key in file.read_text() for key in ("fraction", "local_cpu_hz", "tx_w"))
