"""solve, check, train, speed and the help."""

import errno
import json
import os
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from jc5a import bench
from jc5a.algorithms.learning.actor import read_tensors
from tests.support import DATA, TINY, command

REFERENCE = DATA / "reference"
TRAIN = (
    "scenario.isds=3",
    "scenario.slots=5",
    "train.hidden=[8]",
    "train.evaluate_every=64",
    "train.steps=192",
)


@pytest.fixture
def training_stack():
    pytest.importorskip("torch")
    pytest.importorskip("stable_baselines3")


def test_solve_then_check(bench_here):
    slots = [REFERENCE / f"{name}.slot.json" for name in ("small", "idle")]
    assert bench_here("solve", *slots, "--algorithm", "ils", "--out", "new folder")[0] == 0
    code, out, _ = bench_here(
        "check", slots[1], "new folder/idle.decision.json", "--json", "--certify"
    )
    verdict = json.loads(out)
    assert (code, verdict["broken_rules"], verdict["over_budget"]) == (0, [], [])
    assert verdict["bound_s"] < verdict["cost_s"] == pytest.approx(8.32508498, rel=5e-3)
    assert len(verdict["delay_s"]) == 30
    assert Path("new folder/small.decision.json").exists()


def test_check_rejects_with_exit_code_1(bench_here):
    Path("d.json").write_text(
        (REFERENCE / "small.decision.json").read_text().replace("0.3163516157", "0.5")
    )
    code, out, _ = bench_here("check", REFERENCE / "small.slot.json", "d.json", "--json")
    assert (code, json.loads(out)["cost_s"]) == (1, None)
    assert "uplink of UAV 0" in bench_here("check", REFERENCE / "small.slot.json", "d.json")[1]


def test_solve_refuses_two_slots_of_one_name(bench_here):
    shutil.copy(REFERENCE / "small.slot.json", ".")
    code, _, err = bench_here("solve", "small.slot.json", REFERENCE / "small.slot.json")
    assert code == 2
    assert "both be written" in err


@pytest.mark.parametrize(
    "wiring",
    [
        ["algorithm=ppo"],
        ["algorithm=ddpg", "train.ddpg.warm_up_rows=200", "train.ddpg.buffer_rows=500"],
    ],
)
def test_interrupted_training_resumes_to_the_same_weights(
    bench_here, training_stack, monkeypatch, wiring
):
    from jc5a.algorithms.training.trainer import Trainer

    assert bench_here("train", *wiring, *TRAIN, "out=whole")[0] == 0
    train_until = Trainer.train_until

    def interrupted(self, steps):
        train_until(self, steps)
        if steps == 128:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(Trainer, "train_until", interrupted)
        assert bench_here("train", *wiring, *TRAIN, "out=cut")[0] == 130
    assert "resuming at step 64" in bench_here("train", *wiring, *TRAIN, "out=cut")[2]
    whole, cut = (
        read_tensors(Path(out, "checkpoint.safetensors"), 2**30)[0] for out in ("whole", "cut")
    )
    assert all((whole[name] == cut[name]).all() for name in whole)
    assert pd.read_csv("cut/learning_curve.csv")["steps"].tolist() == [0, 64, 128, 192]
    assert Path("cut/learning_curve.png").exists()
    assert (
        "train.seed=0, not 1" in bench_here("train", *wiring, *TRAIN, "out=cut", "train.seed=1")[2]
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


def test_speed_compares_side_by_side(bench_here):
    code, out, _ = bench_here("speed", "--slots", "1", "--no-exact")
    costs_s = [float(line.split()[-3]) for line in out.splitlines() if "jc5a" in line]
    assert code == 0
    assert costs_s[0] == pytest.approx(costs_s[1], rel=0.02)


@pytest.mark.parametrize("name", ["", "solve", "check", "train", "report", "speed"])
def test_help_is_short_and_loads_nothing_heavy(tmp_path, name):
    done = command(
        *name.split(),
        "--help",
        cwd=tmp_path,
        program=(sys.executable, "-X", "importtime", "-m", "bench"),
    )
    assert "examples:" in done.stdout
    assert len(done.stdout.splitlines()) < 45
    assert "numpy" not in done.stderr


def test_version(tmp_path):
    assert command("--version", cwd=tmp_path).stdout == f"jc5a {bench.__version__}\n"


def test_wider_slots_are_inspected_solved_and_checked(bench_here):
    told = {"climbing": "may climb or sink", "free-priced": "energy is priced"}
    slots = [REFERENCE / "wider" / f"{name}.slot.json" for name in told]
    assert bench_here("solve", *slots, "--algorithm", "ils")[0] == 0
    for slot, (name, words) in zip(slots, told.items(), strict=True):
        assert words in bench_here("inspect", slot)[1]
        code, out, _ = bench_here("check", slot, f"{name}.decision.json")
        assert code == 0
    assert "s of it for energy" in out
    assert "names the home of" in bench_here("inspect", "free-priced.decision.json")[1]
    assert "names altitudes of" in bench_here("inspect", "climbing.decision.json")[1]


def test_the_exports_of_a_wider_episode_cost_what_it_did(bench_here):
    words = ("scenario=dynamic", "scenario.uav_energy_weight=1e-3", "algorithm=ils", "export=true")
    assert bench_here(*words, *TINY, "seeds=1", "debug=true", "out=out")[0] == 0
    files = sorted(Path("out/export").rglob("*.json"))
    costs_s = [
        json.loads(bench_here("check", slot, decision, "--json")[1])["cost_s"]
        for decision, slot in zip(files[::2], files[1::2], strict=True)
    ]
    assert costs_s == pytest.approx(bench.load_slots("out")["cost_s"].tolist(), rel=1e-12)
    assumed = json.loads(Path("out/run.json").read_text())["experiments"][0]["assumed"]
    assert (assumed["climb_j_per_m"], assumed["uav_energy_weight"]) == (20, 1e-3)
    assert "isd_energy_weight" not in assumed
