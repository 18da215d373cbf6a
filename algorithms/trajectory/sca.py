"""The trajectory parts that need no training."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.allocation import EqualShares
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

# As a fraction of a late task's urgency.
_FINEST_STRIDE = 0.05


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
            from jc5a.algorithms.reference import solve_trajectory

            return solve_trajectory(surrogate)
        return solve_surrogate(surrogate)

    def improve(self, planner: Planner, plan: Plan) -> Plan:
        """Step for as long as the true cost falls."""
        slot = planner.slot
        climbing = self.climb and slot.climb_m > 0
        if not (slot.reach_m or climbing) or not plan.leg_s.any():
            return plan
        kinks = _Kinks(plan) if isinstance(planner.allocation, EqualShares) else None
        for _ in range(self.max_steps):
            before = plan
            weighted = replace(plan, urgency=kinks.urgency) if kinks else plan
            step_m = self.solve(build_surrogate(slot, weighted, climbing, planner.links(plan)))
            trial = _stepped(planner, plan, step_m)
            reweighted = kinks and kinks.follow(trial)
            for halvings in range(1, self.max_halvings):
                if trial.beats(plan):
                    break
                if np.abs(step_m[:, :CLIMBED]).max() < 1e-3 * (slot.reach_m or slot.climb_m):
                    break
                trial = _stepped(planner, plan, step_m / 2**halvings)
            if trial.beats(plan):
                plan = trial
            if plan.gain_over(before) < self.tolerance_s and not reweighted:
                break
        return plan


class _Kinks:
    """Urgencies for equal shares, under which a task's own jumps as it becomes late.

    The best flight often leaves a task just at its deadline, where its multiplier lies between the
    two values. Either of those would stall SCA, so it is sought by bisection.
    """

    def __init__(self, plan: Plan) -> None:
        self.urgency = plan.urgency
        self._finest = _FINEST_STRIDE * (1 + plan.workload.deadline_weight)
        self._stride = np.full(plan.urgency.shape, (1 + plan.workload.deadline_weight) / 2)
        self._last = np.zeros(plan.urgency.shape)

    def follow(self, trial: Plan) -> bool:
        """Move towards the urgencies at the end of a step, and say whether that changed much."""
        wanted = trial.urgency - self.urgency
        self._stride[wanted * self._last < 0] /= 2
        self._last = wanted.clip(-self._stride, self._stride)
        self.urgency = self.urgency + self._last
        return bool(np.abs(self._last).max() > self._finest)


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
