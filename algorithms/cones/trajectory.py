"""SP3' in cvxpy."""

from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from jc5a.algorithms.cones.common import one_hot, solve
from jc5a.algorithms.core import FAR, FIRST, Surrogate
from jc5a.envs.common import Floats, Ints, squared_lengths

_UNIT_M = 100.0
# Row counts are padded to a multiple of this, so that few programs are ever compiled.
_ROW_BLOCK = 16


@lru_cache(maxsize=32)
def _program(uavs: int, links: int, limits: int) -> cp.Problem:
    def given(name: str, *shape: int) -> Any:
        return cp.Parameter(shape, name=name)

    step, rate = cp.Variable((uavs, 2), name="step"), cp.Variable(links)
    # Each link's vector, scaled by the root of its decay: the rate bound is linear in its square.
    stretch = given("link", links, 2) + given("link_ends", links, uavs) @ step
    constraints = [
        rate <= given("rate_at_zero", links) - cp.sum(cp.square(stretch), axis=1),
        cp.norm(given("flown", uavs, 2) + step, axis=1) <= given("radius", uavs),
        given("limit_rows", limits, 2 * uavs) @ cp.vec(step, order="C") <= given("limit", limits),
    ]
    cost_s = cp.Parameter(links, name="cost_s", nonneg=True)
    return cp.Problem(cp.Minimize(cost_s @ cp.inv_pos(rate)), constraints)


def _padded(table: Floats, value: float = 0.0) -> Floats:
    rows = _ROW_BLOCK - len(table) % _ROW_BLOCK
    return np.concatenate([table, np.full((rows, *table.shape[1:]), value)])


def solve_trajectory(problem: Surrogate) -> Floats:
    """Each UAV's best step."""
    uavs, root_decay = len(problem.radius_m), np.sqrt(problem.link_decay)[:, None]

    def incidence(ends: Ints) -> Floats:
        return np.array(one_hot(ends[:, FIRST], uavs) - one_hot(ends[:, FAR], uavs))

    limit_rows = incidence(problem.limit_ends)[:, :, None] * problem.limit_normal[:, None]
    values = {
        "link": _padded(root_decay * problem.link_m),
        "link_ends": _padded(root_decay * _UNIT_M * incidence(problem.link_ends)),
        "rate_at_zero": _padded(1 + problem.link_decay * squared_lengths(problem.link_m), 1.0),
        "cost_s": _padded(problem.link_cost_s, 1e-3),
        "flown": problem.flown_m / _UNIT_M,
        "radius": problem.radius_m / _UNIT_M,
        "limit_rows": _padded(limit_rows.reshape(-1, 2 * uavs)),
        "limit": _padded(problem.limit_m / _UNIT_M, 1.0),
    }
    program = _program(uavs, len(values["link"]), len(values["limit"]))
    solve(program, "SP3'", values)
    return np.array(_UNIT_M * program.var_dict["step"].value)
