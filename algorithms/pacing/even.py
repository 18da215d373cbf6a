"""The plainest pacing, and the reserve that the others keep."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.core import least_flight_j
from jc5a.envs import Slot
from jc5a.envs.common import Floats

# A UAV may be asked to compute more than its share, and cannot always fly at the cheapest speed.
_COMPUTING_RESERVE = 1.5


class EvenPacing:
    """Each slot may spend an equal part of what is left."""

    def pace(self, slot: Slot) -> Slot:
        """The slot with that part as each UAV's budget, if it is less."""
        uavs = slot.uavs
        if uavs.battery_j is None:
            return slot
        budget_j = np.minimum(uavs.budget_j, uavs.battery_j / (slot.slots_left or 1))
        return replace(slot, uavs=replace(uavs, budget_j=budget_j))


def reserve_j(slot: Slot, cycles: float) -> Floats:
    """What each UAV needs in a slot to stay aloft and compute its share of these cycles."""
    computing_j = slot.uavs.j_per_cycle * cycles / len(slot.uavs)
    return least_flight_j(slot) + _COMPUTING_RESERVE * computing_j


def forgive(slot: Slot, paced: Slot, flown_j: Floats) -> Slot:
    """The paced slot, with room to compute for each UAV whose flight alone outruns its battery.

    Refusing every task would not keep such a battery, and its overrun is flagged either way.
    """
    uavs = paced.uavs
    hopeless = (flown_j > uavs.limit_j) & (flown_j <= slot.uavs.budget_j)
    if uavs.battery_j is None or not hopeless.any():
        return paced
    work_j = uavs.j_per_cycle * slot.tasks.cycles.sum() + uavs.tx_w * slot.slot_s * len(slot.isds)
    budget_j = np.where(hopeless, np.minimum(flown_j + work_j, slot.uavs.budget_j), uavs.budget_j)
    battery_j = np.where(hopeless, np.inf, uavs.battery_j)
    return replace(paced, uavs=replace(uavs, budget_j=budget_j, battery_j=battery_j))
