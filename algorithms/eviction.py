"""Eviction components, which choose the services that a full cache drops."""

import numpy as np

from jc5a.algorithms.core import part
from jc5a.envs import Slot, next_caches
from jc5a.envs.common import Fraction, Ints
from jc5a.envs.model import Caches


class Lru:
    """Drop the least recently used service. This is the paper's policy."""

    def evict(self, slot: Slot, sites: Ints) -> Caches:
        """Update the caches.

        Args:
            slot: The current slot.
            sites: The site of each ISD's task. Shape `(isds,)`.

        Returns:
            The services that each UAV holds after this slot.
        """
        return next_caches(slot, sites)


@part
class LeastDemanded:
    """Drop the service that has had the fewest requests so far.

    Attributes:
        memory: The counts of earlier requests are multiplied by this factor in each slot. At 0 only
            the current slot counts. At 1 all slots count equally.
    """

    memory: Fraction = 0.9

    def __post_init__(self) -> None:
        self.reset(0)

    def reset(self, seed: int) -> None:
        """Forget all requests.

        Args:
            seed: Not used.
        """
        self._demand = np.zeros(0)

    def evict(self, slot: Slot, sites: Ints) -> Caches:
        """Count this slot's requests, and update the caches.

        Args:
            slot: The current slot.
            sites: The site of each ISD's task. Shape `(isds,)`.

        Returns:
            The services that each UAV holds after this slot.
        """
        requests = np.bincount(slot.tasks.service, slot.tasks.present, slot.services.count)
        earlier = self._demand if self._demand.shape == requests.shape else 0.0
        self._demand = self.memory * earlier + requests.astype(np.float64)
        return next_caches(slot, sites, np.tile(self._demand, (len(slot.uavs), 1)))
