"""A small slot that is used to load the compiled code before anything is timed."""

from functools import cache

from jc5a.envs import Episode, Scenario, Slot


@cache
def sample_slot() -> Slot:
    """A slot with six ISDs and two UAVs. It belongs to no benchmark episode."""
    return Episode(Scenario(isds=6, uavs=2, slots=1), seed=0, split="validation").slot
