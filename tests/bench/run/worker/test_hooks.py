"""The optional methods of a user's classes: their exceptions, and the files that they list."""

import sys
from pathlib import Path
from types import SimpleNamespace

import pytest

from jc5a.algorithms import Alternating, Autopilot, FleetPolicy, Hover
from jc5a.bench.config import Composer, expand
from jc5a.bench.run.planning import plan_run
from jc5a.bench.run.supervisor import Place, Worker
from jc5a.bench.run.worker import answer, episodes, run_episode
from jc5a.bench.storage import Store
from jc5a.envs import InputError
from jc5a.envs.common import listed_files

HOOKS = ("input_files", "check", "cautions", "warm_up", "reset", "diagnostics", "traces")
HOOKED = """
from jc5a.algorithms import AllLocal, Alternating, Hover

def fail(*arguments):
    raise KeyError("oops")

class Whole(AllLocal): ...

class Part(Hover):
    def fading(self, paths, rng):
        return 1.0

def with_part():
    return Alternating(trajectory=Part())
"""


@pytest.fixture
def outcomes(tmp_path, monkeypatch):
    """Plan and play two episodes in this process, with one more line in the user's file."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(Worker, "ask", lambda _, job, question: answer(job, question))
    monkeypatch.setattr(episodes, "_warmed_up", set())

    def run(line, *words):
        Path("hooked.py").write_text(HOOKED + line)
        sweep = expand(Composer(), [*words, "seeds=2", "scenario.slots=1", "scenario.isds=3"])
        (job,) = plan_run(sweep, Path("out"), "", Place.here(), {}).jobs
        for seed in job.keys:
            run_episode(job, seed)
        records = map(Store(Path("out")).load, job.keys.values())
        return {(each.status, each.reason.removeprefix("slot 0: ")) for each in records}

    yield run
    sys.modules.pop("hooked", None)


@pytest.mark.parametrize(
    ("method", "words"),
    [
        *((f"Whole.{hook}", ["algorithm=hooked.Whole"]) for hook in HOOKS),
        *((f"Part.{hook}", ["algorithm=hooked.with_part"]) for hook in HOOKS),
        ("Part.input_files", ["algorithm=lc", "scenario.channel=hooked.Part"]),
    ],
)
def test_an_exception_fails_each_episode_and_names_its_line(outcomes, method, words):
    assert outcomes(f"{method} = fail", *words) == {("error", "hooked.py:5: KeyError: 'oops'")}


def test_a_part_need_not_fit_the_slot_that_warms_up_the_kernels(outcomes):
    line = "Part.start = lambda _, slot: slot.uavs.xy_m if len(slot.isds) == 3 else fail()"
    assert outcomes(line, "algorithm=hooked.with_part") == {("ok", "")}


def test_an_input_error_from_check_names_the_algorithm(outcomes):
    lines = "from jc5a.envs import InputError\ndef check(*_): raise InputError('too few UAVs')\n"
    with pytest.raises(InputError, match=r"^algorithm hooked\.Whole: too few UAVs$"):
        outcomes(lines + "Whole.check = check", "algorithm=hooked.Whole")


def test_a_missing_path_is_refused_before_any_job(outcomes):
    message = r"algorithm: hooked.py:15: Whole.input_files lists .*w\.txt, which does not exist"
    with pytest.raises(InputError, match=message):
        outcomes("Whole.input_files = lambda _: ['w.txt']", "algorithm=hooked.Whole")


@pytest.mark.parametrize("listed", ["w.txt", Path("w.txt"), ["~/w.txt"], {"w.txt": 1}.keys()])
def test_one_path_or_any_iterable_may_be_listed(tmp_path, monkeypatch, listed):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HOME", str(tmp_path))
    Path("w.txt").touch()

    class Part(Hover):
        def input_files(self):
            return listed

    composite = Alternating(trajectory=Part())
    for owner in (Part(), composite, FleetPolicy(print, autopilot=Autopilot(composite))):
        assert listed_files(owner) == [tmp_path / "w.txt"]


@pytest.mark.parametrize("listed", [None, [3]])
def test_what_is_no_path_is_refused(listed):
    with pytest.raises(InputError, match="input_files should return paths"):
        listed_files(SimpleNamespace(input_files=lambda: listed))
