"""Which stored episodes a run takes, and what it says of the others."""

import re
import shutil
import sys
from pathlib import Path

import pandas as pd
import pytest

from jc5a import bench
from jc5a.bench.config import Composer, expand
from jc5a.bench.run import Place, run_sweep
from jc5a.bench.run.jobs import fingerprint
from jc5a.bench.run.planning import plan_run
from jc5a.bench.storage import Store
from tests.support import DATA, ROOT, TINY, command, numbers

SERIAL = "hydra/launcher=basic"
ONE = ("seeds=1", "scenario.slots=1", "scenario.isds=3", "out=out")
MINE = """
import ctypes, ctypes.util, multiprocessing, os, subprocess
from pathlib import Path
from jc5a.algorithms import AllLocal

class Mine(AllLocal):
    def diagnostics(self):
        return {"value": float(self.value() or 0)}

    def value(self):
        %s
"""


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    """Run `Mine` with this code as its `value`. Returns the first value, and what was said."""
    monkeypatch.chdir(tmp_path)

    def run(code, *words):
        Path("mine.py").write_text(MINE % code)
        out, manifest = run_sweep(expand(Composer(), ["algorithm=mine.Mine", *ONE, *words]), "")
        record = Store(out).load(manifest.experiments[0].cells[0].episodes[0])
        return record.reason or record.diagnostics["value"], capsys.readouterr().err

    return run


def planned_keys(*words):
    sweep = expand(Composer(), ["algorithm=mine.Mine", *ONE, *words])
    return plan_run(sweep, Path("out").absolute(), "", Place.here(), {}).manifest.episode_keys


def test_a_result_is_stale_when_anything_behind_it_changes(bench_here):
    Path("mine.py").write_text(
        "from algorithms import complete\nfrom choice import SITE\n"
        "class Mine:\n    def decide(self, slot):\n"
        "        return complete(slot, [SITE] * len(slot.isds))\n"
    )

    def rerun(*more, site=-1, corner=100):
        Path("choice.py").write_text(f"SITE = {site}\n")
        Path("p.csv").write_text(f"x,y\n0,0\n{corner},100\n")
        words = (
            "algorithm=lc",
            "add=mine.Mine",
            "scenario.positions=p.csv",
            "seeds=1",
            "scenario.slots=1",
        )
        err = bench_here(*words, SERIAL, *more)[2]
        return int(re.search(r"(\d+) jobs? to run", err)[1]), bench.load("results/run")[
            "mbs_ratio"
        ].tolist()

    assert rerun() == (2, [0, 0])
    assert rerun("timeout_s=50") == (0, [0, 0])
    assert rerun(site=-2) == (1, [0, 1])
    assert rerun(corner=200)[0] == 2
    assert rerun("scenario.deadline_weight=3")[0] == 2


@pytest.mark.slow
def test_each_version_is_kept_and_the_newest_valid_one_is_reused(run):
    code = "return Path('w.txt').read_text()"
    Path("w.txt").write_text("1")
    assert run(code, "add=lc", SERIAL)[0] == 1
    Path("w.txt").write_text("2")
    said = run(code, "add=lc", SERIAL)[1]
    assert "not reused: w.txt changed.\n1 job to run: 1 episode, with 1 already stored" in said
    rows = [bench.load("out", run=name).iloc[0] for name in ("run-1", "run-2")]
    assert [row["info_value"] for row in rows] == [1, 2]

    Path("w.txt").write_text("1")
    value, said = run(code)
    assert value == 1
    assert "Reusing 1 stored episode of your own code" in said
    assert "add rerun=true" in said
    said = run(code, "add=lc", "rerun=true")[1]
    assert "rerun=true.\n1 job to run: 1 episode, with 1 already stored" in said
    assert planned_keys() == {bench.load("out")["key"][0]} != {rows[0]["key"]}


@pytest.mark.slow
def test_the_cause_is_what_changed_since_the_last_run(run, monkeypatch):
    code = "return float(Path('w.txt').read_text()) + float(os.getenv('THETA', 0))"
    for text in "121":
        Path("w.txt").write_text(text)
        run(code)
    monkeypatch.setenv("THETA", "4")
    value, said = run(code)
    assert value == 5
    assert "not reused: the environment variable THETA changed.\n" in said


def test_new_keys_are_the_same_on_resuming_but_not_in_another_environment(run, monkeypatch):
    Path("mine.py").write_text(MINE % "pass")
    before = planned_keys("seeds=2")
    run("pass")
    assert planned_keys("seeds=2") == before
    monkeypatch.setenv("THETA", "2")
    assert len(planned_keys("seeds=2") & before) == 1


@pytest.mark.slow
def test_a_pool_that_outlives_a_run_gets_the_next_runs_variables(run, monkeypatch):
    code, pool = "return dict(os.environ)['THETA']", "hydra.launcher.n_jobs=2"
    monkeypatch.setenv("THETA", "1")
    assert run(code, pool, "add=lc")[0] == 1
    assert "0 jobs to run" in run(code)[1]
    monkeypatch.setenv("THETA", "2")
    value, said = run(code, pool, "add=random")
    assert (value, "the environment changed" in said) == (2, True)


def test_what_cannot_be_seen_or_changes_meanwhile_is_a_doubt(run):
    code = (
        "child = multiprocessing.get_context('spawn').Process(); child.start(); child.kill();"
        "ctypes.CDLL(ctypes.util.find_library('m'));"
        "Path('w.txt').read_text(); Path('w.txt').write_text('2')"
    )
    for _ in range(2):
        Path("w.txt").write_text("1")
        said = run(code)[1]
    for words in ("w.txt changed while they ran", "starts another process", "loads a C library"):
        assert words in said


def test_input_files_stands_for_what_another_program_reads(run):
    code = "return subprocess.getoutput('cat data/w.txt')\n    input_files = lambda _: 'data'"
    Path("data").mkdir()
    Path("data/w.txt").write_text("1")
    assert run(code)[0] == 1
    assert planned_keys() == (stored := {*bench.load("out")["key"]})
    Path("data/w.txt").write_text("2")
    assert planned_keys() != stored


def test_an_edit_between_planning_and_playing_is_a_failure(run):
    code = "pass\n    def check(self, slot): open(__file__, 'a').write('# edited')"
    assert "mine.py has changed since the run began" in run(code)[0]


def test_a_users_file_in_the_clone_reruns_only_their_algorithm(tmp_path):
    for name in ("jc5a", "envs", "algorithms", "bench", "conf"):
        shutil.copytree(ROOT / name, tmp_path / name, symlinks=True)
    (tmp_path / "algorithms/MyAlgo.py").write_text(
        MINE % "from . import near; from algorithms import old; return near.A + old.A"
    )
    script = f"""
from pathlib import Path
from jc5a.bench.config import Composer, expand
from jc5a.bench.run import run_sweep
words = {["algorithm=lc,jc5a.algorithms.MyAlgo.Mine", SERIAL, *ONE]}
for value in (1, 2):
    for name in ("near", "old"):
        Path("algorithms", name + ".py").write_text("A = " + str(value))
    run_sweep(expand(Composer(), words), "")
"""
    said = command("-c", script, cwd=tmp_path, program=[sys.executable]).stderr
    assert "algorithms/near.py changed; algorithms/old.py changed." in said
    assert "1 episode, with 1 already stored" in said


def test_a_truncated_episode_is_redone_with_a_warning(bench_here):
    bench_here("algorithm=lc", *TINY, "out=out")
    before, path = numbers("out"), next(Path("out/store").glob("*.json"))
    path.write_bytes(path.read_bytes()[:200])
    code, _, err = bench_here("algorithm=lc", *TINY, "out=out")
    assert code == 0
    assert f"warning: {path.absolute()}" in err
    assert "1 episode, with 1 already stored" in err
    pd.testing.assert_frame_equal(before, numbers("out"))


def test_only_a_library_in_use_discards_a_result_and_the_run_says_why(bench_here, monkeypatch):
    installed, real = {}, fingerprint._version
    monkeypatch.setattr(fingerprint, "_version", lambda name: installed.get(name, real(name)))

    def rerun(*more):
        return bench_here("algorithm=lc", *TINY, "out=out", *more)[2].splitlines()[0]

    assert rerun() == "1 job to run: 2 episodes, with 0 already stored."
    installed |= dict.fromkeys(["pyscipopt", "torch", "cvxpy", "numba"], "99.0")
    assert rerun() == "0 jobs to run: 0 episodes, with 2 already stored."
    installed["numpy"] = "99.0"
    assert rerun() == f"2 stored episodes are not reused: numpy went from {real('numpy')} to 99.0."
    assert rerun("scenario.deadline_weight=3").endswith(": scenario.deadline_weight changed.")


def test_a_folder_of_the_first_release_is_run_again_and_keeps_its_episodes(bench_here):
    shutil.copytree(DATA / "formats" / "run-1", "old")
    before = {path: path.read_bytes() for path in Path("old/store").iterdir()}
    err = bench_here("seeds=1", "scenario.slots=1", "scenario.isds=3,4", SERIAL, "out=old")[2]
    assert "2 stored episodes are not reused: an earlier release stored them." in err
    assert before == {path: path.read_bytes() for path in before}
