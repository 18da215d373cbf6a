"""Arrivals: each ISD is busy or idle for several slots on end."""

import numpy as np

from jc5a.envs import Demand, Tasks


class OnOff:
    """A chain of two states per ISD, each lasting so many slots on average."""

    def __init__(self, busy_slots: float = 5.0, idle_slots: float = 5.0) -> None:
        self.busy_slots, self.idle_slots = busy_slots, idle_slots
        self.chance: float | np.ndarray = busy_slots / (busy_slots + idle_slots)

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """The scenario's usual task for each busy ISD."""
        busy = rng.random(len(demand.lottery)) < self.chance
        self.chance = np.where(busy, 1 - 1 / self.busy_slots, 1 / self.idle_slots)
        return demand.only(busy)
