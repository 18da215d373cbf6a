"""The import name, and the old names beside a user's own folders. The wheel runs these too."""

import importlib
import sys

import pytest

from jc5a.moved import current_module
from tests.support import ROOT, TINY, command, numbers

NAMES = ("envs", "algorithms", "bench", "conf")
OURS = """
import gymnasium, jc5a.algorithms, jc5a.bench
assert gymnasium.make("jc5a:jc5a/ICPS-v0", isds=3).reset(seed=0)[1] == {"seed": 0}
assert jc5a.bench.compare
"""
THEIRS = """
import envs.own, algorithms.own, bench.own, conf.own
from envs import move
assert (envs.own.WHOSE, algorithms.own.WHOSE, bench.own.WHOSE, conf.own.WHOSE) == ("theirs",) * 4
assert move.WHOSE == "theirs"
"""
SAME = """
import jc5a, gymnasium
gymnasium.make("jc5a/ICPS-v0")
import envs, algorithms, bench
from envs.slot import Slot
from envs import radio
from algorithms.trajectory.sca import Sca
assert (envs, algorithms, bench) == (jc5a.envs, jc5a.algorithms, jc5a.bench)
assert (Slot, Sca) == (jc5a.envs.Slot, jc5a.algorithms.Sca)
assert type(gymnasium.make("envs:jc5a/ICPS-v0").unwrapped) is envs.IcpsEnv
"""


def users_project(folder, packages):
    for name in NAMES:
        (folder / name).mkdir()
        (folder / name / "own.py").write_text("WHOSE = 'theirs'")
        if packages:
            (folder / name / "__init__.py").touch()
    (folder / "envs" / "move.py").write_text("WHOSE = 'theirs'")


def run_python(python, folder, code):
    done = command("-W", "error::ImportWarning", "-c", code, cwd=folder, program=[python])
    assert done.returncode == 0, done.stderr


def check_old_names(python, folder):
    (folder / "envs").mkdir()
    (folder / "envs" / "conda.yaml").touch()  # No code, so no package of the user's.
    run_python(python, folder, SAME)
    assert command("--version", cwd=folder, program=[python, "-m", "bench"]).returncode == 0


def check_beside_a_users_folders(python, folder, packages):
    users_project(folder, packages)
    # Without `__init__.py` the old names gave ours, and still do for what the user's lack.
    run_python(python, folder, OURS + THEIRS if packages else THEIRS + "envs.Slot" + OURS)
    (folder / "algorithms" / "near.py").write_text("B = 20")
    (folder / "algorithms" / "mine.py").write_text(
        "from algorithms import AllLocal\nfrom algorithms.own import WHOSE\nfrom . import near\n"
        "import algorithms.near, envs.own\nassert near is algorithms.near\n"
        "class Mine(AllLocal): ...\nclass Yours(AllLocal): ..."
    )
    words = ("algorithm=lc", "add=algorithms/mine.py:Mine,algorithms.mine.Yours", *TINY, "seeds=1")
    program = [python, "-m", "jc5a" if packages else "bench"]
    done = command(*words, "hydra/launcher=basic", cwd=folder, program=program)
    assert done.returncode == 0, done.stdout + done.stderr
    assert numbers(folder / "results/run")["algorithm"].tolist() == ["lc", "Mine", "Yours"]


def test_the_old_names_give_the_same_objects(tmp_path):
    check_old_names(sys.executable, tmp_path)


@pytest.mark.parametrize("packages", [False, True])
@pytest.mark.slow
def test_a_users_own_folders_win_and_ours_still_work(tmp_path, packages):
    check_beside_a_users_folders(sys.executable, tmp_path, packages)


def test_a_users_broken_package_fails_as_it_would_without_us(tmp_path):
    (tmp_path / "envs").mkdir()
    (tmp_path / "envs" / "__init__.py").write_text("raise KeyError('theirs')")
    done = command("-c", "import bench; import envs", cwd=tmp_path, program=[sys.executable])
    assert done.stderr.endswith("KeyError: 'theirs'\n")


def test_every_released_module_still_exists():
    def exists(module):
        path = ROOT / module.replace(".", "/")
        return path.with_suffix(".py").is_file() or (path / "__init__.py").is_file()

    released = (ROOT / "tests/data/released_modules.txt").read_text().split()
    assert [old for old in released if not exists(current_module(old))] == []


def test_a_moved_module_imports_as_the_same_object(tmp_path):
    code = """
import jc5a.algorithms, jc5a.bench.run.runner, jc5a.bench.running.runner as old
from jc5a.bench.stored import load
from jc5a.bench.playing.playing import play
assert old is jc5a.bench.run.runner and load is jc5a.bench.load
assert jc5a.algorithms.learning.Agent is jc5a.algorithms.Agent
import envs.slot, bench.jobs.live
assert envs.slot is jc5a.envs.model.slot and bench.jobs.live is jc5a.bench.run.jobs.python_objects
"""
    run_python(sys.executable, tmp_path, code)


@pytest.mark.parametrize("module", ["jc5a.bench.published", "bench.published"])
def test_the_older_publishing_command_reaches_the_script(module):
    done = command("--help", cwd=ROOT, program=[sys.executable, "-m", module])
    assert "{figures,leaderboard,agents}" in done.stdout


@pytest.mark.parametrize(
    ("module", "names"),
    [
        ("envs.files", "read_slot write_slot read_decision write_decision"),
        ("jc5a.envs.inputs.files", "SLOT_FORMAT DECISION_FORMAT MissingChannelError"),
        ("envs.scenario", "Scenario Window"),
        ("algorithms.protocols", "Allocation Placement Trajectory Eviction"),
        ("algorithms.placement.relaxed", "RelaxedPlacement"),
    ],
)
def test_a_module_that_was_split_still_has_its_names(module, names):
    assert set(names.split()) <= set(dir(importlib.import_module(module)))
