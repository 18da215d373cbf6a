"""The fast solver of SP3': Newton's method on its augmented Lagrangian."""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core import ALTITUDE, CLIMBED, FAR, FIRST, FIXED, Surrogate
from jc5a.algorithms.jit import kernel, lean_kernel
from jc5a.envs.common import Floats

_FEASIBLE_M = 1e-7
_OUTER_STEPS = 20
_NEWTON_STEPS = 40
# Energy limits are converted to metres at this rate, so that one penalty suits all limits.
_J_PER_M = 10.0


class _Slopes(NamedTuple):
    """The derivatives of the Lagrangian, and scratch space for one term's vector."""

    gradient: Floats
    hessian: Floats
    vector: Floats


@kernel
def solve_surrogate(problem: Surrogate) -> Floats:
    """Return the step of each UAV that minimises the surrogate."""
    uavs, axes = len(problem.radius_m), problem.limit_normal.shape[1]
    step, trial, direction = np.zeros((uavs, axes)), np.zeros((uavs, axes)), np.zeros(uavs * axes)
    # A row per disc, then per half-space, then per UAV's energy.
    rows = 2 * uavs + len(problem.limit_m)
    prices, excess_m = np.zeros(rows), np.zeros(rows)
    slopes = _Slopes(np.zeros(uavs * axes), np.zeros((uavs * axes, uavs * axes)), np.zeros(axes))
    scale_s = 1e-12
    for link in range(len(problem.link_cost_s)):
        scale_s += problem.link_cost_s[link]
    for uav in range(uavs):
        scale_s += problem.rotors.weight[uav] * abs(problem.rotors.base_j[uav])
    penalty = 1e-4 * scale_s / uavs
    for _ in range(_OUTER_STEPS):
        for _ in range(_NEWTON_STEPS):
            value = _lagrangian(problem, step, prices, penalty, excess_m, slopes, True)
            decrease = _newton_direction(
                problem, slopes.gradient, slopes.hessian, direction, 1e-13 * scale_s
            )
            size = 1.0
            while size > 1e-9:
                for index in range(uavs * axes):
                    uav, axis = divmod(index, axes)
                    trial[uav, axis] = step[uav, axis] + size * direction[index]
                new = _lagrangian(problem, trial, prices, penalty, excess_m, slopes, False)
                if new <= value - 0.1 * size * decrease + 1e-14 * scale_s:
                    step, trial = trial, step
                    break
                size /= 2.0
            if decrease <= 1e-13 * scale_s:
                break
        _lagrangian(problem, step, prices, penalty, excess_m, slopes, False)
        worst_m = 0.0
        for row in range(len(prices)):
            worst_m = max(worst_m, abs(max(excess_m[row], -prices[row] / penalty)))
            prices[row] = max(prices[row] + penalty * excess_m[row], 0.0)
        if worst_m <= _FEASIBLE_M:
            break
        penalty *= 5.0
    return step


@lean_kernel
def _lagrangian(
    problem: Surrogate,
    step: Floats,
    prices: Floats,
    penalty: float,
    excess_m: Floats,
    slopes: _Slopes,
    derive: bool,
) -> float:
    """Return the augmented Lagrangian. Fill `excess_m`, and also `slopes` if `derive` is true."""
    (uavs, axes), vector = step.shape, slopes.vector
    if derive:
        for row in range(uavs * axes):
            slopes.gradient[row] = 0.0
            for column in range(uavs * axes):
                slopes.hessian[row, column] = 0.0
    value = _links(problem, step, slopes, derive)
    if value == math.inf:
        return value
    for row in range(uavs + len(problem.limit_m)):
        if row < uavs:
            first, far, radius_m = row, FIXED, max(problem.radius_m[row], 1e-9)
            x, y = problem.flown_m[row, 0] + step[row, 0], problem.flown_m[row, 1] + step[row, 1]
            excess_m[row] = (x * x + y * y - radius_m**2) / (2.0 * radius_m)
            vector[0], vector[1], bend, used = x / radius_m, y / radius_m, 1.0 / radius_m, ALTITUDE
        else:
            first, far = problem.limit_ends[row - uavs, FIRST], problem.limit_ends[row - uavs, FAR]
            along_m, bend, used = 0.0, 0.0, axes
            for axis in range(axes):
                vector[axis] = problem.limit_normal[row - uavs, axis]
                along_m += vector[axis] * _relative(step, first, far, axis, 0.0)
            excess_m[row] = along_m - problem.limit_m[row - uavs]
        force = prices[row] + penalty * excess_m[row]
        if force > 0.0:
            value += force**2 / (2.0 * penalty)
            if derive:
                _add_term(slopes, first, far, used, force, force * bend, penalty)
    for uav in range(uavs):
        if problem.rotors.weight[uav] > 0.0 or problem.rotors.allowance_j[uav] < math.inf:
            value += _energy(problem, step, uav, prices, penalty, excess_m, slopes, derive)
    return value


@lean_kernel
def _links(problem: Surrogate, step: Floats, slopes: _Slopes, derive: bool) -> float:
    """The bound on the links' weighted times."""
    value, used, vector = 0.0, problem.link_m.shape[1], slopes.vector
    for link in range(len(problem.link_cost_s)):
        first, far = problem.link_ends[link, FIRST], problem.link_ends[link, FAR]
        decay, grown_m2 = problem.link_decay[link], 0.0
        for axis in range(used):
            vector[axis] = _relative(step, first, far, axis, problem.link_m[link, axis])
            grown_m2 += vector[axis] * vector[axis]
        for axis in range(used):
            grown_m2 -= problem.link_m[link, axis] * problem.link_m[link, axis]
        rate = 1.0 - decay * grown_m2
        if rate <= 0.0:
            return math.inf
        value += problem.link_cost_s[link] / rate
        if derive:
            slope = 2.0 * decay * problem.link_cost_s[link] / rate**2
            _add_term(slopes, first, far, used, slope, slope, 4.0 * decay * slope / rate)
    return value


@lean_kernel
def _energy(
    problem: Surrogate,
    step: Floats,
    uav: int,
    prices: Floats,
    penalty: float,
    excess_m: Floats,
    slopes: _Slopes,
    derive: bool,
) -> float:
    """Return one UAV's flight energy cost plus the term of its energy limit. See `Rotors`."""
    rotors, vector, axes = problem.rotors, slopes.vector, step.shape[1]
    x, y = problem.flown_m[uav, 0] + step[uav, 0], problem.flown_m[uav, 1] + step[uav, 1]
    ahead_x, ahead_y = rotors.heading[uav, 0], rotors.heading[uav, 1]
    length_m, bend = max(math.hypot(x, y), 1e-12), rotors.bend[uav]
    too_far_m = max(length_m - rotors.best_m[uav], 0.0)
    too_near_m = max(rotors.best_m[uav] - ahead_x * x - ahead_y * y, 0.0)
    energy_j = rotors.base_j[uav] + bend * (too_far_m**2 + too_near_m**2)
    if axes > CLIMBED:
        energy_j += rotors.climb_j_per_m * step[uav, CLIMBED]
    row, force = len(prices) - len(step) + uav, 0.0
    if rotors.allowance_j[uav] < math.inf:
        excess_m[row] = (energy_j - rotors.allowance_j[uav]) / _J_PER_M
        force = max(prices[row] + penalty * excess_m[row], 0.0)
    if derive:
        weight, stretch = rotors.weight[uav] + force / _J_PER_M, too_far_m / length_m
        stiffness = 2.0 * bend * weight
        if too_far_m > 0.0:
            vector[0], vector[1] = x / length_m, y / length_m
            _add_term(
                slopes, uav, FIXED, ALTITUDE, 0.0, stiffness * stretch, stiffness * (1.0 - stretch)
            )
        if too_near_m > 0.0:
            vector[0], vector[1] = ahead_x, ahead_y
            _add_term(slopes, uav, FIXED, ALTITUDE, 0.0, 0.0, stiffness)
        vector[0] = 2.0 * bend * (stretch * x - too_near_m * ahead_x)
        vector[1] = 2.0 * bend * (stretch * y - too_near_m * ahead_y)
        if axes > CLIMBED:
            vector[ALTITUDE], vector[CLIMBED] = 0.0, rotors.climb_j_per_m
        _add_term(slopes, uav, FIXED, axes, weight, 0.0, penalty / _J_PER_M**2 * (force > 0.0))
    return float(rotors.weight[uav] * energy_j + force**2 / (2.0 * penalty))


@lean_kernel
def _relative(step: Floats, first: int, far: int, axis: int, start_m: float) -> float:
    moved_m = start_m + step[first, axis]
    return float(moved_m if far == FIXED else moved_m - step[far, axis])


@lean_kernel
def _add_term(
    slopes: _Slopes, first: int, far: int, used: int, slope: float, uniform: float, radial: float
) -> None:
    """Add gradient `slope v` and Hessian `uniform I + radial v v'`; `v` is `vector[:used]`."""
    vector, axes = slopes.vector, len(slopes.vector)
    for end in range(1 if far == FIXED else 2):
        row, sign = (axes * first, 1.0) if end == 0 else (axes * far, -1.0)
        for axis in range(used):
            slopes.gradient[row + axis] += sign * slope * vector[axis]
        for other in range(1 if far == FIXED else 2):
            column, both = (axes * first, sign) if other == 0 else (axes * far, -sign)
            for axis in range(used):
                own = radial * vector[axis]
                slopes.hessian[row + axis, column + axis] += both * (uniform + own * vector[axis])
                for later in range(axis + 1, used):
                    slopes.hessian[row + axis, column + later] += both * own * vector[later]
                    slopes.hessian[row + later, column + axis] += both * own * vector[later]


@lean_kernel
def _newton_direction(
    problem: Surrogate, gradient: Floats, hessian: Floats, direction: Floats, ridge: float
) -> float:
    """Solve by Cholesky, in place, and return the predicted decrease.

    LAPACK would bring its own threads, and a call costs more than this whole solve.
    """
    size, decrease = len(gradient), 0.0
    for row in range(size):
        uav, axis = divmod(row, problem.limit_normal.shape[1])
        hessian[row, row] += ridge if problem.radius_m[uav] > 0.0 or axis >= ALTITUDE else math.inf
        if axis == CLIMBED:
            # The cost is linear in this variable. With no active limit, the step would be infinite.
            hessian[row, row] += abs(gradient[row])
        for column in range(row + 1):
            rest = hessian[row, column]
            for earlier in range(column):
                rest -= hessian[row, earlier] * hessian[column, earlier]
            on_diagonal = column == row
            hessian[row, column] = (
                math.sqrt(max(rest, ridge)) if on_diagonal else rest / hessian[column, column]
            )
        rest = -gradient[row]
        for column in range(row):
            rest -= hessian[row, column] * direction[column]
        direction[row] = rest / hessian[row, row]
        decrease += direction[row] ** 2
    for row in range(size - 1, -1, -1):
        rest = direction[row]
        for later in range(row + 1, size):
            rest -= hessian[later, row] * direction[later]
        direction[row] = rest / hessian[row, row]
    return decrease
