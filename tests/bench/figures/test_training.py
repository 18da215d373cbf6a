"""Training curves, from our own logs and from those of stable-baselines3."""

import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

from jc5a import bench
from jc5a.envs import InputError
from tests.bench.made import store_run
from tests.support import DATA

HEAD = '#{"t_start": 1.5, "env_id": "jc5a/ICPS-v0"}\nr,l,t\n'
UNTRAINED = """
from jc5a.algorithms import Agent

class Untrained(Agent):
    def __init__(self):
        super().__init__(approach="ppo", weights="agent/untrained.safetensors")
"""


def write(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return path


def plotted(*arguments, **keys):
    axes = bench.plot_training(*arguments, ax=Figure().subplots(), **keys)
    return axes, {line.get_label(): line.get_xydata() for line in axes.lines}


def test_seeds_make_a_band_and_a_stored_run_makes_lines(tmp_path):
    write(tmp_path / "logs/td3_seed0/monitor.csv", HEAD + "-8,2,1\n-4,2,2\n-2,2,3\n")
    write(tmp_path / "logs/td3_seed1/monitor.csv", HEAD + "-12,2,1\n-8,2,2\n")
    write(tmp_path / "logs/ppo/0.monitor.csv", HEAD + "-6,2,1\n-2,2,3\n")
    write(tmp_path / "logs/ppo/1.monitor.csv", HEAD + "-4,2,2\n")
    store_run(tmp_path / "run", {"lc": 2})
    axes, lines = plotted(tmp_path / "logs", baselines=tmp_path / "run", smooth=1)
    assert lines["ppo"].tolist() == [[2, -6], [4, -4], [6, -2]]
    assert lines["td3"].tolist() == [[2, -10], [4, -6]]
    band = {*map(tuple, axes.collections[1].get_paths()[0].vertices)}
    assert band == {(2, -12), (2, -8), (4, -8), (4, -4)}
    assert {*lines["LC"][:, 1]} == {-6}  # Two slots, which cost 2 on one seed and 4 on the other.
    _, lines = plotted({"Mine": tmp_path / "logs/td3_seed0"}, "cost", smooth=2)
    assert lines["Mine"][:, 1].tolist() == [4, 3, 1.5]


def test_a_monitor_of_stable_baselines3_is_read(tmp_path):
    monitor = pytest.importorskip("stable_baselines3.common.monitor")
    writer = monitor.ResultsWriter(str(tmp_path / "sac_3"), {"t_start": 0}, ("note",))
    writer.write_row({"r": -1.5, "l": 50, "t": 0.1, "note": "a, b"})
    writer.close()
    assert plotted(tmp_path)[1]["sac"].tolist() == [[50, -1.5]]


def test_the_log_of_a_killed_training_is_drawn_up_to_its_last_whole_line(tmp_path, capsys):
    axes, lines = plotted(write(tmp_path / "sac.monitor.csv", HEAD + "-4,2,1\n-3."))
    assert lines["sac"].tolist() == [[2, -4]]
    assert axes.lines[0].get_markevery() is None
    assert "last line is unfinished" in capsys.readouterr().err


def test_a_baseline_that_averages_over_a_sweep_gets_a_warning(tmp_path, capsys):
    store_run(tmp_path / "run", {"lc": 2}, {"scenario.isds": [5, 10]})
    plotted(write(tmp_path / "sac.monitor.csv", HEAD + "-4,2,1\n"), baselines=tmp_path / "run")
    assert "averages over the 2 points" in capsys.readouterr().err


def test_a_monitor_from_a_spreadsheet_is_read(tmp_path):
    path = write(tmp_path / "mine.csv", "My run\nT;R;L\n0,1;-1,5;50\n\n0,2;-2,5;50\n")
    assert plotted(path, smooth=1)[1]["mine"].tolist() == [[50, -1.5], [100, -2.5]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (HEAD, "no finished episode"),
        (HEAD + "-1,2,1\n#DIV/0!,2,2\n", "line 4, column r"),
        (HEAD + "-1,0,1\n", "not a number of steps"),
        (HEAD + "-1,2\n", "line 3 has 2 cells"),
        ("r;l;t\n-1,5;6.000;0,1\n", "write 6.000 without a separator"),
        ("steps;cost_s;algorithm;seed\n96.000;5,3;ppo;0\n", "write 96.000 without a separator"),
        ("a,b\n1,2\n", "the columns r, l and t"),
    ],
)
def test_a_bad_monitor_is_refused(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        plotted(write(tmp_path / "monitor.csv", text))


def test_the_report_takes_the_training_folders_of_each_release(bench_here):
    for name in ("training-1", "training-2", "training-2-fleet"):
        shutil.copytree(DATA / "formats" / name, f"train/{name}")
    code, _, err = bench_here("report", "train")
    assert code == 2
    assert "same algorithm and seed" in err
    agents = ("agents.Old=training-1", "agents.New=training-2,training-2-fleet")
    assert bench_here("report", "train", *agents, "baselines.Rule=0.5")[0] == 0
    table = pd.read_csv("train/training_curve.csv").groupby("agent").first()
    assert table["mean"].to_dict() == pytest.approx(
        {"Old": 10.428862, "New": (1.928982 + 0.673376) / 2, "Rule": 0.5}, rel=1e-6
    )
    assert table.loc["New", ["low", "high"]].tolist() == pytest.approx([0.673376, 1.928982], 1e-6)
    assert Path("train/training_curve.pdf").exists()


def test_curves_from_different_validation_episodes_get_a_warning(tmp_path, capsys):
    plain, mixed = DATA / "formats/training-2", DATA / "formats/training-3-mix"
    copy = shutil.copytree(plain, tmp_path / "copy")
    plotted({"A": plain, "B": copy})
    assert "validation episodes" not in capsys.readouterr().err
    plotted({"A": plain, "B": mixed})
    assert "different validation episodes" in capsys.readouterr().err
    (copy / "weights.json").write_text("{")
    assert set(plotted({"A": plain, "B": copy})[1]) == {"A", "B"}
    assert "cannot check" in capsys.readouterr().err


def test_the_untrained_network_does_not_stretch_the_axis():
    folder = DATA / "formats/training-1"
    assert plotted(folder)[0].get_ylim()[1] < 1
    assert plotted(folder, scale="linear")[0].get_ylim()[1] > 10


@pytest.mark.slow
@pytest.mark.parametrize("mix", ["[]", "[paper,tight_energy,tight_energy,dynamic]"])
def test_named_baselines_run_on_the_validation_episodes(bench_here, mix):
    """The untrained network, run as a baseline, scores what its own curve starts with."""
    pytest.importorskip("stable_baselines3")
    sizes = ("train.isds=[3,5]", "scenario.slots=2", "train.validation_seeds=2", f"train.mix={mix}")
    assert bench_here("train", "algorithm=ppo", *sizes, "train.steps=1", "out=agent")[0] == 0
    Path("untrained.py").write_text(UNTRAINED)
    _, lines = plotted("agent", baselines=["untrained.py:Untrained", "lc"])
    assert lines["Untrained"][0, 1] == pytest.approx(lines["PJO (PPO)"][0, 1])
    assert not np.isclose(lines["LC"][0, 1], lines["Untrained"][0, 1])


def test_a_baseline_for_the_price_agent_runs_on_its_scenario_with_queues(tmp_path):
    """The untrained agent is almost exactly `priced`, so its curve starts at that rule's line."""
    folder = shutil.copytree(DATA / "formats/training-3", tmp_path / "agent")
    stored = json.loads((folder / "weights.json").read_text())
    # The same scenario, in the form that a training with the default mix stores.
    stored["config"]["train"]["mix"] = ["busy"]
    stored["config"]["scenario"] = {"isds": 20, "slots": 8}
    (folder / "weights.json").write_text(json.dumps(stored))
    _, lines = plotted(folder, baselines=["priced"], scale="linear")
    assert lines["priced"][0, 1] == pytest.approx(lines["PPO (prices)"][0, 1], rel=1e-3)


def test_a_training_folder_loads_no_code(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("lc").mkdir()  # A folder with no run does not hide the algorithm of the same name.
    folder = shutil.copytree(DATA / "formats/training-2", tmp_path / "agent")
    stored = json.loads((folder / "weights.json").read_text())
    stored["config"]["scenario"]["channel"] = "mine.Channel"
    (folder / "weights.json").write_text(json.dumps(stored))
    with pytest.raises(InputError, match="loads no code"):
        plotted(folder, baselines="lc")
