"""Which stored episodes a run takes, and what it says of the others."""

import shutil
from pathlib import Path

import pandas as pd

from jc5a import bench
from jc5a.bench.jobs import fingerprint
from tests.support import DATA, TINY, numbers

SERIAL = "hydra/launcher=basic"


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
        return int(err.split(" jobs to run")[0].split()[-1]), bench.load("results/run")[
            "mbs_ratio"
        ].tolist()

    assert rerun() == (2, [0, 0])
    assert rerun("timeout_s=50") == (0, [0, 0])
    assert rerun(site=-2) == (1, [0, 1])
    assert rerun(corner=200)[0] == 2
    assert rerun("scenario.deadline_weight=3")[0] == 2


def test_a_truncated_episode_is_redone_with_a_warning(bench_here):
    bench_here("algorithm=lc", *TINY, "out=out")
    before, path = numbers("out"), next(Path("out/store").glob("*.json"))
    path.write_bytes(path.read_bytes()[:200])
    code, _, err = bench_here("algorithm=lc", *TINY, "out=out")
    assert code == 0
    assert f"warning: {path.absolute()}" in err
    assert "1 episodes, with 1 already stored" in err
    pd.testing.assert_frame_equal(before, numbers("out"))


def test_only_a_library_in_use_discards_a_result_and_the_run_says_why(bench_here, monkeypatch):
    installed, real = {}, fingerprint._version
    monkeypatch.setattr(fingerprint, "_version", lambda name: installed.get(name, real(name)))

    def rerun(*more):
        return bench_here("algorithm=lc", *TINY, "out=out", *more)[2].splitlines()[0]

    assert rerun() == "1 jobs to run: 2 episodes, with 0 already stored."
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
