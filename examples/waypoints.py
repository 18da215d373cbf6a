"""A motion: the random waypoint model, with no pauses."""

import numpy as np

from jc5a.envs import Devices


class RandomWaypoint:
    """Each ISD heads straight for a point of the area, and on arrival draws the next."""

    def __init__(self, speed_mps: float = 5.0) -> None:
        self.speed_mps = speed_mps
        self.goal_m: np.ndarray | None = None

    def move(self, devices: Devices, rng: np.random.Generator) -> np.ndarray:
        """Each ISD's position in the coming slot."""
        fresh_m = rng.random(devices.xy_m.shape) * devices.area_m
        goal_m = fresh_m if self.goal_m is None else self.goal_m
        ahead_m, step_m = goal_m - devices.xy_m, self.speed_mps * devices.slot_s
        left_m = np.linalg.norm(ahead_m, axis=1, keepdims=True)
        self.goal_m = np.where(left_m <= step_m, fresh_m, goal_m)
        return np.add(devices.xy_m, ahead_m * np.minimum(step_m / np.maximum(left_m, 1e-9), 1))
