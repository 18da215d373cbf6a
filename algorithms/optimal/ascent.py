"""Maximises the dual function with a projected Newton method.

The dual function is not smooth, so the method works on its softmin approximation. The temperature
of the softmin falls as the method converges.
"""

import math

from jc5a.algorithms.core import AT_ISD, HOP, RUN, UP, Options, with_energy_price
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.optimal.lagrangian import (
    dual_value,
    list_routes,
    route_gradient,
    split_cache_prices,
    split_value,
)
from jc5a.algorithms.optimal.node import Node

_COOLING = 0.3
# Near the cutoff the precision is tightened, but at most by this factor.
_FINEST = 0.08
# The line search's number of trials, and the constant of its Armijo condition.
_TRIALS, _SUFFICIENT = 12, 0.05


@lean_kernel
def maximise_dual(
    options: Options,
    node: Node,
    temperature_s: float,
    cutoff_s: float,
    precision: float,
    steps: int,
) -> tuple[float, float]:
    """Improve the node's prices. Return the dual value at the final prices, and the temperature.

    The ascent stops when the bound reaches `cutoff_s`. If the cutoff is out of reach, the ascent
    stops within the relative `precision` of the maximum.
    """
    list_routes(node)
    bound_s, smooth_s, mixing_cost_s = dual_value(options, node, temperature_s)
    for step in range(steps + 1):
        rise_s = 0.0
        if bound_s < cutoff_s and split_cache_prices(options, node):
            before_s = smooth_s
            bound_s, smooth_s, mixing_cost_s = dual_value(options, node, temperature_s)
            rise_s = max(smooth_s - before_s, 0.0)
        if bound_s >= cutoff_s or step == steps:
            break
        _fill_hessian(options, node, temperature_s)
        rise_s += _newton_step(options, node)
        enough_s = precision * abs(bound_s)
        if rise_s + mixing_cost_s <= min(
            max(0.5 * (cutoff_s - bound_s), _FINEST * enough_s), enough_s
        ):
            break
        if rise_s < _COOLING * mixing_cost_s:
            temperature_s *= _COOLING
            bound_s, smooth_s, mixing_cost_s = dual_value(options, node, temperature_s)
            continue
        before_s = smooth_s
        bound_s, smooth_s, mixing_cost_s = _search_line(
            options, node, temperature_s, smooth_s, cutoff_s
        )
        if smooth_s <= before_s:
            break
    return bound_s, temperature_s


@lean_kernel
def _fill_hessian(options: Options, node: Node, temperature_s: float) -> None:
    """Fill `node.hessian` with the negated Hessian of the smoothed dual."""
    hessian, mean, size, tasks = node.hessian, node.scratch, len(node.price), len(node.allowed)
    for row in range(size):
        for other in range(size):
            hessian[row, other] = 0.0
        hessian[row, row], mean[row] = 2.0 * (row < node.energy_row), 0.0
    for group in range(tasks if node.points.size else 0, len(node.least_s)):
        task, chance = group, 1.0
        if node.points.size:
            task = group % tasks
            chance = node.points[options.home[task], group // tasks - 1]["fraction"]
        fractional = False
        for at in range(node.first[group], node.first[group + 1] if chance > 0.0 else 0):
            fraction = node.fraction[at]
            if fraction == 0.0 or node.route[at] == AT_ISD:
                continue
            _add_route_curvature(options, node, task, at, chance * fraction)
            if fraction < 1.0:
                fractional = True
                rows, derivatives = route_gradient(options, node, task, at)
                for entry in range(len(rows)):
                    if derivatives[entry] != 0.0:
                        mean[rows[entry]] += fraction * derivatives[entry]
                        weight = chance * fraction * derivatives[entry] / temperature_s
                        for other in range(len(rows)):
                            hessian[rows[entry], rows[other]] += weight * derivatives[other]
        if fractional:
            # The softmin adds the covariance of the routes' gradients, divided by the temperature.
            _add_outer_product(node, -chance / temperature_s)
    if node.points.size:
        _add_point_covariance(node, temperature_s)


@inline_kernel
def _add_outer_product(node: Node, factor: float) -> None:
    """Add a multiple of the outer product of `node.scratch` with itself, and clear that vector."""
    vector, rows, count = node.scratch, node.rows, 0
    for row in range(len(vector)):
        rows[count] = row
        count += vector[row] != 0.0
    for entry in range(count):
        weight = factor * vector[rows[entry]]
        for other in range(count):
            node.hessian[rows[entry], rows[other]] += weight * vector[rows[other]]
    for entry in range(count):
        vector[rows[entry]] = 0.0


@lean_kernel
def _add_point_covariance(node: Node, temperature_s: float) -> None:
    """Add the curvature of each UAV's softmin over its points."""
    uavs, points, size = node.point_gradient.shape
    mean = node.step  # The Newton step is computed only afterwards.
    for uav in range(uavs):
        for row in range(size):
            mean[row] = 0.0
            for index in range(points):
                fraction = node.points[uav, index]["fraction"]
                mean[row] += fraction * node.point_gradient[uav, index, row]
        for index in range(points):
            fraction = node.points[uav, index]["fraction"]
            if 0.0 < fraction < 1.0:
                for row in range(size):
                    node.scratch[row] = node.point_gradient[uav, index, row] - mean[row]
                _add_outer_product(node, fraction / temperature_s)


@inline_kernel
def _add_route_curvature(options: Options, node: Node, task: int, at: int, fraction: float) -> None:
    """Add the curvature that arises because a route's weights depend on the prices."""
    route, hessian = node.route[at], node.hessian
    home = options.pool[task, route, UP]
    hop = options.pool[task, route, HOP]
    run = options.pool[task, route, RUN]
    if len(options.isds):
        slope, pools = split_value(options, node, task, route)[2], (home, hop, run)
        for stage in range(3):
            weight = 2.0 * fraction * slope * options.root_s[task, route, stage]
            for other in range(3):
                hessian[pools[stage], pools[other]] -= weight * options.root_s[task, route, other]
        return
    energy = node.energy_row + home
    tx_w = options.uav_tx_w[home]
    root_weight = node.root_weight[at, RUN]
    # `per_price` is the derivative of a stage's time with respect to its pool's price.
    # `per_weight` is minus its derivative with respect to the stage's weight.
    up_per_price = options.root_s[task, route, UP] / node.root_weight[at, UP]
    hop_per_price = options.root_s[task, route, HOP] / node.root_weight[at, HOP]
    hop_per_weight = hop_per_price * node.price[hop] / (2.0 * node.root_weight[at, HOP] ** 2)
    if node.root_weight[at, UP] > with_energy_price(root_weight, options.isd_energy_price[task]):
        limit_s = options.uplink_limit_s[task]
        if up_per_price * node.price[home] <= limit_s * (1.0 + 1e-9):
            hessian[home, home] -= fraction * 2.0 * options.root_s[task, route, UP] ** 2 / limit_s
            up_per_price = 0.0
    hessian[energy, energy] += fraction * hop_per_weight * tx_w * tx_w
    hessian[energy, hop] -= fraction * hop_per_price * tx_w
    hessian[hop, energy] -= fraction * hop_per_price * tx_w
    if 1.0 < root_weight < node.max_root_weight:
        run_per_price = options.root_s[task, route, RUN] / root_weight
        per_weight = hop_per_weight + run_per_price * node.price[run] / (
            2.0 * root_weight * root_weight
        )
        per_weight += up_per_price * node.price[home] / (2.0 * node.root_weight[at, UP] ** 2)
        rows = (home, hop, run, energy)
        per_price = (up_per_price, hop_per_price, run_per_price, -hop_per_weight * tx_w)
        for entry in range(len(rows)):
            weight = fraction * per_price[entry] / per_weight
            for other in range(len(rows)):
                hessian[rows[entry], rows[other]] -= weight * per_price[other]


@lean_kernel
def _newton_step(options: Options, node: Node) -> float:
    """Fill `node.step`, and return the predicted gain. This overwrites `node.hessian`."""
    hessian, gradient, step, free = node.hessian, node.gradient, node.step, node.rows
    count, rise_s = 0, 0.0
    for row in range(len(gradient)):
        if row < node.energy_row:
            # The dual is concave in a pool's multiplier, but we step in its square root.
            # This term roughly restores concavity.
            hessian[row, row] += max(gradient[row], 0.0) / (node.price[row] + node.price_scale[row])
        else:
            # The dual can be flat in these prices, and the step must still be finite.
            hessian[row, row] += abs(gradient[row]) / _step_scale(node, row)
        step[row], price = 0.0, node.price[row]
        if gradient[row] <= 0.0 and price * hessian[row, row] <= -gradient[row]:
            step[row] = -price
            rise_s -= 0.5 * gradient[row] * price
        elif gradient[row] < 0.0 or price < _max_price(options, node, row):
            free[count] = row
            count += 1
    # Cholesky factorisation over the free prices, with forward and then back substitution.
    for at in range(count):
        row = free[at]
        total, pivot = gradient[row], hessian[row, row]
        least = 1e-4 if row < node.energy_row else 1e-9 * pivot + 1e-30
        for before in range(at):
            other, entry = free[before], hessian[row, free[before]]
            for inner in range(before):
                entry -= hessian[row, free[inner]] * hessian[other, free[inner]]
            entry = hessian[row, other] = entry * hessian[other, other]
            total, pivot = total - entry * step[other], pivot - entry * entry
        hessian[row, row] = 1.0 / math.sqrt(max(abs(pivot), least))
        step[row] = total * hessian[row, row]
        rise_s += 0.5 * step[row] ** 2
    for at in range(count - 1, -1, -1):
        row = free[at]
        for after in range(at + 1, count):
            step[row] -= hessian[free[after], row] * step[free[after]]
        step[row] *= hessian[row, row]
        if node.energy_row <= row < node.cache_row and step[row] > 0.5 * _step_scale(node, row):
            rise_s = math.inf  # A small overrun can raise a price by orders of magnitude.
    return rise_s


@inline_kernel
def _step_scale(node: Node, row: int) -> float:
    """The scale of the largest change that one step may make to a price."""
    return float(2.0 * node.price[row] + node.price_scale[row])


@inline_kernel
def _max_price(options: Options, node: Node, row: int) -> float:
    return options.overrun_price if node.energy_row <= row < node.cache_row else math.inf


@lean_kernel
def _search_line(
    options: Options, node: Node, temperature_s: float, start_s: float, cutoff_s: float
) -> tuple[float, float, float]:
    """Move along `node.step` until the smoothed dual is higher. Return `dual_value` there."""
    length = 1.0
    for row in range(len(node.price)):
        node.start[row], node.start_gradient[row] = node.price[row], node.gradient[row]
        if length * abs(node.step[row]) > 2.0 * _step_scale(node, row):
            length = 2.0 * _step_scale(node, row) / abs(node.step[row])
    for trial in range(_TRIALS + 1):
        for row in range(len(node.price)):
            price = node.start[row] + (length * node.step[row] if trial < _TRIALS else 0.0)
            node.price[row] = min(max(price, 0.0), _max_price(options, node, row))
        bound_s, smooth_s, mixing_cost_s = dual_value(options, node, temperature_s)
        predicted_s = final_s = 0.0
        for row in range(len(node.price)):
            predicted_s += node.start_gradient[row] * (node.price[row] - node.start[row])
            final_s += node.gradient[row] * (node.price[row] - node.start[row])
        if bound_s >= cutoff_s or smooth_s > start_s + _SUFFICIENT * max(predicted_s, 0.0):
            break
        # The tangents at the two ends meet near the kink where a task changes its route.
        meeting = (smooth_s - start_s - final_s) / (predicted_s - final_s)
        length *= min(meeting, 0.7 if trial < 3 else 0.2) if meeting > 0.02 else 0.1
    return bound_s, smooth_s, mixing_cost_s
