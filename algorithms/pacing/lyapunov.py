"""A pacing that uses Lyapunov's drift-plus-penalty method."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.core import part
from jc5a.algorithms.pacing.even import reserve_j
from jc5a.envs import Slot
from jc5a.envs.common import Floats, Positive


@part
class Lyapunov:
    """Raise a UAV's energy price when the UAV spends its battery faster than the average rate.

    Each UAV has a virtual queue, which holds the joules that it has overspent. The pacing adds
    `queue / v` to the UAV's energy weight.

    Attributes:
        v: The trade-off parameter of the method, in square joules per second. A larger value
            tolerates a longer queue.
        reserve: Whether to hold back the least energy that the remaining slots need. Without the
            reserve, the method limits only the long-run mean of the energy.
    """

    v: Positive = 1e7
    reserve: bool = True

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Empty the queues.

        Args:
            seed: Not used.
        """
        self._slots_left = 0
        self._queue_j: Floats = np.zeros(0)

    def pace(self, slot: Slot) -> Slot:
        """Update the queues with the last slot's energy, and set the energy weights.

        Args:
            slot: The current slot.

        Returns:
            The slot with the new energy weights. With `reserve`, its budgets may also be lower. A
            slot without batteries is returned unchanged.
        """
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
        """Return `queue_j`, the UAVs' mean queue at the start of the last slot, in joules."""
        return {"queue_j": float(self._queue_j.mean())} if len(self._queue_j) else {}
