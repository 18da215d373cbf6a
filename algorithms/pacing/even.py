"""The simplest pacing, and the energy reserve that the other pacing components keep."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.core import least_flight_j
from jc5a.envs import Slot
from jc5a.envs.common import Floats
from jc5a.envs.flight import COMPUTING_RESERVE


class EvenPacing:
    """Divide each UAV's remaining battery equally among the remaining slots."""

    def pace(self, slot: Slot) -> Slot:
        """Set the UAVs' energy budgets for one slot.

        Args:
            slot: The current slot.

        Returns:
            The slot with each UAV's budget limited to its battery divided by the remaining slots. A
            slot without batteries is returned unchanged.
        """
        uavs = slot.uavs
        if uavs.battery_j is None:
            return slot
        budget_j = np.minimum(uavs.budget_j, uavs.battery_j / (slot.slots_left or 1))
        return replace(slot, uavs=replace(uavs, budget_j=budget_j))


def reserve_j(slot: Slot, cycles: float) -> Floats:
    """The energy that each UAV needs in a slot to fly and to compute an equal part of `cycles`."""
    computing_j = slot.uavs.j_per_cycle * cycles / len(slot.uavs)
    return least_flight_j(slot) + COMPUTING_RESERVE * computing_j


def relax_battery_limit(slot: Slot, paced: Slot, flown_j: Floats) -> Slot:
    """Raise the paced budget of each UAV whose flight alone exceeds its battery limit.

    Such a UAV would exceed the limit even if it refused every task, so it may as well compute. The
    referee reports an overrun in both cases.
    """
    uavs = paced.uavs
    overrun_certain = (flown_j > uavs.limit_j) & (flown_j <= slot.uavs.budget_j)
    if uavs.battery_j is None or not overrun_certain.any():
        return paced
    work_j = uavs.j_per_cycle * slot.tasks.cycles.sum() + uavs.tx_w * slot.slot_s * len(slot.isds)
    budget_j = np.where(
        overrun_certain, np.minimum(flown_j + work_j, slot.uavs.budget_j), uavs.budget_j
    )
    battery_j = np.where(overrun_certain, np.inf, uavs.battery_j)
    return replace(paced, uavs=replace(uavs, budget_j=budget_j, battery_j=battery_j))
