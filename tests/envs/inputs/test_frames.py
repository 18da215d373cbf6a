"""A DataFrame is read like a file, and stored results depend on its contents."""

import gymnasium
import numpy as np
import pandas as pd
import pytest

from jc5a import bench
from jc5a.envs import Episode, InputError, InputWarning, Scenario, parallel_env
from jc5a.envs.scenarios import lay_out
from tests.envs.inputs.reading import INPUTS
from tests.support import ROOT

DEVICES, TRACE = (ROOT / "examples" / name for name in ("devices.csv", "trace.csv"))


def points(**more):
    return pd.DataFrame({"x": [10.125, 400], "y": [20, 300], **more})


def test_a_frame_equals_its_file():
    ours = Episode(Scenario(positions=pd.read_csv(DEVICES), tasks=pd.read_csv(TRACE)), 0).slot
    theirs = Episode(Scenario(positions=DEVICES, tasks=TRACE), 0).slot
    assert np.array_equal(ours.isds.xy_m, theirs.isds.xy_m)
    for name in ("bits", "cycles", "service", "deadline_s"):
        assert np.array_equal(getattr(ours.tasks, name), getattr(theirs.tasks, name))


@pytest.mark.parametrize("index", [[], ["user_id"], ["tracked_at"], ["user_id", "tracked_at"]])
def test_dates_and_an_index(index):
    frame = pd.read_csv(INPUTS / "user_tracks.csv", sep=";", parse_dates=["tracked_at"])
    layout = lay_out(Scenario(positions=frame.set_index(index) if index else frame))
    assert (layout.isds, layout.slots) == (2, 21)


def test_any_kind_of_cell():
    frame = points(id=[2**60, 2**60 + 1], cpu_ghz=pd.array([None, 2], "Int64"), note=["#a\r", "b"])
    assert Episode(Scenario(positions=frame[frame.columns[::-1]]), 0).slot.isds.cpu_hz[1] == 2e9


def test_a_scenario_keeps_a_copy():
    frame = points()
    before = Scenario(positions=frame, area_m=1000)
    frame.loc[0, "x"] = 50
    after = Scenario(positions=frame, area_m=1000)
    assert [Episode(each, 0).slot.isds.xy_m[0, 0] for each in (before, after)] == [10.125, 50]
    assert after != before == Scenario(positions=points(), area_m=1000)


def test_the_same_checks():
    with pytest.raises(InputError, match=r"DataFrame \w+>: row 1, column 'y'.*unusable_rows"):
        Episode(Scenario(positions=points(y=[1, np.nan])), 0)
    with pytest.raises(InputError, match="needs x and y"):
        Episode(Scenario(positions=pd.DataFrame()), 0)
    with pytest.raises(InputError, match="positions: should be the path of a table, or a pandas"):
        Scenario.parse({"positions": np.zeros((2, 2))})
    with pytest.warns(InputWarning, match="nearly match"):
        Episode(Scenario(positions=points(id=["fan", "Fan"])), 0)


def test_the_environments():
    env = gymnasium.make("jc5a:jc5a/ICPS-v0", positions=points(), scenario="journal")
    env.reset(seed=0)
    env.step(env.action_space.sample())
    assert lay_out(env.unwrapped.scenario).isds == 2
    parallel_env(positions=points()).reset(seed=0)


def test_stored_results_depend_on_the_contents(tmp_path, capsys):
    def run(bits):
        tasks = pd.DataFrame({"slot": [0], "device": [1], "bits": [bits]})
        words = ("algorithm=lc", "seeds=1", "hydra/launcher=basic", f"out={tmp_path}")
        episodes = bench.compare(*words, positions=points(), tasks=tasks)
        return episodes["acd_s"].item(), "with 1 already stored" in "".join(capsys.readouterr())

    (first, _), same, (double, reused) = run(1e5), run(1e5), run(2e5)
    assert same == (first, True)
    assert (double, reused) == (pytest.approx(2 * first), False)
    assert len(bench.load(tmp_path)) == 1


def test_the_decimal_mark_of_another_table_changes_no_float():
    scenario = Scenario(positions=points(), decimal_mark="comma", area_m=1000)
    assert Episode(scenario, 0).slot.isds.xy_m[0, 0] == 10.125
