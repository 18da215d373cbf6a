"""The order in which jobs start, and what their workers say while they compile."""

from types import SimpleNamespace

import pytest

from jc5a.bench.run.launching import in_launch_order
from jc5a.envs import Scenario
from jc5a.envs.jit import COMPILING
from tests.support import command

COMPILES = """
from jc5a.algorithms import AllLocal
from jc5a.algorithms.core import pool_count

class Mine(AllLocal):
    def warm_up(self, slot):
        pass

    def decide(self, slot):
        pool_count(2)
        return super().decide(slot)
"""


def order(*isds):
    jobs = [
        SimpleNamespace(algorithm=name, scenario=Scenario(isds=each), keys={0: ""})
        for name in "abc"
        for each in isds
    ]
    return " ".join(f"{job.algorithm}{job.scenario.isds}" for job in in_launch_order(jobs))


def test_large_jobs_start_first_and_the_algorithms_take_turns():
    assert order(5, 9) == "a9 c9 b9 a5 b5 c5"
    assert order(5, 5) == "a5 c5 b5 a5 b5 c5"


@pytest.mark.slow
def test_several_workers_say_once_that_they_compile(tmp_path):
    (tmp_path / "mine.py").write_text(COMPILES)
    words = "algorithm=mine.Mine scenario.isds=4,5 scenario.slots=1 seeds=1 hydra.launcher.n_jobs=2"
    env = {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
    done = command(*words.split(), cwd=tmp_path, env=env)
    assert (done.returncode, done.stderr.count(COMPILING)) == (0, 1)
