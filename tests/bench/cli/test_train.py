"""`jc5a train`."""

import errno
import json
import os
import shutil
import sys
from operator import attrgetter
from pathlib import Path

import pandas as pd
import pytest

from jc5a import bench
from jc5a.algorithms.rl.actor import read_tensors, write_tensors
from jc5a.algorithms.rl.settings import TrainSettings
from jc5a.bench.cli import train
from jc5a.bench.train import checkpoints, loop
from jc5a.envs.scenarios import as_scenario
from tests.support import DATA, TINY

TRAIN = (
    "scenario.isds=3",
    "scenario.slots=5",
    "train.hidden=[8]",
    "train.evaluate_every=64",
    "train.steps=192",
)


SHORT = (*TRAIN, "train.evaluate_every=32", "train.steps=64", "train.validation_seeds=1")
FEW = "train.turns.environments=16"
FLEET = ("scenario=dynamic", "scenario.uavs=2")


def small_buffer(method, warm_up_rows):
    return f"train.{method}.warm_up_rows={warm_up_rows}", f"train.{method}.buffer_rows=300"


@pytest.fixture
def training_stack():
    pytest.importorskip("torch")
    pytest.importorskip("stable_baselines3")


@pytest.mark.parametrize(
    "wiring",
    [
        ["algorithm=ppo", FEW],
        ["algorithm=ddpg", "train.policy=shared", *small_buffer("ddpg", 100)],
        ["algorithm=td3", FEW, *small_buffer("ddpg", 100)],
        ["algorithm=sac", FEW, *small_buffer("sac", 100)],
        [
            "algorithm=ppo_priced",
            "scenario=busy",
            "train.ppo.rollout_steps=1",
            "train.prices.period=2",
        ],
        ["algorithm=mappo", *FLEET, "train.ppo.epochs=2"],
        ["algorithm=maddpg", *FLEET, *small_buffer("ddpg", 40), "train.batch_rows=16"],
    ],
    ids=lambda wiring: wiring[0],
)
def test_interrupted_training_resumes_to_the_same_weights(
    bench_here, training_stack, monkeypatch, wiring
):
    if FLEET[0] in wiring:
        pytest.importorskip("torchrl")
        from jc5a.algorithms.rl.torchrl.fleet_learner import FleetLearner as Trainer
    else:
        from jc5a.algorithms.rl.sb3.trainer import Trainer

    monkeypatch.setattr(train, "draw_learning", lambda *_: None)
    monkeypatch.setattr(train, "save_figure", lambda *_: None)
    assert bench_here("train", *wiring, *SHORT, "out=whole")[0] == 0
    train_until = Trainer.train_until

    def interrupted(self, steps):
        train_until(self, steps)
        if steps == 64:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Trainer, "train_until", interrupted)
        assert bench_here("train", *wiring, *SHORT, "out=cut")[0] == 130
    assert "resuming at step 32" in bench_here("train", *wiring, *SHORT, "out=cut")[2]
    whole, cut = (
        read_tensors(Path(out, "checkpoint.safetensors"), 2**30)[0] for out in ("whole", "cut")
    )
    assert all((whole[name] == cut[name]).all() for name in whole)
    assert any(name.startswith("optimiser") for name in whole)
    assert pd.read_csv("cut/learning_curve.csv")["steps"].tolist() == [0, 32, 64]
    assert (
        "train.seed=0, not 1" in bench_here("train", *wiring, *SHORT, "out=cut", "train.seed=1")[2]
    )


def test_own_weights_are_one_override_away_and_part_of_the_key(bench_here, training_stack):
    def run():
        code, _, err = bench_here("algorithm=ppo", *TINY, "weights.ppo=mine", "out=out")
        assert code == 0
        return err, bench.load("out")["cost_s"].tolist()

    bench_here(
        "train",
        "algorithm=ppo",
        *TRAIN,
        "train.policy=mlp",
        "scenario.isds=4",
        "train.steps=0",
        "out=mine",
    )
    _, first = run()
    shutil.copy(DATA / "formats" / "training-1" / "weights.safetensors", "mine")
    err, second = run()
    assert "0 already stored" in err
    assert first != second


def test_a_checkpoint_of_format_1_resumes(bench_here, training_stack):
    shutil.copytree(DATA / "formats" / "training-1", "old")
    made_by = (
        json.loads(Path("old/weights.json").read_text())["command"].replace("'", "").split()[3:]
    )
    code, _, err = bench_here(*made_by, "train.steps=256", "out=old")
    assert code == 0
    assert "resuming at step 192" in err
    assert "resumes with its own settings (train.policy=shared)" in err
    assert "resuming at step 256" in bench_here(*made_by, "train.steps=256", "out=old")[2]
    assert "epochs" in bench_here(*made_by, "train.ppo.epochs=2", "out=old")[2]
    shutil.copy(DATA / "formats" / "training-1" / "checkpoint.safetensors", "old")
    assert (
        "association=fixed, not free"
        in bench_here(*made_by, "scenario.association=free", "out=old")[2]
    )


@pytest.mark.parametrize("missing", ["torch", "stable_baselines3"])
def test_train_says_what_to_install(bench_here, monkeypatch, missing):
    monkeypatch.setitem(sys.modules, missing, None)
    code, _, err = bench_here("train", "algorithm=ppo")
    assert (code, os.listdir()) == (2, [])
    assert 'pip install ".[train]"' in err
    assert "CPU build" in err


def test_training_survives_open_files_and_no_locks(bench_here, training_stack, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    def replace_unless_open(draft, path, replace=os.replace):
        if Path(path).name in ("learning_curve.csv", "learning_curve.pdf", "weights.json"):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(draft, path)

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    monkeypatch.setattr(os, "replace", replace_unless_open)
    code, out, err = bench_here("train", "algorithm=ppo", *TRAIN, "train.steps=64", "out=my agent")
    assert code == 0
    assert "learning_curve.csv is open in another program" in err
    assert pd.read_csv("my agent/learning_curve.new.csv")["steps"].tolist() == [0, 64]
    assert 'jc5a algorithm=ppo "weights.ppo=my agent/weights.safetensors"' in out
    made_by = json.loads(Path("my agent/weights.new.json").read_text())["command"]
    assert made_by.startswith("python -m jc5a train algorithm=ppo")
    assert ' "train.hidden=[8]" ' in made_by


def test_speed_without_scip_is_refused_before_anything_is_timed(bench_here, monkeypatch):
    monkeypatch.setitem(sys.modules, "pyscipopt", None)
    code, out, err = bench_here("speed", "--slots", "1")
    assert (code, out) == (2, "")
    assert "--no-exact" in err


@pytest.mark.parametrize(
    "sample", ["training-2", "training-2-fleet", "training-3", "training-3-mix"]
)
def test_a_checkpoint_of_a_later_format_resumes(bench_here, training_stack, sample):
    pytest.importorskip("torchrl")
    shutil.copytree(DATA / "formats" / sample, "old")
    made_by = json.loads(Path("old/weights.json").read_text())["command"].replace('"', "").split()
    code, _, err = bench_here(*made_by[3:], "train.steps=72", "out=old")
    assert (code, "resuming at step 64" in err) == (0, True)
    assert bench_here(*made_by[3:], "train.steps=72", "out=old")[0] == 0  # And a second time.


def test_a_later_release_resumes_with_the_defaults_of_the_checkpoint(monkeypatch):
    checkpoint = checkpoints.Checkpoint.read(DATA / "formats/training-3-mix/checkpoint.safetensors")
    stored = TrainSettings.parse(checkpoint.progress.config["train"])
    asked = stored.model_copy(update={"learning_rate": 0.5, "seed": 7})
    monkeypatch.setattr(checkpoints, "VERSION", "1.2.0")
    assert checkpoint.settings(asked, {"train.seed"}) == asked
    monkeypatch.setattr(checkpoints, "VERSION", "9.0.0")
    resumed = checkpoint.settings(asked, {"train.seed"})
    assert (resumed.learning_rate, resumed.seed) == (1.5e-3, 7)


def test_a_checkpoint_that_lacks_a_tensor_is_refused(bench_here, training_stack):
    words = ("train", "algorithm=ppo", *TRAIN, FEW, "train.steps=0", "out=out")
    bench_here(*words)
    tensors, text = read_tensors(Path("out/checkpoint.safetensors"), 2**30)
    del tensors["policy/log_std"]
    write_tensors(Path("out/checkpoint.safetensors"), tensors, text)
    code, _, err = bench_here(*words)
    assert (code, "its tensors do not fit its config" in err) == (2, True)


def test_a_hybrid_is_scored_by_the_command_that_training_prints(bench_here, training_stack):
    wiring = ("algorithm=ppo", "train.decides=flight", FEW, "algorithm.rest_by=ao")
    code, out, _ = bench_here("train", *wiring, *TRAIN, "train.steps=0", "out=mine")
    assert code == 0
    code, _, err = bench_here(
        *out.partition("to score the best weights")[2].split()[1:], *TINY, "out=out"
    )
    assert (code, "ppo is a hybrid here, not the paper's" in err) == (0, True)
    assert (bench.load("out")["local_ratio"] == 0).all()
    assert "was trained with rest_by." in bench_here("train", *wiring[:3], *TRAIN, "out=mine")[2]
    assert "made of components" in bench_here("train", "algorithm=sac", "algorithm.rest_by=lc")[2]


@pytest.mark.slow
def test_the_price_agent_keeps_busy_when_a_key_is_set_and_is_scored_there(
    bench_here, training_stack
):
    sizes = ("scenario.isds=5", "scenario.slots=4", "train.validation_seeds=1", "train.isds=[3]")
    code, out, err = bench_here("train", "algorithm=ppo_priced", *sizes, "train.steps=0", "out=a")
    assert (code, "ignores train.isds" in err) == (0, True)
    scenario = json.loads(Path("a/weights.json").read_text())["config"]["scenario"]
    assert (scenario["isds"], scenario["slot_s"], scenario["queues"]) == (5, 0.1, True)
    printed = out.partition("to score the best weights")[2].split()
    assert {"scenario=busy", "scenario.isds=5", "scenario.slots=4"} <= {*printed}


def test_training_logs_to_tensorboard(bench_here, training_stack):
    events = pytest.importorskip("tensorboard.backend.event_processing.event_accumulator")
    bench_here("train", "algorithm=ppo", *TRAIN, FEW, "train.steps=64", "train.tensorboard=true")
    log = events.EventAccumulator("results/train/ppo-0/tensorboard").Reload()
    curve = pd.read_csv("results/train/ppo-0/learning_curve.csv")
    logged = log.Scalars("validation/cost_s")
    assert [point.step for point in logged] == [0, 64]
    assert [point.value for point in logged] == pytest.approx(curve["cost_s"].tolist())
    assert log.Scalars("train/value_loss")
    assert Path("results/train/ppo-0/learning_curve.png").exists()


@pytest.mark.parametrize(
    ("extra", "words"),
    [
        ("torchrl", ["algorithm=mappo"]),
        ("tensorboard", ["algorithm=ppo", "train.tensorboard=true"]),
    ],
)
def test_a_missing_extra_is_named(bench_here, training_stack, monkeypatch, extra, words):
    monkeypatch.setitem(sys.modules, extra, None)
    code, _, err = bench_here("train", *words)
    assert (code, f'pip install ".[{extra}]"' in err) == (2, True)


def test_a_run_warns_of_weights_far_from_their_training(bench_here):
    words = ("algorithm=ppo", "seeds=1", "scenario.slots=1")
    assert "warning" not in bench_here(*words, "out=near")[2]
    code, _, err = bench_here(*words, "scenario.deadline_weight=100", "out=far")
    warning = "ppo runs far outside what its weights were trained on: deadline weight over"
    assert (code, f"warning: {warning}" in err) == (0, True)
    assert f'<p class="alert">{warning}' in Path("far/report.html").read_text()


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        ([], ["paper", "hotspots", "tight_energy", "dynamic"]),
        (["scenario=paper"], ["paper"]),
        (["scenario=dynamic"], ["dynamic"]),
        (["train.policy=shared"], ["paper"]),
        (["train.mix=[dynamic,hotspots]"], ["dynamic", "hotspots"]),
    ],
)
def test_a_chosen_scenario_replaces_the_mix(
    bench_here, training_stack, monkeypatch, words, expected
):
    seen = []

    def stop(settings, scenarios, solver):
        seen.extend(scenarios)
        raise KeyboardInterrupt

    monkeypatch.setattr(loop, "_trainer", stop)
    bench_here("train", "algorithm=ppo", "train.isds=[7]", *words)
    traits = attrgetter("isds", "hotspots", "isd_budget_j", "mobility")
    assert {*map(traits, seen)} == {traits(as_scenario(name, isds=7)) for name in expected}


@pytest.mark.parametrize(
    ("words", "refusal"),
    [
        (["algorithm=ppo", "train.mix=[papr]"], "train.mix: scenario: there is no preset"),
        (["algorithm=dutc", "train.mix=[paper]"], "trains on one scenario only"),
        (["algorithm=ppo_priced", "scenario=paper"], "use scenario=busy"),
        (["algorithm=ppo_priced", "train.prices.twins=3"], "should divide the 16 environments"),
        (["algorithm=ppo_priced", "algorithm.rest_by=priced"], "without a pricing"),
    ],
)
def test_a_training_that_cannot_work_is_refused(bench_here, training_stack, words, refusal):
    code, _, err = bench_here("train", *words)
    assert (code, refusal in err) == (2, True)
