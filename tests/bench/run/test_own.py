"""Working on one's own algorithm: its arguments, the reference, and debugging."""

import os
import sys
from pathlib import Path

import pytest

from jc5a import bench
from jc5a.bench.storage import Store

SMALL = ("seeds=1", "scenario.slots=1", "scenario.isds=3", "hydra/launcher=basic", "out=out")
OWN = """
import os
from jc5a.algorithms import AllLocal

class Thresh(AllLocal):
    def __init__(self, theta=1.0):
        self.theta = theta

    def diagnostics(self):
        return {"theta": self.theta, "process": os.getpid()}

class Child(Thresh):
    def __init__(self, **rest):
        super().__init__(**rest)

class Plain(AllLocal): ...

class Stops(AllLocal):
    def decide(self, slot):
        breakpoint()
        return {}["oops"]
"""


@pytest.fixture(autouse=True)
def own(tmp_path):
    (tmp_path / "own.py").write_text(OWN)
    yield
    sys.modules.pop("own", None)


def test_a_constructors_argument_is_swept_with_no_config_file(bench_here):
    words = ("algorithm=lc", "add=own.Thresh,own.Child,own.Plain", "algorithm.theta=0.5,2")
    code, _, err = bench_here(*words, *SMALL, "debug=true")
    rows = bench.load("out").dropna(subset="info_theta")
    assert code == 0
    assert "6 jobs to run" in err
    assert rows["algorithm"].tolist() == ["Thresh", "Thresh", "Child", "Child"]
    assert rows["info_theta"].tolist() == rows["algorithm.theta"].tolist() == [0.5, 2, 0.5, 2]


def test_an_argument_goes_only_to_those_that_take_it(bench_here):
    words = ("algorithm=su", "add=own.Thresh", "algorithm.theta=3", "algorithm.max_rounds=1")
    assert bench_here(*words, *SMALL)[0] == 0
    assert bench.load("out")["info_theta"].dropna().tolist() == [3]


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("algorithm.thta=1", "did you mean 'algorithm.theta'"),
        ("algorithm.zzz=1", "own.Thresh takes theta"),
        ("reference=own.Thresj", "did you mean 'own.Thresh'"),
        ("reference=jc5a", "no algorithm 'jc5a'; it has lc, own.Thresh"),
        ("roles.proposed=own.Other", "roles.proposed: this run has no algorithm"),
        ("styles.Tresh.label=X", "did you mean 'Thresh'"),
        ("roles.worst=nobody", "roles.worst: this run has no algorithm"),
    ],
)
def test_an_unknown_argument_or_name_is_refused(bench_here, word, message):
    code, _, err = bench_here("algorithm=lc", "add=own.Thresh", word, *SMALL, "debug=true")
    assert code == 2
    assert message in err
    assert not Path("out").exists()


@pytest.mark.parametrize("word", ["reference=own.Plain", "roles.proposed=Plain"])
def test_one_key_makes_it_the_reference_and_one_renames_it(bench_here, word):
    renamed = "styles.Plain.label=Ours, v2"
    out = bench_here("algorithm=lc", "add=own.Plain", word, *SMALL, "debug=true", renamed)[1]
    assert "Cost vs Ours, v2" in out
    assert Store(Path("out")).load_manifest().roles.proposed == "jc5a"


@pytest.mark.slow
def test_debugging_runs_here_every_time_and_leaves_no_result_to_reuse(bench_here):
    words = ("algorithm=lc", "add=own.Thresh", *SMALL)
    bench_here(*words, "debug=true")
    assert "1 episode, with 1 already stored" in bench_here(*words, "debug=true")[2]
    assert bench.load("out")["info_process"].dropna().tolist() == [os.getpid()]
    assert "1 episode, with 1 already stored" in bench_here(*words)[2]
    assert bench.load("out")["info_process"].dropna().tolist() != [os.getpid()]


def test_a_breakpoint_is_reached_and_the_exception_comes_through(bench_here, monkeypatch):
    stops = []
    monkeypatch.setattr(sys, "breakpointhook", lambda: stops.append("here"))
    with pytest.raises(KeyError, match="oops"):
        bench_here("algorithm=own.Stops", *SMALL, "debug=true")
    assert stops == ["here"]


def test_a_fault_names_the_users_line_and_keeps_its_traceback(bench_here, monkeypatch):
    monkeypatch.setenv("PYTHONBREAKPOINT", "0")
    code, out, _ = bench_here("algorithm=own.Stops", *SMALL)
    assert code == 1
    assert "slot 0: own.py:21: KeyError: 'oops'" in out
    record = Store(Path("out")).load(bench.load("out")["key"][0])
    assert 'return {}["oops"]' in record.traceback
