"""A user's components and metrics on the command line."""

import json
import shutil
import sys
from pathlib import Path

import numpy as np
import pytest

from jc5a import bench
from jc5a.bench.config import Composer, expand
from jc5a.bench.run.planning import plan_run
from jc5a.bench.run.supervisor import Place, Worker
from jc5a.bench.run.worker import answer, run_episode
from jc5a.bench.run.worker.episode_loop import Played, play
from jc5a.bench.run.worker.user_metrics import ExtraMetrics
from jc5a.bench.storage import Store
from jc5a.envs import Episode, InputError, Scenario
from jc5a.envs.common import Part
from tests.support import ROOT, configured

SMALL = ("algorithm=lc", "seeds=1", "scenario.slots=2", "scenario.isds=3", "out=out")
MINE = """
import numpy as np

class Second:
    def __init__(self, value=1.0):
        self.values = [None, value]

    def measure(self, slot, decision, outcome):
        return self.values.pop(0)

class Unseeded:
    def fading(self, paths, rng):
        return np.random.exponential(size=paths.ground_m2.shape)

class Raises:
    def move(self, devices, rng):
        return {}["oops"]
"""


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    shutil.copytree(ROOT / "examples", tmp_path, dirs_exist_ok=True)
    (tmp_path / "mine.py").write_text(MINE)
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", [str(tmp_path), *sys.path])
    monkeypatch.setattr(Worker, "ask", lambda _, job, question: answer(job, question))
    yield
    for name, module in list(sys.modules.items()):
        if str(tmp_path) in str(getattr(module, "__spec__", "")):
            del sys.modules[name]


def jobs_of(*words):
    sweep = expand(Composer(), [*SMALL, *words])
    return plan_run(sweep, Path("out"), "", Place.here(), {}).jobs


def channels(*words, folders=()):
    cells = expand(Composer(folders), words).cells
    return [cell.settings.scenario.model_dump(mode="json")["channel"] for cell in cells]


def test_arguments_are_swept_for_a_users_class_alone():
    rician = {"_target_": "rician.py:Rician"}
    words = (
        "scenario.channel.k_factor=1,${scenario.uavs}",
        "scenario.channel=urban,rician.py:Rician",
    )
    assert channels(*words) == [
        "urban",
        rician | {"k_factor": 1},
        "urban",
        rician | {"k_factor": 4},
    ]
    both = "scenario.channel={_target_:rician.Rician,k_factor:2},{_target_:antenna.Downward}"
    assert channels(both)[1] == {"_target_": "antenna.Downward"}
    Path("conf/scenario").mkdir()
    Path("conf/scenario/faded.yaml").write_text(
        "defaults: [paper, _self_]\nchannel: {_target_: 'rician.py:Rician', environment: urban}"
    )
    assert channels("scenario=faded", "scenario.channel.k_factor=3", folders=["conf"]) == [
        rician | {"environment": "urban", "k_factor": 3}
    ]


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["scenario.channel.k_factor=3"], "scenario.channel names none"),
        (["scenario.channel=mine.Unseeded"], "scenario.channel: gave two results for one seed"),
        (["extra_metrics=fairness.Jain"], "extra_metrics.NAME=module.Class"),
        (["extra_metrics.a-b=fairness.Jain"], "letters, digits and _"),
        (["extra_metrics.a=rician.Rician"], "extra_metrics.a: rician.Rician has no method measure"),
    ],
)
def test_what_is_refused_before_any_job(words, message):
    with pytest.raises(InputError, match=message):
        jobs_of(*words)


def test_a_fault_names_its_line():
    (job,) = jobs_of("scenario.mobility=mine.Raises")
    run_episode(job, 0)
    assert Store(Path("out")).load(job.keys[0]).reason.endswith("mine.py:17: KeyError: 'oops'")


def test_metrics_become_columns_and_no_stored_file_loads_code(bench_here):
    metrics = ("extra_metrics.cost_s=mine.Second", "extra_metrics.cost_s.value=7")
    words = (*metrics, "extra_metrics.jain=fairness.Jain", "scenario.channel=antenna.Downward")
    code, out, _ = bench_here(*SMALL, *words, "algorithm=su", "debug=true", "export=true")
    assert (code, "jain" in out) == (0, True)
    for name in ("mine", "fairness", "antenna"):
        del sys.modules[name]

    row, delays_s = bench.load("out").iloc[0], bench.load_delays("out").groupby("slot")["delay_s"]
    jain = delays_s.apply(lambda each: each.sum() ** 2 / (3 * (each**2).sum())).mean()
    assert (row["own_cost_s"], row["own_jain"]) == (7, pytest.approx(jain))
    decision, slot = sorted(Path("out/export").rglob("00000.*"))
    assert "'Downward', which is not loaded" in bench_here("inspect", slot)[1]
    assert "--set scenario.channel=" in bench_here("check", slot, decision)[2]
    assert not {"mine", "fairness", "antenna"} & sys.modules.keys()

    channel = ("--set", "scenario.channel=antenna.Downward")
    cost_s = bench.load_slots("out")["cost_s"][0]
    assert (
        json.loads(bench_here("check", slot, decision, "--json", *channel)[1])["cost_s"] == cost_s
    )
    assert f"{cost_s:.6f}" in bench_here("solve", slot, "--algorithm", "su", *channel)[1]


def test_a_metric_cannot_change_the_episode():
    class Vandal:
        def measure(self, slot, decision, outcome):
            for array in (slot.isds.xy_m, slot.isds.cpu_hz, decision.uav_xy_m, outcome.delay_s):
                array.setflags(write=True)
                array *= 0.5
            return np.random.random()

    def played_with(**metrics):
        played, episode = Played(), Episode(Scenario(isds=4, slots=3), 0)
        np.random.seed(0)
        play(configured("ao"), episode, played, extra_metrics=ExtraMetrics(metrics))
        return played.slots["cost_s"], np.sum(played.task_delay_s), np.random.random()

    assert played_with(vandal=Part(Vandal)) == played_with()


@pytest.mark.parametrize(
    ("value", "words"),
    [(np.nan, "return None"), (np.inf, "infinity"), ([1, 2], "one number"), ("high", "real")],
)
def test_a_metrics_wrong_answer(value, words):
    metrics = ExtraMetrics({"a": Part({"_target_": "mine.Second", "value": value})})
    with pytest.raises(InputError, match=f"extra_metrics.a: mine.py:8: Second.measure .*{words}"):
        play(configured("lc"), Episode(Scenario(slots=2), 0), Played(), extra_metrics=metrics)
