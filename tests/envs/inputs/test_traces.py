"""Traces that are easy to misread: each is read right, or refused with a hint that works."""

import pytest

from jc5a.envs.scenarios import lay_out
from tests.envs.inputs.reading import INPUTS, hints, notes, refusal, scenario_of, tasks

SLOT, ISD, BITS, CYCLES, SERVICE, DEADLINE_S = range(6)


def test_a_power_of_ten_in_a_header_is_kept():
    mapped = "scenario.task_columns.cycles=Million cycles"
    for more in ([], ["scenario.task_units.cycles=Mcycles"]):
        assert tasks(INPUTS / "million.csv", mapped, *more)[:, CYCLES].tolist() == [4e8, 9e8]
    path = INPUTS / "e6.csv"
    mapped = [*hints(refusal("tasks", path))[0], "scenario.task_columns.size=Data size (10^6 bits)"]
    for more in ([], ["scenario.task_units.size=Mbit", "scenario.task_units.cycles=Gcycles"]):
        assert tasks(path, *mapped, *more)[0, [BITS, CYCLES]].tolist() == [1.5e6, 6e8]
    wrong = [*mapped, "scenario.task_units.size=bits"]
    assert tasks(path, *wrong, *hints(refusal("tasks", path, *wrong))[0])[0, BITS] == 1.5e6


def test_columns_used_ignored_and_drawn_are_named():
    assert tasks(INPUTS / "micro.csv")[:, DEADLINE_S] == pytest.approx([0.005, 0.005])
    path = INPUTS / "src_col.csv"
    said = notes("tasks", path)
    assert "deadline = 'deadline_msec' in ms; ignored: 'user_id', 'service_type'" in said
    assert "drawn instead: device (at random), service (scenario.zipf_exponent)" in said
    assert "slot 0, size 1000000 bits, cycles 400000000 cycles, deadline 0.05 s" in said
    assert "the median of the cycles per bit is 400" in said
    assert "2 tasks in slots 0 to 1, which span 2 s" in said
    followed = tasks(path, *hints(said)[0])
    assert followed.tolist() == [[0, 0, 1e6, 4e8, 3, 0.05], [1, 0, 2e6, 8e8, 3, 0.05]]


def test_missing_cycles_are_drawn_from_the_scenario():
    path = INPUTS / "no_cycles.csv"
    assert "scenario.cycles_per_bit" in notes("tasks", path)
    found = tasks(path)
    assert sorted(found[:, BITS]) == [720_000, 1_200_000, 1_680_000]
    per_bit = found[:, CYCLES] / found[:, BITS]
    assert len(set(per_bit)) == 3
    assert ((per_bit > 300) & (per_bit < 600)).all()
    fixed = tasks(path, "scenario.cycles_per_bit=1000")
    assert fixed[:, CYCLES].tolist() == (1000 * found[:, BITS]).tolist()


def test_cycles_are_not_drawn_past_a_column_that_may_hold_them():
    path = INPUTS / "e6.csv"
    drawn = tasks(path, *hints(refusal("tasks", path))[1], "scenario.cycles_per_bit=10")
    assert drawn[0, CYCLES] == 1.5e7


def test_services_by_name(saved):
    assert tasks(INPUTS / "named_svc.csv")[:, SERVICE].tolist() == [0, 1]
    path = saved("slot,bits,service\n0,8,a\n1,8,b\n2,8,b\n3,8,c\n")
    assert tasks(path)[:, SERVICE].tolist() == [1, 0, 0, 2]
    (larger,) = hints(refusal("tasks", path, "scenario.services=2"))
    assert tasks(path, *larger)[:, SERVICE].tolist() == [1, 0, 0, 2]


def test_services_by_sparse_numbers_or_mixed(saved):
    path = saved("slot,bits,service\n0,8,443\n1,8,80\n")
    larger, as_names = hints(refusal("tasks", path))
    assert tasks(path, *larger)[:, SERVICE].tolist() == [443, 80]
    assert tasks(path, *as_names)[:, SERVICE].tolist() == [0, 1]
    mixed = saved("slot,bits,service\n0,8,10\n1,8,1O\n")
    assert tasks(mixed, *hints(refusal("tasks", mixed))[0])[:, SERVICE].tolist() == [0, 1]


def test_a_late_start_is_named_and_an_empty_run_refused():
    path = INPUTS / "offset.csv"
    said = notes("tasks", path)
    assert "the first task is in slot 28800" in said
    assert tasks(path, *hints(said)[0])[:, [SLOT, BITS]].tolist() == [[0, 1e6], [1, 2e6]]
    message = refusal("tasks", path, "scenario.slots=2")
    assert "no task" in message
    assert len(tasks(path, "scenario.slots=2", *hints(message)[0])) == 2
    later = "scenario.start_slot=28801"
    assert tasks(path, later)[:, [SLOT, BITS]].tolist() == [[0, 2e6]]
    assert "leaves out 1 earlier task" in notes("tasks", path, later)
    assert "no task" in refusal("tasks", path, "scenario.start_slot=28802")


def test_a_window_that_leaves_no_task_is_refused(saved):
    places = saved("id,x,y\na,0,0\nb,500,500\n")
    words = (f"scenario.positions={places}", "scenario.window.x_m=[0,9]")
    assert "no task" in refusal("tasks", saved("slot,device,bits\n0,b,8\n"), *words)


def test_one_message_has_every_header_and_every_lack():
    path = INPUTS / "camel.csv"
    message = refusal("tasks", path)
    assert all(f"'{name}'" in message for name in path.read_text().split()[0].split(","))
    units = {"scenario.task_units.time=UNIT": "s", "scenario.task_units.size=UNIT": "bits"}
    followed = [word.replace("UNIT", units.get(word, "")) for word in hints(message)[0]]
    found = tasks(path, *followed)[:, [SLOT, BITS, CYCLES]]
    assert found.tolist() == [[0, 9e5, 3.6e8], [1, 7e5, 3.5e8]]


@pytest.mark.parametrize(
    "header", ["Payload & more (bits)", "$payload bits", '"""in"" payload bits"', "[payload] bits"]
)
def test_a_hint_survives_any_header(saved, header):
    path = saved(f"slot,{header}\n0,8\n")
    assert tasks(path, *hints(refusal("tasks", path))[0])[0, BITS] == 8


def test_a_trace_without_a_header(saved):
    path = saved("2026-01-31 12:00:00,pump,2\n2026-01-31 12:00:02,fan,3\n")
    assert "task_columns.size=NUMBER scenario.task_units.size=UNIT" in refusal("tasks", path)
    words = ("columns.time=1", "columns.device=2", "columns.size=3", "units.size=kB")
    found = tasks(path, *(f"scenario.task_{word}" for word in words))
    assert found[:, [SLOT, ISD, BITS]].tolist() == [[0, 1, 16_000], [2, 0, 24_000]]


def test_sparse_numbers_can_be_names(saved):
    path = INPUTS / "sparse_ids.csv"
    said = notes("tasks", path)
    assert "3 devices by number, in 504 ISDs" in said
    (as_names,) = hints(said)
    assert lay_out(scenario_of("tasks", path, *as_names)).isds == 3
    assert tasks(path, *as_names)[:, [ISD, BITS]].tolist() == [[0, 1e6], [1, 2e6], [2, 3e6]]
    assert hints(refusal("tasks", path, "scenario.isds=3")) == [as_names]
    serials = saved("slot,device,bits\n0,1000000,3\n0,999999,2\n0,482113,1\n")
    assert tasks(serials)[:, [ISD, BITS]].tolist() == [[0, 1], [1, 2], [2, 3]]


def test_devices_find_their_rows_by_the_hints(saved):
    table = saved("label,x,y\n2,0,0\n1,90,90\n")
    places = f"scenario.positions={table}"
    path = saved("slot,device,bits\n0,1,10\n0,2,20\n")
    by_id, in_order = hints(refusal("tasks", path, places))
    assert tasks(path, places, by_id[0].replace("HEADER", "label"))[:, BITS].tolist() == [20, 10]
    assert tasks(path, places, *in_order)[:, BITS].tolist() == [10, 20]


def test_names_that_nearly_match_are_named(saved):
    assert "'pump' and 'Pump'" in notes("tasks", INPUTS / "name_case.csv")
    said = notes("tasks", saved("slot,device,bits\n0,fan 1,8\n0,Fan-01,8\n0,fan 2,8\n"))
    assert "ISDs: 'fan 1' and 'Fan-01';" in said
    assert "nearly match" not in notes("tasks", saved("slot,device,bits\n0,a.1.11,8\n0,a.11.1,8\n"))


def test_cycles_in_an_unsaid_unit_are_warned_of(saved):
    path = saved("slot,bits,cycles\n0,1000000,400\n")
    assert "only 0.0004 cycles per bit" in notes("tasks", path)
    assert tasks(path, "scenario.task_units.cycles=cycles_per_bit")[0, CYCLES] == 4e8


def test_either_decimal_mark_can_be_chosen(saved):
    path = saved("slot;size_kbit\n0;1,500\n")
    fraction, thousands = hints(refusal("tasks", path))
    assert (tasks(path, *fraction)[0, BITS], tasks(path, *thousands)[0, BITS]) == (1500, 1.5e6)
    tabbed = saved("slot\tbytes\n0\t150.000\n")
    assert tasks(tabbed, *hints(notes("tasks", tabbed))[0])[0, BITS] == 1.2e6


def test_other_spellings_of_dates_digits_and_accents(saved):
    rows = "2026/1/31 23:59:59,cl\u00e9,\uff11\uff16\n2026/02/01 00:00:01,cle\u0301,8\n"
    found = tasks(saved("time,device,bits\n" + rows))
    assert found[:, [SLOT, ISD, BITS]].tolist() == [[0, 0, 16], [2, 0, 8]]
