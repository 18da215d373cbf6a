"""A whole run: plan it, and do what is missing."""

import sys
import tempfile
import threading
import time
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from jc5a.bench.config import Sweep
from jc5a.bench.formatting import counted
from jc5a.bench.run.jobs import Job, LiveAlgorithm, compiling_mark
from jc5a.bench.run.launching import Launcher, in_launch_order
from jc5a.bench.run.planning import plan_run
from jc5a.bench.run.reuse import stored_names
from jc5a.bench.run.supervisor import Place, start_worker, stop_kept_worker
from jc5a.bench.run.worker import run_episode
from jc5a.bench.storage import Manifest, Store
from jc5a.bench.terminal import progress_bar, say, writable_folder
from jc5a.envs import InputError
from jc5a.envs.inputs import NewerFormatError

_LAUNCHES = 3
_STALE_VIEW_S = 90.0
"""How long a file that another machine wrote may stay unseen. NFS takes up to a minute."""


def run_sweep(
    sweep: Sweep, command: str, live: Mapping[str, LiveAlgorithm] | None = None
) -> tuple[Path, Manifest]:
    """Run every episode that the output folder lacks. Raises `InputError` before any starts."""
    settings, out = sweep.settings, sweep.out
    place, store = Place.here(), Store(out.absolute())
    launcher = Launcher(sweep.hydra_config, store.folder, place)
    own_path = sys.path.copy()
    try:
        if settings.debug:
            sys.path[:] = place.search_path
        elif launcher.is_local and len(sweep.cells) == 1:
            start_worker(place)
        plan = plan_run(sweep, store.folder, command, place, live or {})
        writable_folder(out, "out")
        writable_folder(out / "store", "out")
        earlier = _earlier_run(store)
        for note in plan.manifest.notes:
            say(note)
        store.save_manifest(plan.manifest)

        jobs = [job for job in map(plan.stored.without_stored, plan.jobs) if job.keys]
        wanted, missing = (sum(len(job.keys) for job in each) for each in (plan.jobs, jobs))
        if jobs and (reason := plan.stored.why_not_reused(jobs, plan.manifest, earlier)):
            say(reason)
        if own := plan.stored.count_users_episodes(plan.jobs):
            say(
                f"Reusing {counted(own, 'stored episode')} of your own code, because nothing that "
                "the code read has changed. To run your code again, add rerun=true."
            )
        say(
            f"{counted(len(jobs), 'job')} to run: {counted(missing, 'episode')}, "
            f"with {wanted - missing} already stored."
        )
        for job in jobs:
            for seed in job.keys if job.debug else ():
                run_episode(job, seed)
        if launched := [job for job in jobs if not job.debug]:
            _launch(launcher, store, launched)
    finally:
        stop_kept_worker()
        with suppress(OSError, ValueError):
            compiling_mark(store.folder, place.run_id).unlink()
        if settings.debug:
            sys.path[:] = own_path
    return out, plan.manifest


def _earlier_run(store: Store) -> Manifest | None:
    try:
        return store.load_manifest()
    except NewerFormatError:
        raise
    except InputError:
        return None  # The manifest is missing or damaged. This run writes a new one.


def _unseen(store: Store, jobs: Sequence[Job]) -> list[Job]:
    """The jobs, without the episodes whose result or failure is visible from this machine."""
    names = stored_names(store)

    def seen(key: str) -> bool:
        paths = store.path(key), store.failure_path(key)
        return any(path.name in names and path.exists() for path in paths)

    left = (
        replace(job, keys={seed: key for seed, key in job.keys.items() if not seen(key)})
        for job in jobs
    )
    return [job for job in left if job.keys]


def _launch(launcher: Launcher, store: Store, jobs: Sequence[Job]) -> None:
    """Launch the jobs. Progress is counted from the result files, so it works on a cluster too."""
    keys, finished = {key for job in jobs for key in job.keys.values()}, threading.Event()
    with progress_bar() as bar:
        task = bar.add_task("Episodes", total=len(keys))

        def watch() -> None:
            while not finished.wait(0.5):
                done = keys & {name.partition(".")[0] for name in stored_names(store)}
                bar.update(task, completed=len(done))

        threading.Thread(target=watch, daemon=True).start()
        try:
            _launch_until_stuck(launcher, store, in_launch_order(jobs))
        finally:
            finished.set()


def _launch_until_stuck(launcher: Launcher, store: Store, jobs: Sequence[Job]) -> None:
    """Launch unfinished jobs again, because a pool or a node can be killed."""
    ended: list[Job] = []
    lost: list[tuple[Job, str]] = []
    for _ in range(_LAUNCHES):
        outcomes = list(zip(jobs, launcher.launch(jobs), strict=True))
        ended += [job for job, fault in outcomes if fault is None]
        lost = [
            (left, f"{type(fault).__name__}: {fault}")
            for job, fault in outcomes
            if fault is not None
            for left in _unseen(store, [job])
        ]
        if not (jobs := [job for job, _ in lost]):
            break
    lost += [
        (job, "its workers do not share `out`; choose a folder that all nodes can reach")
        for job in _never_seen(store, ended)
    ]
    for job, cause in lost:
        for seed in job.keys:
            reason = " ".join(f"the launcher failed: {cause}".split())[:500]
            store.save(job.record(seed, "crashed", reason=reason))


def _never_seen(store: Store, ended: Sequence[Job]) -> list[Job]:
    """Wait for the files of jobs that have ended, and return those whose files never come."""
    deadline = time.monotonic() + _STALE_VIEW_S
    if ended := _unseen(store, ended):
        say("Waiting for the workers' files to appear in the output folder.")
    while ended and time.monotonic() < deadline:
        # A change to the folder makes an NFS client drop what it has cached of it.
        tempfile.NamedTemporaryFile(dir=store.path("").parent, suffix=".tmp").close()
        time.sleep(0.5)
        ended = _unseen(store, ended)
    return list(ended)
