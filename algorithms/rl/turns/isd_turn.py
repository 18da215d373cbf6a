"""An ISD's step: what the ISD observes of the draft, and how its action changes the draft."""

import numpy as np

from jc5a.algorithms.core import HOP, RUN, UP
from jc5a.algorithms.jit import Records, lean_kernel
from jc5a.algorithms.rl.turns.draft import STAGE_COUNT, settle, stage_use
from jc5a.algorithms.rl.turns.layout import (
    AT_HOME,
    AT_ISD,
    AT_MBS,
    AT_OTHER,
    BACKHAUL_POOL,
    MBS_POOL,
    RELAY_POOL,
    SITES,
    UPLINK_POOL,
)
from jc5a.envs.common import Floats, Ints

WEIGHT_LOG_RANGE = 2.0
"""An allocation weight is `exp(WEIGHT_LOG_RANGE * action)` times the mean of the others."""
NO_SERVER = -1

_TYPICAL_STAGE_S, _TYPICAL_DEADLINE_S, _TYPICAL_TASKS, _TYPICAL_WEIGHT = 0.3, 0.75, 5.0, 10.0
_SMALL_S = 0.1
_SLACK_BUDGET_RATIO = 0.25


@lean_kernel
def look(
    tasks: Records,
    stages: Records,
    servers: Records,
    pools: Records,
    service_use: Records,
    routes: Records,
    weight: float,
    isd: int,
    offered: Ints,
    own: Records,
    sites_seen: Records,
    pools_seen: Records,
) -> None:
    """Take a task out of the draft and fill its observation. `offered` gets each site's server."""
    task, seen, local = tasks[isd], own[0], len(servers)
    chosen = int(task["server"])
    seen["is_isd"] = 1.0
    seen["deadline"] = _log(task["deadline_s"] / _TYPICAL_DEADLINE_S)
    seen["deadline_weight"] = np.log((1 + weight) / (1 + _TYPICAL_WEIGHT)) / 2
    seen["up_claim"] = _relative_weight(stages[isd, UP], pools)
    seen["hop_claim"] = _relative_weight(stages[isd, HOP], pools)
    seen["run_claim"] = _relative_weight(stages[isd, RUN], pools)
    task["server"] = local
    settle(tasks, stages, servers, pools, service_use, routes, weight)
    _sum_pools(tasks, stages, pools)

    offered[AT_ISD], offered[AT_MBS], offered[AT_HOME] = local, local - 1, task["home"]
    _offer_others(task, chosen, servers, pools, service_use, routes[isd], offered)
    for site in range(SITES):
        server, site_seen = offered[site], sites_seen[site]
        if server == NO_SERVER or (server < local and _is_full(task, server, servers, service_use)):
            continue
        route = routes[isd, server]
        time_s = _time_s(route, pools)
        budget_ratio, sure_ratio, price_s = _energy(task, server, route, servers, pools)
        if sure_ratio > 1 or not np.isfinite(time_s):
            continue
        site_seen["open"], site_seen["chosen"] = 1.0, server == chosen
        site_seen["time"] = 2 * _log(time_s / (task["deadline_s"] + 1e-30))
        site_seen["lateness"] = _soft(weight * max(time_s - task["deadline_s"], 0.0))
        site_seen["budget"] = max(budget_ratio - _SLACK_BUDGET_RATIO, 0.0)
        site_seen["price"] = _soft(price_s)
        if server == local:
            continue
        site_seen["fetch"] = _soft(route["fixed_s"])  # With queues, this includes the waiting.
        harm_s = _lateness_added_s(route, tasks, stages, pools)
        site_seen["harm"] = _soft(weight * harm_s)
        # Each site has its own CPU. The relay band is shown for the first site that uses it.
        hop_place = BACKHAUL_POOL if site == AT_MBS else RELAY_POOL
        for stage, place in enumerate((UPLINK_POOL, hop_place, MBS_POOL + site - AT_MBS)):
            pool, whole_s = stage_use(route, stage)
            if pool < len(pools) - 1 and pools_seen[place]["time"] == 0:
                _show_pool(pools[pool], whole_s, pools_seen[place])


@lean_kernel
def choose(
    tasks: Records,
    stages: Records,
    servers: Records,
    pools: Records,
    service_use: Records,
    routes: Records,
    weight: float,
    isd: int,
    offered: Ints,
    sites_seen: Records,
    action: Floats,
) -> float:
    """Put the task on the open site with the highest score, or keep it local. Return the cost."""
    task, best = tasks[isd], -np.inf
    for site in range(SITES):
        if sites_seen[site]["open"] and action[site] > best:
            task["server"], best = offered[site], action[site]
    for stage in range(STAGE_COUNT):
        pool = pools[stage_use(routes[isd, task["server"]], stage)[0]]
        mean = pool["total_weight"] / pool["tasks"] if pool["total_weight"] > 0 else 1.0
        asked = action[SITES + stage] if len(action) > SITES else 0.0
        stages[isd, stage]["allocation_weight"] = mean * np.exp(
            WEIGHT_LOG_RANGE * min(max(asked, -1.0), 1.0)
        )
    return settle(tasks, stages, servers, pools, service_use, routes, weight)


@lean_kernel
def _log(ratio: float) -> float:
    return float(np.log(ratio + 1e-30))


@lean_kernel
def _soft(amount_s: float) -> float:
    return float(np.log1p(amount_s / _SMALL_S) / 2)


@lean_kernel
def _relative_weight(stage: np.record, pools: Records) -> float:
    pool = pools[stage["pool"]]
    if stage["pool"] == len(pools) - 1 or pool["tasks"] < 2:
        return 0.0
    return _log(
        stage["allocation_weight"]
        * (pool["tasks"] - 1)
        / max(pool["total_weight"] - stage["allocation_weight"], 1e-300)
    )


@lean_kernel
def _sum_pools(tasks: Records, stages: Records, pools: Records) -> None:
    """Sum the time in each pool over all tasks, late tasks, and late or nearly late tasks."""
    for pool in pools:
        pool["time_s"] = pool["late_s"] = pool["tight_s"] = 0.0
    for isd, task in enumerate(tasks):
        slack_s = task["deadline_s"] - task["delay_s"]
        for stage in stages[isd]:
            pool = pools[stage["pool"]]
            pool["time_s"] += stage["time_s"]
            pool["late_s"] += stage["time_s"] * (slack_s < 0)
            squeeze_s = (task["delay_s"] + 1e-30) / pool["tasks"]
            pool["tight_s"] += stage["time_s"] * min(max(1 - slack_s / squeeze_s, 0.0), 1.0)


@lean_kernel
def _show_pool(pool: np.record, whole_s: float, seen: np.record) -> None:
    seen["time"] = _log(whole_s * (pool["tasks"] + 1) / _TYPICAL_STAGE_S)
    seen["tasks"] = _log((pool["tasks"] + 1) / _TYPICAL_TASKS)
    if pool["tasks"]:
        seen["others_time"] = _log(pool["time_s"] / pool["tasks"] / _TYPICAL_STAGE_S)
        seen["late"] = 2 * pool["late_s"] / (pool["time_s"] + 1e-30)
        seen["tight"] = 2 * pool["tight_s"] / (pool["time_s"] + 1e-30)


@lean_kernel
def _is_full(task: np.record, server: int, servers: Records, service_use: Records) -> bool:
    new = service_use[server, task["service"]]["running"] == 0
    return bool(new and servers[server]["services"] >= servers[server]["cache_size"])


@lean_kernel
def _time_s(route: np.record, pools: Records) -> float:
    """Return a task's delay on a route, if it takes the mean weight of the other tasks."""
    time_s = route["fixed_s"]
    for stage in range(STAGE_COUNT):
        pool, whole_s = stage_use(route, stage)
        time_s += whole_s * (pools[pool]["tasks"] + 1)
    return float(time_s)


@lean_kernel
def _lateness_added_s(route: np.record, tasks: Records, stages: Records, pools: Records) -> float:
    """Return the lateness that a task would add to the other tasks by taking this route."""
    added_s, joined = 0.0, (route["up_pool"], route["hop_pool"], route["run_pool"])
    for isd, other in enumerate(tasks):
        longer_s = 0.0
        for stage, pool in enumerate(joined):
            if stages[isd, stage]["pool"] == pool:
                longer_s += stages[isd, stage]["time_s"] / pools[pool]["tasks"]
        added_s += min(max(other["delay_s"] + longer_s - other["deadline_s"], 0.0), longer_s)
    return added_s


@lean_kernel
def _energy(
    task: np.record, server: int, route: np.record, servers: Records, pools: Records
) -> tuple[float, float, float]:
    """Return two fractions of a remaining budget, and the cost of the task's energy.

    Each fraction is the largest over the budgets that the task would use. The first assumes mean
    allocation weights. The second assumes that the task gets the whole uplink.
    """
    if server == len(servers):
        ratio = _fraction(task["local_j"], task["budget_j"])
        return ratio, ratio, task["price"] * task["local_j"]
    home, host = servers[task["home"]], servers[server]
    pool, whole_s = stage_use(route, UP)
    least_upload_j = task["tx_w"] * whole_s
    upload_j = least_upload_j * (pools[pool]["tasks"] + 1)
    pool, whole_s = stage_use(route, HOP)
    hop_j = home["tx_w"] * whole_s * (pools[pool]["tasks"] + 1)
    run_j = route["server_j"]
    # Later choices may lengthen a UAV's transmission, so keep one second of it in reserve.
    served = max(
        _fraction(hop_j, home["limit_j"] - home["spent_j"] - home["tx_w"]),
        _fraction(run_j, host["limit_j"] - host["spent_j"] - host["tx_w"]),
    )
    return (
        max(served, _fraction(upload_j, task["budget_j"])),
        max(served, _fraction(least_upload_j, task["budget_j"])),
        task["price"] * upload_j + home["price"] * hop_j + host["price"] * run_j,
    )


@lean_kernel
def _fraction(needed_j: float, left_j: float) -> float:
    return needed_j / max(left_j, 1e-300)


@lean_kernel
def _offer_others(
    task: np.record,
    chosen: int,
    servers: Records,
    pools: Records,
    service_use: Records,
    own_routes: Records,
    offered: Ints,
) -> None:
    """Offer the other UAVs, the fastest first. The last place is kept for the current choice."""
    for place in range(AT_OTHER, SITES):
        offered[place], soonest_s = NO_SERVER, np.inf
        for uav in range(len(servers) - 1):
            taken = False
            for earlier in range(AT_HOME, place):
                taken |= offered[earlier] == uav
            if taken or _is_full(task, uav, servers, service_use):
                continue
            time_s = _time_s(own_routes[uav], pools)
            if uav == chosen and place == SITES - 1:
                time_s = 0.0
            if time_s < soonest_s:
                offered[place], soonest_s = uav, time_s
