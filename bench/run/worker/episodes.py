"""A worker's tasks: list an algorithm's parameters, check a job's input, and run episodes."""

import inspect
import sys
import warnings
from collections.abc import Callable
from pathlib import Path
from statistics import fmean
from typing import Any

import numpy as np

from jc5a.algorithms import AllLocal, complete
from jc5a.algorithms.core import call_if_present, ignored_options, sample_slot
from jc5a.bench.run.jobs import Job, digest
from jc5a.bench.run.worker.component_checks import check_components
from jc5a.bench.run.worker.dependencies import Observer, module_file
from jc5a.bench.run.worker.episode_loop import play, quiet_episode, seeded
from jc5a.bench.run.worker.loading import build_algorithm, default_arguments, parameters_of
from jc5a.bench.run.worker.memory import peak_mb
from jc5a.bench.run.worker.recording import Played
from jc5a.bench.run.worker.user_metrics import ExtraMetrics
from jc5a.bench.storage import Status, Store
from jc5a.envs import LOCAL, InputError, RuleError, Slot
from jc5a.envs.common import is_users, listed_files, one_line, whole_traceback

_FROM_CHECK = "Raised by the algorithm's check method."
"""A note on an `InputError`. The planner then adds the name of the algorithm to the message."""

_restored: set[str] = set()
_warmed_up: set[str] = set()


def answer(job: Job, question: str) -> dict[str, Any]:
    """Answer a question of the planner.

    `parameters` asks for the arguments of the algorithm. `files` checks the algorithm, and
    `components` checks the user's components. Both return the files that those classes list.
    """
    try:
        _restore(job)
        if question == "parameters":
            return parameters_of(job.algorithm, job.live)._asdict()
        if question == "components":
            return {"files": [*map(str, check_components(job))]}
        return _check(job)
    except InputError as error:
        return {
            "input_error": str(error),
            "from_check": _FROM_CHECK in getattr(error, "__notes__", ()),
        }
    except BaseException as error:
        if job.debug or isinstance(error, KeyboardInterrupt):
            raise
        return {"failed": True}  # Each episode will repeat this step, and store the exception.


def _check(job: Job) -> dict[str, Any]:
    """Call the algorithm's `check`, `cautions` and `input_files`."""
    algorithm, messages = build_algorithm(job.algorithm, job.live), []
    ignored: list[str] = []
    if job.certify == "flight":
        from jc5a.algorithms.optimal import check_flight_provable

        check_flight_provable(quiet_episode(job.scenario, 0).slot)
    mission = job.scenario.uav_end or job.scenario.no_fly  # An episode checks its mission.
    if mission or any(hasattr(algorithm, name) for name in ("check", "cautions", "handles")):
        slot = quiet_episode(job.scenario, 0).slot
        try:
            call_if_present(algorithm, "check", slot)
        except InputError as error:
            error.add_note(_FROM_CHECK)
            raise
        messages = [*map(str, call_if_present(algorithm, "cautions", slot, default=[]))]
        ignored = ignored_options(algorithm, slot)
    return {"files": [*map(str, listed_files(algorithm))], "warnings": messages, "ignored": ignored}


def run_episode(
    job: Job,
    seed: int,
    on_deciding: Callable[[bool], None] = lambda _: None,
    observer: Observer | None = None,
) -> None:
    """Run an episode and store its result or failure. With `debug`, a failure is also raised."""
    observer = observer or Observer(job.out)
    played, episode = Played(), None
    fault: BaseException | None = None
    fields: dict[str, Any] = {}
    status: Status = "ok"
    try:
        _restore(job)
        if job.unchecked:
            observer.note_arguments(
                [check_components(job) if job.components else [], _check(job)["files"]]
            )
        episode, extra_metrics = quiet_episode(job.scenario, seed), ExtraMetrics(job.extra_metrics)
        first = episode.slot
        if not job.debug:
            _warm_up(job, first)
        algorithm = seeded(lambda: build_algorithm(job.algorithm, job.live), seed)
        observer.note_arguments([job.classes, default_arguments(job, algorithm)])
        export_to = job.export_to / f"seed-{seed}" if job.export_to else None
        play(algorithm, episode, played, job.certify, export_to, on_deciding, extra_metrics)
        fields = played.details(first) | ({} if job.debug else observer.report(job)._asdict())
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
    """Copy the caller's module variables, once per process. With `debug`, this is the caller."""
    if job.live and not job.debug and (name := digest(job.live.digests)) not in _restored:
        job.live.restore_variables()
        _restored.add(name)


def _warm_up(job: Job, slot: Slot) -> None:
    """Compile and load with a spare instance, so that this is not timed and leaves no state."""
    name = digest([job.algorithm, len(slot.isds), len(slot.uavs)])
    if name in _warmed_up:
        return
    spare = build_algorithm(job.algorithm, job.live)
    with warnings.catch_warnings(action="ignore"):
        if hasattr(spare, "warm_up"):
            seeded(lambda: spare, 0).warm_up(slot.copy())
        elif not job.built_in and _may_use_kernels(job):  # Most likely through this helper.
            complete(sample_slot(), np.full(len(sample_slot().isds), LOCAL))
    _warmed_up.add(name)


def _may_use_kernels(job: Job) -> bool:
    """Whether the user's code has imported any of our algorithms or helpers, except for LC."""
    names = [*job.live.names] if job.live else []
    for module in list(sys.modules.values()):
        if (file := module_file(module)) and is_users(Path(file)):
            names += [
                each.__name__ if inspect.ismodule(each) else f"{each.__module__}.{each.__name__}"
                for each in vars(module).values()
                if inspect.ismodule(each) or inspect.isclass(each) or inspect.isfunction(each)
            ]
    ours = [name for name in names if f"{name}.".startswith("jc5a.algorithms.") or name == "jc5a"]
    return any(not name.endswith(AllLocal.__name__) for name in ours)
