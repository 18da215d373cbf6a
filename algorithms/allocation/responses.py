"""The shares when ISDs also choose fractions or powers, found by best responses in turn.

The pools are divided as in `dual.py`. Only a task's step differs: the task also chooses its
settings. If only delay counts, the problem is convex and the result is optimal.
"""

import math

from jc5a.algorithms.allocation.multipliers import Dual, recompute_loads, scaled_by_excess
from jc5a.algorithms.core import HOP, RUN, UP, Response, Workload, add_energy, offer_of, respond
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel

# A numerical response is less precise than a closed form, and much slower.
_NUMERICAL_TOLERANCE, _MOST_EFFORT = 3e-7, 300_000
# The limits on sweeps at 30 tasks, for a final allocation and for a trial. Fewer tasks get more.
_FINAL_SWEEPS, _TRIAL_SWEEPS, _USUAL_TASKS = 40, 8, 30
_SHORT_STEP, _LEAST_STEP, _WHOLE_STEPS, _GIVEN_UP = 0.4, 0.1, 3, 1e-4
# Tasks aim at this fraction of a server's budget, because its price converges slowly.
_BUDGET_USED = 0.999
_SMALL_PRICE_S_PER_J, _MOST_EXPONENT = 0.3, 20.0


@lean_kernel
def respond_in_turn(
    servers: Records | None,
    work: Workload,
    dual: Dual,
    tolerance: float,
    sweeps: int,
    cutoff_s: float,
) -> float:
    """Sweep until the weights settle, and return an estimate of the penalised cost.

    The estimate is correct to second order in the last changes. The sweeps stop early if the cost
    is clearly above `cutoff_s`.
    """
    if servers is None:  # See `tabulate_servers`.
        return math.inf
    cost_s, effort = math.inf, dual.effort[0]
    for sweep in range(1, sweeps + 1):
        cost_s, error_s = _sweep(work, dual, sweep)
        if dual.effort[0] > effort:
            tolerance = max(tolerance, _NUMERICAL_TOLERANCE)
            tired = dual.effort[0] - effort > _MOST_EFFORT
            most = _FINAL_SWEEPS if cutoff_s == math.inf else _TRIAL_SWEEPS
            if tired or sweep * min(len(work.home) / _USUAL_TASKS, 1.0) >= most:
                break
        if error_s <= tolerance * abs(cost_s) or cost_s - 2.0 * error_s >= cutoff_s:
            break
    return cost_s


@lean_kernel
def _sweep(work: Workload, dual: Dual, sweep: int) -> tuple[float, float]:
    """Let every task respond once. Return the cost, and the size of its error."""
    cost_s = error_s = 0.0
    weights, load, prices, spent_j = dual.root_weight, dual.load, dual.energy_price, dual.spent_j
    recompute_loads(work, dual)
    for server in range(len(spent_j)):
        spent_j[server] = 0.0
    for task in range(len(work.home)):
        pool, root_s = work.pool[task], work.root_s[task]
        if pool[UP] < 0:
            late_s = max(work.fixed_s[task] - work.deadline_s[task], 0.0)
            cost_s += work.fixed_s[task] + work.deadline_weight * late_s + work.charge_s[task]
            continue
        up, hop, run = root_s[UP], root_s[HOP], root_s[RUN]
        congestion = (
            up * max(load[pool[UP]] - weights[task, UP] * up, 0.0),
            hop * max(load[pool[HOP]] - weights[task, HOP] * hop, 0.0),
            run * max(load[pool[RUN]] - weights[task, RUN] * run, 0.0),
        )
        offer = offer_of(work, task, (up * up, hop * hop, run * run), congestion, prices, False)
        response = respond(work.isds[task], offer)
        cost_s += response.value_s
        dual.effort[0] += response.effort
        splits = work.isds[task]["least_fraction"] < work.isds[task]["most_fraction"]
        step = _step(response, sweep) if splits else 1.0
        dual.fraction[task] = response.fraction
        for stage in range(3):
            weight = response.root_weight[stage]
            change = (weight - weights[task, stage]) * root_s[stage]
            load[pool[stage]] += step * change
            weights[task, stage] += step * (weight - weights[task, stage])
            error_s += change * change
            # The loads count as if the task had taken the whole step.
            cost_s += (1.0 - step) * change * (2.0 * load[pool[stage]] + (1.0 - step) * change)
            # This is the task's part of the squared loads, which are added with their final values.
            cost_s -= 2.0 * weight * congestion[stage] + (weight * root_s[stage]) ** 2
        add_energy(work, task, response.fraction, response.stage_s[HOP], spent_j)
    for each in range(len(load)):
        cost_s += load[each] ** 2
    for server in range(len(spent_j)):
        spare_j, price = _BUDGET_USED * work.servers[server]["spare_j"], prices[server]
        if price > 0.0 or spent_j[server] > spare_j:
            ratio = min(max(spent_j[server] / (spare_j + 1e-30), 0.7), 1.4)
            new = scaled_by_excess(
                dual, server, price + _SMALL_PRICE_S_PER_J, ratio, _MOST_EXPONENT
            )
            prices[server] = min(max(new - _SMALL_PRICE_S_PER_J, 0.0), work.overrun_price)
            cost_s -= price * spare_j
            error_s += abs(spent_j[server] - spare_j) * max(price, prices[server])
    return cost_s, error_s


@inline_kernel
def _step(response: Response, sweep: int) -> float:
    """The fraction of their change by which the weights of a split task move."""
    if response.effort == 0:
        return 1.0
    # An upload at its ISD's budget needs a certain share, and would push the others out at once.
    # A task that gives up its route should first let the others adapt.
    hasty = response.at_budget or (sweep < _WHOLE_STEPS and response.fraction < _GIVEN_UP)
    # A numerical response can also jump back and forth. Shrinking steps end such a cycle.
    return min(_SHORT_STEP if hasty else 1.0, max(_WHOLE_STEPS / sweep, _LEAST_STEP))
