"""The metrics of a slot, and the metrics of an episode that are computed from them."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from jc5a.envs import DELAY_PARTS, Decision, Outcome, Slot
from jc5a.envs.model import SITE_KINDS, dead_links, site_kinds, task_cost_s

SITE_NAMES = tuple(kind.name for kind in SITE_KINDS[:-1])
OWN_PREFIX = "own_"
"""It keeps a user's metrics apart from the referee's."""
Series = Mapping[str, Sequence[float]]
"""A value per slot, for each name."""
_SLOTS_TO_JUDGE_GROWTH = 40


def slot_metrics(slot: Slot, decision: Decision, outcome: Outcome) -> dict[str, float]:
    """The referee's verdict on one slot, as totals."""
    homes, altitude_m = decision.homes_in(slot), decision.altitudes_in(slot)
    kinds = np.bincount(site_kinds(decision.sites, homes), minlength=len(SITE_KINDS))
    metrics = {
        "cost_s": outcome.cost_s,
        "delay_s": float(outcome.delay_s.sum()),
        "tasks": int(kinds[:-1].sum()),
        "cycles": float(slot.tasks.cycles.sum()),
        "cache_units": int(slot.uavs.cache_size.sum()),
        "hits": int(np.count_nonzero(outcome.cache_hit)),
        "misses": int(np.count_nonzero(outcome.late)),
        "overruns": len(outcome.over_budget),
        "isd_energy_j": float(outcome.isd_energy_j.sum()),
        "uav_energy_j": float(outcome.uav_energy_j.sum()),
        "mbs_energy_j": outcome.mbs_energy_j,
        **{f"{name}_tasks": int(kinds[at]) for at, name in enumerate(SITE_NAMES)},
        **dict(
            zip(
                (f"{stage}_s" for stage in DELAY_PARTS),
                outcome.parts_s.sum(axis=0).tolist(),
                strict=True,
            )
        ),
        "energy_cost_s": outcome.cost_s - float(task_cost_s(slot, outcome.delay_s).sum()),
        "rehomed_tasks": int(np.count_nonzero(homes != slot.isds.home)),
        "dead_link_tasks": len(dead_links(slot, decision, outcome)),
        "mean_altitude_m": float(altitude_m.mean()),
        "highest_altitude_m": float(altitude_m.max()),
    }
    if (battery_j := slot.uavs.battery_j) is not None:
        metrics["battery_left_j"] = max(float((battery_j - outcome.uav_energy_j).min()), 0.0)
    if slot.partial_offloading:
        metrics["offloaded_tasks"] = float(decision.settings_in(slot).fractions.sum())
    if outcome.waiting_s is not None and outcome.next_backlog_s:
        backlog_s = outcome.next_backlog_s.values()
        metrics["waiting_s"] = float(outcome.waiting_s.sum())
        metrics["mean_backlog_s"] = float(backlog_s.mean())
        metrics["largest_backlog_s"] = float(backlog_s.max())
    return metrics


def episode_metrics(series: Series) -> dict[str, float]:
    """An episode's row. A ratio with nothing to divide by is NaN, not zero."""
    total = {name: math.fsum(values) for name, values in series.items()}
    slots, tasks = len(series["cost_s"]), total["tasks"]
    on_uavs = total["home_uav_tasks"] + total["other_uav_tasks"]
    row = {
        "cost_s": total["cost_s"] / slots,
        "acd_s": _ratio(total["delay_s"], tasks),
        "apr_hz": _ratio(total["cycles"], total["delay_s"]),
        "aschr": _ratio(on_uavs, total["cache_units"]),
        "hit_ratio": _ratio(total["hits"], on_uavs),
        "miss_ratio": _ratio(total["misses"], tasks),
        "tasks": tasks,
        "overruns": total["overruns"],
        **{
            f"{layer}_energy_j": total[f"{layer}_energy_j"] / slots
            for layer in ("isd", "uav", "mbs")
        },
        **{f"{name}_ratio": _ratio(total[f"{name}_tasks"], tasks) for name in SITE_NAMES},
        **{f"{stage}_s": _ratio(total[f"{stage}_s"], tasks) for stage in DELAY_PARTS},
    }
    row["offloaded_fraction"] = _ratio(
        total.get("offloaded_tasks", tasks - total["local_tasks"]), tasks
    )
    if "energy_cost_s" in total:  # Episodes of formats 1 and 2 lack these.
        row |= {
            "energy_cost_s": total["energy_cost_s"] / slots,
            "rehomed_ratio": _ratio(total["rehomed_tasks"], tasks),
            "mean_altitude_m": total["mean_altitude_m"] / slots,
            "highest_altitude_m": max(series["highest_altitude_m"]),
            "battery_left_j": series.get("battery_left_j", [math.nan])[-1],
        }
    if "dead_link_tasks" in total:  # Formats 1 to 3 lack it.
        row["dead_link_tasks"] = total["dead_link_tasks"]
    if "waiting_s" in total:
        backlogs_s = series["mean_backlog_s"], series["largest_backlog_s"]
        row |= {
            "waiting_s": _ratio(total["waiting_s"], tasks),
            "mean_backlog_s": total["mean_backlog_s"] / slots,
            "largest_backlog_s": max(series["largest_backlog_s"]),
            "backlog_grows": int(any(map(_keeps_growing, backlogs_s))),
        }
    for name in (name for name in series if name.startswith(OWN_PREFIX)):
        known = [value for value in series[name] if not math.isnan(value)]
        row[name] = _ratio(math.fsum(known), len(known))
    for kind in ("", "flight_"):
        if f"{kind}bound_s" in total:
            row[f"{kind}bound_s"] = total[f"{kind}bound_s"] / slots
            row[f"{kind}gap"] = _ratio(total["cost_s"], total[f"{kind}bound_s"]) - 1
    if "decide_ms" in series:
        warm_ms = series["decide_ms"][1:] or series["decide_ms"]
        row["decide_ms"] = float(np.median(warm_ms))
        row["slowest_decide_ms"] = max(warm_ms)
    return row


def _keeps_growing(backlog_s: Sequence[float]) -> bool:
    """Whether a backlog is higher throughout the last quarter than ever in the first half.

    A stable queue falls back to its earlier values, and an overloaded queue does not.
    """
    slots = len(backlog_s)
    if slots < _SLOTS_TO_JUDGE_GROWTH:
        return False
    return min(backlog_s[-slots // 4 :]) > max(backlog_s[: slots // 2])


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan
