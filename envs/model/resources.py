"""One number for each resource that tasks can queue for."""

from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, Self

import numpy as np

from jc5a.envs.common import Floats, InputError, freeze
from jc5a.envs.model.pools import backhaul_pool, cpu_pool, pool_count, relay_pool, uplink_pool


@dataclass(frozen=True, eq=False)
class PerResource:
    """One number for each pool and for each ISD's CPU, such as its backlog or its price.

    Attributes:
        local: The CPU of each ISD. Shape `(isds,)`.
        uplink: The uplink band of each UAV. Shape `(uavs,)`.
        uav_cpu: The CPU of each UAV. Shape `(uavs,)`.
        relay: The band between the UAVs.
        backhaul: The band from the UAVs to the MBS.
        mbs_cpu: The CPU of the MBS.

    Raises:
        InputError: A number is negative, NaN or infinite.

    Examples:
        >>> from jc5a.envs import PerResource
        >>> backlog_s = PerResource([0.5, 0.0], [0.1], [0.0], relay=0, backhaul=0.2, mbs_cpu=0)
        >>> backlog_s.map(lambda seconds: 10 * seconds).backhaul
        2.0
    """

    local: Floats
    uplink: Floats
    uav_cpu: Floats
    relay: float
    backhaul: float
    mbs_cpu: float

    def __post_init__(self) -> None:
        freeze(self, "local", np.float64, (np.size(self.local),))
        for name in ("uplink", "uav_cpu"):
            freeze(self, name, np.float64, (np.size(self.uplink),))
        for name in ("relay", "backhaul", "mbs_cpu"):
            object.__setattr__(self, name, float(getattr(self, name)))
        if not _usable(self.values()):
            wrong = next(name for name, each in self.as_dict().items() if not _usable(each))
            raise InputError(
                f"PerResource.{wrong}: a backlog or a price should be finite and at least 0"
            )

    @classmethod
    def from_pools(cls, local: Floats, pools: Floats, uavs: int) -> Self:
        """Make the record from an array for the ISDs and an array like `pools`."""
        each_uav = np.arange(uavs)
        return cls(
            local=local,
            uplink=pools[uplink_pool(each_uav)],
            uav_cpu=pools[cpu_pool(uavs, each_uav)],
            relay=pools[relay_pool(uavs)],
            backhaul=pools[backhaul_pool(uavs)],
            mbs_cpu=pools[cpu_pool(uavs, uavs)],
        )

    @classmethod
    def zeros(cls, isds: int, uavs: int) -> Self:
        """Make a record of zeros for this many ISDs and UAVs."""
        return cls.from_pools(np.zeros(isds), np.zeros(pool_count(uavs)), uavs)

    @cached_property
    def pools(self) -> Floats:
        """The numbers of the pools, in the order that solvers use. The last entry is a spare 0."""
        uavs = len(self.uplink)
        each_uav, pools = np.arange(uavs), np.zeros(pool_count(uavs))
        pools[uplink_pool(each_uav)] = self.uplink
        pools[cpu_pool(uavs, each_uav)] = self.uav_cpu
        pools[cpu_pool(uavs, uavs)] = self.mbs_cpu
        pools[relay_pool(uavs)] = self.relay
        pools[backhaul_pool(uavs)] = self.backhaul
        pools.setflags(write=False)
        return pools

    def values(self) -> Floats:
        """All the numbers in one array, in the order of the attributes."""
        shared = (self.relay, self.backhaul, self.mbs_cpu)
        return np.concatenate([self.local, self.uplink, self.uav_cpu, shared])

    def map(self, function: Callable[[Any], Any]) -> Self:
        """Apply a function to every attribute. The function gets an array or a single number."""
        return type(self)(*(function(getattr(self, each.name)) for each in fields(self)))

    def as_dict(self) -> dict[str, Any]:
        """The attributes as lists and numbers, as a JSON file holds them."""
        return {each.name: np.array(getattr(self, each.name)).tolist() for each in fields(self)}


def _usable(values: Any) -> bool:
    array = np.asarray(values)
    return bool(array.min(initial=0.0) >= 0 and array.max(initial=0.0) < np.inf)
