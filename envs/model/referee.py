"""The one place where a decision is scored."""

import math
from dataclasses import dataclass

import numpy as np

from jc5a.envs.common import Bools, Floats
from jc5a.envs.model import energy, rules
from jc5a.envs.model.decision import BACKHAUL, CPU, LOCAL, MBS, RELAY, STAGES, UPLINK, Decision
from jc5a.envs.model.slot import Slot
from jc5a.envs.model.stages import UNUSED, fetch_s, stage_pools, whole_pool_s

DELAY_PARTS = (*STAGES, "fetch", "local")
"""The columns of `Outcome.parts_s`."""
_FETCHING, _AT_ISD = map(DELAY_PARTS.index, ("fetch", "local"))
_DEAD_SNR = 1e-4


@dataclass(frozen=True, eq=False)
class Outcome:
    """The referee's verdict. A decision that breaks a rule has a cost of NaN.

    `parts_s` has a row per ISD and a column for each of `DELAY_PARTS`. Idle ISDs have zeros.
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


def task_cost_s(slot: Slot, delay_s: Floats) -> Floats:
    """Each task's delay plus its priced lateness."""
    return delay_s + slot.deadline_weight * np.maximum(delay_s - slot.tasks.deadline_s, 0.0)


def evaluate(slot: Slot, decision: Decision) -> Outcome:
    """Score a decision, naming each rule that it breaks and each budget that it overruns."""
    if broken := rules.form_breaches(slot, decision):
        return _unscorable(slot, broken)
    broken = rules.home_breaches(slot, decision.homes)
    slot = slot.rehomed(decision.homes_in(slot))
    altitude_m = None if decision.uav_altitude_m is None else decision.altitudes_in(slot)
    sites, tasks, uavs = decision.sites, slot.tasks, slot.uavs
    pools = stage_pools(slot, sites)
    broken += rules.share_breaches(slot, pools, decision.shares)
    broken += rules.cache_breaches(slot, decision)
    broken += rules.flight_breaches(slot, decision.uav_xy_m, altitude_m)

    on_uav, local = sites >= 0, sites == LOCAL
    cache_hit = on_uav & slot.cached()[np.maximum(sites, 0), tasks.service]
    parts_s = np.zeros((len(sites), len(DELAY_PARTS)))
    with np.errstate(over="ignore", divide="ignore"):
        np.divide(
            whole_pool_s(slot, sites, decision.uav_xy_m, altitude_m),
            decision.shares,
            out=parts_s[:, : len(STAGES)],
            where=(pools != UNUSED) & (decision.shares > 0),
        )
    parts_s[:, _FETCHING] = fetch_s(slot) * (on_uav & ~cache_hit)
    parts_s[:, _AT_ISD] = slot.local_s * local
    delay_s = parts_s.sum(axis=1)
    if not np.isfinite(delay_s).all():
        return _unscorable(slot, [*broken, "share: a share is so small that its task never ends"])

    cycles, forwarding_s = tasks.cycles, parts_s[:, RELAY] + parts_s[:, BACKHAUL]
    isd_j = np.where(local, energy.local_j(slot), slot.isds.tx_w * parts_s[:, UPLINK])
    uav_j = (
        energy.flight_j(slot, decision.uav_xy_m, altitude_m)
        + uavs.j_per_cycle * np.bincount(sites[on_uav], cycles[on_uav], len(uavs))
        + uavs.tx_w * np.bincount(slot.isds.home, forwarding_s, len(uavs))
    )
    mbs_j = slot.mbs.j_per_cycle * float(cycles[sites == MBS].sum())
    over_budget = [
        *_overruns("ISD {}", isd_j, slot.isds.budget_j),
        *_overruns("UAV {}", uav_j, uavs.budget_j),
        *_overruns("MBS", np.array([mbs_j]), np.array([slot.mbs.budget_j])),
    ]
    if uavs.battery_j is not None:
        over_budget += _overruns("UAV {}", uav_j, uavs.battery_j, "remaining battery")
    energy_s = slot.isds.energy_weight @ isd_j + uavs.energy_weight @ uav_j
    energy_s += slot.mbs.energy_weight * mbs_j
    return Outcome(
        cost_s=math.nan if broken else float(task_cost_s(slot, delay_s).sum() + energy_s),
        delay_s=delay_s,
        parts_s=parts_s,
        cache_hit=cache_hit,
        late=delay_s > tasks.deadline_s * (1 + rules.TOLERANCE),
        isd_energy_j=isd_j,
        uav_energy_j=uav_j,
        mbs_energy_j=mbs_j,
        broken_rules=tuple(broken),
        over_budget=tuple(over_budget),
    )


def dead_links(slot: Slot, decision: Decision, outcome: Outcome) -> list[str]:
    """One sentence for each task that a decision sends over a dead link.

    A link is dead if its signal-to-noise ratio is below -40 dB. No rule forbids such a link, but
    the task takes so long that its delay hides the delays of all other tasks.
    """
    radio, link_s = slot.radio, outcome.parts_s[:, :CPU]
    band_hz = np.array([radio.uplink_hz, radio.relay_hz, radio.backhaul_hz])
    carried_bits = link_s * decision.shares[:, :CPU] * band_hz * math.log2(1 + _DEAD_SNR)
    dead = carried_bits > slot.tasks.bits[:, None]
    return [
        f"the task of ISD {isd} is sent over a dead {STAGES[dead[isd].argmax()]}, "
        f"and takes {outcome.delay_s[isd]:.3g} s"
        for isd in np.flatnonzero(dead.any(axis=1))
    ]


def _overruns(
    name: str, spent_j: Floats, budget_j: Floats, limit: str = "energy budget"
) -> list[str]:
    return [
        f"{name.format(index)} spends {spent_j[index]:.7g} J, "
        f"over its {limit} of {budget_j[index]:g} J"
        for index in np.flatnonzero(spent_j > budget_j * (1 + rules.TOLERANCE))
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
