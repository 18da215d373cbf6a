"""A UAV's step: what the UAV observes of the draft, and which services its action keeps."""

import numpy as np

from jc5a.algorithms.core import HOP, UP, affordable_ring_m
from jc5a.algorithms.jit import Records, lean_kernel
from jc5a.algorithms.rl.turns.draft import Draft
from jc5a.envs import Slot
from jc5a.envs.common import Floats

VELOCITY, CLIMB, KEEP = slice(0, 2), 2, slice(3, 6)
"""The columns of a UAV's action."""

_TYPICAL_OFFSET_M, _TYPICAL_CACHE, _TYPICAL_ALTITUDE_M, _TYPICAL_FLIGHT_J = 100.0, 7.5, 100.0, 170.0


def look(draft: Draft, uav: int, seen: Records) -> None:
    """Fill the UAV's block of an observation."""
    slot, server = draft.slot, draft.servers[uav]
    altitude_m = slot.altitudes()[uav]
    servers_xy_m = np.vstack([slot.uavs.xy_m, slot.mbs.xy_m])
    _offsets(draft.tasks, draft.stages, slot.isds.xy_m, servers_xy_m, altitude_m, uav, seen)
    row = seen[0]
    row["is_uav"] = 1.0
    row["cache_size"] = np.log((server["cache_size"] + 1) / (_TYPICAL_CACHE + 1))
    row["price"] = np.log1p(server["price"] * _TYPICAL_FLIGHT_J) / 2
    if slot.reach_m:
        longest_m = affordable_ring_m(slot, draft.servers["limit_j"])[1][uav]
        row["speed_limit"] = 2 * (longest_m / slot.reach_m - 1)
    row["altitude"] = np.log(altitude_m / _TYPICAL_ALTITUDE_M) * bool(slot.climb_m)
    row["elevation"] *= bool(slot.climb_m)


@lean_kernel
def _offsets(
    tasks: Records,
    stages: Records,
    isd_xy_m: Floats,
    servers_xy_m: Floats,
    altitude_m: float,
    uav: int,
    seen: Records,
) -> None:
    """Sum the offsets to the UAV's ISDs and link ends. A link's weight is time / distance^2."""
    row, members = seen[0], 0
    x_m, y_m = servers_xy_m[uav, 0], servers_xy_m[uav, 1]
    for isd, task in enumerate(tasks):
        if task["home"] == uav:
            east_m, north_m = isd_xy_m[isd, 0] - x_m, isd_xy_m[isd, 1] - y_m
            ground_m2 = east_m**2 + north_m**2
            members += 1
            row["group_x"] += east_m / _TYPICAL_OFFSET_M
            row["group_y"] += north_m / _TYPICAL_OFFSET_M
            row["elevation"] += np.arctan2(altitude_m, np.sqrt(ground_m2))
            weight = 3 * _TYPICAL_OFFSET_M * stages[isd, UP]["time_s"] / (ground_m2 + altitude_m**2)
            row["uploads_x"] += weight * east_m
            row["uploads_y"] += weight * north_m
            urgency = min(max(5 * task["delay_s"] / (task["deadline_s"] + 1e-30) - 4, 0.0), 1.0)
            row["urgent_x"] += urgency * weight * east_m
            row["urgent_y"] += urgency * weight * north_m
        if stages[isd, HOP]["time_s"] and uav in (task["home"], task["server"]):
            far = task["server"] if task["home"] == uav else task["home"]
            east_m, north_m = servers_xy_m[far, 0] - x_m, servers_xy_m[far, 1] - y_m
            apart_m2 = east_m**2 + north_m**2 + _TYPICAL_OFFSET_M**2
            weight = 3 * _TYPICAL_OFFSET_M * stages[isd, HOP]["time_s"] / apart_m2
            row["hops_x"] += weight * east_m
            row["hops_y"] += weight * north_m
    row["group_x"] /= max(members, 1)
    row["group_y"] /= max(members, 1)
    row["elevation"] /= max(members, 1)


def service_features(slot: Slot) -> Floats:
    """Return each service's recency, demand and library rank, of shape `(uavs, 3, services)`."""
    uavs, services = len(slot.uavs), slot.services.count
    features = np.zeros((uavs, 3, services))
    for recency, cache in zip(features[:, 0], slot.uavs.caches, strict=True):
        recency[list(cache)] = 1 - np.arange(len(cache)) / max(len(cache), 1)
    features[:, 1] = np.bincount(slot.tasks.service, slot.tasks.present, services) / len(slot.isds)
    features[:, 2] = 1 - np.arange(services) / services
    return features
