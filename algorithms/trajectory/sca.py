"""The trajectory parts that need no training."""

import numpy as np

from jc5a.algorithms.core import Backend, Plan, Planner, Surrogate, affordable_move, part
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
    """Algorithm 3: successive convex approximation, with the shares solved again at each step."""

    backend: Backend = "fast"
    tolerance_s: Positive = 1e-3
    max_steps: Count = 10
    max_halvings: Count = 3

    def start(self, slot: Slot) -> Floats:
        """Hovering, except for a UAV that saves energy it needs by flying slowly."""
        return affordable_move(slot, np.zeros_like(slot.uavs.xy_m))

    def solve(self, surrogate: Surrogate) -> Floats:
        """The steps that solve SP3', in the chosen back end."""
        if self.backend == "cvxpy":
            from jc5a.algorithms.cones import solve_trajectory

            return solve_trajectory(surrogate)
        return solve_surrogate(surrogate)

    def improve(self, planner: Planner, plan: Plan) -> Plan:
        """Step for as long as the true cost falls."""
        slot = planner.slot
        if slot.reach_m == 0 or not plan.leg_s.any():
            return plan
        for _ in range(self.max_steps):
            before = plan
            surrogate = build_surrogate(slot, plan)
            step_m = self.solve(surrogate)
            for halvings in range(self.max_halvings):
                uav_xy_m = _tidy(slot, plan.uav_xy_m + step_m / 2**halvings)
                trial = plan if flight_breaches(slot, uav_xy_m) else planner(uav_xy_m, plan.sites)
                if trial.merit < plan.merit:
                    plan = trial
                    break
                if np.abs(step_m).max() < 1e-3 * slot.reach_m:
                    break
            if plan.gain_over(before) < self.tolerance_s:
                break
        return plan


def _tidy(slot: Slot, uav_xy_m: Floats) -> Floats:
    """Take a solver's last digits of excess off the speed and the area."""
    flown_m = uav_xy_m - slot.uavs.xy_m
    scale = slot.reach_m / np.maximum(np.hypot(flown_m[:, :1], flown_m[:, 1:]), slot.reach_m)
    return np.minimum(np.maximum(slot.uavs.xy_m + flown_m * scale, 0.0), slot.area_m)
