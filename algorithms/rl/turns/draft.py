"""The draft: an unfinished decision, which the devices change one at a time.

The draft's cost gives the reward of a step in training. It is never used to score an agent, and no
agent searches with it.
"""

import numpy as np

from jc5a.algorithms.core import (
    HOP,
    RUN,
    UP,
    Tables,
    build_links,
    describe_route,
    pool_count,
    tabulate,
)
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel, records
from jc5a.envs import IDLE, LOCAL, MBS, Decision, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import (
    BACKHAUL,
    CPU,
    RELAY,
    UPLINK,
    Caches,
    local_j,
    split_pools,
    stage_pools,
)

STAGE_COUNT = 3
"""The number of stages of an offloaded task: the upload, the hop to the server, and computing."""
OVERRUN_S = 10.0
"""The penalty for spending twice an ISD's budget, or one joule more than a server's budget."""

# The servers are the UAVs and then the MBS. The next index means local computing. An unused stage
# has the spare last pool.
TASK = records(
    "deadline_s local_j tx_w budget_j price delay_s",
    indices="home service server counted_at",
)
STAGE = records("whole_s allocation_weight time_s", indices="pool")
SERVER = records("tx_w price flown_j limit_j spent_j cache_size services")
ROUTE = records("up_s hop_s run_s fixed_s server_j", indices="up_pool hop_pool run_pool")
POOL = records("total_weight tasks time_s late_s tight_s")
SERVICE_USE = records("running")


class Draft:
    """Each task's site and allocation weights, and the UAVs' moves. Every task starts local."""

    def __init__(self, slot: Slot, limit_j: Floats) -> None:
        isds, uavs, mbs = slot.isds, slot.uavs, slot.mbs
        self.slot, self.local = slot, len(uavs) + 1
        self.tasks = _table(
            TASK,
            len(isds),
            deadline_s=slot.tasks.deadline_s,
            local_j=local_j(slot),
            tx_w=isds.tx_w,
            budget_j=isds.budget_j,
            price=isds.energy_weight,
            home=isds.home,
            service=slot.tasks.service,
            server=self.local,
        )
        self.servers = _table(
            SERVER,
            len(uavs) + 1,
            tx_w=[*uavs.tx_w, 0.0],
            price=[*uavs.energy_weight, mbs.energy_weight],
            limit_j=[*limit_j, mbs.budget_j],
            cache_size=[*uavs.cache_size, np.inf],
        )
        self.pools: Records = np.zeros(pool_count(len(uavs)), POOL)
        self.stages: Records = np.zeros((len(isds), STAGE_COUNT), STAGE)
        self.service_use: Records = np.zeros((len(uavs) + 1, slot.services.count), SERVICE_USE)
        self.routes: Records = np.zeros((len(isds), len(uavs) + 2), ROUTE)
        self._tables = tabulate(slot)
        self.arrays = (
            self.tasks,
            self.stages,
            self.servers,
            self.pools,
            self.service_use,
            self.routes,
        )
        self.weight = float(slot.deadline_weight)

    def fly(self, uav_xy_m: Floats, altitude_m: Floats | None) -> None:
        """Move the UAVs to these positions, and update the cost."""
        self.uav_xy_m, self.altitude_m = uav_xy_m, altitude_m
        links = build_links(self.slot, uav_xy_m, altitude_m, self.slot.isds.home)
        _list_routes(self._tables, links.up_bps, links.hop_bps, links.homes, self.routes)
        self.servers["flown_j"][:-1] = links.flown_j
        self.cost_s = settle(*self.arrays, self.weight)

    def adopt(self, sites: Ints, weights: Floats) -> None:
        """Take every site, and the allocation weight of every stage, from a solver."""
        self.tasks["server"] = np.select(
            [sites >= 0, sites == MBS], [sites, self.local - 1], self.local
        )
        self.stages["allocation_weight"] = weights
        self.cost_s = settle(*self.arrays, self.weight)

    @property
    def sites(self) -> Ints:
        """The sites, numbered as in a `Decision`."""
        sites = np.array([*range(self.local - 1), MBS, LOCAL])[self.tasks["server"]]
        return np.where(self.slot.tasks.present, sites, IDLE)

    def decision(self, caches: Caches) -> Decision:
        """Convert the draft to a `Decision`."""
        sites, weights = self.sites, np.empty((len(self.tasks), STAGE_COUNT + 1))
        weights[:, [UPLINK, RELAY, BACKHAUL, CPU]] = self.stages["allocation_weight"][
            :, [UP, HOP, HOP, RUN]
        ]
        pools = stage_pools(self.slot, sites)
        return Decision(
            uav_xy_m=self.uav_xy_m,
            caches=caches,
            sites=sites,
            shares=split_pools(pools, np.maximum(weights, 1e-300)),
            uav_altitude_m=self.altitude_m,
        )


def _table(kind: np.dtype[np.record], rows: int, **columns: object) -> Records:
    table = np.zeros(rows, kind)
    for name, values in columns.items():
        table[name] = values
    return table


@lean_kernel
def _list_routes(
    tables: Tables, up_bps: Floats, hop_bps: Floats, homes: Ints, routes: Records
) -> None:
    """Fill `routes[isd, server]` with each task's routes through its home UAV."""
    pools = pool_count(len(hop_bps))
    for isd, home in enumerate(homes):
        for server in range(routes.shape[1]):
            route = describe_route(tables, up_bps[isd], hop_bps, isd, home, server)
            entry = routes[isd, server]
            entry["up_s"], entry["hop_s"], entry["run_s"] = route.stage_s
            entry["up_pool"], entry["hop_pool"] = route.pool[UP] % pools, route.pool[HOP] % pools
            entry["run_pool"] = route.pool[RUN] % pools
            entry["fixed_s"], entry["server_j"] = route.fixed_s, route.server_j


@inline_kernel
def stage_use(route: np.record, stage: int) -> tuple[int, float]:
    """Return the pool of one stage of a route, and the stage's time with the whole pool."""
    if stage == UP:
        return route["up_pool"], route["up_s"]
    if stage == HOP:
        return route["hop_pool"], route["hop_s"]
    return route["run_pool"], route["run_s"]


@lean_kernel
def settle(
    tasks: Records,
    stages: Records,
    servers: Records,
    pools: Records,
    service_use: Records,
    routes: Records,
    weight: float,
) -> float:
    """Compute times, loads and energy from the sites and weights, and return the cost."""
    for pool in pools:
        pool["total_weight"] = pool["tasks"] = 0.0
    for server in servers:
        server["spent_j"], server["services"] = server["flown_j"], 0.0
    for isd, task in enumerate(tasks):
        service_use[task["counted_at"], task["service"]]["running"] = 0.0
        for index in range(STAGE_COUNT):
            stage = stages[isd, index]
            number, whole_s = stage_use(routes[isd, task["server"]], index)
            stage["pool"], stage["whole_s"] = number, whole_s
            pools[number]["total_weight"] += stage["allocation_weight"]
            pools[number]["tasks"] += 1
    cost_s = 0.0
    for isd, task in enumerate(tasks):
        route, delay_s, spent_j = routes[isd, task["server"]], 0.0, task["local_j"]
        for stage in stages[isd]:
            used = stage["pool"] < len(pools) - 1
            total = pools[stage["pool"]]["total_weight"]
            stage["time_s"] = stage["whole_s"] * total / stage["allocation_weight"] if used else 0.0
            delay_s += stage["time_s"]
        if task["server"] < len(servers):
            server, home = servers[task["server"]], servers[task["home"]]
            service = service_use[task["server"], task["service"]]
            server["services"] += service["running"] == 0
            service["running"] += 1
            task["counted_at"] = task["server"]
            server["spent_j"] += route["server_j"]
            home["spent_j"] += home["tx_w"] * stages[isd, HOP]["time_s"]
            spent_j = task["tx_w"] * stages[isd, UP]["time_s"]
        delay_s += route["fixed_s"]
        task["delay_s"] = delay_s
        cost_s += delay_s + weight * max(delay_s - task["deadline_s"], 0.0)
        cost_s += task["price"] * spent_j
        if spent_j > task["budget_j"] > 0:
            cost_s += OVERRUN_S * np.log2(spent_j / task["budget_j"])
    for server in servers:
        over_j = server["spent_j"] - max(server["limit_j"], server["flown_j"])
        cost_s += server["price"] * server["spent_j"] + OVERRUN_S * max(over_j, 0.0)
    return cost_s
