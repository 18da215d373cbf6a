"""The draft: an unfinished decision, which the devices change one at a time.

The draft's cost gives the reward of a step in training. It is never used to score an agent, and no
agent searches with it.
"""

import numpy as np

from jc5a.algorithms.core import HOP, RUN, UP
from jc5a.algorithms.jit import Records, lean_kernel, records
from jc5a.envs import IDLE, LOCAL, MBS, Decision, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import (
    BACKHAUL,
    CPU,
    RELAY,
    UPLINK,
    Caches,
    fetch_s,
    flight_j,
    link_rates,
    local_j,
    split_pools,
    stage_pools,
)

LEGS = 3
"""The number of stages of an offloaded task: the upload, the hop to the server, and computing."""
OVERRUN_S = 10.0
"""The penalty for spending twice an ISD's budget, or one joule more than a server's budget."""

# The servers are the UAVs and then the MBS. The next index means local computing. The pools have
# the referee's numbers, and the next index means that a stage is unused.
TASK = records(
    "bits cycles deadline_s local_s local_j fetch_s uplink_s tx_w budget_j price delay_s",
    indices="home service server counted_at",
)
STAGE = records("whole_s allocation_weight time_s", indices="pool")
SERVER = records(
    "cpu_hz j_per_cycle tx_w price flown_j limit_j spent_j cache_size services",
)
POOL = records("total_weight tasks time_s late_s tight_s")
SERVICE_USE = records("running", flags="held")


class Draft:
    """Each task's site and allocation weights, and the UAVs' moves. Every task starts local."""

    def __init__(self, slot: Slot, limit_j: Floats) -> None:
        isds, uavs, mbs = slot.isds, slot.uavs, slot.mbs
        self.slot, self.local = slot, len(uavs) + 1
        self.tasks = _table(
            TASK,
            len(isds),
            bits=slot.tasks.bits,
            cycles=slot.tasks.cycles,
            deadline_s=slot.tasks.deadline_s,
            local_s=slot.local_s,
            local_j=local_j(slot),
            fetch_s=fetch_s(slot),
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
            cpu_hz=[*uavs.cpu_hz, mbs.cpu_hz],
            j_per_cycle=[*uavs.j_per_cycle, mbs.j_per_cycle],
            tx_w=[*uavs.tx_w, 0.0],
            price=[*uavs.energy_weight, mbs.energy_weight],
            limit_j=[*limit_j, mbs.budget_j],
            cache_size=[*uavs.cache_size, np.inf],
        )
        self.pools: Records = np.zeros(2 * len(uavs) + 4, POOL)
        self.stages: Records = np.zeros((len(isds), LEGS), STAGE)
        self.service_use: Records = np.zeros((len(uavs) + 1, slot.services.count), SERVICE_USE)
        self.service_use["held"][:-1], self.service_use["held"][-1] = slot.cached(), True
        self.hop_s_per_bit = np.zeros((len(uavs), len(uavs) + 1))
        self.parts = (
            self.tasks,
            self.stages,
            self.servers,
            self.pools,
            self.service_use,
            self.hop_s_per_bit,
        )
        self.weight = float(slot.deadline_weight)

    def fly(self, uav_xy_m: Floats, altitude_m: Floats | None) -> None:
        """Move the UAVs to these positions, and update the cost."""
        self.uav_xy_m, self.altitude_m = uav_xy_m, altitude_m
        rates = link_rates(self.slot, uav_xy_m, altitude_m)
        with np.errstate(divide="ignore", invalid="ignore"):
            self.tasks["uplink_s"] = self.slot.tasks.bits / rates.uplink_bps
            self.hop_s_per_bit[:, :-1] = 1 / rates.relay_bps
            self.hop_s_per_bit[:, -1] = 1 / rates.backhaul_bps
        self.servers["flown_j"][:-1] = flight_j(self.slot, uav_xy_m, altitude_m)
        self.cost_s = settle(*self.parts, self.weight)

    def adopt(self, sites: Ints, weights: Floats) -> None:
        """Take every site, and the allocation weight of every stage, from a solver."""
        self.tasks["server"] = np.select(
            [sites >= 0, sites == MBS], [sites, self.local - 1], self.local
        )
        self.stages["allocation_weight"] = weights
        self.cost_s = settle(*self.parts, self.weight)

    @property
    def sites(self) -> Ints:
        """The sites, numbered as in a `Decision`."""
        sites = np.array([*range(self.local - 1), MBS, LOCAL])[self.tasks["server"]]
        return np.where(self.slot.tasks.present, sites, IDLE)

    def decision(self, caches: Caches) -> Decision:
        """Convert the draft to a `Decision`."""
        sites, weights = self.sites, np.empty((len(self.tasks), LEGS + 1))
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
def stage_use(
    task: np.record, server: int, stage: int, servers: Records, hop_s_per_bit: Floats
) -> tuple[int, float]:
    """Return the pool of one stage of a route, and the stage's time with the whole pool."""
    uavs, home = len(servers) - 1, int(task["home"])
    if server > uavs or (stage == HOP and server == home):
        return 2 * uavs + 3, 0.0
    if stage == UP:
        return home, task["uplink_s"]
    if stage == HOP:
        return 2 * uavs + 1 + (server == uavs), task["bits"] * hop_s_per_bit[home, server]
    return uavs + server, task["cycles"] / servers[server]["cpu_hz"]


@lean_kernel
def settle(
    tasks: Records,
    stages: Records,
    servers: Records,
    pools: Records,
    service_use: Records,
    hop_s_per_bit: Floats,
    weight: float,
) -> float:
    """Compute times, loads and energy from the sites and weights, and return the cost."""
    for pool in pools:
        pool["total_weight"] = pool["tasks"] = 0.0
    for server in servers:
        server["spent_j"], server["services"] = server["flown_j"], 0.0
    for isd, task in enumerate(tasks):
        service_use[task["counted_at"], task["service"]]["running"] = 0.0
        for index in range(LEGS):
            stage = stages[isd, index]
            number, whole_s = stage_use(task, int(task["server"]), index, servers, hop_s_per_bit)
            stage["pool"], stage["whole_s"] = number, whole_s
            pools[number]["total_weight"] += stage["allocation_weight"]
            pools[number]["tasks"] += 1
    cost_s = 0.0
    for isd, task in enumerate(tasks):
        delay_s, spent_j = 0.0, task["local_j"]
        for stage in stages[isd]:
            used = stage["pool"] < len(pools) - 1
            total = pools[stage["pool"]]["total_weight"]
            stage["time_s"] = stage["whole_s"] * total / stage["allocation_weight"] if used else 0.0
            delay_s += stage["time_s"]
        if task["server"] < len(servers):
            server, home = servers[task["server"]], servers[task["home"]]
            service = service_use[task["server"], task["service"]]
            delay_s += 0.0 if service["held"] else task["fetch_s"]
            server["services"] += service["running"] == 0
            service["running"] += 1
            task["counted_at"] = task["server"]
            server["spent_j"] += server["j_per_cycle"] * task["cycles"]
            home["spent_j"] += home["tx_w"] * stages[isd, HOP]["time_s"]
            spent_j = task["tx_w"] * stages[isd, UP]["time_s"]
        else:
            delay_s = task["local_s"]
        task["delay_s"] = delay_s
        cost_s += delay_s + weight * max(delay_s - task["deadline_s"], 0.0)
        cost_s += task["price"] * spent_j
        if spent_j > task["budget_j"] > 0:
            cost_s += OVERRUN_S * np.log2(spent_j / task["budget_j"])
    for server in servers:
        over_j = server["spent_j"] - max(server["limit_j"], server["flown_j"])
        cost_s += server["price"] * server["spent_j"] + OVERRUN_S * max(over_j, 0.0)
    return cost_s
