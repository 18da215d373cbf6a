"""Checking a user's components before any job starts."""

from pathlib import Path

import numpy as np

from jc5a.algorithms import AllLocal
from jc5a.bench.run.jobs import Job
from jc5a.bench.run.worker.episode_loop import quiet_episode
from jc5a.bench.run.worker.user_metrics import ExtraMetrics
from jc5a.envs import InputError, Scenario
from jc5a.envs.common import Floats, listed_files
from jc5a.envs.model import link_rates


def check_components(job: Job) -> list[Path]:
    """Return the files that the components list. Raises `InputError` for an invalid component."""
    ExtraMetrics(job.extra_metrics)
    built = {key: each.build(key).instance for key, each in job.components.items()}
    files = [path for key, instance in built.items() for path in listed_files(instance, key)]
    try:
        first, second = _first_two_slots(job.scenario), _first_two_slots(job.scenario)
    except Exception as error:
        if job.debug or isinstance(error, InputError):
            raise
        return files  # Only the episodes that raise this exception will fail.
    for key in first:
        if not np.array_equal(first[key], second[key]):
            raise InputError(
                f"scenario.{key}: gave two results for one seed, so algorithms could not be "
                "compared. Draw random numbers only from the argument rng, and draw none in gain"
            )
    return files


def _first_two_slots(scenario: Scenario) -> dict[str, Floats]:
    """The values that each component produces in the first two slots."""
    episode = quiet_episode(scenario, 0)
    slots, seen = [episode.true_slot], [episode.slot]
    episode.advance(AllLocal().decide(episode.slot))
    slots.append(episode.true_slot)
    seen.append(episode.slot)
    arrays = {
        "mobility": [slot.isds.xy_m for slot in slots],
        "arrivals": [column for slot in slots for column in vars(slot.tasks).values()],
        "channel": [rates for slot in slots for rates in link_rates(slot, slot.uavs.xy_m)],
        "estimator": [
            each for slot in seen for each in (slot.tasks.cycles, *link_rates(slot, slot.uavs.xy_m))
        ],
    }
    return {key: np.concatenate(each, axis=None) for key, each in arrays.items()}
