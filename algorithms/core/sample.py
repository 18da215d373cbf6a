"""A small slot to load compiled code with, before anything is timed."""

from functools import cache

from jc5a.envs import Episode, Scenario, Slot


@cache
def sample_slot() -> Slot:
    """Six ISDs under two UAVs, from no benchmark episode."""
    return Episode(Scenario(isds=6, uavs=2, slots=1), seed=0, split="validation").slot
