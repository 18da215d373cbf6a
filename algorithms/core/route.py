"""One route: one way to run a task. This is the solvers' only statement of the cost model.

The table of routes, a placement's workload and the agents' draft all come from `describe_route`.
The referee keeps its own arithmetic, because it is the independent check.
"""

from typing import NamedTuple

from jc5a.algorithms.core.tables import Tables
from jc5a.algorithms.jit import inline_kernel, kernel
from jc5a.envs import model
from jc5a.envs.common import Floats
from jc5a.envs.model import UNUSED

UP, HOP, RUN = range(3)
"""The stages of an offloaded task: its uplink, its relay or backhaul, and its server's CPU."""

pool_count = kernel(model.pool_count)
backhaul_pool = inline_kernel(model.backhaul_pool)
_relay_pool = inline_kernel(model.relay_pool)
_uplink_pool = inline_kernel(model.uplink_pool)
_cpu_pool = inline_kernel(model.cpu_pool)


class Route(NamedTuple):
    """What a task uses and pays on one route."""

    pool: tuple[int, int, int]
    """The pool of each stage, or `UNUSED`."""
    stage_s: tuple[float, float, float]
    """The time of each stage with its whole pool."""
    fixed_s: float
    """The delay that no share changes: local computing or fetching a service, and waiting."""
    server_j: float
    """The energy that the server spends on computing, for the least fraction that is allowed."""
    fixed_cost_s: float
    """The cost that is no delay and that no share changes: priced computing energy and work."""


@inline_kernel
def least_fraction(tables: Tables, task: int) -> float:
    """The least fraction that the task may offload. A route's times are for the whole task."""
    return float(tables.isds[task]["least_fraction"]) if len(tables.isds) else 1.0


@inline_kernel
def describe_route(
    tables: Tables, up_bps: float, hop_bps: Floats, task: int, home: int, server: int
) -> Route:
    """Describe a route. The `server` is a UAV, `uavs` for the MBS, or `uavs + 1` for the ISD."""
    uavs = len(hop_bps)
    if server > uavs:
        unused, local_s = (UNUSED, UNUSED, UNUSED), tables.local_s[task]
        return Route(unused, (0.0, 0.0, 0.0), local_s, 0.0, tables.local_fixed_cost_s[task])

    bits, cycles = tables.bits[task], tables.cycles[task]
    hop_pool, hop_s = UNUSED, 0.0
    if server != home:
        hop_pool = backhaul_pool(uavs) if server == uavs else _relay_pool(uavs)
        hop_s = bits / hop_bps[home, server]
    pool = (_uplink_pool(home), hop_pool, _cpu_pool(uavs, server))
    stage_s = (bits / up_bps, hop_s, cycles / tables.cpu_hz[server])
    fixed_s = tables.fetch_s[task] if server < uavs and not tables.cached[server, task] else 0.0
    server_j = cycles * tables.j_per_cycle[server]
    fixed_cost_s = server_j * tables.energy_weight[server]
    server_j *= least_fraction(tables, task)
    for stage in range(3):
        if pool[stage] != UNUSED:
            fixed_s += tables.pool_backlog_s[pool[stage]]
            if tables.pool_price[pool[stage]] > 0.0:  # A dead link's time may be infinite.
                fixed_cost_s += tables.pool_price[pool[stage]] * stage_s[stage]
    return Route(pool, stage_s, fixed_s, server_j, fixed_cost_s)
