"""Trying a user's parts before any job starts."""

from pathlib import Path

import numpy as np

from jc5a.algorithms import AllLocal
from jc5a.bench.run.jobs import Job
from jc5a.bench.run.worker.user_metrics import ExtraMetrics
from jc5a.envs import Episode, InputError, Scenario
from jc5a.envs.common import Floats, listed_files
from jc5a.envs.model import link_rates


def try_parts(job: Job) -> list[Path]:
    """The files that a job's parts list. Raises `InputError` for an unusable part."""
    ExtraMetrics(job.extra_metrics)
    built = {key: part.build(key).instance for key, part in job.parts.items()}
    files = [path for key, instance in built.items() for path in listed_files(instance, key)]
    try:
        first, second = _opening(job.scenario), _opening(job.scenario)
    except Exception as error:
        if job.debug or isinstance(error, InputError):
            raise
        return files  # Each episode that meets this exception fails with it. The others count.
    for key in first:
        if not np.array_equal(first[key], second[key]):
            raise InputError(
                f"scenario.{key}: gave two results for one seed, so algorithms could not be "
                "compared; draw only from the rng that is passed in, and never in gain"
            )
    return files


def _opening(scenario: Scenario) -> dict[str, Floats]:
    """What each part makes of two slots. A later one may depend on an earlier one."""
    episode = Episode(scenario, 0)
    slots = [episode.slot]
    episode.advance(AllLocal().decide(episode.slot))
    slots.append(episode.slot)
    arrays = {
        "mobility": [slot.isds.xy_m for slot in slots],
        "arrivals": [column for slot in slots for column in vars(slot.tasks).values()],
        "channel": [rates for slot in slots for rates in link_rates(slot, slot.uavs.xy_m)],
    }
    return {key: np.concatenate(each, axis=None) for key, each in arrays.items()}
