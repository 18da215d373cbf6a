"""The eviction parts."""

import numpy as np

from jc5a.algorithms.core import part
from jc5a.envs import Slot, next_caches
from jc5a.envs.common import Fraction, Ints
from jc5a.envs.model import Caches


class Lru:
    """The paper's policy: drop the least recently used."""

    def evict(self, slot: Slot, sites: Ints) -> Caches:
        """The caches after this slot."""
        return next_caches(slot, sites)


@part
class LeastDemanded:
    """Drop the service asked for least so far. Each slot fades older requests by `memory`."""

    memory: Fraction = 0.9

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Forget all requests."""
        self._demand = np.zeros(0)

    def evict(self, slot: Slot, sites: Ints) -> Caches:
        """Count this slot's requests, and return the caches after it."""
        requests = np.bincount(slot.tasks.service, slot.tasks.present, slot.services.count)
        earlier = self._demand if self._demand.shape == requests.shape else 0.0
        self._demand = self.memory * earlier + requests.astype(np.float64)
        return next_caches(slot, sites, np.tile(self._demand, (len(slot.uavs), 1)))
