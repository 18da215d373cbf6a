"""Which stored episodes a run can use, and why it cannot use others.

A key looks like `STEM_NUMBER_ORIGIN-SEED`. The stem is a hash of all that is known before the
episode runs. What the episode then reads is stored inside its file. So one stem can have several
versions, such as one for each edit of an algorithm, and no version replaces another.
"""

import os
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

from jc5a.bench.formatting import counted
from jc5a.bench.run.jobs import NUMERICAL, Inputs, Job, digest
from jc5a.bench.storage import EPISODE_FORMAT, EpisodeRecord, Manifest, Provenance, Store
from jc5a.bench.terminal import say
from jc5a.envs import InputError
from jc5a.envs.common import short_path
from jc5a.envs.inputs import NewerFormatError
from jc5a.envs.scenarios import lay_out

WORK_DIGITS = 12
"""The first digits of a stem identify the config. The rest identify our code and listed files."""
_MAX_CAUSES = 4
_RESULT = re.compile(r"([0-9a-f]+)_(\d+)_([0-9a-f]+)-(\d+)\.json")
_SUBJECTS = {
    "variable": "the environment variable {}",
    "environment": "the environment",
    "folder": "the current folder or the Python installation",
    "exists": "the existence of {}",
    "listing": "the list of files in {}",
    "module": "the location of the module {}",
}


class _Version(NamedTuple):
    number: int
    """A later version has a higher number."""
    origin: str
    """Distinguishes two runs that start at the same time in different environments."""

    def key(self, stem: str, seed: int) -> str:
        return f"{stem}_{self.number}_{self.origin}-{seed}"


class StoredEpisodes:
    """The results in a store, compared with the files, variables and libraries of this run."""

    def __init__(self, store: Store, inputs: Inputs) -> None:
        self._store, self._state = store, cache(inputs.state)
        self._names = stored_names(store) if os.path.isdir(store.path("").parent) else set()
        self._seeds: dict[str, dict[_Version, list[int]]] = defaultdict(lambda: defaultdict(list))
        for match in filter(None, map(_RESULT.fullmatch, self._names)):
            self._seeds[match[1]][_Version(int(match[2]), match[3])].append(int(match[4]))
        self._current: set[str] = set()
        self._outdated: set[tuple[str, _Version]] = set()
        self._forced: set[str] = set()

    def give_keys(self, jobs: Sequence[Job], rerun: Sequence[bool]) -> list[Job]:
        """Turn each stem into the key of a result that is still valid, or else into a new key.

        `rerun` says for each job that the user asks for new results. It applies to the jobs that
        run the user's code. If there is none, it applies to ours.
        """
        own = [job for job in jobs if not job.built_in]
        self._forced = {
            stem
            for job, asked in zip(jobs, rerun, strict=True)
            for stem in job.keys.values()
            if asked and not (own and job.built_in)
        }
        libraries = [self._state("version", name) for name in NUMERICAL]
        ours = self._new_version([job for job in jobs if job.built_in], libraries)
        surroundings = [self._state("folder", ""), self._state("environment", "")]
        users = self._new_version(own, [surroundings, [job.sources for job in own]])

        def key(stem: str, seed: int, new: _Version) -> str:
            stored = [] if stem in self._forced else sorted(self._seeds[stem], reverse=True)
            valid = (each for each in stored if self._is_current(stem, each, seed))
            return next(valid, new).key(stem, seed)

        keyed = []
        for job in jobs:
            new = ours if job.built_in else users
            keys = {seed: key(stem, seed, new) for seed, stem in job.keys.items()}
            keyed.append(replace(job, keys=keys))
        return keyed

    def without_stored(self, job: Job) -> Job:
        """The job without its finished episodes. Failed ones are cleared for a retry."""
        keys, last = {}, f"{lay_out(job.scenario).slots - 1:05d}.decision.json"
        for seed, key in job.keys.items():
            if key not in self._current:
                self._store.failure_path(key).unlink(missing_ok=True)
                keys[seed] = key
            elif job.export_to and not (job.export_to / f"seed-{seed}" / last).exists():
                keys[seed] = key
        return replace(job, keys=keys)

    def count_users_episodes(self, jobs: Sequence[Job]) -> int:
        """How many episodes that ran the user's code are taken from the store."""
        own = [job for job in jobs if not job.built_in]
        return sum(len(job.keys) - len(self.without_stored(job).keys) for job in own)

    def why_not_reused(
        self, jobs: Sequence[Job], manifest: Manifest, earlier: Manifest | None
    ) -> str | None:
        """A message that says why stored episodes of these jobs are outdated, or `None`."""
        results = [name[:-5] for name in self._names if name.count(".") == 1]
        same_work = defaultdict(list)
        for key in results:
            same_work[key[:WORK_DIGITS], key.rpartition("-")[2]].append(key)
        stored, before = set(results), dict(_places(earlier)) if earlier else {}
        replaced = {key: before.get(place, "") for place, key in _places(manifest)}

        count, causes = 0, dict[str, None]()
        for job in jobs:
            candidates = [
                replaced[key] if replaced[key] in found else max(found, key=self._stored_at)
                for seed, key in job.keys.items()
                if key not in stored and not job.debug
                if (found := same_work[key[:WORK_DIGITS], str(seed)] or [*stored & {replaced[key]}])
            ]
            with suppress(InputError):
                if (
                    candidates
                    and (record := self._store.load(candidates[0]))
                    and record.status == "ok"
                ):
                    count += len(candidates)
                    causes |= dict.fromkeys(self._causes(record, job))
        if not count:
            return None
        shown = [*causes][:_MAX_CAUSES] + ["and more"] * (len(causes) > _MAX_CAUSES)
        verb = "is" if count == 1 else "are"
        return f"{counted(count, 'stored episode')} {verb} not reused: {'; '.join(shown)}."

    def _stored_at(self, key: str) -> float:
        return self._store.path(key).stat().st_mtime

    def _new_version(self, jobs: Sequence[Job], origin: object) -> _Version:
        """The version that the missing episodes of these jobs get.

        A run that was killed goes on with its version, as long as all of its results are valid.
        """
        stems = {stem for job in jobs for stem in job.keys.values()}
        number = max((each.number for stem in stems for each in self._seeds[stem]), default=1)
        newest = _Version(number, digest(origin)[:8])
        for stem in stems:
            for seed in sorted(self._seeds[stem].get(newest, ())):
                self._is_current(stem, newest, seed)
            taken = stem in self._forced or (stem, newest) in self._outdated
            candidates = [each for each in self._seeds[stem] if each.number == number]
            if candidates and (taken or candidates != [newest]):
                return newest._replace(number=number + 1)
        return newest

    def _is_current(self, stem: str, version: _Version, seed: int) -> bool:
        """Whether a result is stored, and all that it read is unchanged. Removes a damaged one."""
        key = version.key(stem, seed)
        if key in self._current:
            return True
        # One outdated seed marks the whole version, so that old versions are skipped quickly.
        if seed not in self._seeds[stem][version] or (stem, version) in self._outdated:
            return False
        try:
            record = self._store.load(key)
        except NewerFormatError:
            raise
        except InputError as error:
            say(f"warning: {error}; it is damaged, and will be run again")
            self._store.path(key).unlink(missing_ok=True)
            record = None
        if record is None or record.status != "ok":
            self._seeds[stem][version].remove(seed)
            self._names.discard(self._store.path(key).name)
        elif record.provenance.doubts or any(self._observed_changes(record.provenance)):
            self._outdated.add((stem, version))
        else:
            self._current.add(key)
        return key in self._current

    def _observed_changes(self, old: Provenance) -> Iterator[str]:
        for name, before in old.observed.items():
            kind, _, subject = name.partition(":")
            if (after := self._state(kind, subject)) == before:
                continue
            if kind == "version":
                yield f"{subject} went from {before or 'missing'} to {after or 'missing'}"
            elif kind == "library":
                yield f"the installed package {os.path.basename(subject)} changed"
            else:
                shown = short_path(subject) if os.path.isabs(subject) else subject
                yield f"{_SUBJECTS.get(kind, '{}').format(shown)} changed"

    def _causes(self, record: EpisodeRecord, job: Job) -> list[str]:
        if record.key.partition("_")[0] in self._forced:
            return ["you asked for rerun=true"]
        if record.format != EPISODE_FORMAT:
            return ["an earlier release stored them"]
        old, new = record.provenance, job.record(next(iter(job.keys)), "ok").provenance
        was, now = dict(_flat(old.config)), dict(_flat(new.config))
        if settings := [f"{key} changed" for key in now | was if was.get(key) != now.get(key)]:
            return settings
        names = sorted(new.depends_on | old.depends_on)
        changed = [name for name in names if old.depends_on.get(name) != new.depends_on.get(name)]
        found = [*(f"{name} changed" for name in changed), *self._observed_changes(old)]
        return (
            found
            or old.doubts
            or ["your code failed its checks" if job.unchecked else "a setting changed"]
        )


def stored_names(store: Store) -> set[str]:
    """The store's files. A listing, unlike a look-up, leaves no "not found" in an NFS cache."""
    return set(os.listdir(store.path("").parent))


def _places(manifest: Manifest) -> Iterator[tuple[str, str]]:
    """Each episode's place in the tables, with its key."""
    for experiment in manifest.experiments:
        for cell in experiment.cells:
            for seed, key in cell.episodes.items():
                yield repr((experiment.name, cell.algorithm, cell.point, seed)), key


def _flat(config: dict[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for key, value in config.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
