"""The allocation parts."""

import numpy as np

from jc5a.algorithms.allocation.dual import optimal_shares
from jc5a.algorithms.core import HOP, SLACK, UP, Backend, Planner, Workload, part, score
from jc5a.envs.common import Floats
from jc5a.envs.model import split_pools

# Tight enough that a task held at its deadline is on time within the referee's tolerance.
_DUALITY_GAP = 1e-9
_MAX_SWEEPS = 2000


@part
class OptimalShares:
    """Algorithm 2: the shares that minimise the cost within the energy budgets."""

    backend: Backend = "fast"

    def allocate(self, work: Workload) -> tuple[Floats, Floats]:
        """Solve SP2."""
        work = work.with_prices()
        if self.backend == "cvxpy":
            from jc5a.algorithms.reference import solve_allocation

            return solve_allocation(work)
        return optimal_shares(work, _DUALITY_GAP, _MAX_SWEEPS)


def with_optimal_shares(planner: Planner, backend: Backend = "fast") -> Planner:
    """The planner if its shares are optimal, and else one like it whose shares are."""
    if isinstance(planner.allocation, OptimalShares):
        return planner
    return Planner(planner.slot, OptimalShares(backend=backend)).at(planner.altitude_m)


class EqualShares:
    """EBCC's allocation: every pool is split evenly among its users."""

    def allocate(self, work: Workload) -> tuple[Floats, Floats]:
        """Split evenly. A late task's seconds cost more, as do an upload's over its budget."""
        work = work.with_prices()
        shares = split_pools(work.pool, np.ones(work.pool.shape))
        leg_s, urgency = score(work, shares)[0], np.ones(work.pool.shape)
        urgency[leg_s.sum(axis=1) + work.fixed_s > work.deadline_s] += work.deadline_weight
        overrun = leg_s[:, UP] > work.uplink_limit_s * (1 + SLACK)
        urgency[:, UP] += work.isd_toll + overrun * work.overrun_price * work.isd_tx_w
        urgency[:, HOP] += work.uav_toll[work.home]
        return shares, urgency
