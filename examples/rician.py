"""A channel that multiplies a built-in path gain by Rician fading.

Run it from this folder:

    jc5a scenario.channel=rician.Rician scenario.channel.k_factor=3
"""

import numpy as np

from jc5a.envs import Paths


class Rician:
    """Rician fading, drawn independently for each path and each slot.

    `k_factor` is the ratio of the direct power to the scattered power. A ratio of 0 gives Rayleigh
    fading. `environment` names the built-in path gain, such as `free_space` or `urban`.
    """

    def __init__(self, k_factor: float = 10.0, environment: str = "free_space") -> None:
        self.k_factor, self.environment = k_factor, environment

    def fading(self, paths: Paths, rng: np.random.Generator) -> np.ndarray:
        """Return a random factor for the power gain of each path. Its mean is 1."""
        scattered = rng.normal(scale=np.sqrt(0.5), size=(*paths.ground_m2.shape, 2)) @ [1, 1j]
        return np.square(np.abs(np.sqrt(self.k_factor) + scattered)) / (self.k_factor + 1)
