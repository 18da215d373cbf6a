"""Queues against hand arithmetic, the reference slots, a formula and an event-driven simulation."""

import json
from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import AllLocal, complete
from jc5a.envs import (
    MBS,
    Episode,
    InputError,
    PerResource,
    Scenario,
    evaluate,
    read_slot,
    write_slot,
)
from tests.fifo import both_delays_s
from tests.support import DATA, QUEUES, first_slot, reference


@pytest.mark.parametrize("name", QUEUES)
def test_the_reference_slots_and_their_next_backlogs(name):
    slot, decision, cost_s = reference(name)
    outcome, row = evaluate(slot, decision), QUEUES[name]
    assert outcome.cost_s == pytest.approx(cost_s, rel=1e-8)
    assert outcome.delay_s.sum() == pytest.approx(float(row["total_delay_s"]), rel=1e-8)
    assert outcome.uav_energy_j.sum() == pytest.approx(float(row["total_uav_energy_j"]), rel=1e-7)
    assert outcome.delay_s == pytest.approx(outcome.parts_s.sum(axis=1) + outcome.waiting_s)
    expected = json.loads((DATA / "reference" / f"{name}.next-backlog.json").read_text())
    for key, backlog_s in outcome.next_backlog_s.as_dict().items():
        assert backlog_s == pytest.approx(expected[key], abs=1e-12), key


def test_a_task_waits_for_each_resource_that_it_uses_and_spends_no_energy_on_that():
    plain = first_slot(isds=5, uavs=2)
    bits = plain.tasks.bits * [1, 1, 1, 1, 0]
    plain = replace(plain.rehomed(np.zeros(5, int)), tasks=replace(plain.tasks, bits=bits))
    backlog_s = PerResource([1, 9, 9, 9, 9], [2, 9], [4, 8], relay=16, backhaul=32, mbs_cpu=64)
    decision = complete(plain, [-1, 0, 1, MBS, -1])
    before, after = (
        evaluate(each, decision) for each in (plain, replace(plain, backlog_s=backlog_s))
    )
    assert after.waiting_s.tolist() == [1, 2 + 4, 2 + 16 + 8, 2 + 32 + 64, 0]
    assert after.delay_s == pytest.approx(before.delay_s + after.waiting_s)
    assert after.isd_energy_j.tolist() == before.isd_energy_j.tolist()
    assert (before.waiting_s, before.next_backlog_s) == (None, None)
    assert after.next_backlog_s.local[1:].tolist() == [8, 8, 8, 8]


def test_the_mean_wait_is_that_of_the_geo_g_1_queue():
    # Each task takes exactly 3 slots. With p = 0.2, the formula gives 0.2 * 6 / (2 * 0.4) slots.
    keys = {"task_mbit": 1, "cycles_per_bit": 300, "isd_cpu_ghz": 1, "task_probability": 0.2}
    episode = Episode(Scenario(isds=1000, uavs=1, slots=500, slot_s=0.1, queues=True, **keys), 0)
    waits_s = []
    while not episode.done:
        slot = episode.slot
        waits_s.append(episode.advance(AllLocal().decide(slot)).waiting_s[slot.tasks.present])
    assert np.concatenate(waits_s[100:]).mean() == pytest.approx(1.5 * 0.1, rel=0.03)


@pytest.mark.parametrize("slot_s", [0.1, 1.0, 2.5])
def test_one_server_agrees_with_an_event_driven_simulation(slot_s):
    scenario = Scenario(isds=3, slots=200, slot_s=slot_s, task_probability=0.3, queues=True)
    model_s, simulated_s = both_delays_s(AllLocal(), Episode(scenario, 3))
    assert model_s == pytest.approx(simulated_s)


def test_a_file_keeps_the_backlogs_and_has_no_key_without_queues(tmp_path):
    slot = reference("extended/queues")[0]
    write_slot(tmp_path / "a.json", slot)
    assert read_slot(tmp_path / "a.json").backlog_s.as_dict() == slot.backlog_s.as_dict()
    write_slot(tmp_path / "a.json", replace(slot, backlog_s=None))
    assert "backlog" not in (tmp_path / "a.json").read_text()


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("relay", -0.1),
        ("mbs_cpu", float("inf")),
        ("backhaul", float("nan")),
        ("backhaul", [0.1]),
        ("uplink", [0, 0, -1, 0]),
        ("uplink", [0, 0, 0]),
        ("uav_cpu", 0.5),
        ("uav_cpu", [0] * 5),
        ("local", []),
    ],
)
def test_a_bad_backlog_in_a_file_is_refused_by_its_key(tmp_path, key, value):
    document = json.loads((DATA / "reference/extended/queues.slot.json").read_text())
    document["backlog_s"][key] = value
    (tmp_path / "a.json").write_text(json.dumps(document))
    with pytest.raises(InputError, match=rf"a\.json.*backlog_s\.{key}"):
        read_slot(tmp_path / "a.json")


def test_a_bad_backlog_in_python_is_refused():
    with pytest.raises(InputError, match="relay: a backlog or a price should be finite"):
        replace(PerResource.zeros(2, 1), relay=-1)
    with pytest.raises(InputError, match="backlog_s: has entries for 2 ISDs"):
        replace(first_slot(), backlog_s=PerResource.zeros(2, 4))
