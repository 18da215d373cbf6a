"""Which stored episodes a run can use, and why it cannot use others."""

import os
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from jc5a.bench.jobs import Job
from jc5a.bench.storage import Manifest, Provenance, Store
from jc5a.bench.terminal import say
from jc5a.envs import InputError
from jc5a.envs.inputs import NewerFormatError
from jc5a.envs.scenarios import lay_out

WORK_DIGITS = 12
"""A key's first digits name the config, and the rest the code that ran it."""
_MAX_CAUSES = 4


def missing_part(store: Store, job: Job) -> Job:
    """The job without its finished episodes. Failed and damaged ones are cleared for a retry."""
    keys, last = {}, f"{lay_out(job.scenario).slots - 1:05d}.decision.json"
    for seed, key in job.keys.items():
        try:
            record = store.load(key)
        except NewerFormatError:
            raise
        except InputError as error:
            say(f"warning: {error}; it is damaged, and will be run again")
            store.path(key).unlink(missing_ok=True)
            record = None
        if record is None or record.status != "ok":
            # "Not found" may be stale on a network, so a result's own file is left alone.
            store.failure_path(key).unlink(missing_ok=True)
            keys[seed] = key
        elif job.export_to and not (job.export_to / f"seed-{seed}" / last).exists():
            keys[seed] = key
    return replace(job, keys=keys)


def stored_names(store: Store) -> set[str]:
    """The store's files. A listing, unlike a look-up, leaves no "not found" in an NFS cache."""
    return set(os.listdir(store.path("").parent))


def why_not_reused(
    store: Store, jobs: Sequence[Job], manifest: Manifest, earlier: Manifest | None
) -> str | None:
    """One line on the stored episodes that these jobs would have used, but for some change."""
    results = [name[:-5] for name in stored_names(store) if name.count(".") == 1]
    same_work = defaultdict(list)
    for key in results:
        same_work[key[:WORK_DIGITS], key.rpartition("-")[2]].append(key)
    stored, before = set(results), dict(_places(earlier)) if earlier else {}
    replaced = {key: before.get(place) for place, key in _places(manifest)}

    count, causes = 0, dict[str, None]()
    for job in jobs:
        rivals = [
            max(found, key=lambda each: store.path(each).stat().st_mtime)
            for seed, key in job.keys.items()
            if key not in stored and not job.debug
            if (found := same_work[key[:WORK_DIGITS], str(seed)] or [*stored & {replaced[key]}])
        ]
        with suppress(InputError):
            if rivals and (record := store.load(rivals[0])) and record.status == "ok":
                count += len(rivals)
                now = job.record(next(iter(job.keys)), "ok").provenance
                causes |= dict.fromkeys(_changes(record.provenance, now))
    if not count:
        return None
    shown = [*causes][:_MAX_CAUSES] + ["and more"] * (len(causes) > _MAX_CAUSES)
    return f"{count} stored episodes are not reused: {'; '.join(shown) or 'a setting changed'}."


def _places(manifest: Manifest) -> Iterator[tuple[str, str]]:
    """Each episode's place in the tables, with its key."""
    for experiment in manifest.experiments:
        for cell in experiment.cells:
            for seed, key in cell.episodes.items():
                yield repr((experiment.name, cell.algorithm, cell.point, seed)), key


def _changes(old: Provenance, new: Provenance) -> list[str]:
    if not old.depends_on:
        return ["an earlier release stored them"]
    was, now = dict(_flat(old.config)), dict(_flat(new.config))
    settings = [key for key in now | was if was.get(key) != now.get(key)]
    if work := [f"{key} changed" for key in settings]:
        return work
    found = []
    for name in sorted(new.depends_on | old.depends_on):
        before, after = old.depends_on.get(name), new.depends_on.get(name)
        if before != after:
            versions = before and after and "." in before and "." in after
            found.append(f"{name} went from {before} to {after}" if versions else f"{name} changed")
    return found


def _flat(config: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
