"""Drift plus penalty on the battery."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.core import part
from jc5a.algorithms.pacing.even import reserve_j
from jc5a.envs import Slot
from jc5a.envs.common import Floats, Positive


@part
class Lyapunov:
    """Price each UAV's energy at `queue / v`, where the queue is what it has overspent.

    A larger `v` (in square joules per second) tolerates a longer queue. The method bounds only the
    long-run mean, so `reserve` also holds back what the remaining slots need at the least.
    """

    v: Positive = 1e7
    reserve: bool = True

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Empty the queues."""
        self._slots_left = 0
        self._queue_j: Floats = np.zeros(0)

    def pace(self, slot: Slot) -> Slot:
        """Book what the last slot spent, and raise the energy weights by the queues."""
        uavs, slots_left = slot.uavs, slot.slots_left or 1
        if uavs.battery_j is None:
            return slot
        # A UAV with no battery gets one that its budget could never drain.
        battery_j = np.where(np.isinf(uavs.battery_j), slots_left * uavs.budget_j, uavs.battery_j)
        if slots_left == self._slots_left - 1 and len(battery_j) == len(self._queue_j):
            spent_j = self._battery_j - battery_j
            self._queue_j = np.maximum(self._queue_j + spent_j - self._mean_j, 0.0)
        else:
            self._mean_j: Floats = battery_j / slots_left
            self._queue_j = np.zeros(len(uavs))
        self._battery_j: Floats = battery_j
        self._slots_left, budget_j = slots_left, uavs.budget_j
        if self.reserve:
            later_j = (slots_left - 1) * reserve_j(slot, float(slot.tasks.cycles.sum()))
            budget_j = np.minimum(budget_j, np.maximum(battery_j - later_j, battery_j / slots_left))
        weight = uavs.energy_weight + self._queue_j / self.v
        return replace(slot, uavs=replace(uavs, budget_j=budget_j, energy_weight=weight))

    def diagnostics(self) -> dict[str, float]:
        """The UAVs' mean queue as the last slot began."""
        return {"queue_j": float(self._queue_j.mean())} if len(self._queue_j) else {}
