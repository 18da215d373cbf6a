"""From an agent's commands to moves that the UAVs can afford."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.alternating import Alternating
from jc5a.algorithms.core import affordable_move, affordable_ring_m
from jc5a.algorithms.pacing import reserve_j
from jc5a.envs import Decision, Slot, fly
from jc5a.envs.common import Floats, squared_lengths


def steer(
    slot: Slot, velocity: Floats, climb: Floats, level_j: Floats | None = None
) -> tuple[Floats, Floats | None]:
    """Positions and altitudes for fractions of the top speeds, cut to each UAV's budget.

    The climb is paid for first, and all else gets at most `level_j`. On a battery, a UAV flies
    at no less than its cheapest speed.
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
    """Carries out each UAV's four commands, and has `solver` decide the rest (J-C5A's parts).

    They are a velocity in x and y and a climb, as fractions of the top speeds, and a pace.
    A battery's *surplus* is what the later slots do not need to stay aloft and compute. A climb
    may take all of it. Level flight may take from none of it, at a pace of -1, to twice this
    slot's even part, at 1. So a battery lasts, unless UAVs box each other in.
    """

    def __init__(self, solver: Alternating | None = None) -> None:
        self.solver = solver or Alternating()

    def follow(self, slot: Slot, commands: Floats) -> Decision:
        """The decision for a row of commands per UAV."""
        velocity, climb, pace, level_j = commands[:, :2], commands[:, 2], commands[:, 3], None
        if (battery_j := slot.uavs.battery_j) is not None:
            slots, need_j = slot.slots_left or 1, reserve_j(slot, float(slot.tasks.cycles.sum()))
            surplus_j = battery_j - slots * need_j
            level_j = need_j + (1 + pace) * surplus_j.clip(0) / slots
            spendable_j = np.maximum(need_j + surplus_j, battery_j / slots)
            slot = replace(slot, uavs=replace(slot.uavs, battery_j=spendable_j), slots_left=1)
        return self.solver.decide_at(slot, *steer(slot, velocity, climb, level_j))
