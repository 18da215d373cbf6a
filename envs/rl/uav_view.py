"""The observation, the action and the cost of one UAV in the multi-agent environment."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from jc5a.envs.common import Floats, squared_distances, squared_lengths
from jc5a.envs.model import MBS, Decision, Outcome, Slot, link_rates, task_cost_s
from jc5a.envs.rl.action import action_shapes, checked_action, decode
from jc5a.envs.rl.blocks import Sizes, flat_length, split_blocks
from jc5a.envs.rl.extended import OptionObservation, WiderObservation, WiderOptions, mission_blocks
from jc5a.envs.rl.observation import Observation, observe

FLIGHT_FEATURES = (
    *("x", "y", "mbs_offset_x", "mbs_offset_y"),
    *("group_offset_x", "group_offset_y", "upload_offset_x", "upload_offset_y"),
    *("group_size", "group_distance", "group_elevation", "upload_time"),
    *("neighbour_offset_x", "neighbour_offset_y", "neighbour_upload_time"),
    *("place_in_range", "battery_w", "slots_left"),
)
"""The features that a UAV observes for its flight. Their number is the same in every scenario.

A UAV's *group* is the set of its home ISDs. Its *neighbour* is the nearest other UAV. A feature
of the extended model is 0 if its option is off.
"""
FLIGHT_LENGTHS = tuple(len(FLIGHT_FEATURES) + 4 * blocks for blocks in range(3))
"""The lengths that a row of `observe_flight` can have. End points add 4, and so do no-fly zones."""

_NEAR_M, _FAR_M, _TYPICAL_GROUP, _TYPICAL_UPLOAD_S = 200.0, 1000.0, 7.5, 2.0
_TYPICAL_BATTERY_W, _BATTERY_RANGE_W, _LONG_SLOTS = 160.0, 40.0, 100
_PER_ISD = ("site", "claim", "home", "fraction", "frequency", "power")


def observe_flight(slot: Slot) -> NDArray[np.float32]:
    """One row per UAV: its `FLIGHT_FEATURES`, and then its rows of any blocks `end` and `zone`."""
    uavs, home, altitude_m = slot.uavs, slot.isds.home, slot.altitudes()
    members = (home == np.arange(len(uavs))[:, None]).astype(np.float64)
    size = members.sum(axis=1)
    mean = members / np.maximum(size, 1)[:, None]
    offset_m = slot.isds.xy_m - uavs.xy_m[home]
    ground_m = np.sqrt(squared_lengths(offset_m))
    root_s = np.sqrt(slot.tasks.bits / np.maximum(link_rates(slot, uavs.xy_m).uplink_bps, 1.0))
    roots_s = members @ root_s
    upload_time = np.log(roots_s**2 / _TYPICAL_UPLOAD_S + 1e-9) / 3
    apart_m2 = squared_distances(uavs.xy_m, uavs.xy_m) + np.diag(np.full(len(uavs), np.inf))
    neighbour = apart_m2.argmin(axis=1)
    place, battery, slots_left = np.zeros((3, len(uavs)))
    if range_m := slot.flight.altitude_range_m:
        place = (2 * altitude_m - sum(range_m)) / (range_m[1] - range_m[0] or 1.0)
    if uavs.battery_j is not None:
        battery_w = uavs.battery_j / ((slot.slots_left or 1) * slot.slot_s)
        battery = (battery_w - _TYPICAL_BATTERY_W) / _BATTERY_RANGE_W
        slots_left += (slot.slots_left or 0) / _LONG_SLOTS
    columns = (
        2 * uavs.xy_m / slot.area_m - 1,
        (slot.mbs.xy_m - uavs.xy_m) / _FAR_M,
        np.tanh(4 * mean @ offset_m / _NEAR_M),
        np.tanh(4 * (members * root_s) @ offset_m / (roots_s[:, None] + 1e-9) / _NEAR_M),
        np.log((size + 1) / (_TYPICAL_GROUP + 1)),
        mean @ ground_m / _NEAR_M - 1,
        mean @ np.arctan2(altitude_m[home], ground_m) / (np.pi / 4) - 1,
        upload_time,
        (uavs.xy_m[neighbour] - uavs.xy_m) / _FAR_M,
        upload_time[neighbour],
        place,
        battery,
        slots_left,
        *mission_blocks(slot),
    )
    return np.column_stack(columns).clip(-1.0, 1.0).astype(np.float32)


def observe_locally(slot: Slot) -> NDArray[np.float32]:
    """The observations without an autopilot, with one row per UAV.

    A row holds the UAV's `FLIGHT_FEATURES`, its one-hot index, and its own row of each per-UAV
    block of `observe(slot)`. The per-ISD blocks follow, with zeros for the ISDs of other UAVs.
    """
    sizes, vector = Sizes.of(slot), observe(slot)
    seen = Observation.from_vector(vector, sizes)
    options = WiderOptions.of(slot)
    extended = WiderObservation.from_vector(vector, sizes, options)
    last = OptionObservation.from_vector(vector, sizes, options)
    per_uav = (seen.uav, seen.relay, seen.recency, seen.demand, extended.altitude, extended.battery)
    per_isd = np.hstack(
        [seen.isd, seen.cached, extended.uplink, extended.isd_energy, last.isd_backlog]
    )
    columns = (
        observe_flight(slot),
        np.eye(sizes.uavs),
        *per_uav,
        extended.uav_energy,
        extended.mbs_energy.repeat(sizes.uavs, axis=0),
        last.uav_backlog,
        last.shared_backlog.repeat(sizes.uavs, axis=0),
        (seen.home.T[:, :, None] * per_isd).reshape(sizes.uavs, -1),
    )
    return np.hstack(columns).astype(np.float32)


def local_action_shapes(sizes: Sizes, options: WiderOptions) -> dict[str, tuple[int, int]]:
    """The block shapes of one UAV's action. A per-UAV block has only one row."""
    return {
        name: (rows if name in _PER_ISD else 1, columns)
        for name, (rows, columns) in action_shapes(sizes, options).items()
    }


def decode_locally(slot: Slot, actions: ArrayLike) -> Decision:
    """Turn one action per UAV into a decision. Each task follows the action of its home UAV."""
    sizes = Sizes.of(slot)
    shapes = local_action_shapes(sizes, WiderOptions.of(slot))
    rows = checked_action(actions, (sizes.uavs, flat_length([*shapes.values()]))).clip(-1.0, 1.0)
    by_uav = [split_blocks(row, [*shapes.values()]) for row in rows]
    blocks = [
        np.array(block)[slot.isds.home, np.arange(sizes.isds)] if name in _PER_ISD else block
        for name, block in zip(shapes, zip(*by_uav, strict=True), strict=True)
    ]
    return decode(slot, np.concatenate([np.ravel(block) for block in blocks]))


def own_cost_s(slot: Slot, decision: Decision, outcome: Outcome) -> Floats:
    """Split the slot's cost among the UAVs. Each pays for its own energy and its ISDs' tasks."""
    cycles = slot.tasks.cycles * decision.settings_in(slot).fractions
    mbs_j = slot.mbs.j_per_cycle * cycles * (decision.sites == MBS)
    energy_s = slot.isds.energy_weight * outcome.isd_energy_j + slot.mbs.energy_weight * mbs_j
    group_s = np.bincount(
        slot.isds.home, task_cost_s(slot, outcome.delay_s) + energy_s, len(slot.uavs)
    )
    cost_s: Floats = group_s + slot.uavs.energy_weight * outcome.uav_energy_j
    return cost_s
