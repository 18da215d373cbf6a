"""The allocation components."""

import numpy as np

from jc5a.algorithms.allocation.dual import optimal_shares
from jc5a.algorithms.core import (
    HOP,
    ISD_SETTINGS,
    NONE,
    SLACK,
    UP,
    Backend,
    Planner,
    Workload,
    part,
    score,
)
from jc5a.envs.common import Floats
from jc5a.envs.model import split_pools

# With this gap, a task that ends exactly at its deadline is on time within the referee's tolerance.
_DUALITY_GAP = 1e-9
_MAX_SWEEPS = 2000


@part
class OptimalShares:
    """Choose the shares that minimise the cost within the energy budgets (Algorithm 2).

    Attributes:
        backend: `"fast"` solves the Lagrangian dual in compiled code. `"cvxpy"` solves the same
            problem as a cone program, which is slower.
    """

    backend: Backend = "fast"

    @property
    def handles(self) -> frozenset[str]:
        """The options of the extended model that this component takes into account."""
        return ISD_SETTINGS if self.backend == "fast" else NONE

    def allocate(self, work: Workload) -> tuple[Floats, Floats]:
        """Compute the optimal shares.

        Args:
            work: What the placement demands from the pools.

        Returns:
            The share and the urgency of each stage, both of shape `(isds, 3)`. See `Plan.urgency`.

        Raises:
            SolverError: If the cvxpy back end fails.
        """
        work = work.with_prices()
        if self.backend == "cvxpy":
            from jc5a.algorithms.reference import solve_allocation

            return solve_allocation(work)
        return optimal_shares(work, _DUALITY_GAP, _MAX_SWEEPS)


def with_optimal_shares(planner: Planner, backend: Backend = "fast") -> Planner:
    """Return a planner like this one that uses `OptimalShares`."""
    if isinstance(planner.allocation, OptimalShares):
        return planner
    return Planner(planner.slot, OptimalShares(backend=backend), planner.choices).at(
        planner.altitude_m
    )


class EqualShares:
    """Divide every pool equally among its users, as the paper's baseline EBCC does."""

    def allocate(self, work: Workload) -> tuple[Floats, Floats]:
        """Compute equal shares.

        Args:
            work: What the placement demands from the pools.

        Returns:
            The share and the urgency of each stage, both of shape `(isds, 3)`. The urgency is
            higher for a late task, and for an upload that exceeds its ISD's budget.
        """
        work = work.with_prices()
        shares = split_pools(work.pool, np.ones(work.pool.shape))
        stage_s, urgency = score(work, shares)[0], np.ones(work.pool.shape)
        urgency[stage_s.sum(axis=1) + work.fixed_s > work.deadline_s] += work.deadline_weight
        overrun = stage_s[:, UP] > work.uplink_limit_s * (1 + SLACK)
        urgency[:, UP] += work.isd_toll + overrun * work.overrun_price * work.isd_tx_w
        urgency[:, HOP] += work.uav_toll[work.home]
        return shares, urgency
