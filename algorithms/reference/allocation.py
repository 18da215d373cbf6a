"""The allocation problem (SP2) in cvxpy."""

from functools import lru_cache

import cvxpy as cp
import numpy as np

from jc5a.algorithms.core import HOP, UP, Workload, pool_count
from jc5a.algorithms.reference.common import (
    Expression,
    one_hot,
    per_limit,
    soft_price,
    solve,
    takes_time,
)
from jc5a.envs.common import Floats
from jc5a.envs.model import split_pools

# The solver meets a limit only to its own accuracy, so we tighten each limit a little.
_MARGIN = 1 + 2e-7


@lru_cache(maxsize=8)
def _program(tasks: int, uavs: int) -> tuple[cp.Problem, list[Expression]]:
    root_s = cp.Parameter((tasks, 3), name="root_s")
    in_pool = cp.Parameter((pool_count(uavs), 3 * tasks), name="in_pool")
    time_left_s = cp.Parameter(tasks, name="time_left_s")
    per_upload_limit = cp.Parameter(tasks, name="per_upload_limit")
    forward_w = cp.Parameter((uavs, tasks), name="forward_w")
    spare_j = cp.Parameter(uavs, name="spare_j")
    stage_weight = cp.Parameter((tasks, 3), name="stage_weight")
    weight, price = cp.Parameter(name="deadline_weight"), cp.Parameter(name="price")

    share, time_s = cp.Variable((tasks, 3), name="share"), cp.Variable((tasks, 3))
    late_s, isd_over, uav_over_j = (cp.Variable(size, nonneg=True) for size in (tasks, tasks, uavs))
    priced = [
        cp.sum(time_s, axis=1) <= time_left_s + late_s,
        cp.multiply(per_upload_limit, time_s[:, UP]) <= 1 + isd_over,
        forward_w @ time_s[:, HOP] <= spare_j + uav_over_j,
    ]
    rules = [takes_time(root_s, share, time_s), in_pool @ cp.vec(share, order="C") <= 1, share <= 1]
    cost = (
        cp.sum(cp.multiply(stage_weight, time_s))
        + weight * cp.sum(late_s)
        + price * (cp.sum(isd_over) + cp.sum(uav_over_j))
    )
    return cp.Problem(cp.Minimize(cost), priced + rules), priced


def solve_allocation(work: Workload) -> tuple[Floats, Floats]:
    """Return the optimal shares, and each stage's urgency from the program's multipliers."""
    tasks, uavs = len(work.home), len(work.uav_tx_w)
    program, priced = _program(tasks, uavs)
    per_upload_limit = _MARGIN * per_limit(work.uplink_limit_s, work.pool[:, UP] >= 0)
    forward_w = _MARGIN * work.uav_tx_w[:, None] * one_hot(work.home, uavs).T
    stage_weight = 1 + np.column_stack([work.isd_toll, work.uav_toll[work.home], np.zeros(tasks)])
    values = {
        "stage_weight": stage_weight,
        "root_s": work.root_s,
        "in_pool": one_hot(work.pool.ravel(), pool_count(uavs)).T,
        "time_left_s": np.where(
            work.pool[:, UP] >= 0, work.deadline_s / _MARGIN - work.fixed_s, 1.0
        ),
        "per_upload_limit": per_upload_limit,
        "forward_w": forward_w,
        "spare_j": np.minimum(work.forward_spare_j, 1e4),
        "deadline_weight": work.deadline_weight,
        "price": soft_price(work.deadline_weight),
    }
    solve(program, "SP2", values)
    deadline_price, isd_price, uav_price = (constraint.dual_value for constraint in priced)
    urgency = stage_weight + deadline_price[:, None]
    urgency[:, UP] += isd_price * per_upload_limit
    urgency[:, HOP] += uav_price @ forward_w
    return split_pools(work.pool, np.maximum(program.var_dict["share"].value, 1e-9)), urgency
