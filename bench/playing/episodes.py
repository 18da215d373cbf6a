"""What is asked of a job: its algorithm's parameters, a check of its input, and its episodes."""

import warnings
from collections.abc import Callable
from contextlib import suppress
from statistics import fmean
from typing import Any

import numpy as np

from jc5a.algorithms import complete
from jc5a.algorithms.core import call_if_present, sample_slot
from jc5a.bench.jobs import Job, digest, file_digest
from jc5a.bench.playing.loading import build_algorithm, parameters_of
from jc5a.bench.playing.measuring import ExtraMetrics
from jc5a.bench.playing.memory import peak_mb
from jc5a.bench.playing.playing import play, seeded
from jc5a.bench.playing.recording import Played
from jc5a.bench.playing.trying import try_parts
from jc5a.bench.storage import Status, Store
from jc5a.envs import LOCAL, Episode, InputError, RuleError, Slot
from jc5a.envs.common import one_line, whole_traceback

_restored: set[str] = set()
_warmed_up: set[str] = set()


def answer(job: Job, question: str) -> dict[str, Any]:
    """The algorithm's `parameters`, or the `files` that it or the `parts` read, if usable."""
    try:
        _restore(job)
        if question == "parameters":
            return parameters_of(job.algorithm, job.live)._asdict()
        if question == "parts":
            return {"files": try_parts(job)}
        algorithm = build_algorithm(job.algorithm, job.live)
        cautions = []
        if hasattr(algorithm, "check") or hasattr(algorithm, "cautions"):
            slot = Episode(job.scenario, 0).slot
            call_if_present(algorithm, "check", slot)
            cautions = [*map(str, call_if_present(algorithm, "cautions", slot, default=[]))]
        files = [*map(str, call_if_present(algorithm, "input_files", default=[]))]
        return {"files": files, "cautions": cautions}
    except InputError as error:
        return {"refusal": str(error)}
    except BaseException as error:
        if job.debug or isinstance(error, KeyboardInterrupt):
            raise
        return {}  # Not the input's fault: its job will fail, and say why.


def run_episode(job: Job, seed: int, on_deciding: Callable[[bool], None] = lambda _: None) -> None:
    """Play and store an episode, or its failure. When debugging, that is then raised again."""
    played, episode = Played(), None
    fault: BaseException | None = None
    fields: dict[str, Any] = {}
    status: Status = "ok"
    try:
        _restore(job)
        episode, extra_metrics = Episode(job.scenario, seed), ExtraMetrics(job.extra_metrics)
        first = episode.slot
        if not job.debug:
            _warm_up(job, first)
        algorithm = seeded(lambda: build_algorithm(job.algorithm, job.live), seed)
        export_to = job.export_to / f"seed-{seed}" if job.export_to else None
        play(algorithm, episode, played, job.certify, export_to, on_deciding, extra_metrics)
        for path, expected in () if job.debug else job.files.items():
            if file_digest(path) != expected:
                raise RuntimeError(f"{path} has changed since the run began, or differs here")
        fields = played.details(first)
    except RuleError as error:
        fault, status = error, "nan" if str(error).startswith("not finite") else "broken_rule"
        fields["reason"] = f"slot {episode.index if episode else 0}: {error}"[:1000]
    except BaseException as error:  # An algorithm may even call sys.exit.
        fault, status = error, "error"
        where = f"slot {len(played.task_delay_s)}: " if episode else ""
        fields = {"reason": (where + one_line(error))[:1000], "traceback": whole_traceback(error)}
    record = job.record(
        seed,
        status,
        slots=played.slots,
        diagnostics={name: fmean(values) for name, values in played.diagnostics.items()},
        traces=played.traces,
        solver_warnings=played.solver_warnings,
        peak_mb=peak_mb() if job.measure_memory else None,
        **fields,
    )
    Store(job.out).save(record)
    if fault and job.debug:
        raise fault


def _restore(job: Job) -> None:
    """Once a process, as an import is. When debugging, this is the caller's own process."""
    if job.live and not job.debug and (name := digest(job.live.digests)) not in _restored:
        job.live.restore_variables()
        _restored.add(name)


def _warm_up(job: Job, slot: Slot) -> None:
    """Compile and load on a spare instance, so that neither is timed nor leaves state behind."""
    name = digest([job.algorithm, len(slot.isds), len(slot.uavs)])
    if name not in _warmed_up:
        _warmed_up.add(name)
        spare = build_algorithm(job.algorithm, job.live)
        # A fault here will show again in the episode, where it is timed and recorded.
        with warnings.catch_warnings(action="ignore"), suppress(Exception):
            if hasattr(spare, "warm_up"):
                spare.warm_up(slot.copy())
            elif "numba" in job.depends_on:  # Most likely through this helper.
                complete(sample_slot(), np.full(len(sample_slot().isds), LOCAL))
