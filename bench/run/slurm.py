"""Submitting jobs through submitit, with the settings of Hydra's launcher for it.

That launcher gives up at the first lost job and keeps no handle on the rest, so it could neither
wait for them nor cancel them. It also sends one array, however large.
"""

import os
import re
import subprocess
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from typing import Any

from omegaconf import DictConfig, OmegaConf

from jc5a.bench.run.jobs import Job
from jc5a.bench.run.supervisor import Place, run_job, stop_kept_worker
from jc5a.bench.storage import Store

_DEFAULT_ARRAY_LIMIT = 1000


class _Task:
    def __call__(self, job: Job, place: Place) -> None:
        try:
            run_job(job, place)
        finally:
            stop_kept_worker()

    def checkpoint(self, job: Job, place: Place) -> Any:
        """What to queue again after pre-emption or a time-out: the seeds that are left."""
        from submitit.helpers import DelayedSubmission

        store = Store(job.out)
        left = {seed: key for seed, key in job.keys.items() if not store.path(key).exists()}
        return DelayedSubmission(self, job if job.export_to else replace(job, keys=left), place)


def submit(hydra: DictConfig, jobs: Sequence[Job], place: Place) -> list[Exception | None]:
    """Run the jobs, and return each one's fault, if any. None is left running, even on Ctrl-C."""
    cluster = "slurm" if hydra.launcher._target_.endswith("SlurmLauncher") else "local"
    executor = _executor(hydra, cluster)
    size = array_limit() if cluster == "slurm" else len(jobs)
    faults: list[Exception | None] = []
    # One array at a time, so that `array_parallelism` holds for the whole sweep.
    for start in range(0, len(jobs), size):
        batch, unfinished = jobs[start : start + size], []
        try:
            unfinished = list(executor.map_array(_Task(), batch, [place] * len(batch)))
            for submitted in list(unfinished):
                try:
                    submitted.results()
                    unfinished.remove(submitted)
                    faults.append(None)
                except Exception as error:
                    faults.append(error)
        except Exception as error:
            return faults + [error] * (len(jobs) - len(faults))
        finally:
            _cancel(unfinished, cluster)
    return faults


def array_limit() -> int:
    """The most tasks that this cluster takes in one array."""
    text = ""
    with suppress(OSError, subprocess.SubprocessError):
        command = ["scontrol", "show", "config"]
        text = subprocess.run(command, capture_output=True, text=True, timeout=60).stdout
    limits = re.findall(r"\b(?:MaxArraySize|max_array_tasks)\s*=\s*(\d+)", text)
    return max(min(map(int, limits), default=_DEFAULT_ARRAY_LIMIT), 1)


def _executor(hydra: DictConfig, cluster: str) -> Any:
    from hydra_plugins.hydra_submitit_launcher.config import BaseQueueConf
    from submitit import AutoExecutor

    given: Any = OmegaConf.to_container(hydra.launcher, resolve=True)
    del given["_target_"]
    folder = given.pop("submitit_folder")
    retries = {"slurm_max_num_timeout": given.pop("max_num_timeout", 0)}
    executor = AutoExecutor(folder, cluster, **(retries if cluster == "slurm" else {}))
    common = {field.name for field in fields(BaseQueueConf)}
    executor.update_parameters(
        **{key if key in common else f"{cluster}_{key}": value for key, value in given.items()}
    )
    os.makedirs(hydra.sweep.dir, exist_ok=True)
    if "mode" in hydra.sweep:
        os.chmod(hydra.sweep.dir, int(str(hydra.sweep.mode), 8))
    return executor


def _cancel(submitted: Sequence[Any], cluster: str) -> None:
    """A job that submitit calls lost may only be suspended, so those are cancelled too."""
    with suppress(OSError):
        if cluster == "slurm" and submitted:
            subprocess.run(["scancel", *(each.job_id for each in submitted)], check=False)
        else:
            for each in submitted:
                each.cancel(check=False)
