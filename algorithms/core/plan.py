"""A decision in the making, with the score that the search steers by."""

import copy
from dataclasses import dataclass
from typing import Protocol, Self, TypeVar

import numpy as np

from jc5a.algorithms.core.route_table import Options, Routes, options_over
from jc5a.algorithms.core.tables import Links, build_links, tabulate
from jc5a.algorithms.core.workload import LEG_OF_STAGE, Workload, build_workload, score
from jc5a.envs import Decision, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import UNUSED, Caches, stage_pools

TIE = 1e-10
"""Costs that differ by less than this fraction are equal except for rounding."""
_REMEMBERED = 16
Value = TypeVar("Value")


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
    def delay_s(self) -> Floats:
        """Each task's delay; 0 for an idle ISD."""
        delay_s: Floats = self.leg_s.sum(axis=1) + self.workload.fixed_s
        return delay_s

    @property
    def merit(self) -> tuple[bool, float]:
        """Lower is better: any plan within budget comes before any that is not."""
        return self.overrun_j > 0, self.cost_s + self.workload.overrun_price * self.overrun_j

    def beats(self, other: "Plan") -> bool:
        """Whether this plan is better than `other` by more than a rounding error.

        A search keeps the earlier plan in a tie, so its choice is the same on every processor.
        """
        overruns, cost_s = other.merit
        return self.merit < (overruns, cost_s * (1 - TIE))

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
        self.slot, self.allocation, self._tables = slot, allocation, tabulate(slot)
        self.altitude_m: Floats | None = None
        self._homes = slot.isds.home
        self._known: dict[bytes, Plan] = {}
        self._links: dict[bytes, Links] = {}

    def at(self, altitude_m: Floats | None, homes: Ints | None = None) -> Self:
        """A planner for UAVs that fly to these altitudes, and tasks with these homes."""
        other = copy.copy(self)
        other.altitude_m = None if altitude_m is None else np.array(altitude_m, dtype=np.float64)
        other._homes = self.slot.isds.home if homes is None else homes
        return other

    def __call__(self, uav_xy_m: Floats, sites: Ints | Routes) -> Plan:
        sites, homes = sites if isinstance(sites, Routes) else (sites, self._homes)
        uav_xy_m, sites = np.array(uav_xy_m, dtype=np.float64), np.array(sites, dtype=np.int64)
        homes, altitude_m = np.array(homes, dtype=np.int64), self.altitude_m
        homes.setflags(write=False)
        key = _key(uav_xy_m, altitude_m, homes) + sites.tobytes()
        if key not in self._known:
            links = self._links_at(uav_xy_m, altitude_m, homes)
            work, fixed_overrun_j = build_workload(self.slot, self._tables, links, sites)
            shares, urgency = self.allocation.allocate(work)
            leg_s, cost_s, overrun_j = score(work, shares)
            flight_s = float(self.slot.uavs.energy_weight.dot(links.flown_j))
            plan = Plan(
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
            _remember(self._known, key, plan)
        return self._known[key]

    def links(self, plan: Plan) -> Links:
        """The links at a plan's positions and homes."""
        return self._links_at(plan.uav_xy_m, plan.uav_altitude_m, plan.workload.home)

    def options(self, uav_xy_m: Floats, neighbours: int | None, allow_local: bool) -> Options:
        """`build_options` with the slot's homes, from what this planner has worked out already."""
        uav_xy_m = np.asarray(uav_xy_m, dtype=np.float64)
        links = self._links_at(uav_xy_m, self.altitude_m, self.slot.isds.home)
        return options_over(self.slot, self._tables, links, neighbours, allow_local)

    def _links_at(self, uav_xy_m: Floats, altitude_m: Floats | None, homes: Ints) -> Links:
        key = _key(uav_xy_m, altitude_m, homes)
        if key not in self._links:
            _remember(self._links, key, build_links(self.slot, uav_xy_m, altitude_m, homes))
        return self._links[key]


def _key(uav_xy_m: Floats, altitude_m: Floats | None, homes: Ints) -> bytes:
    return (
        uav_xy_m.tobytes() + homes.tobytes() + (b"" if altitude_m is None else altitude_m.tobytes())
    )


def _remember(known: dict[bytes, Value], key: bytes, value: Value) -> None:
    if len(known) == _REMEMBERED:
        del known[next(iter(known))]
    known[key] = value
