"""The decision that an algorithm returns for one slot."""

import operator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from jc5a.envs.common import Floats, Ints, freeze
from jc5a.envs.model.devices import Caches
from jc5a.envs.model.slot import Slot

LOCAL = -1
"""The site of a task that runs on its own ISD. The site of a task on a UAV is the UAV's index."""
MBS = -2
"""The site of a task that runs on the macro base station (MBS)."""
IDLE = -3
"""The site of an ISD that has no task."""
AS_IN_SLOT = -1
"""An entry of one of a decision's optional arrays that keeps the slot's value."""

STAGES = ("uplink", "relay", "backhaul", "cpu")
"""The stages that an offloaded task can pass through. They are the columns of `Decision.shares`."""
UPLINK, RELAY, BACKHAUL, CPU = range(len(STAGES))


class IsdSettings(NamedTuple):
    """The values that each ISD really uses. `SETTING_OPTIONS` names the option of each field."""

    fractions: Floats
    """The offloaded fraction of each task. It is 0 for a local task and for an idle ISD."""
    local_cpu_hz: Floats
    tx_w: Floats


SETTING_OPTIONS = ("partial_offloading", "cpu_scaling", "power_control")


@dataclass(frozen=True, eq=False)
class Decision:
    """An algorithm's choices for one slot: UAV positions, caches, sites and shares.

    A *site* is the place where a task runs. A *pool* is a band or a CPU that several tasks use
    together. A *share* is the fraction of a pool that one task gets.

    The arrays are stored as read-only copies. The constructor does not check the rules of the
    model. `evaluate` checks them.

    Attributes:
        uav_xy_m: The position that each UAV flies to, in metres. Shape `(uavs, 2)`.
        caches: The services that each UAV holds after the slot, as one tuple of service indices
            per UAV. `next_caches` computes them from the sites.
        sites: The site of each ISD's task: a UAV's index, `LOCAL` or `MBS`. An ISD without a task
            has the site `IDLE`. Shape `(isds,)`.
        shares: Each task's share of the pool of each stage. Shape `(isds, 4)`, with the columns
            in the order of `STAGES`. A stage that the task uses needs a positive share. The
            shares of one pool sum to at most 1. The shares of unused stages are ignored.
        homes: The UAV that each ISD uploads to. Shape `(isds,)`. `None`, or an entry of -1, keeps
            the slot's home UAV. Another UAV is allowed only if `slot.association` is `"free"`.
        uav_altitude_m: The new altitude of each UAV, in metres. Shape `(uavs,)`. `None`, or an
            entry of -1, keeps the altitude. A change needs `slot.flight.altitude_range_m`.
        fractions: The fraction of each offloaded task that goes to its site. The ISD runs the
            rest at the same time. Shape `(isds,)`. Each fraction is above 0 and at most 1, and
            `None` means 1. A fraction below 1 needs `slot.partial_offloading`. The entries of
            tasks that are not offloaded are ignored.
        local_cpu_hz: The CPU frequency of each ISD that computes, in hertz. Shape `(isds,)`.
            `None`, or an entry of -1, means the highest frequency, `slot.isds.cpu_hz`. A lower
            frequency needs `slot.cpu_scaling`. The entries of other ISDs are ignored.
        tx_w: The transmit power of each ISD that uploads, in watts. Shape `(isds,)`. `None`, or
            an entry of -1, means the highest power, `slot.isds.tx_w`. A lower power needs
            `slot.power_control`. The entries of other ISDs are ignored.

    Raises:
        ValueError: If `sites` or `homes` holds a fraction or NaN.
        TypeError: If a cache holds something other than integers.

    Examples:
        The UAVs stay where they are. The first task runs on the MBS with the whole of each pool,
        and the second task runs on its own ISD.

        >>> from jc5a.envs import LOCAL, MBS, Decision, Episode, Scenario, evaluate
        >>> slot = Episode(Scenario(isds=2), seed=0).slot
        >>> decision = Decision(
        ...     uav_xy_m=slot.uavs.xy_m,
        ...     caches=slot.uavs.caches,
        ...     sites=[MBS, LOCAL],
        ...     shares=[[1, 0, 1, 1], [0, 0, 0, 0]],  # uplink, relay, backhaul, cpu
        ... )
        >>> evaluate(slot, decision).broken_rules
        ()
    """

    uav_xy_m: Floats
    caches: Caches
    sites: Ints
    shares: Floats
    homes: Ints | None = None
    uav_altitude_m: Floats | None = None
    fractions: Floats | None = None
    local_cpu_hz: Floats | None = None
    tx_w: Floats | None = None

    def __post_init__(self) -> None:
        freeze(self, "uav_xy_m", np.float64, None)
        freeze(self, "sites", np.int64, None)
        freeze(self, "shares", np.float64, None)
        caches = tuple(tuple(map(operator.index, cache)) for cache in self.caches)
        object.__setattr__(self, "caches", caches)
        if self.homes is not None:
            freeze(self, "homes", np.int64, None)
        for name in ("uav_altitude_m", *IsdSettings._fields):
            if getattr(self, name) is not None:
                freeze(self, name, np.float64, None)

    def homes_in(self, slot: Slot) -> Ints:
        """Find the home UAV of each ISD under this decision.

        Args:
            slot: The slot that this decision is for.

        Returns:
            UAV indices of shape `(isds,)`. An ISD that offloads its task gets its entry of
            `homes`, if the decision sets that entry. Every other ISD keeps `slot.isds.home`.
        """
        if self.homes is None:
            return slot.isds.home
        named = (self.homes != AS_IN_SLOT) & (self.sites != LOCAL) & (self.sites != IDLE)
        return np.where(named, self.homes, slot.isds.home)

    def altitudes_in(self, slot: Slot) -> Floats:
        """Find the altitude of each UAV under this decision.

        Args:
            slot: The slot that this decision is for.

        Returns:
            Altitudes in metres, of shape `(uavs,)`.
        """
        if self.uav_altitude_m is None:
            return slot.altitudes()
        return np.where(self.uav_altitude_m == AS_IN_SLOT, slot.altitudes(), self.uav_altitude_m)

    def settings_in(self, slot: Slot) -> IsdSettings:
        """Find the fraction, the CPU frequency and the power that each ISD uses.

        Args:
            slot: The slot that this decision is for.

        Returns:
            The arrays `fractions`, `local_cpu_hz` and `tx_w`, each of shape `(isds,)`. The
            fraction is 0 if the ISD offloads nothing. A frequency or a power that is not given,
            or not used, is the ISD's highest.
        """
        offloaded = (self.sites != LOCAL) & (self.sites != IDLE)
        fractions = np.where(offloaded, 1.0 if self.fractions is None else self.fractions, 0.0)
        cpu_hz, tx_w = slot.isds.cpu_hz, slot.isds.tx_w
        if (given := self.local_cpu_hz) is not None:
            computes = (self.sites != IDLE) & (fractions < 1)
            cpu_hz = np.where(computes & (given != AS_IN_SLOT), given, cpu_hz)
        if (given := self.tx_w) is not None:
            tx_w = np.where(offloaded & (given != AS_IN_SLOT), given, tx_w)
        return IsdSettings(fractions, cpu_hz, tx_w)
