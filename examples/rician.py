"""A channel: Rician fading over the path loss of any of jc5a's own."""

import numpy as np

from jc5a.envs import Paths


class Rician:
    """`k_factor` is the direct path's power over the scattered power; 0 gives Rayleigh fading."""

    def __init__(self, k_factor: float = 10.0, environment: str = "free_space") -> None:
        self.k_factor, self.environment = k_factor, environment

    def fading(self, paths: Paths, rng: np.random.Generator) -> np.ndarray:
        """A factor of mean 1 on each path's power gain."""
        scattered = rng.normal(scale=np.sqrt(0.5), size=(*paths.ground_m2.shape, 2)) @ [1, 1j]
        return np.square(np.abs(np.sqrt(self.k_factor) + scattered)) / (self.k_factor + 1)
