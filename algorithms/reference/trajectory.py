"""The convex problem of one flight step (SP3') in cvxpy."""

from functools import lru_cache
from typing import Any

import cvxpy as cp
import numpy as np

from jc5a.algorithms.core import ALTITUDE, CLIMBED, FAR, FIRST, Surrogate
from jc5a.algorithms.reference.common import one_hot, solve
from jc5a.envs.common import Floats, Ints, squared_lengths

_UNIT_M = 100.0
_UNIT_J = 10.0
# Row counts are padded to a multiple of this, so that few programs are ever compiled.
_ROW_BLOCK = 16


@lru_cache(maxsize=32)
def _program(uavs: int, axes: int, links: int, limits: int, powered: bool) -> cp.Problem:
    def given(name: str, *shape: int) -> Any:
        return cp.Parameter(shape, name=name)

    step, rate = cp.Variable((uavs, axes), name="step"), cp.Variable(links)
    # Each link's vector times sqrt(link_decay). The bound on the rate is linear in its square.
    moves = given("link_ends", links, uavs) @ step[:, :CLIMBED]
    stretch = given("link", links, min(axes, CLIMBED)) + moves
    length = cp.norm(given("flown", uavs, 2) + step[:, :ALTITUDE], axis=1)
    constraints = [
        rate <= given("rate_at_zero", links) - cp.sum(cp.square(stretch), axis=1),
        length <= given("radius", uavs),
        given("limit_rows", limits, axes * uavs) @ cp.vec(step, order="C")
        <= given("limit", limits),
    ]
    cost = cp.Parameter(links, name="cost_s", nonneg=True) @ cp.inv_pos(rate)
    if powered:
        miss, extra_j = cp.Variable((uavs, 2), nonneg=True), cp.Variable(uavs)
        ahead = cp.sum(cp.multiply(given("heading", uavs, 2), step[:, :ALTITUDE]), axis=1)
        root_j = cp.multiply(given("root_bend", uavs, 2), miss)
        climb_j = given("climb_j") * step[:, CLIMBED] if axes > CLIMBED else 0.0
        constraints += [
            miss[:, 0] >= length - given("best", uavs),
            miss[:, 1] >= given("short", uavs) - ahead,
            cp.sum(cp.square(root_j), axis=1) + climb_j <= extra_j,
            extra_j <= given("room_j", uavs),
        ]
        cost += given("weight", uavs) @ extra_j
    return cp.Problem(cp.Minimize(cost), constraints)


def _padded(table: Floats, value: float = 0.0) -> Floats:
    rows = _ROW_BLOCK - len(table) % _ROW_BLOCK
    return np.concatenate([table, np.full((rows, *table.shape[1:]), value)])


def solve_trajectory(problem: Surrogate) -> Floats:
    """Return each UAV's best step, in metres."""
    uavs, root_decay = len(problem.radius_m), np.sqrt(problem.link_decay)[:, None]

    rotors, axes = problem.rotors, problem.limit_normal.shape[1]
    longest_j = rotors.bend * (problem.radius_m + rotors.best_m) ** 2 + 1e3 * rotors.climb_j_per_m

    def incidence(ends: Ints) -> Floats:
        return np.array(one_hot(ends[:, FIRST], uavs) - one_hot(ends[:, FAR], uavs))

    limit_rows = incidence(problem.limit_ends)[:, :, None] * problem.limit_normal[:, None]
    values: dict[str, Any] = {
        "link": _padded(root_decay * problem.link_m),
        "link_ends": _padded(root_decay * _UNIT_M * incidence(problem.link_ends)),
        "rate_at_zero": _padded(1 + problem.link_decay * (problem.link_m**2).sum(axis=1), 1.0),
        "cost_s": _padded(problem.link_cost_s, 1e-3),
        "flown": problem.flown_m / _UNIT_M,
        "radius": problem.radius_m / _UNIT_M,
        "limit_rows": _padded(limit_rows.reshape(-1, axes * uavs)),
        "limit": _padded(problem.limit_m / _UNIT_M, 1.0),
        "heading": rotors.heading,
        "root_bend": np.outer(np.sqrt(rotors.bend / _UNIT_J), [_UNIT_M, _UNIT_M]),
        "climb_j": rotors.climb_j_per_m * _UNIT_M / _UNIT_J,
        "best": rotors.best_m / _UNIT_M,
        "short": (rotors.best_m - np.sqrt(squared_lengths(problem.flown_m))) / _UNIT_M,
        "room_j": np.minimum(rotors.allowance_j - rotors.base_j, longest_j) / _UNIT_J,
        "weight": rotors.weight * _UNIT_J,
    }
    powered = axes > CLIMBED or bool(rotors.weight.any())
    program = _program(uavs, axes, len(values["link"]), len(values["limit"]), powered)
    solve(program, "SP3'", values)
    return np.array(_UNIT_M * program.var_dict["step"].value)
