"""Finding good prices: Newton's method on the smoothed dual, cooled as it converges."""

import math

from jc5a.algorithms.core import AT_ISD, HOP, RUN, UP, Options, with_energy_price
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.algorithms.optimal.lagrangian import demands, dual_value, list_columns, split_rooms
from jc5a.algorithms.optimal.node import Node

_COOLING = 0.3
# A cutoff that is close makes the precision finer, but only down to this part of it.
_FINEST = 0.08
# A line search takes the first trial that gains this part of what the slope promised.
_TRIALS, _SUFFICIENT = 12, 0.05


@lean_kernel
def climb(
    options: Options,
    node: Node,
    temperature_s: float,
    cutoff_s: float,
    precision: float,
    steps: int,
) -> tuple[float, float]:
    """Raise the bound, and return it at the final prices, with the final temperature.

    It stops at the cutoff, or within `precision` of the top once the cutoff is out of reach.
    """
    list_columns(node)
    bound_s, smooth_s, blur_s = dual_value(options, node, temperature_s)
    for step in range(steps + 1):
        rise_s = 0.0
        if bound_s < cutoff_s and split_rooms(options, node):
            before_s = smooth_s
            bound_s, smooth_s, blur_s = dual_value(options, node, temperature_s)
            rise_s = max(smooth_s - before_s, 0.0)
        if bound_s >= cutoff_s or step == steps:
            break
        _bend(options, node, temperature_s)
        rise_s += _newton_step(options, node)
        enough_s = precision * abs(bound_s)
        if rise_s + blur_s <= min(max(0.5 * (cutoff_s - bound_s), _FINEST * enough_s), enough_s):
            break
        if rise_s < _COOLING * blur_s:
            temperature_s *= _COOLING
            bound_s, smooth_s, blur_s = dual_value(options, node, temperature_s)
            continue
        before_s = smooth_s
        bound_s, smooth_s, blur_s = _search_line(options, node, temperature_s, smooth_s, cutoff_s)
        if smooth_s <= before_s:
            break
    return bound_s, temperature_s


@lean_kernel
def _bend(options: Options, node: Node, temperature_s: float) -> None:
    """Fill `curvature` with minus the smooth function's second derivatives."""
    curvature, mean, size = node.curvature, node.tally, len(node.price)
    for row in range(size):
        for other in range(size):
            curvature[row, other] = 0.0
        curvature[row, row], mean[row] = 2.0 * (row < node.energy_row), 0.0
    for task in range(len(node.allowed)):
        torn = False
        for at in range(node.first[task], node.first[task + 1]):
            fraction = node.fraction[at]
            if fraction == 0.0 or node.column[at] == AT_ISD:
                continue
            _bend_column(options, node, task, at)
            if fraction < 1.0:
                torn = True
                rows, amounts = demands(options, node, task, at)
                for entry in range(len(rows)):
                    if amounts[entry] != 0.0:
                        mean[rows[entry]] += fraction * amounts[entry]
                        weight = fraction * amounts[entry] / temperature_s
                        for other in range(len(rows)):
                            curvature[rows[entry], rows[other]] += weight * amounts[other]
        if torn:
            # A task torn between columns adds the covariance of its demands, over the temperature.
            count = 0
            for row in range(size):
                node.rows[count] = row
                count += mean[row] != 0.0
            for entry in range(count):
                weight = mean[node.rows[entry]] / temperature_s
                for other in range(count):
                    curvature[node.rows[entry], node.rows[other]] -= weight * mean[node.rows[other]]
            for entry in range(count):
                mean[node.rows[entry]] = 0.0


@inline_kernel
def _bend_column(options: Options, node: Node, task: int, at: int) -> None:
    """Add how one column's pulls answer the prices."""
    column, fraction, curvature = node.column[at], node.fraction[at], node.curvature
    home, hop, run = (
        options.pool[task, column, UP],
        options.pool[task, column, HOP],
        options.pool[task, column, RUN],
    )
    energy, tx_w, pull = node.energy_row + home, options.uav_tx_w[home], node.pull[at, RUN]
    # A leg's time grows by `pace` with its pool's price, and falls by `give` with its urgency.
    up_pace = options.root_s[task, column, UP] / node.pull[at, UP]
    hop_pace = options.root_s[task, column, HOP] / node.pull[at, HOP]
    hop_give = hop_pace * node.price[hop] / (2.0 * node.pull[at, HOP] ** 2)
    if node.pull[at, UP] > with_energy_price(pull, options.isd_energy_price[task]):
        limit_s = options.uplink_limit_s[task]
        if up_pace * node.price[home] <= limit_s * (1.0 + 1e-9):
            curvature[home, home] -= (
                fraction * 2.0 * options.root_s[task, column, UP] ** 2 / limit_s
            )
            up_pace = 0.0
    curvature[energy, energy] += fraction * hop_give * tx_w * tx_w
    curvature[energy, hop] -= fraction * hop_pace * tx_w
    curvature[hop, energy] -= fraction * hop_pace * tx_w
    if 1.0 < pull < node.strongest:
        run_pace = options.root_s[task, column, RUN] / pull
        give = hop_give + run_pace * node.price[run] / (2.0 * pull * pull)
        give += up_pace * node.price[home] / (2.0 * node.pull[at, UP] ** 2)
        rows, paces = (home, hop, run, energy), (up_pace, hop_pace, run_pace, -hop_give * tx_w)
        for entry in range(len(rows)):
            weight = fraction * paces[entry] / give
            for other in range(len(rows)):
                curvature[rows[entry], rows[other]] -= weight * paces[other]


@lean_kernel
def _newton_step(options: Options, node: Node) -> float:
    """Fill `step`, and return the rise that it promises. It factors `curvature` in place."""
    curvature, slope, step, free = node.curvature, node.slope, node.step, node.rows
    count, rise_s = 0, 0.0
    for row in range(len(slope)):
        if row < node.energy_row:
            # The dual is concave in the pools' prices, but in their roots only with about this.
            curvature[row, row] += max(slope[row], 0.0) / (node.price[row] + node.unit[row])
        else:
            # The dual can be flat in these prices, and the step must still be finite.
            curvature[row, row] += abs(slope[row]) / _reach(node, row)
        step[row], price = 0.0, node.price[row]
        if slope[row] <= 0.0 and price * curvature[row, row] <= -slope[row]:
            step[row] = -price
            rise_s -= 0.5 * slope[row] * price
        elif slope[row] < 0.0 or price < _ceiling(options, node, row):
            free[count] = row
            count += 1
    for at in range(count):
        row = free[at]
        total, pivot = slope[row], curvature[row, row]
        least = 1e-4 if row < node.energy_row else 1e-9 * pivot + 1e-30
        for before in range(at):
            other, entry = free[before], curvature[row, free[before]]
            for inner in range(before):
                entry -= curvature[row, free[inner]] * curvature[other, free[inner]]
            entry = curvature[row, other] = entry * curvature[other, other]
            total, pivot = total - entry * step[other], pivot - entry * entry
        curvature[row, row] = 1.0 / math.sqrt(max(abs(pivot), least))
        step[row] = total * curvature[row, row]
        rise_s += 0.5 * step[row] ** 2
    for at in range(count - 1, -1, -1):
        row = free[at]
        for after in range(at + 1, count):
            step[row] -= curvature[free[after], row] * step[free[after]]
        step[row] *= curvature[row, row]
        if node.energy_row <= row < node.room_row and step[row] > 0.5 * _reach(node, row):
            rise_s = math.inf  # A few joules too many can take a price up by orders of magnitude.
    return rise_s


@inline_kernel
def _reach(node: Node, row: int) -> float:
    """How far one step may move a price."""
    return float(2.0 * node.price[row] + node.unit[row])


@inline_kernel
def _ceiling(options: Options, node: Node, row: int) -> float:
    return options.overrun_price if node.energy_row <= row < node.room_row else math.inf


@lean_kernel
def _search_line(
    options: Options, node: Node, temperature_s: float, start_s: float, cutoff_s: float
) -> tuple[float, float, float]:
    """Move along `step` to where the smooth function is higher, and return `dual_value` there."""
    length = 1.0
    for row in range(len(node.price)):
        node.start[row], node.start_slope[row] = node.price[row], node.slope[row]
        if length * abs(node.step[row]) > 2.0 * _reach(node, row):
            length = 2.0 * _reach(node, row) / abs(node.step[row])
    for trial in range(_TRIALS + 1):
        for row in range(len(node.price)):
            price = node.start[row] + (length * node.step[row] if trial < _TRIALS else 0.0)
            node.price[row] = min(max(price, 0.0), _ceiling(options, node, row))
        bound_s, smooth_s, blur_s = dual_value(options, node, temperature_s)
        promised_s = final_s = 0.0
        for row in range(len(node.price)):
            promised_s += node.start_slope[row] * (node.price[row] - node.start[row])
            final_s += node.slope[row] * (node.price[row] - node.start[row])
        if bound_s >= cutoff_s or smooth_s > start_s + _SUFFICIENT * max(promised_s, 0.0):
            break
        # Where the tangents at both ends meet is where a task changes its column.
        meeting = (smooth_s - start_s - final_s) / (promised_s - final_s)
        length *= min(meeting, 0.7 if trial < 3 else 0.2) if meeting > 0.02 else 0.1
    return bound_s, smooth_s, blur_s
