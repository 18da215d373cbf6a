"""Stored runs from Python."""

import pytest
from matplotlib.figure import Figure

from jc5a import bench
from jc5a.envs import InputError
from tests.bench.made import store_run
from tests.support import DATA


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    folder = tmp_path_factory.mktemp("stored")
    costs_s = {"jc5a": 4, "Mine": lambda theta, isds: theta * isds, "Broken": None}
    store_run(folder, costs_s, {"algorithm.theta": [1, 2], "scenario.isds": [4, 8]})
    return folder


def test_tables_of_slots_tasks_and_paths(out):
    one = {"algorithm": "Mine", "theta": 2, "isds": 4, "seed": 0}
    slots = bench.load_slots(out, **one)
    assert slots[["slot", "cost_s", "acd_s"]].to_numpy().tolist() == [[0, 8, 3], [1, 8, 5]]
    delays = bench.load_delays(out, **one)[["slot", "isd", "delay_s"]]
    assert delays.to_numpy().tolist() == [[0, 0, 2], [0, 1, 4], [1, 0, 6], [1, 1, 4]]
    paths = bench.load_paths(out, **one)[["slot", "x_m", "y_m"]]
    assert paths.to_numpy().tolist() == [[0, 0, 0], [1, 3, 4], [2, 6, 8]]
    assert len(bench.load(out, algorithm=["jc5a", "Broken"], isds=8)) == 8


def test_plots_draw_on_the_axes_given(out):
    metric, slots, delays, paths = Figure().subplots(4)
    assert bench.plot_metric(out, "paired_cost_s", metric, algorithm="Mine@2") is metric
    assert metric.containers[0].lines[0].get_xydata().tolist() == [[4, 100], [8, 300]]
    bench.plot_slots(out, "acd_s", ax=slots, isds=4, labels={"jc5a": "Theirs"})
    assert slots.lines[0].get_ydata().tolist() == [2.25, 3.75]
    assert slots.get_legend().texts[0].get_text() == "Theirs"
    bench.plot_delays(out, ax=delays, algorithms=["jc5a"], isds=4, seed=0)
    assert delays.lines[0].get_xydata().tolist() == [[1, 0.25], [2, 0.5], [2, 0.75], [3, 1]]
    bench.plot_paths(out, ax=paths, algorithm="Mine", isds=8)
    assert paths.lines[0].get_xydata().tolist() == [[0, 0], [3, 4], [6, 8]]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({}, "such as isds=4"),
        ({"isds": 5}, "choose from 4, 8"),
        ({"ids": 4}, "did you mean 'isds'"),
        ({"isds": 4, "algorithm": "Broken"}, "none of these episodes has finished"),
    ],
)
def test_an_unclear_choice_is_refused(out, keys, message):
    with pytest.raises(InputError, match=message):
        bench.plot_delays(out, ax=Figure().subplots(), **keys)


def test_format_1_has_slots_and_paths_but_no_delays():
    old = DATA / "formats" / "run-1"
    assert bench.load_slots(old, isds=3, algorithm="jc5a")["cost_s"].mean() == pytest.approx(
        0.29477908
    )
    start = bench.load_paths(old, isds=3, algorithm="jc5a").query("slot == 0")
    assert set(zip(start["x_m"], start["y_m"], strict=True)) == {
        (x, y) for x in (250, 750) for y in (250, 750)
    }
    with pytest.raises(InputError, match="run the same command again"):
        bench.load_delays(old)


def test_format_2_has_delays_that_give_its_table():
    sample = DATA / "formats" / "run-2"
    delays_s = bench.load_delays(sample, isds=8, algorithm="jc5a")["delay_s"]
    assert (len(delays_s), delays_s.mean()) == (16, pytest.approx(0.44808272))
