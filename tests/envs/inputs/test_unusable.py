"""Unusable rows are counted, and refused or dropped. Rows outside the episode are not judged."""

import pytest

from jc5a.envs import InputError, Scenario
from jc5a.envs.inputs import read_positions
from tests.envs.inputs.reading import INPUTS, hints, isds, notes, refusal, tasks

DROP = "scenario.unusable_rows=drop"
TRACE = "time_s,device,bits,service\n10,a,8,0\n11,b,16,1\n"
WALK = "id,time_s,x,y\na,0,0,0\na,10,100,0\n"


def test_blank_and_zero_tasks():
    path = INPUTS / "blank_and_zero_tasks.csv"
    message = refusal("tasks", path)
    assert "2 unusable rows" in message
    assert hints(message) == [[DROP]]
    assert tasks(path, DROP)[:, [0, 2]].tolist() == [[0, 1e6], [3, 2e6]]
    assert "dropped: 2 unusable rows, such as line 3" in notes("tasks", path, DROP)


def test_a_task_before_the_episode():
    path, late = INPUTS / "early_task.csv", "scenario.start_slot=100"
    assert tasks(path, late)[:, [0, 2]].tolist() == [[0, 1.5e6], [1, 2e6]]
    assert "leaves out 1 earlier task" in notes("tasks", path, late)
    assert hints(refusal("tasks", path)) == [[DROP]]


@pytest.mark.parametrize(
    "row", ["12,a,,0", "12,a,x,0", "12,,8,0", ",a,8,0", "soon,a,8,0", "12,a,8,0,9", "Total,,24,"]
)
def test_dropping_a_row_equals_deleting_it(saved, row):
    path = saved(TRACE.replace("\n", f"\n{row}\n", 1))
    assert "1 unusable row," in refusal("tasks", path)
    assert tasks(path, DROP).tolist() == tasks(saved(TRACE)).tolist()


@pytest.mark.parametrize("time", [3, 12])
@pytest.mark.parametrize("rows", ["{0},a,,0", "{0},,8,0", "{0},a,8,999", "{0},a,8,0\n{0},a,8,0"])
def test_rows_outside_the_episode_are_not_judged(saved, rows, time):
    window = ("scenario.start_slot=10", "scenario.slots=2")
    path = saved(TRACE + rows.format(time))
    assert tasks(path, *window)[:, :3].tolist() == [[0, 0, 8], [1, 1, 16]]
    assert "1 unusable row outside the episode" in notes("tasks", path, *window)
    assert "line" in refusal("tasks", saved(TRACE + rows.format(11.5).replace("a", "b")), *window)


def test_a_wrong_setting_is_not_hidden_by_dropping(saved):
    assert "outside the library" in refusal("tasks", saved(TRACE + "12,a,8,999\n"), DROP)
    assert DROP not in refusal("tasks", saved("slot,bits\n0,1 kB\n1,2 kB\n"))


def test_a_batch_trace_without_a_header(saved):
    path = saved(
        "M1,1,j_1,1,Terminated,0,0,100,0.2\n"
        "R2_1,4,j_2,1,Running,86400,0,,\n"
        "M1,1,j_2,1,Terminated,86401,86420,50,0.3\n"
        "M2,9,j_3,1,Failed,86402,86460,100,0\n"
        "M3,2,j_3,1,Terminated,86403,86411,100,0.5\n"
        "M1,1,j_4,1,Waiting,90000,0,,\n"
    )
    words = ["columns.time=6", "units.time=s", "columns.size=9", "units.size=MB"]
    words = [*(f"scenario.task_{word}" for word in words), "scenario.start_slot=86400"]
    assert "3 unusable rows" in refusal("tasks", path, *words)
    assert "2 unusable rows" in refusal("tasks", path, *words, "scenario.slots=10")
    found = tasks(path, *words, "scenario.slots=10", DROP)
    assert found[:, [0, 2]].tolist() == [[1, 2.4e6], [3, 4e6]]


def test_a_dropped_position_moves_no_task_to_another_isd(saved):
    table = saved("x,y\n0,0\n5,\n9,9\n")
    places = f"scenario.positions={table}"
    trace = saved("slot,device,bits\n0,1,8\n0,2,16\n")
    assert "unusable row" in refusal("tasks", trace, places)
    assert tasks(trace, places, DROP)[:, 1:3].tolist() == [[1, 16]]


@pytest.mark.parametrize("row", ["a,20,,0", ",20,5,5", "a,10,7,7"])
def test_rows_of_tracks(saved, row):
    path = saved(WALK + row)
    assert hints(refusal("positions", path))[-1] == [DROP]
    assert "2 positions over 10 s" in notes("positions", path, DROP)
    assert "outside the episode" in notes("positions", path, "scenario.slots=5")


def test_rows_outside_the_area_are_not_judged(saved):
    path = saved("x,y,cpu_ghz\n0,0,1\n900,0,-1\n")
    assert len(isds(path, "scenario.window.x_m=[0,500]")) == 1


def test_the_reader_of_tracks_refuses_by_itself(saved):
    with pytest.raises(InputError, match="1 unusable row"):
        read_positions(Scenario(positions=saved(WALK + "a,20,,0")))
