"""The inputs and outputs of `train.policy=shared`, in which all devices act at once.

The network gets one row of inputs per device. A row holds the device's own features, sums over its
group (the ISDs of one home UAV), and sums over the whole system.
"""

from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike

from jc5a.envs import Slot
from jc5a.envs.common import Floats
from jc5a.envs.rl import (
    ISD_FEATURES,
    LOG_RANGE,
    UAV_FEATURES,
    Action,
    Observation,
    Sizes,
    feature_columns,
    observe,
)

# A task's times and deadline, as logarithms. The first four are also summed over a UAV's group.
_OWN = ("local_s", "uplink_s", "home_cpu_s", "backhaul_s", "mbs_cpu_s", "deadline_s")
_SUMMED = _OWN[:4]
_GROUP = ("has_task", *_SUMMED)
_HARDWARE = ("cpu_hz", "cache_size_plus_1")

# A row's inputs, in the order that trained weights expect, and how many columns each takes.
_WIDTHS = {
    "is_isd": 1,
    "own": len(_OWN),
    "local_over_deadline": 1,
    "cached_at_home": 1,
    "cached_elsewhere": 1,
    "home_group": len(_GROUP),
    "home_hardware": len(_HARDWARE),
    "system_tasks": 1,
    "system_backhaul": 1,
    "least_load": 1,
    "best_relay": 1,
    "is_uav": 1,
    "group_offset": 2,
    "mbs_offset": 2,
    "group_tasks": 1,
    "cache_size": 1,
}
_INPUT = {
    name: end - 1 if width == 1 else slice(end - width, end)
    for (name, width), end in zip(_WIDTHS.items(), accumulate(_WIDTHS.values()), strict=True)
}
ROW_INPUTS = sum(_WIDTHS.values())
ROW_OUTPUTS = 10
GROUP_OFFSET = _INPUT["group_offset"]

# Columns of a row's output. UAV rows give other meanings to the last five.
_LOCAL, _MBS, _HOME, _OTHER, _UP_WEIGHT, _HOP_WEIGHT, _RUN_WEIGHT = range(7)
_WEIGHTS = [_UP_WEIGHT, _HOP_WEIGHT, _HOP_WEIGHT, _RUN_WEIGHT]
VELOCITY = slice(5, 7)
_QUERY = slice(7, 10)

_SEEN_OWN = feature_columns(ISD_FEATURES, *_OWN)
_SEEN_HOME_OFFSET = feature_columns(ISD_FEATURES, "home_offset_x", "home_offset_y")
_SEEN_HARDWARE = feature_columns(UAV_FEATURES, *_HARDWARE)
_SEEN_MBS_OFFSET = feature_columns(UAV_FEATURES, "mbs_offset_x", "mbs_offset_y")
(_SEEN_TASK,) = feature_columns(ISD_FEATURES, "has_task")
_OWN_LOCAL, _OWN_UPLINK, _OWN_DEADLINE = feature_columns(_OWN, "local_s", "uplink_s", "deadline_s")
_TASKS, _UPLINK, _CPU, _BACKHAUL = feature_columns(
    _GROUP, "has_task", "uplink_s", "home_cpu_s", "backhaul_s"
)
(_CACHE_SIZE,) = feature_columns(_HARDWARE, "cache_size_plus_1")

_TYPICAL_GROUP = 7.5
_TYPICAL_UAVS = 4
_OFFSET_GAIN = 4.0
_GROUP_OFFSET_GAIN = 3 * _OFFSET_GAIN


class Rows:
    """One observation as network inputs: the ISDs' rows, then the UAVs'."""

    def __init__(self, seen: Observation) -> None:
        self._seen = seen
        self.isds, self.uavs = seen.home.shape
        home = self._home = seen.home.argmax(axis=1)
        tasks = seen.isd[:, _SEEN_TASK]
        self.has_task = tasks > 0
        members = seen.home.T * tasks
        own = LOG_RANGE * seen.isd[:, _SEEN_OWN]
        roots = np.exp(own[:, : len(_SUMMED)] / 2)
        sums = members @ np.column_stack([tasks, roots])
        group = np.log((sums + 1) / _TYPICAL_GROUP)
        system = np.log((sums.sum(axis=0) + 1) / (_TYPICAL_UAVS * _TYPICAL_GROUP))
        self._load = group[:, _CPU]
        self._relay = LOG_RANGE * seen.relay
        hardware = LOG_RANGE * seen.uav.take(_SEEN_HARDWARE, axis=1)
        # Where a UAV's ISDs lie from it, each weighted by the root of its upload time.
        weighted = roots[:, _OWN_UPLINK, None] * seen.isd.take(_SEEN_HOME_OFFSET, axis=1)
        group_offset = members @ weighted / (sums[:, _UPLINK, None] + 1e-9)

        self.inputs = np.zeros((self.isds + self.uavs, ROW_INPUTS))
        isd, uav = self.inputs[: self.isds], self.inputs[self.isds :]
        _fill(
            isd,
            is_isd=1.0,
            own=own,
            local_over_deadline=own[:, _OWN_LOCAL] - own[:, _OWN_DEADLINE],
            cached_at_home=2 * (seen.cached * seen.home).sum(axis=1) - 1,
            cached_elsewhere=2 * (seen.cached > seen.home).any(axis=1) - 1,
            home_group=group[home],
            home_hardware=hardware[home],
            system_tasks=system[_TASKS],
            system_backhaul=system[_BACKHAUL],
            least_load=self._load.min(),
            best_relay=np.where(np.eye(self.uavs), -1.0, self._relay).max(axis=1)[home],
        )
        isd[~self.has_task] = 0.0
        _fill(
            uav,
            is_uav=1.0,
            group_offset=_GROUP_OFFSET_GAIN * group_offset,
            mbs_offset=_OFFSET_GAIN * seen.uav[:, _SEEN_MBS_OFFSET],
            group_tasks=group[:, _TASKS],
            cache_size=hardware[:, _CACHE_SIZE],
        )
        self.inputs.clip(-3.0, 3.0, out=self.inputs)

    def action(self, outputs: Floats) -> Action:
        """Convert the network's outputs to the environment's action.

        The numbers of UAVs and services depend on the scenario, but a row has a fixed length. So a
        row does not score each other UAV or each service. It gives weights for their features
        instead.
        """
        seen, isd, uav = self._seen, outputs[: self.isds], outputs[self.isds :]
        holds, near, unloaded = isd[:, _QUERY].T[:, :, None]
        appeal = holds * seen.cached + near * self._relay[self._home] - unloaded * self._load
        other = np.where(seen.home, -np.inf, appeal).argmax(axis=1)
        site = np.full((self.isds, 2 + self.uavs), -1.0)
        site[:, :2] = isd[:, [_LOCAL, _MBS]]
        site[np.arange(self.isds), 2 + other] = isd[:, _OTHER]
        site[np.arange(self.isds), 2 + self._home] = isd[:, _HOME]

        services = seen.recency.shape[1]
        recent, wanted, popular = uav[:, _QUERY].T[:, :, None]
        demand, rank = seen.demand.sum(axis=0) / self.uavs, 1 - np.arange(services) / services
        keep = (recent * seen.recency + wanted * demand + popular * rank) / 3
        return Action(site, isd[:, _WEIGHTS], uav[:, VELOCITY], keep)

    def in_use(self, outputs: Floats) -> Floats:
        """Return the outputs that affect the decision, as one flat array."""
        isd, uav = outputs[: self.isds][self.has_task], outputs[self.isds :, VELOCITY.start :]
        return np.concatenate([isd.ravel(), uav.ravel()])


def rows_of(slot: Slot) -> Rows:
    """The network's inputs for a slot."""
    return Rows(Observation.from_vector(observe(slot), Sizes.of(slot)))


def _fill(rows: Floats, **inputs: ArrayLike) -> None:
    for name, values in inputs.items():
        rows[:, _INPUT[name]] = values
