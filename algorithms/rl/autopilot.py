"""Turning an agent's flight commands into moves that fit the UAVs' energy budgets."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import affordable_move, affordable_ring_m
from jc5a.algorithms.pacing import reserve_j
from jc5a.envs import Decision, Slot, fly
from jc5a.envs.common import Floats, squared_lengths
from jc5a.envs.flight import nearest_allowed


def steer(
    slot: Slot, velocity: Floats, climb: Floats, level_j: Floats | None = None
) -> tuple[Floats, Floats | None]:
    """Return the new positions and altitudes, with each move shortened to fit its UAV's budget.

    `velocity` and `climb` are fractions of the top speeds. The climb gets its energy first.
    Everything else may use at most `level_j`. A UAV with a battery flies at least at the speed of
    least power.
    """
    uavs, altitude_m, left_j = slot.uavs, None, slot.uavs.limit_j
    if slot.climb_m:
        climb_m = climb * slot.climb_m
        if j_per_m := slot.flight.climb_j_per_m:
            spare_j = left_j - reserve_j(slot, float(slot.tasks.cycles.sum()))
            climb_m = np.minimum(climb_m, spare_j.clip(0) / j_per_m)
        altitude_m = fly(slot, np.zeros_like(uavs.xy_m), climb_m)[1]
        left_j = (left_j - j_per_m * (altitude_m - slot.altitudes()).clip(0)).clip(0)
    if altitude_m is not None or level_j is not None:
        budget_j = left_j if level_j is None else np.minimum(left_j, level_j)
        slot = replace(slot, uavs=replace(uavs, budget_j=budget_j, altitude_m=altitude_m))
    step_m = velocity * slot.reach_m
    if uavs.battery_j is not None:
        cheapest_m = affordable_ring_m(slot, np.zeros(len(uavs)))[0]
        length_m = np.sqrt(squared_lengths(step_m))
        step_m = step_m * np.maximum(cheapest_m / np.maximum(length_m, 1e-9), 1.0)[:, None]
    return affordable_move(slot, step_m), altitude_m


class Autopilot:
    """Flies the UAVs as an agent commands, and lets a solver decide everything else.

    Each UAV has four commands between -1 and 1: the velocity in x, the velocity in y, the climb,
    and the pace. The first three are fractions of the top speeds.

    The pace matters only for UAVs with batteries. A battery's spare energy is the energy that the
    remaining slots do not need for flying and computing. The pace sets how much spare
    energy level flight may use in this slot. At -1 it uses none. At 1 it uses twice the average per
    remaining slot. A climb may use all of the spare energy. These limits make a battery last for
    the episode, unless the UAVs block each other's moves.

    Args:
        solver: The algorithm that decides sites, shares and caches. `None` means J-C5A.

    Attributes:
        solver: The solver in use.
    """

    def __init__(self, solver: Alternating | None = None) -> None:
        self.solver = solver or Alternating()

    def follow(self, slot: Slot, commands: Floats) -> Decision:
        """Carry out the commands, and let the solver complete the decision.

        Args:
            slot: The current slot.
            commands: The commands of each UAV, of shape `(uavs, 4)`.

        Returns:
            The decision for the slot.
        """
        velocity, climb, pace, level_j = commands[:, :2], commands[:, 2], commands[:, 3], None
        paced = slot
        if (battery_j := slot.uavs.battery_j) is not None:
            slots, need_j = slot.slots_left or 1, reserve_j(slot, float(slot.tasks.cycles.sum()))
            surplus_j = battery_j - slots * need_j
            level_j = need_j + (1 + pace) * surplus_j.clip(0) / slots
            spendable_j = np.maximum(need_j + surplus_j, battery_j / slots)
            uavs = replace(slot.uavs, battery_j=spendable_j, end_xy_m=None)
            paced = replace(slot, uavs=uavs, slots_left=1)
        uav_xy_m, altitude_m = steer(paced, velocity, climb, level_j)
        if paced is not slot and slot.uavs.end_xy_m is not None:
            uav_xy_m, allowed_m = nearest_allowed(slot, uav_xy_m, altitude_m)
            altitude_m = None if altitude_m is None else allowed_m
        return self.solver.decide_at(paced, uav_xy_m, altitude_m)
