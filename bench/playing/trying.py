"""Trying a user's parts before any job starts."""

import numpy as np

from jc5a.algorithms import AllLocal
from jc5a.bench.jobs import Job
from jc5a.bench.playing.measuring import ExtraMetrics
from jc5a.envs import Episode, InputError, Scenario
from jc5a.envs.common import Floats
from jc5a.envs.model import link_rates


def try_parts(job: Job) -> list[str]:
    """The further files that a job's parts read. Raises `InputError` for an unusable part."""
    ExtraMetrics(job.extra_metrics)
    first, second = _opening(job.scenario), _opening(job.scenario)
    for key in first:
        if not np.array_equal(first[key], second[key]):
            raise InputError(
                f"scenario.{key}: gave two results for one seed, so algorithms could not be "
                "compared; draw only from the rng that is passed in, and never in gain"
            )
    built = (part.build(key) for key, part in job.parts.items())
    return [
        str(path) for each in built if each.has("input_files") for path in each.call("input_files")
    ]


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
