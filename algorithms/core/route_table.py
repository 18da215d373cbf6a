"""The routes that each task can take at fixed UAV positions. This is the input of SP1."""

from typing import Any, NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK, overrun_price
from jc5a.algorithms.core.isd_choices import IsdChoices
from jc5a.algorithms.core.route import HOP, UP, Route, describe_route, least_fraction
from jc5a.algorithms.core.tables import Links, Tables, build_links, tabulate, tabulate_servers
from jc5a.algorithms.jit import Records, inline_kernel, lean_kernel
from jc5a.envs import IDLE, LOCAL, MBS, Slot
from jc5a.envs.common import Bools, Floats, Ints
from jc5a.envs.model import UNUSED, uplink

AT_ISD, AT_MBS, AT_HOME = range(3)
"""The indices of the first three routes. The home UAV's neighbours follow, the nearest first.

Under free association, the routes from `AT_MBS` onwards are repeated for each further home UAV.
"""

# A stage is hopeless if it takes this many times the cost of running its task locally.
_HOPELESS = 10.0


class Routes(NamedTuple):
    """A placement that also chooses the home UAVs, for scenarios with free association."""

    sites: Ints
    """Where each task runs: `LOCAL`, `MBS`, `IDLE` or the index of a UAV. Shape `(isds,)`."""
    homes: Ints
    """The index of the UAV that each ISD uploads to. Shape `(isds,)`."""


class Options(NamedTuple):
    """The table of routes. Its arrays are indexed by `[task, route]` or `[task, route, stage]`.

    An idle ISD has only its local route, which costs nothing. Fields that `Workload` also has mean
    the same here.
    """

    site: Ints
    allowed: Bools
    root_s: Floats
    pool: Ints
    """Each stage's pool. The pool of the `UP` stage is also the index of the route's home UAV."""
    fixed_s: Floats
    server: Ints
    """The server whose energy a route spends: a UAV, `uavs` for the MBS, or `uavs + 1` for none."""
    server_j: Floats
    spare_j: Floats
    """Each server's energy budget minus its flight energy."""
    local_cost_s: Floats
    """Each task's cost on its own ISD, including the lateness penalty and `fixed_cost_s`."""
    deadline_s: Floats
    uplink_limit_s: Floats
    isd_tx_w: Floats
    home: Ints
    """Each ISD's home UAV in the slot. The first block of routes goes through this UAV."""
    uav_tx_w: Floats
    service: Ints
    """Each task's service. Only the services requested in this slot are numbered."""
    cache_size: Ints
    fallback: Ints
    """For each task, a route that needs no cache. A task that fits nowhere else takes it."""
    deadline_weight: float
    overrun_price: float
    isd_energy_price: Floats
    uav_energy_price: Floats
    fixed_cost_s: Floats
    """See `Route`, also for `fixed_s` and `server_j`."""
    flight_s: float
    """The energy cost of flight, which does not depend on the routes."""
    isds: Records
    servers: Any

    def sites(self, chosen: Ints) -> Ints:
        """Convert one route index per task into sites."""
        return self.site[np.arange(len(chosen)), chosen]

    def routes(self, chosen: Ints) -> Routes:
        """Convert one route index per task into sites and home UAVs."""
        homes = self.pool[np.arange(len(chosen)), chosen, UP]
        return Routes(self.sites(chosen), np.where(chosen == AT_ISD, self.home, homes))

    def matching(self, routes: Routes) -> Bools:
        """Mark the entry of each task's given site and home. A task may have no such entry."""
        via = self.pool[:, :, UP]
        at_home = (via == routes.homes[:, None]) | (via == UNUSED)
        matches: Bools = (self.site == routes.sites[:, None]) & at_home
        return matches


def build_options(
    slot: Slot,
    uav_xy_m: Floats,
    neighbours: int | None = None,
    allow_local: bool = True,
    altitude_m: Floats | None = None,
    homes: int | None = 1,
    choices: IsdChoices | None = None,
) -> Options:
    """Build the table of routes with the UAVs at the given positions.

    A home UAV may relay to its `neighbours` nearest UAVs. Under free association, a task may upload
    to `homes` UAVs: its own home first, then those with the fastest uplinks. For both arguments,
    `None` means all UAVs. See `Planner` for `choices`.
    """
    via = slot.isds.home
    if slot.association == "free" and homes != 1:
        every = np.tile(np.arange(len(slot.uavs)), (len(via), 1))
        rate_bps = uplink(
            slot, uav_xy_m, altitude_m, np.arange(len(via))[:, None], every
        ).rate_bps()
        slowness = np.where(every == via[:, None], -np.inf, -rate_bps)
        via = slowness.argsort(axis=1, kind="stable")[:, :homes]
    links = build_links(slot, uav_xy_m, altitude_m, via)
    return options_over(slot, tabulate(slot, choices), links, neighbours, allow_local)


def options_over(
    slot: Slot, tables: Tables, links: Links, neighbours: int | None, allow_local: bool
) -> Options:
    """Build the table of the routes that go through the home UAVs of `links`."""
    tasks, isds, uavs, count = slot.tasks, slot.isds, slot.uavs, len(slot.uavs)
    via, up_bps = links.homes.reshape(len(isds), -1).copy(), links.up_bps.reshape(len(isds), -1)
    apart_m2 = links.relay.paths.ground_m2 + links.relay.paths.height_m**2
    apart_m2.flat[:: count + 1] = -1.0
    near = apart_m2.argsort(axis=1, kind="stable")[
        :, : None if neighbours is None else neighbours + 1
    ]

    shape, spare_j = (len(isds), AT_MBS + via.shape[1] * (1 + near.shape[1])), np.zeros(count + 2)
    spare_j[:-1] = tables.limit_j
    spare_j[:count] = np.maximum(spare_j[:count] - links.flown_j, 0.0)
    options = Options(
        site=np.empty(shape, dtype=np.int64),
        allowed=np.empty(shape, dtype=bool),
        root_s=np.zeros((*shape, 3)),
        pool=np.empty((*shape, 3), dtype=np.int64),
        fixed_s=np.empty(shape),
        server=np.empty(shape, dtype=np.int64),
        server_j=np.zeros(shape),
        spare_j=spare_j,
        local_cost_s=np.empty(len(isds)),
        deadline_s=tasks.deadline_s,
        uplink_limit_s=np.empty(len(isds)),
        isd_tx_w=isds.tx_w,
        home=isds.home,
        uav_tx_w=uavs.tx_w,
        service=((np.bincount(tasks.service) > 0).cumsum() - 1)[tasks.service],
        cache_size=uavs.cache_size,
        fallback=np.empty(len(isds), dtype=np.int64),
        deadline_weight=float(slot.deadline_weight),
        overrun_price=overrun_price(slot.deadline_weight),
        isd_energy_price=tables.isd_energy_price,
        uav_energy_price=tables.uav_energy_price,
        fixed_cost_s=np.empty(shape),
        flight_s=float(uavs.energy_weight.dot(links.flown_j)),
        isds=tables.isds,
        servers=tabulate_servers(tables, links),
    )
    _fill(tables, via, up_bps, near.copy(), links.hop_bps, bool(allow_local), options)
    return options


@inline_kernel
def hopeless_root_s(local_cost_s: float) -> float:
    """The square root of the longest useful time of a stage that has its whole pool."""
    return float(np.sqrt(_HOPELESS * local_cost_s))


@lean_kernel
def _fill(
    tables: Tables,
    via: Ints,
    up_bps: Floats,
    near: Ints,
    hop_bps: Floats,
    allow_local: bool,
    options: Options,
) -> None:
    """Fill `options`. Each home in `via` leads to the MBS, to itself and to the UAVs `near` it."""
    uavs, width, spare_j = len(near), 1 + near.shape[1], options.spare_j
    for task in range(len(via)):
        present = tables.bits[task] > 0
        must_offload = present and (tables.local_overrun_j[task] > 0 or not allow_local)
        local = describe_route(tables, 1.0, hop_bps, task, options.home[task], uavs + 1)
        _store(options, task, AT_ISD, local)
        options.site[task, AT_ISD] = LOCAL if present else IDLE
        options.server[task, AT_ISD], options.allowed[task, AT_ISD] = uavs + 1, not must_offload
        late_s = options.deadline_weight * max(local.fixed_s - options.deadline_s[task], 0.0)
        options.local_cost_s[task] = local.fixed_s + late_s + local.fixed_cost_s
        options.fallback[task] = AT_MBS if must_offload else AT_ISD

        # A task that must be offloaded may always use its fastest uplink, even over budget.
        limit_s, fastest_bps, stranded = tables.uplink_limit_s[task], 0.0, must_offload
        if must_offload:
            for choice in range(via.shape[1]):
                fastest_bps = max(fastest_bps, up_bps[task, choice])
            limit_s = max(limit_s, tables.bits[task] / fastest_bps)
        options.uplink_limit_s[task] = limit_s
        least = least_fraction(tables, task)
        hopeless = hopeless_root_s(options.local_cost_s[task] / least)
        if len(tables.isds):  # A smaller fraction or a lower power may meet the ISD's budget.
            limit_s = np.inf
        for route in range(AT_MBS, options.site.shape[1]):
            choice, place = (route - AT_MBS) // width, (route - AT_MBS) % width
            home, root_s = via[task, choice], options.root_s[task, route]
            server = near[home, place - 1] if place else uavs
            remote = describe_route(tables, up_bps[task, choice], hop_bps, task, home, server)
            _store(options, task, route, remote)
            options.site[task, route] = server if place else MBS
            options.server[task, route] = server
            allowed = present and root_s[UP] ** 2 <= limit_s * (1 + SLACK)
            allowed &= remote.server_j <= spare_j[server] * (1 + SLACK)
            allowed &= least * options.uav_tx_w[home] * root_s[HOP] ** 2 <= spare_j[home] * (
                1 + SLACK
            )
            allowed &= place == 0 or options.cache_size[server] > 0
            # Running locally beats a hopeless route. Its times are clipped to keep solvers stable.
            for stage in range(3):
                if root_s[stage] > hopeless and not must_offload:
                    root_s[stage], allowed = hopeless, False
            options.allowed[task, route] = allowed
            stranded &= not allowed
        options.allowed[task, AT_MBS] |= stranded


@inline_kernel
def _store(options: Options, task: int, index: int, route: Route) -> None:
    for stage in range(3):
        options.pool[task, index, stage] = route.pool[stage]
        options.root_s[task, index, stage] = np.sqrt(route.stage_s[stage])
    options.fixed_s[task, index], options.server_j[task, index] = route.fixed_s, route.server_j
    options.fixed_cost_s[task, index] = route.fixed_cost_s
