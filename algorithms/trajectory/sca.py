"""The trajectory parts that need no training."""

import numpy as np

from jc5a.algorithms.core import (
    ALTITUDE,
    CLIMBED,
    Backend,
    Plan,
    Planner,
    Surrogate,
    affordable_move,
    part,
)
from jc5a.algorithms.trajectory.newton import solve_surrogate
from jc5a.algorithms.trajectory.surrogate import build_surrogate
from jc5a.envs import Slot
from jc5a.envs.common import Count, Floats, Positive
from jc5a.envs.model import flight_breaches


class Hover:
    """SU's trajectory: the UAVs stay where they are."""

    def start(self, slot: Slot) -> Floats:
        """The positions at which the slot began."""
        return slot.uavs.xy_m


@part
class Sca:
    """Algorithm 3: successive convex approximation, with the shares solved again at each step.

    Where UAVs may climb it chooses altitudes too, unless `climb` is false.
    """

    backend: Backend = "fast"
    tolerance_s: Positive = 1e-3
    max_steps: Count = 10
    max_halvings: Count = 3
    climb: bool = True

    def start(self, slot: Slot) -> Floats:
        """Hovering, except for a UAV that saves needed or priced energy by flying slowly."""
        return affordable_move(slot, np.zeros_like(slot.uavs.xy_m), thrifty=True)

    def solve(self, surrogate: Surrogate) -> Floats:
        """The steps that solve SP3', in the chosen back end."""
        if self.backend == "cvxpy":
            from jc5a.algorithms.cones import solve_trajectory

            return solve_trajectory(surrogate)
        return solve_surrogate(surrogate)

    def improve(self, planner: Planner, plan: Plan) -> Plan:
        """Step for as long as the true cost falls."""
        slot = planner.slot
        climbing = self.climb and slot.climb_m > 0
        if not (slot.reach_m or climbing) or not plan.leg_s.any():
            return plan
        for _ in range(self.max_steps):
            before = plan
            surrogate = build_surrogate(slot, plan, climbing, planner.links(plan))
            step_m = self.solve(surrogate)
            for halvings in range(self.max_halvings):
                trial = _stepped(planner, plan, step_m / 2**halvings)
                if trial.merit < plan.merit:
                    plan = trial
                    break
                if np.abs(step_m[:, :CLIMBED]).max() < 1e-3 * (slot.reach_m or slot.climb_m):
                    break
            if plan.gain_over(before) < self.tolerance_s:
                break
        return plan


def _stepped(planner: Planner, plan: Plan, step_m: Floats) -> Plan:
    """The plan after a step, less a solver's last digits of excess; or as it was, on a breach."""
    slot, altitude_m = planner.slot, plan.uav_altitude_m
    flown_m = plan.uav_xy_m + step_m[:, :ALTITUDE] - slot.uavs.xy_m
    length_m = np.hypot(flown_m[:, :1], flown_m[:, 1:])
    flown_m *= slot.reach_m / np.maximum(length_m, slot.reach_m or 1.0)
    uav_xy_m = np.minimum(np.maximum(slot.uavs.xy_m + flown_m, 0.0), slot.area_m)
    if step_m.shape[1] > ALTITUDE and (range_m := slot.flight.altitude_range_m):
        start_m, wanted_m = slot.altitudes(), slot.altitudes(altitude_m) + step_m[:, ALTITUDE]
        altitude_m = wanted_m.clip(start_m - slot.climb_m, start_m + slot.climb_m).clip(*range_m)
    if flight_breaches(slot, uav_xy_m, altitude_m):
        return plan
    return planner.at(altitude_m)(uav_xy_m, plan.routes)
