"""Tasks that arrive in bursts: each device (ISD) stays busy or idle for several slots.

Run it from this folder:

    jc5a scenario.arrivals=bursts.OnOff
"""

import numpy as np

from jc5a.envs import Demand, Tasks


class OnOff:
    """A Markov chain for each ISD, with the two states busy and idle.

    On average, an ISD stays busy for `busy_slots` slots and idle for `idle_slots` slots.
    """

    def __init__(self, busy_slots: float = 5.0, idle_slots: float = 5.0) -> None:
        self.busy_slots, self.idle_slots = busy_slots, idle_slots
        # The probability that each ISD is busy in the next slot.
        self.chance: float | np.ndarray = busy_slots / (busy_slots + idle_slots)

    def tasks(self, demand: Demand, rng: np.random.Generator) -> Tasks:
        """Return the tasks of one slot. Each busy ISD gets the task that the scenario drew."""
        busy = rng.random(len(demand.lottery)) < self.chance
        self.chance = np.where(busy, 1 - 1 / self.busy_slots, 1 / self.idle_slots)
        return demand.only(busy)
