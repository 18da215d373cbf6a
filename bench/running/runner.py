"""A whole run: plan it, and do what is missing."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from jc5a.bench.config import Sweep
from jc5a.bench.jobs import Job
from jc5a.bench.running.launching import Launcher
from jc5a.bench.running.planning import plan_run
from jc5a.bench.running.supervisor import Place
from jc5a.bench.storage import Manifest, Store
from jc5a.bench.terminal import announce_compiling, progress_bar, say, writable_folder
from jc5a.envs import InputError
from jc5a.envs.inputs import NewerFormatError
from jc5a.envs.scenarios import lay_out


def run_sweep(
    sweep: Sweep, command: str, factories: Mapping[str, bytes] | None = None
) -> tuple[Path, Manifest]:
    """Run every episode that the output folder lacks. Raises `InputError` before any starts."""
    out = Path(sweep.grids[0].cells[0].settings.out or Path("results") / sweep.name).expanduser()
    place, store = Place.here(), Store(out.absolute())
    launcher = Launcher(sweep.hydra_config, store.folder, place)
    plan = plan_run(sweep, store.folder, command, place, factories or {})
    writable_folder(out, "out")
    writable_folder(out / "store", "out")
    _refuse_newer_run(store)
    for note in plan.manifest.notes:
        say(note)
    store.save_manifest(plan.manifest)

    jobs = [job for job in (_missing_part(store, job) for job in plan.jobs) if job.keys]
    wanted, missing = (sum(len(job.keys) for job in each) for each in (plan.jobs, jobs))
    say(f"{len(jobs)} jobs to run: {missing} episodes, with {wanted - missing} already stored.")
    if jobs:
        announce_compiling()
        _launch(launcher, store, jobs)
    return out, plan.manifest


def _refuse_newer_run(store: Store) -> None:
    try:
        store.load_manifest()
    except NewerFormatError:
        raise
    except InputError:
        return  # None, or a damaged one: this run's takes its place.


def _missing_part(store: Store, job: Job) -> Job:
    """The job without its finished episodes. Failed and damaged ones are cleared for a retry."""
    keys, last = {}, f"{lay_out(job.scenario).slots - 1:05d}.decision.json"
    for seed, key in job.keys.items():
        try:
            record = store.load(key)
        except NewerFormatError:
            raise
        except InputError as error:
            say(f"warning: {error}; it is damaged, and will be run again")
            record = None
        if record is None or record.status != "ok":
            store.path(key).unlink(missing_ok=True)
            store.failure_path(key).unlink(missing_ok=True)
            keys[seed] = key
        elif job.export_to and not (job.export_to / f"seed-{seed}" / last).exists():
            keys[seed] = key
    return replace(job, keys=keys)


def _launch(launcher: Launcher, store: Store, jobs: Sequence[Job]) -> None:
    """Launch, showing progress by the files that appear, which works on a cluster too."""
    pending, finished = {key for job in jobs for key in job.keys.values()}, threading.Event()
    with progress_bar() as bar:
        task = bar.add_task("Episodes", total=len(pending))

        def watch() -> None:
            while not finished.wait(0.5):
                done = {key for key in pending if store.path(key).exists()}
                pending.difference_update(done)
                bar.advance(task, len(done))

        if not bar.disable:
            threading.Thread(target=watch, daemon=True).start()
        try:
            _launch_until_stuck(launcher, store, jobs)
        finally:
            finished.set()


def _launch_until_stuck(launcher: Launcher, store: Store, jobs: Sequence[Job]) -> None:
    """A killed pool or node ends a whole launch, so what it left undone is launched again."""
    fault: Exception | None = None
    for _ in range(3):
        try:
            launcher.launch(jobs)
            fault = None
        except Exception as error:
            fault = error
        left = (
            replace(
                job,
                keys={seed: key for seed, key in job.keys.items() if not store.load(key)},
            )
            for job in jobs
        )
        jobs = [job for job in left if job.keys]
        if not jobs or fault is None:
            break
    cause = f"{type(fault).__name__}: {fault}" if fault else "its workers do not share `out`"
    for job in jobs:
        for seed in job.keys:
            reason = " ".join(f"the launcher failed: {cause}".split())[:500]
            store.save(job.record(seed, "crashed", reason=reason))
