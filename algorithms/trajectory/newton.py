"""The fast solver of SP3': Newton's method on its augmented Lagrangian."""

import math

import numpy as np

from jc5a.algorithms.core import FAR, FIRST, FIXED, Surrogate, kernel, lean_kernel
from jc5a.envs.common import Floats

_FEASIBLE_M = 1e-7
_OUTER_STEPS = 20
_NEWTON_STEPS = 40


@kernel
def solve_surrogate(problem: Surrogate) -> Floats:
    """Each UAV's best step."""
    uavs = len(problem.radius_m)
    step, trial = np.zeros((uavs, 2)), np.zeros((uavs, 2))
    prices, excess_m = np.zeros(uavs + len(problem.limit_m)), np.zeros(uavs + len(problem.limit_m))
    gradient, hessian = np.zeros(2 * uavs), np.zeros((2 * uavs, 2 * uavs))
    direction = np.zeros(2 * uavs)
    scale_s = 1e-12
    for link in range(len(problem.link_cost_s)):
        scale_s += problem.link_cost_s[link]
    penalty = 1e-4 * scale_s / uavs
    for _ in range(_OUTER_STEPS):
        for _ in range(_NEWTON_STEPS):
            value = _lagrangian(problem, step, prices, penalty, excess_m, gradient, hessian, True)
            decrease = _newton_direction(problem, gradient, hessian, direction, 1e-13 * scale_s)
            size = 1.0
            while size > 1e-9:
                for index in range(2 * uavs):
                    trial[index // 2, index % 2] = (
                        step[index // 2, index % 2] + size * direction[index]
                    )
                new = _lagrangian(
                    problem, trial, prices, penalty, excess_m, gradient, hessian, False
                )
                if new <= value - 0.1 * size * decrease + 1e-14 * scale_s:
                    step, trial = trial, step
                    break
                size /= 2.0
            if decrease <= 1e-13 * scale_s:
                break
        _lagrangian(problem, step, prices, penalty, excess_m, gradient, hessian, False)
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
    gradient: Floats,
    hessian: Floats,
    derive: bool,
) -> float:
    """Its value; also each constraint's excess and, if `derive`, both derivatives."""
    uavs, value = len(step), 0.0
    if derive:
        for row in range(2 * uavs):
            gradient[row] = 0.0
            for column in range(2 * uavs):
                hessian[row, column] = 0.0
    for link in range(len(problem.link_cost_s)):
        first, far = problem.link_ends[link, FIRST], problem.link_ends[link, FAR]
        old_x, old_y, decay = (
            problem.link_m[link, 0],
            problem.link_m[link, 1],
            problem.link_decay[link],
        )
        x, y = _relative(step, first, far, old_x, old_y)
        rate = 1.0 - decay * (x * x + y * y - old_x * old_x - old_y * old_y)
        if rate <= 0.0:
            return math.inf
        value += problem.link_cost_s[link] / rate
        if derive:
            slope = 2.0 * decay * problem.link_cost_s[link] / rate**2
            _add_term(gradient, hessian, first, far, x, y, slope, slope, 4.0 * decay * slope / rate)
    for row in range(len(prices)):
        if row < uavs:
            first, far, radius_m = row, FIXED, max(problem.radius_m[row], 1e-9)
            x, y = _relative(step, row, FIXED, problem.flown_m[row, 0], problem.flown_m[row, 1])
            excess_m[row] = (x * x + y * y - radius_m**2) / (2.0 * radius_m)
            x, y, bend = x / radius_m, y / radius_m, 1.0 / radius_m
        else:
            first, far = problem.limit_ends[row - uavs, FIRST], problem.limit_ends[row - uavs, FAR]
            step_x, step_y = _relative(step, first, far, 0.0, 0.0)
            x, y, bend = (
                problem.limit_normal[row - uavs, 0],
                problem.limit_normal[row - uavs, 1],
                0.0,
            )
            excess_m[row] = x * step_x + y * step_y - problem.limit_m[row - uavs]
        force = prices[row] + penalty * excess_m[row]
        if force > 0.0:
            value += force**2 / (2.0 * penalty)
            if derive:
                _add_term(gradient, hessian, first, far, x, y, force, force * bend, penalty)
    return value


@lean_kernel
def _relative(step: Floats, first: int, far: int, x: float, y: float) -> tuple[float, float]:
    x, y = x + step[first, 0], y + step[first, 1]
    return (x, y) if far == FIXED else (x - step[far, 0], y - step[far, 1])


@lean_kernel
def _add_term(
    gradient: Floats,
    hessian: Floats,
    first: int,
    far: int,
    x: float,
    y: float,
    slope: float,
    uniform: float,
    radial: float,
) -> None:
    """Add gradient `slope v` and Hessian `uniform I + radial v v'`, with `v = (x, y)`."""
    for end in range(1 if far == FIXED else 2):
        row, sign = (2 * first, 1.0) if end == 0 else (2 * far, -1.0)
        gradient[row] += sign * slope * x
        gradient[row + 1] += sign * slope * y
        for other in range(1 if far == FIXED else 2):
            column, both = (2 * first, sign) if other == 0 else (2 * far, -sign)
            hessian[row, column] += both * (uniform + radial * x * x)
            hessian[row + 1, column + 1] += both * (uniform + radial * y * y)
            hessian[row, column + 1] += both * radial * x * y
            hessian[row + 1, column] += both * radial * x * y


@lean_kernel
def _newton_direction(
    problem: Surrogate, gradient: Floats, hessian: Floats, direction: Floats, ridge: float
) -> float:
    """Solve by Cholesky, in place, and return the predicted decrease.

    LAPACK would bring its own threads, and a call costs more than this whole solve.
    """
    size, decrease = len(gradient), 0.0
    for row in range(size):
        hessian[row, row] += ridge if problem.radius_m[row // 2] > 0.0 else math.inf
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
