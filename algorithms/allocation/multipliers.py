"""The state of an allocation: the stages' weights, the pools' loads and the energy prices."""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import UP, Workload, pool_count
from jc5a.algorithms.jit import inline_kernel, kernel, lean_kernel
from jc5a.envs.common import Floats, Ints


class Dual(NamedTuple):
    """The dual variables of SP2, and work arrays."""

    root_weight: Floats
    """The square-root weight of each stage. Shape `(isds, 3)`."""
    load: Floats
    """For each pool, the sum of `root_weight * root_s` over its stages."""
    energy_price: Floats
    """The multiplier of each server's energy budget, in seconds per joule. The MBS is last."""
    forward_s: Floats
    """The time that each UAV spends on relay and backhaul."""
    spent_j: Floats
    """The energy that each server spends. Only the best responses use it."""
    fraction: Floats
    """The fraction that each task offloaded in its last best response."""
    effort: Ints
    """One number: the total effort of the numerical responses so far."""
    step_exponent: Floats
    """The exponent in the last update of each price. It is negative if the price fell."""


@kernel
def new_dual(isds: int, uavs: int) -> Dual:
    """The dual point at which all multipliers are zero."""
    return Dual(
        root_weight=np.ones((isds, 3)),
        load=np.zeros(pool_count(uavs)),
        energy_price=np.zeros(uavs + 1),
        forward_s=np.zeros(uavs),
        spent_j=np.zeros(uavs + 1),
        fraction=np.ones(isds),
        effort=np.zeros(1, dtype=np.int64),
        step_exponent=np.zeros(uavs + 1),
    )


@lean_kernel
def recompute_loads(work: Workload, dual: Dual) -> None:
    """Sum the loads from scratch, which also removes accumulated rounding errors."""
    for pool in range(len(dual.load)):
        dual.load[pool] = 0.0
    for task in range(len(work.home)):
        if work.pool[task, UP] >= 0:
            for stage in range(3):
                dual.load[work.pool[task, stage]] += (
                    dual.root_weight[task, stage] * work.root_s[task, stage]
                )


@inline_kernel
def scaled_by_excess(dual: Dual, server: int, weight: float, ratio: float, most: float) -> float:
    """Multiply a weight by a power of `ratio`, the energy spent over the energy allowed.

    The exponent shrinks after an overshoot, and otherwise grows up to `most`.
    """
    exponent, rising = abs(dual.step_exponent[server]), ratio > 1.0
    overshot = rising != (dual.step_exponent[server] > 0.0)
    exponent = 2.0 if exponent == 0.0 else min(exponent * (0.5 if overshot else 1.2), most)
    dual.step_exponent[server] = exponent if rising else -exponent
    return float(weight * ratio**exponent)
