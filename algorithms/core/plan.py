"""A decision in the making, with the score that the search steers by."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from jc5a.algorithms.core.budgets import isd_limits
from jc5a.algorithms.core.workload import LEG_OF_STAGE, Workload, build_workload, score
from jc5a.envs import Decision, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import UNUSED, Caches, stage_pools

_REMEMBERED_PLANS = 16


@dataclass(frozen=True, eq=False)
class Plan:
    """Positions, sites and shares. Tables have a row per ISD and a column per leg."""

    uav_xy_m: Floats
    sites: Ints
    workload: Workload
    shares: Floats
    urgency: Floats
    """What one more second on each leg would cost: 1, plus the multipliers that press on it."""
    leg_s: Floats
    cost_s: float
    overrun_j: float

    @property
    def merit(self) -> tuple[bool, float]:
        """Lower is better: any plan within budget comes before any that is not."""
        return self.overrun_j > 0, self.cost_s + self.workload.overrun_price * self.overrun_j

    def gain_over(self, other: "Plan") -> float:
        """How much better this plan is, in seconds."""
        return other.merit[1] - self.merit[1]

    def decision(self, slot: Slot, caches: Caches) -> Decision:
        """The plan as the referee takes it."""
        shares = self.shares[:, LEG_OF_STAGE] * (stage_pools(slot, self.sites) != UNUSED)
        return Decision(self.uav_xy_m, caches, self.sites, shares)


class Allocation(Protocol):
    """SP2: how pools are shared."""

    def allocate(self, work: Workload) -> tuple[Floats, Floats]:
        """Each leg's share, and its urgency (see `Plan`; ones will do)."""


class Planner:
    """Completes positions and sites with an allocation's shares, for one slot."""

    def __init__(self, slot: Slot, allocation: Allocation) -> None:
        self.slot, self.allocation, self._limits = slot, allocation, isd_limits(slot)
        self._known: dict[bytes, Plan] = {}

    def __call__(self, uav_xy_m: Floats, sites: Ints) -> Plan:
        uav_xy_m, sites = np.array(uav_xy_m, dtype=np.float64), np.array(sites, dtype=np.int64)
        key = uav_xy_m.tobytes() + sites.tobytes()
        if key not in self._known:
            work, fixed_overrun_j = build_workload(self.slot, self._limits, uav_xy_m, sites)
            shares, urgency = self.allocation.allocate(work)
            leg_s, cost_s, overrun_j = score(work, shares)
            overrun_j += fixed_overrun_j
            if len(self._known) == _REMEMBERED_PLANS:
                del self._known[next(iter(self._known))]
            self._known[key] = Plan(
                uav_xy_m, sites, work, shares, urgency, leg_s, cost_s, overrun_j
            )
        return self._known[key]
