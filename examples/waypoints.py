"""Devices (ISDs) that move by the random waypoint model, without pauses.

Run it from this folder:

    jc5a scenario.mobility=waypoints.RandomWaypoint
"""

import numpy as np

from jc5a.envs import Devices


class RandomWaypoint:
    """Each ISD moves straight to a random point. When it arrives, it chooses a new point."""

    def __init__(self, speed_mps: float = 5.0) -> None:
        self.speed_mps = speed_mps
        self.goal_m: np.ndarray | None = None

    def move(self, devices: Devices, rng: np.random.Generator) -> np.ndarray:
        """Return the position of each ISD in the next slot, as an array of shape (ISDs, 2)."""
        fresh_m = rng.random(devices.xy_m.shape) * devices.area_m
        goal_m = fresh_m if self.goal_m is None else self.goal_m
        ahead_m, step_m = goal_m - devices.xy_m, self.speed_mps * devices.slot_s
        left_m = np.linalg.norm(ahead_m, axis=1, keepdims=True)
        self.goal_m = np.where(left_m <= step_m, fresh_m, goal_m)
        return np.add(devices.xy_m, ahead_m * np.minimum(step_m / np.maximum(left_m, 1e-9), 1))
