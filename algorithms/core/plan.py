"""A candidate decision with its cost, and the planner that builds such candidates."""

import copy
from dataclasses import dataclass, field
from typing import Protocol, Self, TypeVar

import numpy as np

from jc5a.algorithms.core.budgets import SLACK
from jc5a.algorithms.core.isd_choices import IsdChoices
from jc5a.algorithms.core.route_table import Options, Routes, options_over
from jc5a.algorithms.core.scoring import score_whole, score_with_settings
from jc5a.algorithms.core.tables import Links, build_links, tabulate
from jc5a.algorithms.core.workload import MERGED_STAGE, Workload, build_workload
from jc5a.envs import Decision, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import UNUSED, Caches, stage_pools

TIE = 1e-10
"""Costs that differ by less than this fraction are equal except for rounding."""
_REMEMBERED = 16
Value = TypeVar("Value")


@dataclass(frozen=True, eq=False)
class Plan:
    """A candidate decision: UAV positions, sites and shares, with their cost.

    Call a `Planner` to get a plan. Arrays of shape `(isds, 3)` have one entry for each stage of a
    task. The three stages are the uplink, the relay or backhaul, and the server's CPU.
    """

    uav_xy_m: Floats
    """The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`."""
    sites: Ints
    """Where each task runs: `LOCAL`, `MBS`, `IDLE` or the index of a UAV. Shape `(isds,)`."""
    workload: Workload
    """What these sites demand from the pools."""
    shares: Floats
    """The fraction of its pool that each stage gets. Shape `(isds, 3)`."""
    urgency: Floats
    """The cost of one more second in each stage. Shape `(isds, 3)`.

    It is 1, plus the stage's energy price, plus the Lagrange multipliers of the deadline and the
    budgets that limit the stage.
    """
    leg_s: Floats
    """The time of each stage, in seconds. Shape `(isds, 3)`. An unused stage has 0."""
    cost_s: float
    """The sum of the delays, the lateness penalties and the energy costs, in seconds."""
    overrun_j: float
    """The total energy over budget, in joules. It is 0 if the plan meets every budget."""
    uav_altitude_m: Floats | None = None
    """The UAVs' new altitudes, in metres. Shape `(uavs,)`. `None` keeps the slot's altitudes."""
    flight_s: float = 0.0
    """The energy cost of flight, in seconds. `cost_s` includes it."""
    settings: IsdChoices = field(default_factory=IsdChoices)
    """The fractions, CPU frequencies and powers. A field is `None` if the planner has no choice."""
    local_end_s: Floats | float = 0.0
    """The time at which the local part of each split task ends, in seconds."""

    @property
    def routes(self) -> Routes:
        """The site and the home UAV of each task."""
        return Routes(self.sites, self.workload.home)

    @property
    def delay_s(self) -> Floats:
        """Each task's delay, in seconds. Shape `(isds,)`. An idle ISD has 0."""
        delay_s: Floats = self.leg_s.sum(axis=1) + self.workload.fixed_s
        return np.maximum(delay_s, self.local_end_s)

    @property
    def merit(self) -> tuple[bool, float]:
        """A key that sorts plans from best to worst.

        The first entry says whether the plan exceeds a budget, so plans within budget come first.
        The second entry is the penalised cost in seconds: `cost_s` plus a high price for each joule
        of `overrun_j`.
        """
        return self.overrun_j > 0, self.cost_s + self.workload.overrun_price * self.overrun_j

    def beats(self, other: "Plan") -> bool:
        """Compare two plans by `merit`, ignoring rounding errors.

        A search keeps the earlier plan in a tie, so its choice is the same on every processor.

        Args:
            other: The plan to compare with.

        Returns:
            Whether this plan is better than `other` by more than a rounding error.
        """
        overruns, cost_s = other.merit
        return self.merit < (overruns, cost_s * (1 - TIE))

    def gain_over(self, other: "Plan") -> float:
        """Measure how much better this plan is than another.

        Args:
            other: The plan to compare with.

        Returns:
            The penalised cost of `other` minus that of this plan, in seconds.
        """
        return other.merit[1] - self.merit[1]

    def decision(self, slot: Slot, caches: Caches) -> Decision:
        """Turn the plan into a decision that the referee can score.

        Args:
            slot: The slot that the plan is for.
            caches: The services that each UAV holds after the slot, for example from
                `next_caches(slot, plan.sites)`.

        Returns:
            The decision. Its shares have shape `(isds, 4)`, because a decision lists the relay and
            the backhaul separately.
        """
        routed = slot.rehomed(self.workload.home)
        shares = self.shares[:, MERGED_STAGE] * (stage_pools(routed, self.sites) != UNUSED)
        homes = None if routed is slot else routed.isds.home
        return Decision(
            self.uav_xy_m, caches, self.sites, shares, homes, self.uav_altitude_m, *self.settings
        )


class Allocation(Protocol):
    """A component that divides each pool among its users (the paper's SP2)."""

    def allocate(self, work: Workload) -> tuple[Floats, Floats]:
        """Choose the shares.

        Args:
            work: What the placement demands from the pools.

        Returns:
            The share and the urgency of each stage, both of shape `(isds, 3)`. See `Plan.urgency`.
            An array of ones is a valid urgency.
        """


class Planner:
    """Computes the shares and the cost for given UAV positions and sites in one slot.

    A placement component calls its planner to score a candidate: `planner(uav_xy_m, sites)`. The
    plans use the slot's altitudes and home UAVs. Use `at` to change them.

    Args:
        slot: The slot to plan.
        allocation: The component that chooses the shares, such as `OptimalShares()`.
        choices: With `IsdChoices()`, the planner also chooses the offloaded fractions, the CPU
            frequencies and the powers, as far as the slot's options allow. With `None`, tasks
            are whole and ISDs work at full power.

    Attributes:
        slot: The slot to plan.
        allocation: The component that chooses the shares.
        choices: The ISDs' values that the planner must keep, or `None`.
        altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None` stands
            for the slot's altitudes.
    """

    def __init__(
        self, slot: Slot, allocation: Allocation, choices: IsdChoices | None = None
    ) -> None:
        self.slot, self.allocation, self.choices = slot, allocation, choices
        self._tables = tabulate(slot, choices)
        self.altitude_m: Floats | None = None
        self._homes = slot.isds.home
        self._known: dict[bytes, Plan] = {}
        self._links: dict[bytes, Links] = {}

    def at(self, altitude_m: Floats | None, homes: Ints | None = None) -> Self:
        """Make a planner for other altitudes or other home UAVs.

        Args:
            altitude_m: The altitudes that the UAVs fly to, in metres. Shape `(uavs,)`. `None`
                stands for the slot's altitudes.
            homes: The UAV that each ISD uploads to. Shape `(isds,)`. `None` stands for the slot's
                home UAVs.

        Returns:
            A new planner. This planner does not change.
        """
        other = copy.copy(self)
        other.altitude_m = None if altitude_m is None else np.array(altitude_m, dtype=np.float64)
        other._homes = self.slot.isds.home if homes is None else homes
        return other

    def __call__(self, uav_xy_m: Floats, sites: Ints | Routes) -> Plan:
        """Compute the shares and the cost of one placement.

        Args:
            uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`.
            sites: The site of each ISD's task, with shape `(isds,)`. Pass `Routes` to choose the
                home UAVs too.

        Returns:
            The plan. The planner does not check that the sites fit the caches.

        Raises:
            ValueError: If the sites or homes have the wrong shape, or name a UAV that does not
                exist.
        """
        sites, homes = sites if isinstance(sites, Routes) else (sites, self._homes)
        uav_xy_m, sites = np.array(uav_xy_m, dtype=np.float64), np.array(sites, dtype=np.int64)
        homes, altitude_m = np.array(homes, dtype=np.int64), self.altitude_m
        homes.setflags(write=False)
        key = _key(uav_xy_m, altitude_m, homes) + sites.tobytes()
        if key not in self._known:
            links = self._links_at(uav_xy_m, altitude_m, homes)
            work, overrun_j = build_workload(self.slot, self._tables, links, sites)
            shares, urgency = self.allocation.allocate(work)
            if len(work.isds):
                scored = score_with_settings(self.slot, self._tables, work, sites, shares)
                # The allocation's weights are for the whole task at full power.
                urgency = urgency / scored.scale
                flown_over_j = links.flown_j - self._tables.limit_j[:-1] * (1 + SLACK)
                scored = scored._replace(overrun_j=scored.overrun_j + flown_over_j.clip(0).sum())
            else:
                scored = score_whole(self.slot, self._tables, work, shares, overrun_j)
            if self.slot.work_price:  # A stage's work is its time multiplied by its share.
                urgency = urgency + self._tables.pool_price[work.pool] * shares
            flight_s = float(self.slot.uavs.energy_weight.dot(links.flown_j))
            plan = Plan(
                uav_xy_m=uav_xy_m,
                sites=sites,
                workload=work,
                shares=shares,
                urgency=urgency,
                leg_s=scored.stage_s,
                cost_s=scored.cost_s + flight_s,
                overrun_j=scored.overrun_j,
                uav_altitude_m=altitude_m,
                flight_s=flight_s,
                settings=scored.settings if self.choices is not None else IsdChoices(),
                local_end_s=scored.local_end_s,
            )
            _remember(self._known, key, plan)
        return self._known[key]

    def links(self, plan: Plan) -> Links:
        """Look up the radio links of a plan.

        Args:
            plan: A plan for this planner's slot.

        Returns:
            The links and their rates, at the plan's positions and with the plan's home UAVs.
        """
        return self._links_at(plan.uav_xy_m, plan.uav_altitude_m, plan.workload.home)

    def options(self, uav_xy_m: Floats, neighbours: int | None, allow_local: bool) -> Options:
        """List the routes that each task can take through its home UAV in the slot.

        Args:
            uav_xy_m: The positions that the UAVs fly to, in metres. Shape `(uavs, 2)`.
            neighbours: How many of its nearest UAVs a home UAV may relay to. `None` means all.
            allow_local: Whether a task may run on its own ISD.

        Returns:
            A table with the times, pools and energy of each task on each route.
        """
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
