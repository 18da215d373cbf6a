"""Handing jobs to Hydra's launcher: joblib, submitit or Ray."""

import base64
import copy
import os
import pickle
import threading
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any, cast

from hydra._internal.callbacks import Callbacks
from hydra.core.config_loader import ConfigLoader
from hydra.core.plugins import Plugins
from hydra.types import HydraContext, RunMode
from omegaconf import DictConfig, OmegaConf, open_dict, read_write

from jc5a.bench.config import literal
from jc5a.bench.run.jobs import Job
from jc5a.bench.run.slurm import submit
from jc5a.bench.run.supervisor import Place, run_job, stop_kept_worker
from jc5a.envs import InputError
from jc5a.envs.scenarios import lay_out

_SUBMITIT = "hydra_plugins.hydra_submitit_launcher."

_watching = threading.Event()


def in_launch_order(jobs: Sequence[Job]) -> list[Job]:
    """The jobs in an order that keeps all cores busy.

    The largest go first, so that no core works alone at the end. The algorithms alternate, and
    the last one starts together with the first. Their kernels then tend to compile in parallel.
    """
    counters: dict[tuple[str, int], count[int]] = defaultdict(count)

    def rank(job: Job) -> tuple[int, int]:
        layout = lay_out(job.scenario)
        size = layout.isds * layout.slots * len(job.keys)
        return -size, next(counters[repr(job.algorithm), size])

    ordered = sorted(jobs, key=rank)
    if last := [job.algorithm for job in ordered].index(jobs[-1].algorithm):
        ordered.insert(1, ordered.pop(last))
    return ordered


class _PackedJobs:
    """Replaces Hydra's config loader. Each job is already composed, and is sent as an override.

    A launcher sends its task function with every job. If that function held all jobs, the data sent
    would grow with the square of their number.
    """

    def load_sweep_config(self, master: DictConfig, overrides: list[str]) -> DictConfig:
        config = copy.deepcopy(master)
        config.job = overrides[0].partition("=")[2]
        return config


class _Task:
    """The function that the launcher calls, wherever it runs."""

    def __init__(self, place: Place, local_pool: bool) -> None:
        self._place = place
        self._pool_owner = os.getpid() if local_pool and os.name == "posix" else None

    def __call__(self, config: DictConfig) -> None:
        if self._pool_owner not in (None, os.getpid()) and not _watching.is_set():
            _watching.set()
            threading.Thread(target=self._end_with_parent, daemon=True).start()
        run_job(pickle.loads(base64.b64decode(config.job)), self._place)

    def _end_with_parent(self) -> None:
        """After `kill -9` of a run, its pool would otherwise linger for minutes."""
        while os.getppid() == self._pool_owner:
            time.sleep(0.2)
        os._exit(1)


class Launcher:
    """The launcher that a config names, set up for one run."""

    def __init__(self, composed: DictConfig, out: Path, place: Place) -> None:
        self._config, self._place = OmegaConf.masked_copy(composed, ["hydra"]), place
        with open_dict(self._config), read_write(self._config.hydra):
            self._config.job = ""
            self._config.hydra.mode = RunMode.MULTIRUN
            self._config.hydra.sweep.dir = literal(str(out / "launcher"))
            self._config.hydra.sweep.subdir = "."
            self._config.hydra.sweeper.params = None
            launcher = self._config.hydra.launcher
            if "ray" in launcher and "init" in launcher.ray:
                # The plugin would fill in a size, which Ray refuses when it joins a cluster.
                launcher.ray.init.setdefault("object_store_memory", None)
        self._local_pool = "joblib" in launcher._target_
        self.is_local = self._local_pool or launcher._target_.endswith(".BasicLauncher")
        if not self.is_local:  # A cluster's launcher may write the place to disk.
            self._place = replace(place, environment=None)
        if self._local_pool and launcher.n_jobs == 0:
            raise InputError("hydra.launcher.n_jobs: should be a count, or -1 for all cores")

    def launch(self, jobs: Sequence[Job]) -> list[Exception | None]:
        """Run the jobs and wait for them. Return the launcher's error or `None` for each."""
        try:
            if self._config.hydra.launcher._target_.startswith(_SUBMITIT):
                return submit(self._config.hydra, jobs, self._place)
            if self.is_local and len(jobs) == 1:
                run_job(jobs[0], self._place)
                return [None]
            return self._through_hydra(jobs)
        except Exception as error:
            return [error] * len(jobs)
        finally:
            stop_kept_worker()

    def _through_hydra(self, jobs: Sequence[Job]) -> list[Exception | None]:
        context = HydraContext(cast(ConfigLoader, _PackedJobs()), Callbacks(None))
        task: Any = _Task(self._place, self._local_pool)
        launcher = Plugins.instance().instantiate_launcher(
            hydra_context=context, task_function=task, config=copy.deepcopy(self._config)
        )
        packed = [[f"job={base64.b64encode(pickle.dumps(job)).decode()}"] for job in jobs]
        faults: list[Exception | None] = []
        for result in launcher.launch(packed, 0):
            try:
                faults.append(result.return_value)  # Raises what the job raised.
            except Exception as error:
                faults.append(error)
        return faults
