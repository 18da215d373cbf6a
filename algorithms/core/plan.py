"""A decision in the making, with the score that the search steers by."""

import copy
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from jc5a.algorithms.core.budgets import isd_limits
from jc5a.algorithms.core.options import Routes
from jc5a.algorithms.core.workload import LEG_OF_STAGE, Workload, build_workload, score
from jc5a.envs import Decision, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import UNUSED, Caches, flight_j, stage_pools

_REMEMBERED_PLANS = 16


@dataclass(frozen=True, eq=False)
class Plan:
    """Positions, sites and shares. Tables have a row per ISD and a column per leg."""

    uav_xy_m: Floats
    sites: Ints
    workload: Workload
    shares: Floats
    urgency: Floats
    """What one more second on each leg would cost: 1, plus its toll and its multipliers."""
    leg_s: Floats
    cost_s: float
    overrun_j: float
    uav_altitude_m: Floats | None = None
    """`None` leaves the slot's."""
    flight_s: float = 0.0
    """The part of the cost that is priced flight."""

    @property
    def routes(self) -> Routes:
        """The sites, with the homes."""
        return Routes(self.sites, self.workload.home)

    @property
    def merit(self) -> tuple[bool, float]:
        """Lower is better: any plan within budget comes before any that is not."""
        return self.overrun_j > 0, self.cost_s + self.workload.overrun_price * self.overrun_j

    def gain_over(self, other: "Plan") -> float:
        """How much better this plan is, in seconds."""
        return other.merit[1] - self.merit[1]

    def decision(self, slot: Slot, caches: Caches) -> Decision:
        """The plan as the referee takes it."""
        routed = slot.rehomed(self.workload.home)
        shares = self.shares[:, LEG_OF_STAGE] * (stage_pools(routed, self.sites) != UNUSED)
        homes = None if routed is slot else routed.isds.home
        return Decision(self.uav_xy_m, caches, self.sites, shares, homes, self.uav_altitude_m)


class Allocation(Protocol):
    """SP2: how pools are shared."""

    def allocate(self, work: Workload) -> tuple[Floats, Floats]:
        """Each leg's share, and its urgency (see `Plan`; ones will do)."""


class Planner:
    """Completes positions and sites with an allocation's shares, for one slot.

    Its plans keep the slot's altitudes and homes, but see `at`; `Routes` bring their own homes.
    """

    def __init__(self, slot: Slot, allocation: Allocation) -> None:
        self.slot, self.allocation, self._limits = slot, allocation, isd_limits(slot)
        self.altitude_m: Floats | None = None
        self._homes = slot.isds.home
        self._known: dict[bytes, Plan] = {}

    def at(self, altitude_m: Floats | None, homes: Ints | None = None) -> Self:
        """A planner for UAVs that fly to these altitudes, and tasks with these homes."""
        other = copy.copy(self)
        other.altitude_m = None if altitude_m is None else np.array(altitude_m, dtype=np.float64)
        other._homes = self.slot.isds.home if homes is None else homes
        return other

    def __call__(self, uav_xy_m: Floats, sites: Ints | Routes) -> Plan:
        sites, homes = sites if isinstance(sites, Routes) else (sites, self._homes)
        uav_xy_m, sites = np.array(uav_xy_m, dtype=np.float64), np.array(sites, dtype=np.int64)
        homes, altitude_m = np.asarray(homes, dtype=np.int64), self.altitude_m
        key = b"".join(a.tobytes() for a in (uav_xy_m, sites, homes, altitude_m) if a is not None)
        if key not in self._known:
            slot = self.slot.rehomed(homes)
            flown_j = flight_j(slot, uav_xy_m, altitude_m)
            work, fixed_overrun_j = build_workload(
                slot, self._limits, uav_xy_m, altitude_m, sites, flown_j
            )
            shares, urgency = self.allocation.allocate(work)
            leg_s, cost_s, overrun_j = score(work, shares)
            flight_s = float(slot.uavs.energy_weight @ flown_j)
            if len(self._known) == _REMEMBERED_PLANS:
                del self._known[next(iter(self._known))]
            self._known[key] = Plan(
                uav_xy_m=uav_xy_m,
                sites=sites,
                workload=work,
                shares=shares,
                urgency=urgency,
                leg_s=leg_s,
                cost_s=cost_s + flight_s,
                overrun_j=overrun_j + fixed_overrun_j,
                uav_altitude_m=altitude_m,
                flight_s=flight_s,
            )
        return self._known[key]
