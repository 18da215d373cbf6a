"""The observation of a slot. Its scales are fixed, and every entry lies in [-1, 1]."""

from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import NDArray

from jc5a.envs.common import Floats
from jc5a.envs.model import Slot, fetch_s, link_rates, local_j
from jc5a.envs.rl.blocks import (
    Shapes,
    Sizes,
    feature_span,
    fill_logarithms,
    flat_length,
    log_scale,
    split_blocks,
)
from jc5a.envs.rl.extended import OptionObservation, WiderObservation, WiderOptions, extended_blocks

OFFSET_RANGE_M = 1000.0

ISD_FEATURES = {
    "has_task": None,
    "home_offset_x": None,
    "home_offset_y": None,
    "local_s": 1.0,
    "uplink_s": 0.05,
    "home_cpu_s": 0.05,
    "backhaul_s": 0.1,
    "mbs_cpu_s": 0.05,
    "fetch_s": 0.1,
    "deadline_s": 0.75,
    "budget_over_local_energy": 20.0,
    "budget_over_tx_power_s": 20.0,
}
"""The columns of `Observation.isd`. A number is the typical value of a column on the log scale."""
UAV_FEATURES = {
    "x": None,
    "y": None,
    "mbs_offset_x": None,
    "mbs_offset_y": None,
    "cpu_hz": 17.5e9,
    "cache_size_plus_1": 8.5,
    "backhaul_bps": 18e6,
    "budget_w": 1500.0,
    "reach_m": 50.0,
    "deadline_weight_plus_1": 11.0,
}
"""The columns of `Observation.uav`. A number is the typical value of a column on the log scale."""


_HAS_TASK = list(ISD_FEATURES).index("has_task")
_HOME_OFFSET = feature_span(ISD_FEATURES, "home_offset_x", "home_offset_y")
_POSITION = feature_span(UAV_FEATURES, "x", "y")
_MBS_OFFSET = feature_span(UAV_FEATURES, "mbs_offset_x", "mbs_offset_y")
_TYPICAL_RELAY_BPS = 30e6


class Observation(NamedTuple):
    """An observation of `IcpsEnv`, split into named blocks.

    The flat observation holds the blocks in the order below, each block row by row. Every entry
    is clipped to [-1, 1]. Times, rates and other positive amounts are on a log scale: they appear
    as `ln(value / typical value) / 4`.

    Attributes:
        isd: The `jc5a.envs.rl.ISD_FEATURES` of each ISD: its offset from its home UAV, the times
            of its task's stages, its deadline and its energy budget. Each time assumes that the
            task gets the whole pool. An ISD without a task has zeros. Shape `(isds, 12)`.
        uav: The `jc5a.envs.rl.UAV_FEATURES` of each UAV, such as its position, CPU speed, cache
            size, backhaul rate and energy budget. Shape `(uavs, 10)`.
        home: 1 where the UAV is the ISD's home UAV, and 0 elsewhere. Shape `(isds, uavs)`.
        cached: 1 where the UAV holds the service of the ISD's task. Shape `(isds, uavs)`.
        relay: The rate from each UAV to each UAV, on the log scale. Shape `(uavs, uavs)`.
        recency: 1 for the service that the UAV used most recently, less for older services, and
            0 for a service that it does not hold. Shape `(uavs, services)`.
        demand: The fraction of the UAV's home ISDs that need the service in this slot.
            Shape `(uavs, services)`.
    """

    isd: Floats
    uav: Floats
    home: Floats
    cached: Floats
    relay: Floats
    recency: Floats
    demand: Floats

    @staticmethod
    def shapes(sizes: Sizes) -> Shapes:
        """Get the shapes of the blocks.

        Args:
            sizes: The numbers of ISDs, UAVs and services.

        Returns:
            One pair `(rows, columns)` per block, in order.
        """
        isds, uavs, services = sizes
        own = [(isds, len(ISD_FEATURES)), (uavs, len(UAV_FEATURES))]
        return [*own, (isds, uavs), (isds, uavs), (uavs, uavs), (uavs, services), (uavs, services)]

    @classmethod
    def from_vector(cls, vector: NDArray[np.float32], sizes: Sizes) -> Self:
        """Split a flat observation into its blocks.

        Args:
            vector: The flat observation. Any blocks of the extended model are ignored.
            sizes: The numbers of ISDs, UAVs and services, such as `env.sizes`.

        Returns:
            The blocks, as arrays of `float64`.
        """
        return cls(*split_blocks(vector.astype(np.float64), cls.shapes(sizes)))


def observation_length(sizes: Sizes, options: WiderOptions) -> int:
    """The number of entries in a flat observation."""
    extended = WiderObservation.shapes(sizes, options) + OptionObservation.shapes(sizes, options)
    return flat_length(Observation.shapes(sizes) + extended)


def observe(slot: Slot) -> NDArray[np.float32]:
    """Compute the observation that `IcpsEnv` gives for a slot.

    Args:
        slot: Any slot.

    Returns:
        A flat array of `float32` in [-1, 1]. It holds the blocks of `Observation`, followed by
        those of `jc5a.envs.rl.WiderObservation` and `jc5a.envs.rl.OptionObservation`.
    """
    isds, uavs, tasks, home = slot.isds, slot.uavs, slot.tasks, slot.isds.home
    rates, present, cycles = link_rates(slot, uavs.xy_m), tasks.present, tasks.cycles

    isd = np.empty((len(isds), len(ISD_FEATURES)))
    isd[:, _HAS_TASK] = 1.0
    isd[:, _HOME_OFFSET] = (isds.xy_m - uavs.xy_m.take(home, axis=0)) / OFFSET_RANGE_M
    fill_logarithms(
        isd,
        ISD_FEATURES,
        local_s=cycles / isds.cpu_hz,
        uplink_s=tasks.bits / rates.uplink_bps,
        home_cpu_s=cycles / uavs.cpu_hz[home],
        backhaul_s=tasks.bits / rates.backhaul_bps[home],
        mbs_cpu_s=cycles / slot.mbs.cpu_hz,
        fetch_s=fetch_s(slot),
        deadline_s=tasks.deadline_s,
        budget_over_local_energy=isds.budget_j / (local_j(slot) + 1e-30),
        budget_over_tx_power_s=isds.budget_j / isds.tx_w,
    )
    isd[~present] = 0.0

    uav = np.empty((len(uavs), len(UAV_FEATURES)))
    uav[:, _POSITION] = 2 * uavs.xy_m / slot.area_m - 1
    uav[:, _MBS_OFFSET] = (slot.mbs.xy_m - uavs.xy_m) / OFFSET_RANGE_M
    fill_logarithms(
        uav,
        UAV_FEATURES,
        cpu_hz=uavs.cpu_hz,
        cache_size_plus_1=uavs.cache_size + 1,
        backhaul_bps=rates.backhaul_bps,
        budget_w=uavs.budget_j / slot.slot_s,
        reach_m=np.full(len(uavs), slot.reach_m),
        deadline_weight_plus_1=np.full(len(uavs), slot.deadline_weight + 1),
    )

    recency = np.zeros((len(uavs), slot.services.count))
    for index, held in enumerate(uavs.caches):
        recency[index].put(held, _recencies(len(held)))
    at_home = home[:, None] == np.arange(len(uavs))
    requests = np.bincount(home * slot.services.count + tasks.service, present, recency.size)
    at_each_uav = np.bincount(home, minlength=len(uavs))
    blocks = (
        isd,
        uav,
        at_home,
        (recency.T > 0).take(tasks.service, axis=0) & present[:, None],
        log_scale(rates.relay_bps / _TYPICAL_RELAY_BPS),
        recency,
        requests.reshape(recency.shape) / np.maximum(at_each_uav, 1)[:, None],
        *extended_blocks(slot),
    )
    vector: Floats = np.concatenate([block.ravel() for block in blocks])
    return vector.clip(-1.0, 1.0).astype(np.float32)


@lru_cache(maxsize=256)
def _recencies(held: int) -> Floats:
    """The recency of each service in a cache that holds this many."""
    return 1 - np.arange(held) / held
