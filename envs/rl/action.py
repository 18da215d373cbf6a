"""How a continuous action becomes a decision. Nothing here looks at delay or cost."""

from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from jc5a.envs.common import Floats, Ints, squared_distances, squared_lengths
from jc5a.envs.model import (
    IDLE,
    LOCAL,
    MBS,
    STAGES,
    Decision,
    Slot,
    next_caches,
    services_run,
    split_pools,
    stage_pools,
)
from jc5a.envs.rl.blocks import Shapes, Sizes, flat_length, split_blocks, split_tail
from jc5a.envs.rl.extended import WiderOptions

SHARE_LOG_RANGE = 2.0
"""A stage's claim on its pool is `exp(SHARE_LOG_RANGE * action)`."""
_NO_OPTIONS = WiderOptions()


class Action(NamedTuple):
    """The blocks of an action, in the order in which the flat vector holds them."""

    site: Floats
    """Per ISD: a score for local, for the MBS, and for each UAV. The highest wins."""
    claim: Floats
    """Per ISD and stage: pools are split in proportion to the claims."""
    velocity: Floats
    """Per UAV: x and y, as a fraction of the top speed."""
    keep: Floats
    """Per UAV and service: a full cache drops the lowest. Ties drop the least recently used."""

    @staticmethod
    def shapes(sizes: Sizes) -> Shapes:
        """The shape of each block."""
        isds, uavs, services = sizes
        return [(isds, 2 + uavs), (isds, len(STAGES)), (uavs, 2), (uavs, services)]

    @classmethod
    def from_vector(
        cls, vector: ArrayLike, sizes: Sizes, options: WiderOptions = _NO_OPTIONS
    ) -> Self:
        """Name the blocks of a flat action, clipped to [-1, 1]. NaN and infinity are errors."""
        return cls(*split_blocks(_checked(vector, sizes, options), cls.shapes(sizes)))

    def to_vector(self) -> Floats:
        """The flat action."""
        return np.concatenate([block.ravel() for block in self])


class WiderAction(NamedTuple):
    """The blocks that follow those of `Action`. One whose option is off has no columns."""

    home: Floats
    """Per ISD and UAV: an offloaded task uploads to the highest. The slot's home wins a tie."""
    climb: Floats
    """Per UAV: as a fraction of the top climbing speed. Below 0 it sinks."""

    @staticmethod
    def shapes(sizes: Sizes, options: WiderOptions) -> Shapes:
        """The shape of each block."""
        return [(sizes.isds, sizes.uavs * options.homes), (sizes.uavs, int(options.altitude))]

    @classmethod
    def from_vector(cls, vector: ArrayLike, sizes: Sizes, options: WiderOptions) -> Self:
        """Name the last blocks of a whole flat action, as `Action.from_vector` does the first."""
        return cls(*split_tail(_checked(vector, sizes, options), cls.shapes(sizes, options)))

    def to_vector(self, first: Action) -> Floats:
        """The whole flat action."""
        return np.concatenate([block.ravel() for block in (*first, *self)])


def action_length(sizes: Sizes, options: WiderOptions) -> int:
    """How long a flat action is."""
    return flat_length(Action.shapes(sizes) + WiderAction.shapes(sizes, options))


def _checked(vector: ArrayLike, sizes: Sizes, options: WiderOptions) -> Floats:
    values, length = np.asarray(vector, dtype=np.float64), action_length(sizes, options)
    if values.shape != (length,):
        raise ValueError(f"the action has shape {values.shape}, not ({length},)")
    if not np.isfinite(values).all():
        raise ValueError("the action holds NaN or infinity")
    return values.clip(-1.0, 1.0)


def decode(slot: Slot, vector: ArrayLike) -> Decision:
    """The decision that an action stands for. It keeps the rules for every finite action.

    One that ends after the blocks of `Action` keeps the slot's homes and altitudes.
    """
    sizes = Sizes.of(slot)
    short = np.shape(vector) == (action_length(sizes, _NO_OPTIONS),)
    options = _NO_OPTIONS if short else WiderOptions.of(slot)
    values = _checked(vector, sizes, options)
    action = Action(*split_blocks(values, Action.shapes(sizes)))
    wider = WiderAction(*split_tail(values, WiderAction.shapes(sizes, options)))
    sites = _choose_sites(slot, action)
    homes = _choose_homes(slot, sites, wider.home) if options.homes else None
    climb_m = wider.climb[:, 0] * slot.climb_m if options.altitude else np.zeros(sizes.uavs)
    uav_xy_m, altitude_m = fly(slot, action.velocity * slot.reach_m, climb_m)
    pools = stage_pools(slot.rehomed(homes), sites)
    return Decision(
        uav_xy_m=uav_xy_m,
        caches=next_caches(slot, sites, action.keep),
        sites=sites,
        shares=split_pools(pools, np.exp(SHARE_LOG_RANGE * action.claim)),
        homes=homes,
        uav_altitude_m=altitude_m if options.altitude else None,
    )


def move(slot: Slot, step_m: Floats) -> Floats:
    """Where the UAVs end up: steps are cut to the top speed and the area's edge.

    UAVs move in turn, and one that would come too close to another stays where it is.
    """
    return fly(slot, step_m, np.zeros(len(slot.uavs)))[0]


def fly(slot: Slot, step_m: Floats, climb_m: Floats) -> tuple[Floats, Floats]:
    """`move` with a change of altitude, cut to what is allowed. Returns positions and altitudes."""
    start, length_m = slot.uavs.xy_m, np.sqrt(squared_lengths(step_m))
    scale = np.minimum(1.0, slot.reach_m / np.maximum(length_m, 1e-300))
    wanted = np.where(
        length_m[:, None] > 0, (start + step_m * scale[:, None]).clip(0.0, slot.area_m), start
    )
    wanted_altitude_m = slot.altitudes() + climb_m.clip(-slot.climb_m, slot.climb_m)
    if slot.climb_m and slot.flight.altitude_range_m:
        wanted_altitude_m = wanted_altitude_m.clip(*slot.flight.altitude_range_m)
    separation_m2 = slot.flight.min_separation_m**2
    above_m = wanted_altitude_m[:, None] - wanted_altitude_m
    if np.count_nonzero(squared_distances(wanted, wanted) + above_m**2 < separation_m2) <= len(
        start
    ):
        return wanted, wanted_altitude_m
    xy_m, altitude_m = start.copy(), slot.altitudes().copy()
    for uav, (target, target_m) in enumerate(zip(wanted, wanted_altitude_m, strict=True)):
        too_close = squared_lengths(xy_m - target) + (altitude_m - target_m) ** 2 < separation_m2
        too_close[uav] = False
        if not too_close.any():
            xy_m[uav], altitude_m[uav] = target, target_m
    return xy_m, altitude_m


def _choose_homes(slot: Slot, sites: Ints, scores: Floats) -> Ints:
    own = slot.isds.home
    beaten = scores.max(axis=1) > scores[np.arange(len(own)), own]
    return np.where(beaten & (sites != LOCAL) & (sites != IDLE), scores.argmax(axis=1), own)


def _choose_sites(slot: Slot, action: Action) -> Ints:
    """Each task's best-scored site among those that can take it.

    A UAV asked for more services than it can hold admits those with the highest keep score,
    and the tasks turned away go to their next choice.
    """
    scores, present = action.site.copy(), slot.tasks.present
    site_of_column = np.array([LOCAL, MBS, *range(len(slot.uavs))])
    while True:
        sites = np.where(present, site_of_column[scores.argmax(axis=1)], IDLE)
        settled = True
        for uav, services in enumerate(services_run(slot, sites)):
            size = slot.uavs.cache_size[uav]
            if len(services) > size:
                ranked = sorted(services, key=action.keep[uav].__getitem__, reverse=True)
                refused = np.ones(slot.services.count, dtype=bool)
                refused[ranked[:size]] = False
                scores[refused[slot.tasks.service], 2 + uav] = -np.inf
                settled = False
        if settled:
            return sites
