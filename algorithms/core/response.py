"""The best response of one offloaded task: its fraction, speed, power and allocation weights.

With the square-root weight `u`, a stage of the whole task takes `whole_s + congestion / u` seconds.
It also costs the other tasks `u * congestion`. The task minimises its own cost plus that cost. With
no congestion, the response is the best choice for fixed shares. docs/kernels.md gives the formulas.
"""

import math
from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.isd_choices import best_speed, fastest_speed, speed_to_end_at
from jc5a.algorithms.core.route import HOP, RUN, UP
from jc5a.algorithms.jit import inline_kernel, lean_kernel

Stages = tuple[float, float, float]

_LEAST_WEIGHT = 1e-6
_GOLDEN = 0.381966
_GRID = 4
# The numerical search adds this much congestion per second of `whole_s`. A task that is alone in
# its pools then still gets a definite weight. A task also aims this fraction before its deadline,
# so that it is not late if the search stops a little early.
_MARGIN = 1e-3
# The numbers of search steps with congestion, and for fixed shares.
_STEPS, _FINAL_STEPS = 14, 32
_LEAST_BUDGET_PRICE, _SCAN_STEP, _SCANNED = 0.05, 1.8, 8
_POWER_EFFORT = 8


class Offer(NamedTuple):
    """One route of one task, and the state of its pools."""

    whole_s: Stages
    """The time of each stage of the whole task at full power, without congestion."""
    congestion: Stages
    nats: float
    """`ln(1 + SNR)` of the uplink at full power."""
    fixed_s: float
    fixed_cost_s: float
    """The cost of offloading the whole task that no share changes."""
    hop_price: float
    """The energy cost of one second of forwarding."""
    deadline_weight: float
    overrun_price: float
    final: bool
    """Whether the shares are fixed, so that the response becomes the decision."""


class Response(NamedTuple):
    """What a task does with an offer."""

    value_s: float
    """The task's penalised cost, plus what it costs the other tasks."""
    root_weight: Stages
    stage_s: Stages
    """The time of each stage of the offloaded part."""
    fraction: float
    speed: float
    power: float
    effort: int
    """The work of the numerical search, or 0 for a closed form. It is proportional to time."""
    at_budget: bool
    """Whether the ISD's budget may limit the upload."""


@inline_kernel
def balance(
    local_s: float,
    fixed_s: float,
    whole_s: float,
    congestion: float,
    deadline_s: float,
    deadline_weight: float,
) -> tuple[float, float, float]:
    """Split a task so that both parts end together, which is optimal if only delay counts.

    Return the value, the square-root weight, and that weight's derivative by the congestion.
    """
    if local_s <= fixed_s:  # The offloaded part ends last, however small it is.
        return fixed_s + deadline_weight * max(fixed_s - deadline_s, 0.0), 0.0, 0.0
    root, total_s = math.sqrt(local_s * (local_s - fixed_s)), local_s + whole_s
    weight, slope = (root - congestion) / total_s, -1.0 / total_s
    if local_s > deadline_s:
        room_s = local_s * (deadline_s - fixed_s) / (local_s - deadline_s) - whole_s
        late_weight = (math.sqrt(1.0 + deadline_weight) * root - congestion) / total_s
        if room_s <= 0.0 or congestion >= late_weight * room_s:
            weight = late_weight
        elif congestion > weight * room_s:
            weight, slope = congestion / room_s, 1.0 / room_s
    delay_s = local_s
    if weight > 0.0:
        remote_s = whole_s + congestion / weight
        delay_s = local_s * (fixed_s + remote_s) / (local_s + remote_s)
    else:
        weight = slope = 0.0
    late_s = deadline_weight * max(delay_s - deadline_s, 0.0)
    return delay_s + late_s + weight * congestion, weight, slope


@lean_kernel
def respond(isd: np.record, offer: Offer) -> Response:
    """Return the task's best response. It is optimal if only delay counts, and otherwise local."""
    prices = isd["energy_weight"] + isd["work_price"] + offer.hop_price + offer.fixed_cost_s
    free = isd["least_fraction"] < isd["most_fraction"]
    if free and prices + isd["wait_s"] == 0.0 and isd["most_speed"] == isd["most_power"] == 1.0:
        whole_s, congestion, local_s = offer.whole_s, offer.congestion, isd["local_s"]
        value_s, weight, _ = balance(
            local_s,
            offer.fixed_s,
            whole_s[UP] + whole_s[HOP] + whole_s[RUN],
            congestion[UP] + congestion[HOP] + congestion[RUN],
            isd["deadline_s"],
            offer.deadline_weight,
        )
        weight = max(weight, _LEAST_WEIGHT)
        up_s = whole_s[UP] + congestion[UP] / weight
        hop_s = whole_s[HOP] + congestion[HOP] / weight
        run_s = whole_s[RUN] + congestion[RUN] / weight
        fraction = max((local_s - offer.fixed_s) / (local_s + up_s + hop_s + run_s), 1e-15)
        if (1.0 - fraction) * isd["local_j"] + isd["tx_w"] * fraction * up_s <= isd["budget_j"]:
            stage_s = (fraction * up_s, fraction * hop_s, fraction * run_s)
            return Response(
                value_s, (weight, weight, weight), stage_s, fraction, 1.0, 1.0, 0, False
            )
    return _respond_numerically(isd, offer)


@lean_kernel
def _respond_numerically(isd: np.record, offer: Offer) -> Response:
    """If the ISD's budget may bind and the upload matters for it, also search for a multiplier."""
    best, searches = _best_fraction(isd, offer, 0.0), 1
    upload_j = isd["tx_w"] * (offer.whole_s[UP] + offer.congestion[UP])
    most_j = max(upload_j, isd["tx_w"] * best.stage_s[UP])
    most_j += (1.0 - isd["least_fraction"]) * isd["local_j"]
    if most_j > isd["budget_j"] and upload_j > 0.1 * isd["budget_j"]:
        # Scan the logarithm of the budget's multiplier, and refine the best value.
        low = at = high = first = math.log(_LEAST_BUDGET_PRICE / isd["tx_w"])
        searches += _SCANNED + (_FINAL_STEPS // 2 if offer.final else _STEPS // 2)
        for step in range(searches - 1):
            probe = first + step * _SCAN_STEP if step < _SCANNED else _next_probe(low, high, at)
            trial = _best_fraction(isd, offer, math.exp(probe))
            better = trial.value_s < best.value_s
            if step >= _SCANNED:
                low, high, at = _narrowed(low, high, at, probe, better)
            elif better or step == 0:
                low, high, at = probe - _SCAN_STEP, probe + _SCAN_STEP, probe
            best = trial if better else best
    effort = searches * (_GRID + _STEPS if isd["least_fraction"] < isd["most_fraction"] else 1)
    if _chooses_power(isd, isd["energy_weight"] + searches - 1):
        effort *= _POWER_EFFORT
    return Response(
        best.value_s,
        best.root_weight,
        best.stage_s,
        best.fraction,
        best.speed,
        best.power,
        effort,
        searches > 1,
    )


@lean_kernel
def _best_fraction(isd: np.record, offer: Offer, budget_price: float) -> Response:
    """Try a coarse grid of fractions, and refine the best one by golden-section search."""
    least, most = isd["least_fraction"], isd["most_fraction"]
    whole = respond_at(isd, offer, most, budget_price)
    if least == most:
        return whole
    # A whole task does not wait for its ISD's backlog. So the cost jumps at a fraction of 1.
    best = respond_at(isd, offer, least, budget_price)
    for point in range(1, _GRID):
        trial = respond_at(isd, offer, point / _GRID, budget_price)
        best = trial if trial.value_s < best.value_s else best
    low, high = max(best.fraction - 1 / _GRID, least), best.fraction + 1 / _GRID
    for _ in range(_FINAL_STEPS if offer.final else _STEPS + 2):
        trial = respond_at(isd, offer, _next_probe(low, high, best.fraction), budget_price)
        better = trial.value_s < best.value_s
        low, high, _ = _narrowed(low, high, best.fraction, trial.fraction, better)
        best = trial if better else best
    return whole if whole.value_s <= best.value_s else best


@inline_kernel
def _next_probe(low: float, high: float, best: float) -> float:
    return best + _GOLDEN * ((high if high - best > best - low else low) - best)


@inline_kernel
def _narrowed(
    low: float, high: float, best: float, probe: float, better: bool
) -> tuple[float, float, float]:
    if better:
        return (best, high, probe) if probe > best else (low, best, probe)
    return (low, probe, best) if probe > best else (probe, high, best)


@lean_kernel
def respond_at(isd: np.record, offer: Offer, fraction: float, budget_price: float) -> Response:
    """Respond with a given fraction.

    The weight of the offloaded part's delay must equal the cost of one more second of that delay.
    Bisection finds this weight. Its first guess, 1, is right for a whole task that is on time.
    """
    kept, up_price = 1.0 - fraction, (isd["energy_weight"] + budget_price) * isd["tx_w"]
    low, high, weight = _LEAST_WEIGHT, 1.0 + offer.deadline_weight, 1.0
    # With fixed shares, the weight changes only the power.
    steps = _STEPS + 2 if not offer.final else _FINAL_STEPS if _chooses_power(isd, up_price) else 0
    for step in range(steps + 1):
        power, root_weight, stage_s = _offloaded_part(isd, offer, fraction, weight, up_price)
        remote_s = offer.fixed_s + stage_s[UP] + stage_s[HOP] + stage_s[RUN]
        upload_j = isd["tx_w"] * power * stage_s[UP]
        slope = _delay_slope(isd, offer, kept, isd["budget_j"] - upload_j, remote_s)
        if slope == weight:
            break
        low, high = (weight, high) if weight < slope else (low, weight)
        weight = high if step == steps - 1 else math.sqrt(low * high)

    speed, local_s, delay_s = 1.0, 0.0, remote_s
    if kept > 0.0:
        speed = best_speed(isd, kept, isd["budget_j"] - upload_j, remote_s)
        local_s = kept * isd["local_s"] / speed
        delay_s = max(remote_s, isd["wait_s"] + local_s)
    spent_j = upload_j + kept * isd["local_j"] * speed**2
    value_s = delay_s + offer.deadline_weight * max(delay_s - isd["deadline_s"], 0.0)
    value_s += isd["energy_weight"] * spent_j + isd["work_price"] * local_s
    value_s += offer.overrun_price * max(spent_j - isd["budget_j"] * (1 + 1e-12), 0.0)
    value_s += fraction * offer.fixed_cost_s + offer.hop_price * stage_s[HOP]
    for stage in range(3):
        value_s += root_weight[stage] * _congestion(offer, stage)
        # This takes back the margin's cost: once for this task, and once for the other tasks.
        value_s -= 2.0 * root_weight[stage] * (_congestion(offer, stage) - offer.congestion[stage])
    return Response(value_s, root_weight, stage_s, fraction, speed, power, 1, False)


@inline_kernel
def _congestion(offer: Offer, stage: int) -> float:
    return offer.congestion[stage] + (0.0 if offer.final else _MARGIN * offer.whole_s[stage])


@inline_kernel
def _offloaded_part(
    isd: np.record, offer: Offer, fraction: float, weight: float, up_price: float
) -> tuple[float, Stages, Stages]:
    """The power, the square-root weights and the stage times, for a given weight of the delay."""
    power, stretch = _best_power(isd, offer.nats, weight, up_price)
    up = math.sqrt(fraction * (weight + up_price * power) * stretch)
    hop, run = math.sqrt(fraction * (weight + offer.hop_price)), math.sqrt(fraction * weight)
    stage_s = (
        fraction * stretch * (offer.whole_s[UP] + _congestion(offer, UP) / up),
        fraction * (offer.whole_s[HOP] + _congestion(offer, HOP) / hop),
        fraction * (offer.whole_s[RUN] + _congestion(offer, RUN) / run),
    )
    return power, (up, hop, run), stage_s


@inline_kernel
def _chooses_power(isd: np.record, up_price: float) -> bool:
    return bool(up_price > 0.0 and isd["least_power"] < isd["most_power"])


@inline_kernel
def _best_power(isd: np.record, nats: float, weight: float, up_price: float) -> tuple[float, float]:
    """The power with the least cost of time and energy, and the factor on the upload's time."""
    power, chooses = float(isd["most_power"]), _chooses_power(isd, up_price)
    if power == 1.0 and not chooses:
        return power, 1.0
    snr = math.expm1(nats)
    if chooses:
        # The best y = ln(1 + SNR) solves exp(y) * (y - 1) + 1 = target. Two Newton steps suffice.
        target = weight * snr / up_price
        y = max(math.log1p(math.sqrt(2.0 * target)), 1e-6)
        for _ in range(2):
            rest = y + math.expm1(-y)
            y = max(y - (y + math.log(rest / target)) * rest / y, 1e-6)
        power = min(max(math.expm1(y) / snr, isd["least_power"]), power)
    return power, nats / math.log1p(snr * power)


@inline_kernel
def _delay_slope(
    isd: np.record, offer: Offer, kept: float, spare_j: float, remote_s: float
) -> float:
    """The cost of ending the offloaded part one second later. The local part may then slow down."""
    aim_s = isd["deadline_s"] * (1.0 if offer.final else 1.0 - _MARGIN)
    slope = 1.0 + offer.deadline_weight if remote_s > aim_s else 1.0
    if kept == 0.0:
        return slope
    speed = speed_to_end_at(isd, kept, remote_s)
    if speed > fastest_speed(isd, kept, spare_j):
        return 0.0
    if speed > max(isd["idle_speed"], isd["least_speed"]):
        saved = 2.0 * isd["energy_weight"] * isd["local_j"] * speed**3 / isd["local_s"]
        slope -= saved - isd["work_price"]
    return max(slope, 0.0)
