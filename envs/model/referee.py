"""The referee, which checks and scores the decisions of every algorithm."""

import math
from dataclasses import dataclass

import numpy as np

from jc5a.envs.common import Bools, Floats, replace_unchecked
from jc5a.envs.model import energy, queues, rules
from jc5a.envs.model.decision import (
    BACKHAUL,
    CPU,
    LOCAL,
    MBS,
    RELAY,
    STAGES,
    UPLINK,
    Decision,
    IsdSettings,
)
from jc5a.envs.model.parameters import TOLERANCE
from jc5a.envs.model.pools import UNUSED
from jc5a.envs.model.resources import PerResource
from jc5a.envs.model.slot import Slot
from jc5a.envs.model.stages import fetch_s, stage_pools, whole_pool_s

DELAY_PARTS = (*STAGES, "fetch", "local")
"""The components of a task's delay. They are the columns of `Outcome.parts_s`.

The first four are the `STAGES`. `"fetch"` is the wait for a service that the UAV does not hold.
`"local"` is the computing time on the task's own ISD.
"""
_FETCHING, _AT_ISD = map(DELAY_PARTS.index, ("fetch", "local"))
_DEAD_SNR = 1e-4


@dataclass(frozen=True, eq=False)
class Outcome:
    """The result of `evaluate`: the cost of a decision, its delays and its energy use.

    An ISD without a task has zeros in every array. If a decision cannot be scored at all (for
    example, because an array has the wrong shape), all delays and energies are NaN.

    Attributes:
        cost_s: The cost of the slot, in seconds. It is the sum of three terms: the delays of all
            tasks, `slot.deadline_weight` times the time by which tasks miss their deadlines, and
            each device's energy times its `energy_weight`. It is NaN if a rule is broken.
        delay_s: The delay of each task, in seconds. Shape `(isds,)`.
        parts_s: The components of each delay, in seconds. Shape `(isds, 6)`, with the columns in
            the order of `DELAY_PARTS`. With queues, a delay also includes `waiting_s`. A split
            task has the components of its offloaded part. Its `"local"` entry is the time by
            which its local part ends later, or 0.
        cache_hit: Whether each task runs on a UAV that already held its service. Shape `(isds,)`.
        late: Whether each task misses its deadline. Shape `(isds,)`.
        isd_energy_j: The energy that each ISD spends, in joules. Shape `(isds,)`.
        uav_energy_j: The energy that each UAV spends on flying, computing and sending, in joules.
            Shape `(uavs,)`.
        mbs_energy_j: The energy that the MBS spends, in joules.
        broken_rules: One message for each violation of a rule. Each message starts with the
            rule's name. The tuple is empty for a valid decision.
        over_budget: One message for each energy budget or battery that the decision exceeds.
            Exceeding a budget breaks no rule and adds no penalty to the cost.
        waiting_s: The time that each task waits for the work of earlier slots, in seconds. Shape
            `(isds,)`. For a split task, it is the wait of the offloaded part. It is `None` if
            queues are off.
        next_backlog_s: The backlogs that the next slot starts with. It is `None` if queues are off.
    """

    cost_s: float
    delay_s: Floats
    parts_s: Floats
    cache_hit: Bools
    late: Bools
    isd_energy_j: Floats
    uav_energy_j: Floats
    mbs_energy_j: float
    broken_rules: tuple[str, ...]
    over_budget: tuple[str, ...]
    waiting_s: Floats | None = None
    next_backlog_s: PerResource | None = None


def task_cost_s(slot: Slot, delay_s: Floats) -> Floats:
    """The delay of each task, plus the penalty for missing its deadline."""
    return delay_s + slot.deadline_weight * np.maximum(delay_s - slot.tasks.deadline_s, 0.0)


def evaluate(slot: Slot, decision: Decision) -> Outcome:
    """Check a decision against the rules, and compute its cost.

    This function is the *referee*: it scores the decisions of every algorithm. It changes
    neither argument. It reports a broken rule in the result and raises no error for it.

    Args:
        slot: The slot that was decided.
        decision: The decision to score.

    Returns:
        The cost, the delays and the energy use, with a message for each broken rule and each
        exceeded energy budget. The cost is NaN if a rule is broken.

    Raises:
        InputError: If `slot.channel` is your own class and it returns invalid gains.

    Examples:
        Run both tasks of a small slot on their own ISDs.

        >>> import numpy as np
        >>> from jc5a.envs import LOCAL, Decision, Episode, Scenario, evaluate
        >>> slot = Episode(Scenario(isds=2), seed=0).slot
        >>> sites, shares = [LOCAL, LOCAL], np.zeros((2, 4))
        >>> outcome = evaluate(slot, Decision(slot.uavs.xy_m, slot.uavs.caches, sites, shares))
        >>> outcome.delay_s.round(2).tolist()
        [1.54, 1.21]
        >>> outcome.late.tolist()
        [True, True]
        >>> round(outcome.cost_s, 2)
        14.98
    """
    if broken := rules.form_breaches(slot, decision):
        return _unscorable(slot, broken)
    fractions = None
    if any(each is not None for each in (decision.fractions, decision.local_cpu_hz, decision.tx_w)):
        settings = decision.settings_in(slot)
        if broken := rules.setting_breaches(slot, decision.sites, settings):
            return _unscorable(slot, broken)
        slot, fractions = _with_settings(slot, settings)
    broken = rules.home_breaches(slot, decision.homes)
    slot = slot.rehomed(decision.homes_in(slot))
    altitude_m = None if decision.uav_altitude_m is None else decision.altitudes_in(slot)
    sites, tasks, uavs = decision.sites, slot.tasks, slot.uavs
    pools = stage_pools(slot, sites)
    broken += rules.share_breaches(slot, pools, decision.shares)
    broken += rules.cache_breaches(slot, decision)
    broken += rules.flight_breaches(slot, decision.uav_xy_m, altitude_m)

    on_uav, local = sites >= 0, sites == LOCAL
    # The fraction of each task that its ISD runs.
    kept = local if fractions is None else (1 - fractions) * tasks.present
    cache_hit = on_uav & slot.cached()[np.maximum(sites, 0), tasks.service]
    parts_s = np.zeros((len(sites), len(DELAY_PARTS)))
    with np.errstate(over="ignore", divide="ignore"):
        work_s = whole_pool_s(slot, sites, decision.uav_xy_m, altitude_m)
        if fractions is not None:
            work_s *= np.where(fractions > 0, fractions, 1.0)[:, None]
        np.divide(
            work_s,
            decision.shares,
            out=parts_s[:, : len(STAGES)],
            where=(pools != UNUSED) & (decision.shares > 0),
        )
    parts_s[:, _FETCHING] = fetch_s(slot) * (on_uav & ~cache_hit)
    local_s = local_end_s = slot.local_s * kept
    parts_s[:, _AT_ISD] = local_s * local
    delay_s = parts_s.sum(axis=1)
    if not np.isfinite(delay_s + local_s).all():
        cause = "a share or a CPU frequency is so small that its task never ends"
        return _unscorable(slot, [*broken, f"share: {cause}"])
    waiting_s = next_backlog_s = None
    if backlog_s := slot.backlog_s:
        waiting_s = queues.waiting_s(backlog_s, pools, local)
        delay_s += waiting_s
        local_end_s = local_s + backlog_s.local * (kept > 0)
        if not broken:
            next_backlog_s = queues.next_backlog_s(backlog_s, pools, work_s, local_s, slot.slot_s)

    cycles, forwarding_s = tasks.cycles, parts_s[:, RELAY] + parts_s[:, BACKHAUL]
    if fractions is not None:
        cycles, later_s = cycles * fractions, np.maximum(local_end_s - delay_s, 0.0)
        parts_s[:, _AT_ISD] += later_s
        delay_s += later_s
    isd_j = energy.local_j(slot) * kept + slot.isds.tx_w * parts_s[:, UPLINK]
    uav_j = (
        energy.flight_j(slot, decision.uav_xy_m, altitude_m)
        + uavs.j_per_cycle * np.bincount(sites[on_uav], cycles[on_uav], len(uavs))
        + uavs.tx_w * np.bincount(slot.isds.home, forwarding_s, len(uavs))
    )
    mbs_j = slot.mbs.j_per_cycle * float(cycles[sites == MBS].sum())
    over_budget = [
        *_overruns("ISD {}", isd_j, slot.isds.budget_j),
        *_overruns("UAV {}", uav_j, uavs.budget_j),
    ]
    if mbs_j > slot.mbs.budget_j:
        over_budget += _overruns("MBS", np.array([mbs_j]), np.array([slot.mbs.budget_j]))
    if uavs.battery_j is not None:
        over_budget += _overruns("UAV {}", uav_j, uavs.battery_j, "remaining battery")
    energy_s = slot.isds.energy_weight @ isd_j + uavs.energy_weight @ uav_j
    energy_s += slot.mbs.energy_weight * mbs_j
    return Outcome(
        cost_s=math.nan if broken else float(task_cost_s(slot, delay_s).sum() + energy_s),
        delay_s=delay_s,
        parts_s=parts_s,
        cache_hit=cache_hit,
        late=delay_s > tasks.deadline_s * (1 + TOLERANCE),
        isd_energy_j=isd_j,
        uav_energy_j=uav_j,
        mbs_energy_j=mbs_j,
        broken_rules=tuple(broken),
        over_budget=tuple(over_budget),
        waiting_s=waiting_s,
        next_backlog_s=next_backlog_s,
    )


def _with_settings(slot: Slot, settings: IsdSettings) -> tuple[Slot, Floats]:
    """The slot with the chosen frequencies and powers, and the fractions.

    A value that is above its limit by no more than the tolerance counts as the limit.
    """
    cpu_hz = np.minimum(settings.local_cpu_hz, slot.isds.cpu_hz)
    tx_w = np.minimum(settings.tx_w, slot.isds.tx_w)
    isds = replace_unchecked(slot.isds, cpu_hz=cpu_hz, tx_w=tx_w)
    fractions = settings.fractions
    fractions = np.minimum(fractions, 1.0) if slot.partial_offloading else fractions.round()
    return replace_unchecked(slot, isds=isds), fractions


def dead_links(slot: Slot, decision: Decision, outcome: Outcome) -> list[str]:
    """One sentence for each task that a decision sends over a dead link.

    A link is dead if its signal-to-noise ratio is below -40 dB. No rule forbids such a link, but
    the task takes so long that its delay hides the delays of all other tasks.
    """
    radio, link_s = slot.radio, outcome.parts_s[:, :CPU]
    band_hz = np.array([radio.uplink_hz, radio.relay_hz, radio.backhaul_hz])
    carried_bits = link_s * decision.shares[:, :CPU] * band_hz * math.log2(1 + _DEAD_SNR)
    sent_bits = slot.tasks.bits * (1.0 if decision.fractions is None else decision.fractions)
    dead = (link_s > 0) & (carried_bits > sent_bits[:, None])
    if not np.count_nonzero(dead):
        return []
    return [
        f"the task of ISD {isd} is sent over a dead {STAGES[dead[isd].argmax()]}, "
        f"and takes {outcome.delay_s[isd]:.3g} s"
        for isd in np.flatnonzero(dead.any(axis=1))
    ]


def _overruns(
    name: str, spent_j: Floats, budget_j: Floats, limit: str = "energy budget"
) -> list[str]:
    return [
        f"{name.format(index)} spends {spent_j.item(index):.7g} J, "
        f"over its {limit} of {budget_j.item(index):g} J"
        for index in (spent_j > budget_j * (1 + TOLERANCE)).nonzero()[0].tolist()
    ]


def _unscorable(slot: Slot, broken: list[str]) -> Outcome:
    isds = len(slot.isds)
    return Outcome(
        cost_s=math.nan,
        delay_s=np.full(isds, math.nan),
        parts_s=np.full((isds, len(DELAY_PARTS)), math.nan),
        cache_hit=np.zeros(isds, dtype=bool),
        late=np.zeros(isds, dtype=bool),
        isd_energy_j=np.full(isds, math.nan),
        uav_energy_j=np.full(len(slot.uavs), math.nan),
        mbs_energy_j=math.nan,
        broken_rules=tuple(broken),
        over_budget=(),
    )
