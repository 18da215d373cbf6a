"""The process in which algorithms run. Whatever one does here, the sweep goes on.

Requests come pickled from the parent process on standard input; answers go back as JSON lines.
"""

import json
import os
import pickle
import queue
import signal
import sys
import threading
import traceback
import warnings
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np
import psutil

from jc5a.algorithms import complete
from jc5a.algorithms.core import call_if_present, sample_slot
from jc5a.bench.jobs import Job, digest, file_digest
from jc5a.bench.playing.loading import build_algorithm
from jc5a.bench.playing.playing import Played, play, seeded
from jc5a.bench.storage import PackedArray, Replay, Status, Store
from jc5a.envs import LOCAL, Episode, InputError, RuleError

Send = Callable[[dict[str, Any]], None]

MAX_STORED_DELAYS = 10**7
"""Past this many ISDs times slots, an episode keeps only its totals."""

_warmed_up: set[str] = set()


def serve() -> None:
    """Answer requests until the parent closes the pipe or dies."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle.
    # A cached module is matched by size and whole second, so it could hide a quick edit.
    sys.dont_write_bytecode = True
    incoming, outgoing = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "w")
    # An algorithm's own prints and reads must not touch the two pipes.
    os.dup2(2, 1)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    requests: queue.Queue[Any] = queue.Queue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(incoming))
        finally:
            os._exit(0)

    def send(message: dict[str, Any]) -> None:
        try:
            print(json.dumps(message), file=outgoing, flush=True)
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    while True:
        job, seed = requests.get()
        answer = _inspect(job) if seed is None else _run(job, seed, send)
        sys.stdout.flush()
        send({"answer": answer})


def _build(job: Job) -> Any:
    if job.pickled_factory is None:
        return build_algorithm(job.algorithm)
    factory = pickle.loads(job.pickled_factory)
    return factory if hasattr(factory, "decide") and not isinstance(factory, type) else factory()


def _inspect(job: Job) -> dict[str, Any]:
    """Whether the algorithm accepts its settings and scenario, and which files it reads."""
    try:
        algorithm = _build(job)
        if hasattr(algorithm, "check"):
            algorithm.check(Episode(job.scenario, 0).slot)
        return {
            "files": [str(path) for path in call_if_present(algorithm, "input_files", default=[])]
        }
    except InputError as error:
        return {"refusal": str(error)}
    except BaseException:  # Not the input's fault: its job will fail, and say why.
        return {}


def _run(job: Job, seed: int, send: Send) -> dict[str, Any]:
    played, episode = Played(), None
    fields: dict[str, Any] = {}
    status: Status = "ok"
    try:
        episode = Episode(job.scenario, seed)
        first = episode.slot
        _warm_up(job, episode)
        algorithm = seeded(lambda: _build(job), seed)
        export_to = job.export_to / f"seed-{seed}" if job.export_to else None
        play(algorithm, episode, played, job.certify, export_to, lambda on: send({"deciding": on}))
        for path, expected in job.files.items():
            if file_digest(path) != expected:
                raise RuntimeError(f"{path} has changed since the run began, or differs here")
        fields["replay"] = Replay(
            area_m=first.area_m,
            mbs_xy_m=first.mbs.xy_m,
            isd_xy_m=first.isds.xy_m.round(1).tolist(),
            uav_xy_m=np.round(played.uav_xy_m[: len(played.sites) + 1], 1).tolist(),
            sites=played.sites,
        )
        fields["uav_xy_m"] = PackedArray.pack(played.uav_xy_m)
        if episode.slots * len(first.isds) <= MAX_STORED_DELAYS:
            fields["task_delay_s"] = PackedArray.pack(played.task_delay_s)
    except RuleError as error:
        status = "nan" if str(error).startswith("not finite") else "broken_rule"
        fields["reason"] = f"slot {episode.index if episode else 0}: {error}"[:1000]
    except BaseException as error:  # An algorithm may even call sys.exit.
        status, where = "error", f"slot {episode.index}: " if episode else ""
        fields["reason"] = _printable(f"{where}{type(error).__name__}: {error}")[:1000]
        fields["traceback"] = _printable(traceback.format_exc(limit=-20))[-10_000:]
    record = job.record(
        seed,
        status,
        slots=played.slots,
        diagnostics={name: fmean(values) for name, values in played.diagnostics.items()},
        traces=played.traces,
        solver_warnings=played.solver_warnings,
        peak_mb=_peak_mb() if job.measure_memory else None,
        **fields,
    )
    Store(job.out).save(record)
    return {"status": status}


def _printable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def _warm_up(job: Job, episode: Episode) -> None:
    """Compile and load on a spare instance, so that neither is timed nor leaves state behind."""
    name = digest([job.algorithm, len(episode.slot.isds), len(episode.slot.uavs)])
    if name not in _warmed_up:
        _warmed_up.add(name)
        spare = _build(job)
        # A fault here will show again in the episode, where it is timed and recorded.
        with warnings.catch_warnings(action="ignore"), suppress(Exception):
            if hasattr(spare, "warm_up"):
                spare.warm_up(episode.slot.copy())
            else:
                complete(sample_slot(), np.full(len(sample_slot().isds), LOCAL))


def _peak_mb() -> float:
    """The most memory that this process has held; where that is not kept, what it holds now."""
    if (status := Path("/proc/self/status")).exists():
        for line in status.read_text().splitlines():
            if line.startswith("VmHWM"):
                return int(line.split()[1]) / 1024
    return float(psutil.Process().memory_info().rss / 2**20)
