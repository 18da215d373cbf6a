"""Supervising a worker process: it has time limits, and is replaced if it hangs or dies."""

import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import uuid
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, Self

import psutil

from jc5a.bench.run.jobs import Job
from jc5a.bench.storage import Status, Store
from jc5a.bench.threads import ONE_THREAD

SETUP_ALLOWANCE_S = 180.0
"""Added to the time limit outside `decide`: for imports, compiling and certifying."""

_ABOVE_JC5A = os.path.dirname(sys.modules["jc5a"].__path__[-1])
# The worker takes the same copy of jc5a as this process, whatever else is on the user's path.
# Collecting garbage while it imports would take a fifth of its start and find none.
_START = (
    "import gc, json, sys; gc.disable(); root, path, run_id = json.loads(sys.argv[1]);"
    "sys.path.insert(0, root); import jc5a; del sys.path[0];"
    "from jc5a.bench.run.worker.process import serve;"
    "sys.path[:] = path; gc.freeze(); gc.enable(); serve(run_id)"
)


class WorkerLostError(Exception):
    """The worker hung or died before it answered."""

    def __init__(self, status: Status, reason: str) -> None:
        super().__init__(reason)
        self.status: Status = status


@dataclass(frozen=True)
class Place:
    """The working folder, import path and environment of the workers of one run.

    Each run has its own `Place` and its own workers, so it imports the current code.
    """

    folder: str
    search_path: list[str]
    run_id: str
    environment: dict[str, str] | None = field(default=None, repr=False, compare=False)
    """The caller's environment variables. On a cluster it is `None`, and a node's own apply."""

    @classmethod
    def here(cls) -> Self:
        """This process's folder and import path, with the folder searched for the user's code."""
        folder = os.getcwd()
        search_path = [*dict.fromkeys(os.path.abspath(entry) for entry in [*sys.path, folder])]
        return cls(folder, search_path, uuid.uuid4().hex, dict(os.environ))

    def workers_environment(self) -> dict[str, str]:
        """The environment variables as a worker sees them."""
        return (self.environment or dict(os.environ)) | ONE_THREAD | {"PYTHONHASHSEED": "0"}


class Worker:
    """A worker process, started when first needed."""

    def __init__(self, place: Place) -> None:
        self.place, self.fresh = place, True
        self._process: subprocess.Popen[bytes] | None = None

    def ask(self, job: Job, request: int | str) -> dict[str, Any]:
        """Run the episode of a seed, or answer a question. Raises `WorkerLostError`."""
        process, self.fresh = self._process or self.start(), False
        assert process.stdin is not None
        with suppress(OSError):
            process.stdin.write(pickle.dumps((job, request)))
            process.stdin.flush()
        deciding, slot = False, -1
        while True:
            where = f"slot {slot}" if slot >= 0 else "while starting"
            limit_s = job.timeout_s + (0.0 if deciding else SETUP_ALLOWANCE_S)
            try:
                message = self._messages.get(timeout=limit_s)
            except queue.Empty:
                self.stop()
                raise WorkerLostError(
                    "timeout",
                    f"{where}: no answer in {limit_s:g} s; to allow more time, raise timeout_s",
                ) from None
            if message is None:
                code = process.wait()
                self.stop()
                how = (
                    f"killed ({signal.strsignal(-code)})" if code < 0 else f"ended with code {code}"
                )
                raise WorkerLostError("crashed", f"{where}: its process was {how}")
            if "answer" in message:
                return dict(message["answer"])
            deciding = message["deciding"]
            slot += deciding

    def stop(self) -> None:
        """End the process and any that it started."""
        if self._process:
            with suppress(psutil.Error):
                for child in psutil.Process(self._process.pid).children(recursive=True):
                    child.kill()
            self._process.kill()
            self._process.wait()
            with suppress(OSError):
                assert self._process.stdin is not None
                self._process.stdin.close()
        self._process = None

    def start(self) -> "subprocess.Popen[bytes]":
        """Start the process, without waiting for it."""
        process = self._process = subprocess.Popen(
            [
                sys.executable,
                "-P",
                "-c",
                _START,
                json.dumps([_ABOVE_JC5A, self.place.search_path, self.place.run_id]),
            ],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            cwd=self.place.folder,
            env=self.place.workers_environment(),
            start_new_session=True,
        )
        messages = self._messages = queue.Queue[dict[str, Any] | None]()

        def listen() -> None:
            assert process.stdout is not None
            with process.stdout as lines:
                for line in lines:
                    with suppress(ValueError):
                        messages.put(json.loads(line))
            messages.put(None)

        threading.Thread(target=listen, daemon=True).start()
        return process


_kept: list[Worker] = []


def start_worker(place: Place) -> None:
    """Start a worker early, so that it loads while this process is busy. The next job uses it."""
    stop_kept_worker()
    _kept.append(Worker(place))
    _kept[0].start()


def run_job(job: Job, place: Place) -> None:
    """Run a job's episodes. Each ends in a stored record, whatever happens to it."""
    # Starting a process costs more than most jobs, so our own algorithms share one.
    shared = job.built_in and not job.measure_memory
    if _kept and _kept[0].place != place:
        stop_kept_worker()
    worker = _kept.pop() if _kept and (shared or _kept[0].fresh) else Worker(place)
    try:
        for seed in job.keys:
            try:
                worker.ask(job, seed)
            except WorkerLostError as lost:
                Store(job.out).save(job.record(seed, lost.status, reason=str(lost)))
    except BaseException:
        shared = False
        raise
    finally:
        if shared:
            _kept.append(worker)
        else:
            worker.stop()


def stop_kept_worker() -> None:
    """End this process's shared worker."""
    while _kept:
        _kept.pop().stop()
