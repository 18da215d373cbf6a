"""The numbers of the pools. No other file computes a pool's number.

A *server* is a UAV's index, or the number of UAVs for the MBS. These functions use only
arithmetic, so they work on arrays, and the solvers can compile them.
"""

from typing import TypeVar

from jc5a.envs.common import Ints

UNUSED = -1
"""The pool of a stage that a task does not use. It indexes a spare last entry of an array."""
Number = TypeVar("Number", int, Ints)


def uplink_pool(home: Number) -> Number:
    """The uplink band of a UAV."""
    return home


def cpu_pool(uavs: int, server: Number) -> Number:
    """The CPU of a server."""
    return uavs + server


def relay_pool(uavs: int) -> int:
    """The band between the UAVs."""
    return 2 * uavs + 1


def backhaul_pool(uavs: int) -> int:
    """The band from the UAVs to the MBS."""
    return 2 * uavs + 2


def pool_count(uavs: int) -> int:
    """The length of an array with one entry per pool, and the spare entry for `UNUSED`."""
    return 2 * uavs + 4


def pool_names(uavs: int) -> dict[int, str]:
    """The name of each pool in messages."""
    return {
        **{uplink_pool(uav): f"uplink of UAV {uav}" for uav in range(uavs)},
        **{cpu_pool(uavs, uav): f"CPU of UAV {uav}" for uav in range(uavs)},
        cpu_pool(uavs, uavs): "CPU of the MBS",
        relay_pool(uavs): "relay band",
        backhaul_pool(uavs): "backhaul band",
    }
