"""Turns a continuous action into a decision. The conversion never looks at delay or cost."""

from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple, Self

import numpy as np
from numpy.typing import ArrayLike

from jc5a.envs.common import Floats, Ints
from jc5a.envs.flight import fly
from jc5a.envs.flight import move as move  # Release 1.1 had it in this module.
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
"""A stage's allocation weight in its pool is `exp(SHARE_LOG_RANGE * action)`."""
LEAST_SETTING = 0.01
"""An action of -1 gives this part of the highest fraction, CPU frequency or power."""

_NO_OPTIONS = WiderOptions()


class Action(NamedTuple):
    """An action of `IcpsEnv`, split into named blocks.

    The flat action holds the blocks in the order below, each block row by row. Every entry lies
    in [-1, 1].

    Attributes:
        site: Each task's scores for its own ISD, for the MBS and for each UAV, in this order. The
            task runs at the site with the highest score. Shape `(isds, 2 + uavs)`.
        claim: The allocation weight of each task in each of the `STAGES`, on a log scale. A pool
            is split in proportion to `exp(2 * claim)`. Shape `(isds, 4)`.
        velocity: Each UAV's velocity along x and y, as a fraction of the highest speed.
            Shape `(uavs, 2)`.
        keep: Each UAV's score for each service. A full cache drops the service with the lowest
            score. In a tie, it drops the least recently used. Shape `(uavs, services)`.
    """

    site: Floats
    claim: Floats
    velocity: Floats
    keep: Floats

    @staticmethod
    def shapes(sizes: Sizes) -> Shapes:
        """Get the shapes of the blocks.

        Args:
            sizes: The numbers of ISDs, UAVs and services.

        Returns:
            One pair `(rows, columns)` per block, in order.
        """
        isds, uavs, services = sizes
        return [(isds, 2 + uavs), (isds, len(STAGES)), (uavs, 2), (uavs, services)]

    @classmethod
    def from_vector(
        cls, vector: ArrayLike, sizes: Sizes, options: WiderOptions = _NO_OPTIONS
    ) -> Self:
        """Split a flat action into its blocks.

        Args:
            vector: The whole flat action.
            sizes: The numbers of ISDs, UAVs and services, such as `env.sizes`.
            options: The options of the extended model that are on, such as `env.wider`.

        Returns:
            The blocks, clipped to [-1, 1].

        Raises:
            ValueError: If the vector has the wrong shape, or holds NaN or infinity.
        """
        return cls(*split_blocks(_clipped(vector, sizes, options), cls.shapes(sizes)))

    def to_vector(self) -> Floats:
        """Join the blocks.

        Returns:
            The flat action, for `IcpsEnv.step` or `decode`.
        """
        return np.concatenate([block.ravel() for block in self])


class WiderAction(NamedTuple):
    """The blocks that the extended model adds to an action. "Wider" means "extended".

    These blocks follow the blocks of `Action`. A block has no columns if its option is off.

    Attributes:
        home: Each ISD's score for each UAV, if `association` is `"free"`. An offloaded task is
            uploaded to the UAV with the highest score. The slot's home UAV wins a tie.
            Shape `(isds, uavs)`.
        climb: Each UAV's vertical speed as a fraction of the highest, if `altitude_range_m` is
            set. A negative value means a descent. Shape `(uavs, 1)`.
    """

    home: Floats
    climb: Floats

    @staticmethod
    def shapes(sizes: Sizes, options: WiderOptions) -> Shapes:
        """Get the shapes of the blocks.

        Args:
            sizes: The numbers of ISDs, UAVs and services.
            options: The options of the extended model that are on.

        Returns:
            One pair `(rows, columns)` per block, in order.
        """
        return [(sizes.isds, sizes.uavs * options.homes), (sizes.uavs, int(options.altitude))]

    @classmethod
    def from_vector(cls, vector: ArrayLike, sizes: Sizes, options: WiderOptions) -> Self:
        """Take the blocks of this class from a flat action.

        Args:
            vector: The whole flat action.
            sizes: The numbers of ISDs, UAVs and services, such as `env.sizes`.
            options: The options of the extended model that are on, such as `env.wider`.

        Returns:
            The blocks, clipped to [-1, 1].

        Raises:
            ValueError: If the vector has the wrong shape, or holds NaN or infinity.
        """
        return cls(*_extended(_clipped(vector, sizes, options), sizes, options)[0])

    def to_vector(self, first: Action) -> Floats:
        """Append these blocks to the blocks of an `Action`.

        Args:
            first: The blocks that come first.

        Returns:
            The flat action. Any blocks of `OptionAction` follow it.
        """
        return np.concatenate([block.ravel() for block in (*first, *self)])


@dataclass(frozen=True, eq=False)
class OptionAction:
    """The last blocks of an action, which follow those of `WiderAction`.

    Each block has the shape `(isds, 1)`, or no columns if its option is off. An entry of 1 gives
    the highest value. An entry of -1 gives 1% of the highest value. The scale between them is
    linear. When you create an `OptionAction`, leave out the block of an option that is off.

    Attributes:
        fraction: The fraction of an offloaded task that goes to its site, if
            `partial_offloading` is on.
        frequency: The frequency of the ISD's CPU, if `cpu_scaling` is on.
        power: The ISD's transmit power, if `power_control` is on.
    """

    fraction: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    frequency: Floats = field(default_factory=lambda: np.zeros((0, 0)))
    power: Floats = field(default_factory=lambda: np.zeros((0, 0)))

    @staticmethod
    def shapes(sizes: Sizes, options: WiderOptions) -> Shapes:
        """Get the shapes of the blocks.

        Args:
            sizes: The numbers of ISDs, UAVs and services.
            options: The options of the extended model that are on.

        Returns:
            One pair `(rows, columns)` per block, in order.
        """
        chosen = options.fractions, options.frequencies, options.powers
        return [(sizes.isds, int(on)) for on in chosen]

    @classmethod
    def from_vector(cls, vector: ArrayLike, sizes: Sizes, options: WiderOptions) -> Self:
        """Take the blocks of this class from the end of a flat action.

        Args:
            vector: The whole flat action.
            sizes: The numbers of ISDs, UAVs and services, such as `env.sizes`.
            options: The options of the extended model that are on, such as `env.wider`.

        Returns:
            The blocks, clipped to [-1, 1].

        Raises:
            ValueError: If the vector has the wrong shape, or holds NaN or infinity.
        """
        return cls(*split_tail(_clipped(vector, sizes, options), cls.shapes(sizes, options)))

    def to_vector(self, earlier: Action | Floats) -> Floats:
        """Append these blocks to the earlier blocks of an action.

        Args:
            earlier: An `Action`, or the result of `WiderAction.to_vector`.

        Returns:
            The whole flat action.
        """
        start = earlier.to_vector() if isinstance(earlier, Action) else earlier
        return np.concatenate([start, *(block.ravel() for block in vars(self).values())])


def action_shapes(sizes: Sizes, options: WiderOptions) -> dict[str, tuple[int, int]]:
    """The name and the shape of every block of an action, in order."""
    names = (*Action._fields, *WiderAction._fields, *OptionAction.__dataclass_fields__)
    extended = WiderAction.shapes(sizes, options) + OptionAction.shapes(sizes, options)
    return dict(zip(names, Action.shapes(sizes) + extended, strict=True))


@lru_cache
def action_length(sizes: Sizes, options: WiderOptions) -> int:
    """The number of entries in a flat action."""
    return flat_length([*action_shapes(sizes, options).values()])


def checked_action(action: ArrayLike, shape: tuple[int, ...]) -> Floats:
    """Check an agent's action, and convert it to an array of `float64`.

    Args:
        action: The action of one agent, or one row per agent.
        shape: The shape that the action must have.

    Returns:
        The same values. They are not clipped, and they may share memory with `action`.

    Raises:
        ValueError: If the action has another shape, or holds NaN or infinity.
    """
    values = np.asarray(action, dtype=np.float64)
    if values.shape != shape:
        raise ValueError(f"the action has shape {values.shape}, not {shape}")
    if not np.isfinite(values).all():
        raise ValueError("the action holds NaN or infinity; every entry must be finite")
    return values


def _clipped(vector: ArrayLike, sizes: Sizes, options: WiderOptions) -> Floats:
    return checked_action(vector, (action_length(sizes, options),)).clip(-1.0, 1.0)


def _extended(
    values: Floats, sizes: Sizes, options: WiderOptions
) -> tuple[WiderAction, OptionAction]:
    """The blocks of the extended model, from an action that is already checked and clipped."""
    shapes = WiderAction.shapes(sizes, options) + OptionAction.shapes(sizes, options)
    home, climb, *last = split_tail(values, shapes)
    return WiderAction(home, climb), OptionAction(*last)


def decode(slot: Slot, vector: ArrayLike) -> Decision:
    """Turn a flat action into a decision. The decision always obeys the rules.

    If a UAV is asked to run more services than its cache can hold, it accepts the services with
    the highest `keep` scores. The other tasks go to their next best site.

    Args:
        slot: The slot to decide.
        vector: The blocks of `Action`, `WiderAction` and `OptionAction`. Entries are clipped to
            [-1, 1]. If the vector ends after the blocks of `Action`, the home UAVs and the
            altitudes stay as they are. Tasks are then whole, and ISDs work at full power.

    Returns:
        The decision. It may exceed an energy budget.

    Raises:
        ValueError: If the vector has the wrong shape, or holds NaN or infinity.
    """
    sizes = Sizes.of(slot)
    short = np.shape(vector) == (action_length(sizes, _NO_OPTIONS),)
    options = _NO_OPTIONS if short else WiderOptions.of(slot)
    values = _clipped(vector, sizes, options)
    action = Action(*split_blocks(values, Action.shapes(sizes)))
    sites, homes, climb_m = _choose_sites(slot, action), None, np.zeros(sizes.uavs)
    fractions = local_cpu_hz = tx_w = None
    if len(values) > action_length(sizes, _NO_OPTIONS):
        extended, last = _extended(values, sizes, options)
        fractions = _setting(last.fraction, 1.0)
        local_cpu_hz = _setting(last.frequency, slot.isds.cpu_hz)
        tx_w = _setting(last.power, slot.isds.tx_w)
        if options.homes:
            homes = _choose_homes(slot, sites, extended.home)
        if options.altitude:
            climb_m = extended.climb[:, 0] * slot.climb_m
    uav_xy_m, altitude_m = fly(slot, action.velocity * slot.reach_m, climb_m)
    pools = stage_pools(slot.rehomed(homes), sites)
    return Decision(
        uav_xy_m=uav_xy_m,
        caches=next_caches(slot, sites, action.keep),
        sites=sites,
        shares=split_pools(pools, np.exp(SHARE_LOG_RANGE * action.claim)),
        homes=homes,
        uav_altitude_m=altitude_m if options.altitude else None,
        fractions=fractions,
        local_cpu_hz=local_cpu_hz,
        tx_w=tx_w,
    )


def _setting(block: Floats, highest: Floats | float) -> Floats | None:
    return highest * np.interp(block[:, 0], (-1, 1), (LEAST_SETTING, 1)) if block.size else None


def _choose_homes(slot: Slot, sites: Ints, scores: Floats) -> Ints:
    own = slot.isds.home
    beaten = scores.max(axis=1) > scores[np.arange(len(own)), own]
    return np.where(beaten & (sites != LOCAL) & (sites != IDLE), scores.argmax(axis=1), own)


def _choose_sites(slot: Slot, action: Action) -> Ints:
    """Give each task the site with the highest score among the sites that can cache its service."""
    scores, present = action.site.copy(), slot.tasks.present
    site_of_column = np.array([LOCAL, MBS, *range(len(slot.uavs))])
    while True:
        sites = np.where(present, site_of_column[scores.argmax(axis=1)], IDLE)
        settled = True
        for uav, services in enumerate(services_run(slot, sites)):
            size = slot.uavs.cache_size[uav]
            if len(services) > size:
                ranked = sorted(services, key=action.keep[uav].item, reverse=True)
                refused = np.ones(slot.services.count, dtype=bool)
                refused[ranked[:size]] = False
                scores[refused[slot.tasks.service], 2 + uav] = -np.inf
                settled = False
        if settled:
            return sites
