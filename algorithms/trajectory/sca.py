"""The trajectory components that need no training."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from jc5a.algorithms.allocation import EqualShares
from jc5a.algorithms.core import (
    ALTITUDE,
    ALTITUDE_CHOICE,
    CLIMBED,
    NONE,
    Backend,
    Plan,
    Planner,
    Surrogate,
    affordable_move,
    part,
)
from jc5a.algorithms.trajectory.newton import solve_surrogate
from jc5a.algorithms.trajectory.surrogate import build_surrogate
from jc5a.envs import Slot, straight_flight
from jc5a.envs.common import Count, Floats, Positive
from jc5a.envs.flight import nearest_allowed
from jc5a.envs.model import flight_breaches

# The bisection stops at this fraction of a late task's delay weight.
_FINEST_STRIDE = 0.05


class Hover:
    """A trajectory in which the UAVs stay where they are. The paper's baseline SU uses it.

    A UAV that has an end point flies the shortest way to it, at a constant speed.
    """

    handles: ClassVar[frozenset[str]] = NONE

    def start(self, slot: Slot) -> Floats:
        """Return the positions of `straight_flight`.

        Args:
            slot: The current slot.

        Returns:
            The UAVs' horizontal positions in metres, of shape `(uavs, 2)`.
        """
        return straight_flight(slot)


@part
class Sca:
    """The trajectory of J-C5A: successive convex approximation (Algorithm 3).

    Each step minimises a convex upper bound on the cost around the current UAV positions. The
    shares are then solved again. A step is kept only if it improves the plan.

    Attributes:
        backend: `"fast"` uses the built-in solver. `"cvxpy"` uses the slower reference solver.
        tolerance_s: The search stops when a step gains less than this, in seconds.
        max_steps: The maximum number of steps in one call of `improve`.
        max_halvings: How many lengths of a step are tried, including the full length. Each is half
            of the previous one.
        climb: Whether to choose altitudes too, if the scenario lets UAVs climb.
    """

    backend: Backend = "fast"
    tolerance_s: Positive = 1e-3
    max_steps: Count = 10
    max_halvings: Count = 3
    climb: bool = True

    @property
    def handles(self) -> frozenset[str]:
        """The options of the extended model that this component takes into account."""
        return ALTITUDE_CHOICE if self.climb else NONE

    def start(self, slot: Slot) -> Floats:
        """Return the UAV positions from which the optimisation starts.

        Slow flight uses less power than hovering. So a UAV flies slowly if it needs that saving, or
        if its energy has a price. Every other UAV hovers, unless it must leave to reach its end
        point in time.

        Args:
            slot: The current slot.

        Returns:
            The UAVs' horizontal positions in metres, of shape `(uavs, 2)`.
        """
        return affordable_move(slot, np.zeros_like(slot.uavs.xy_m), thrifty=True)

    def solve(self, surrogate: Surrogate) -> Floats:
        """Solve the convex problem SP3' in the chosen back end.

        Args:
            surrogate: The convex upper bound around the current positions.

        Returns:
            Each UAV's step in metres, of shape `(uavs, 2)`. When UAVs climb, the shape is `(uavs,
            4)`. The further columns are the changes in altitude and in the ascent that costs
            energy.
        """
        if self.backend == "cvxpy":
            from jc5a.algorithms.reference import solve_trajectory

            return solve_trajectory(surrogate)
        return solve_surrogate(surrogate)

    def improve(self, planner: Planner, plan: Plan) -> Plan:
        """Move the UAVs in steps for as long as the true cost falls.

        Args:
            planner: Evaluates plans in the current slot.
            plan: The plan to improve. Its tasks keep their sites and home UAVs.

        Returns:
            The plan at the new positions, or `plan` itself if no step improves it.
        """
        slot = planner.slot
        climbing = self.climb and slot.climb_m > 0
        if not (slot.reach_m or climbing) or not plan.leg_s.any():
            return plan
        weights = _DeadlineWeights(plan) if isinstance(planner.allocation, EqualShares) else None
        for _ in range(self.max_steps):
            before = plan
            weighted = replace(plan, urgency=weights.urgency) if weights else plan
            step_m = self.solve(build_surrogate(slot, weighted, climbing, planner.links(plan)))
            trial = _stepped(planner, plan, step_m)
            reweighted = weights and weights.follow(trial)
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


class _DeadlineWeights:
    """The tasks' delay weights (`urgency`) under equal shares, found by bisection.

    Under equal shares, a task's weight jumps when the task becomes late. The best flight often
    leaves a task exactly at its deadline, where the correct multiplier lies between the two values.
    SCA would stall with either value.
    """

    def __init__(self, plan: Plan) -> None:
        self.urgency = plan.urgency
        self._finest = _FINEST_STRIDE * (1 + plan.workload.deadline_weight)
        self._stride = np.full(plan.urgency.shape, (1 + plan.workload.deadline_weight) / 2)
        self._last = np.zeros(plan.urgency.shape)

    def follow(self, trial: Plan) -> bool:
        """Move the weights towards those of `trial`, and return whether they changed much."""
        wanted = trial.urgency - self.urgency
        self._stride[wanted * self._last < 0] /= 2
        self._last = wanted.clip(-self._stride, self._stride)
        self.urgency = self.urgency + self._last
        return bool(np.abs(self._last).max() > self._finest)


def _stepped(planner: Planner, plan: Plan, step_m: Floats) -> Plan:
    """Return the plan after a step, or the same plan if the step breaks a flight rule.

    The step is first clipped to its limits, which removes the solver's rounding errors. With
    end points or no-fly zones, it then becomes the nearest allowed step.
    """
    slot, altitude_m = planner.slot, plan.uav_altitude_m
    flown_m = plan.uav_xy_m + step_m[:, :ALTITUDE] - slot.uavs.xy_m
    length_m = np.hypot(flown_m[:, :1], flown_m[:, 1:])
    flown_m *= slot.reach_m / np.maximum(length_m, slot.reach_m or 1.0)
    uav_xy_m = np.minimum(np.maximum(slot.uavs.xy_m + flown_m, 0.0), slot.area_m)
    if step_m.shape[1] > ALTITUDE and (range_m := slot.flight.altitude_range_m):
        start_m, wanted_m = slot.altitudes(), slot.altitudes(altitude_m) + step_m[:, ALTITUDE]
        altitude_m = wanted_m.clip(start_m - slot.climb_m, start_m + slot.climb_m).clip(*range_m)
    if slot.has_mission:
        uav_xy_m, allowed_m = nearest_allowed(slot, uav_xy_m, altitude_m)
        altitude_m = None if altitude_m is None else allowed_m
    if flight_breaches(slot, uav_xy_m, altitude_m):
        return plan
    return planner.at(altitude_m)(uav_xy_m, plan.routes)
