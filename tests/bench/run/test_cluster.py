"""Runs on a cluster, against stand-ins for Slurm and for NFS."""

import os
import pickle
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
import submitit

from jc5a import bench
from jc5a.bench.run import launching, runner, slurm
from jc5a.bench.run.worker import run_episode
from jc5a.bench.storage import Store

SLURM = ("algorithm=lc", "seeds=1", "scenario.slots=1", "hydra/launcher=submitit_slurm", "out=out")


class Cluster:
    """Runs a task when its result is asked for. `faults` maps a job's id to what befalls it."""

    def __init__(self, monkeypatch):
        self.arrays, self.task_bytes, self.commands, self.faults = [], [], [], {}
        self.config = "MaxArraySize            = 1001"
        monkeypatch.setattr(submitit, "AutoExecutor", lambda *_, **__: self)
        monkeypatch.setattr(slurm, "subprocess", self)

    SubprocessError = subprocess.SubprocessError

    def run(self, command, **_):
        self.commands.append(command)
        return SimpleNamespace(stdout=self.config)

    def update_parameters(self, **parameters):
        self.parameters = parameters

    def map_array(self, task, jobs, places):
        self.arrays.append([job.scenario.isds for job in jobs])
        self.task_bytes.append(len(pickle.dumps((task, jobs[0], places[0]))))
        return [self._job(f"{len(self.arrays)}_{at}", job) for at, job in enumerate(jobs)]

    def _job(self, job_id, job):
        def results():
            if job_id in self.faults:
                raise self.faults[job_id]
            for seed in job.keys:
                run_episode(job, seed)

        return SimpleNamespace(job_id=job_id, results=results)


@pytest.fixture
def cluster(monkeypatch):
    return Cluster(monkeypatch)


def test_only_a_lost_job_is_submitted_again(bench_here, cluster):
    cluster.faults["1_0"] = RuntimeError("node failure")
    assert bench_here(*SLURM, "scenario.isds=1,2,3", "hydra.launcher.partition=short")[0] == 0
    assert cluster.arrays == [[3, 2, 1], [3]]
    assert ["scancel", "1_0"] in cluster.commands
    assert cluster.parameters["slurm_partition"] == "short"


def test_a_job_that_is_always_lost_fails_alone(bench_here, cluster):
    cluster.faults = {f"{array}_0": RuntimeError("out of memory") for array in (1, 2, 3)}
    assert bench_here(*SLURM, "scenario.isds=1,2")[0] == 1
    rows = bench.load("out")
    assert rows["status"].tolist() == ["ok", "crashed"]
    assert "out of memory" in rows["reason"][1]


def test_ctrl_c_cancels_what_is_left(bench_here, cluster):
    cluster.faults["1_1"] = KeyboardInterrupt()
    assert bench_here(*SLURM, "scenario.isds=1,2,3")[0] == 130
    assert cluster.commands[-1] == ["scancel", "1_1", "1_2"]


def test_arrays_keep_to_the_limit_and_a_task_carries_one_job(bench_here, cluster):
    cluster.config += "\nSchedulerParameters = bf_continue,max_array_tasks=4"
    assert bench_here(*SLURM, "scenario.isds=1,2,3,4,5")[0] == 0
    assert cluster.arrays == [[5, 4, 3, 2], [1]]
    assert cluster.task_bytes[0] == pytest.approx(cluster.task_bytes[1], rel=0.01)


@pytest.mark.slow
def test_hydras_launchers_get_a_task_that_holds_no_job(bench_here, monkeypatch):
    sizes, call = [], launching._Task.__call__

    def measured(task, config):
        sizes.append(len(pickle.dumps(task)) + len(config.job))
        call(task, config)

    monkeypatch.setattr(launching._Task, "__call__", measured)
    for isds in ("1,2", "3,4,5,6,7,8"):
        bench_here(*SLURM, f"scenario.isds={isds}", "hydra/launcher=basic")
    assert len(sizes) == 8
    assert max(sizes) < 1.01 * min(sizes)


@pytest.fixture
def stale_view(monkeypatch):
    """Results stay unseen, as behind an NFS cache, until `naps` reaches 0."""
    view, exists, listdir = SimpleNamespace(naps=2), Path.exists, os.listdir

    def hidden(name):
        return view.naps > 0 and str(name).endswith("-0.json")

    def nap(_seconds):
        view.naps -= 1

    monkeypatch.setattr(Path, "exists", lambda path, **_: not hidden(path) and exists(path))
    monkeypatch.setattr(os, "listdir", lambda at=".": [n for n in listdir(at) if not hidden(n)])
    monkeypatch.setattr(runner, "time", SimpleNamespace(sleep=nap, monotonic=lambda: -view.naps))
    return view


def test_a_result_that_shows_late_is_waited_for(bench_here, cluster, stale_view):
    assert bench_here(*SLURM)[0] == 0
    assert len(cluster.arrays) == 1


def test_a_failure_never_replaces_a_result(bench_here, cluster, stale_view):
    stale_view.naps = 10**4
    assert bench_here(*SLURM)[0] == 1
    assert "do not share" in bench.load("out")["reason"][0]
    cluster.faults = {f"{array}_0": RuntimeError("lost") for array in (2, 3, 4)}
    assert bench_here(*SLURM)[0] == 1
    stale_view.naps = 0
    assert Store(Path("out")).load(bench.load("out")["key"][0]).status == "ok"
