"""Every site that each task could go to, at fixed UAV positions: the data of SP1."""

from typing import NamedTuple

import numpy as np

from jc5a.algorithms.core.budgets import SLACK, overrun_price
from jc5a.algorithms.core.tables import HOP, UP, Links, Tables, build_links, fill_stages, tabulate
from jc5a.algorithms.jit import inline_kernel, lean_kernel
from jc5a.envs import IDLE, LOCAL, MBS, Slot
from jc5a.envs.common import Bools, Floats, Ints
from jc5a.envs.model import UNUSED, uplink

AT_ISD, AT_MBS, AT_HOME = range(3)
"""The first columns. The home UAV's neighbours follow, the nearest first.

Where homes are chosen, a block like `AT_MBS` onwards follows for each further home.
"""

# A stage is hopeless if it takes this many times the cost of running its task locally.
_HOPELESS = 10.0


class Routes(NamedTuple):
    """A placement that chooses homes too. Both have an entry per ISD."""

    sites: Ints
    homes: Ints


class Options(NamedTuple):
    """A row per ISD, a column per candidate site and, where there is a third axis, its legs.

    An idle ISD has only its local column, at no cost.
    """

    site: Ints
    allowed: Bools
    root_s: Floats
    pool: Ints
    """The pool of the `UP` leg is also the number of the column's home."""
    fixed_s: Floats
    server: Ints
    """Whose energy a column spends: a UAV, then the MBS, then nobody."""
    server_j: Floats
    spare_j: Floats
    """Per server: its budget less its flight."""
    local_cost_s: Floats
    """With priced lateness and energy."""
    deadline_s: Floats
    uplink_limit_s: Floats
    isd_tx_w: Floats
    home: Ints
    """The slot's own, which the first block of columns goes through."""
    uav_tx_w: Floats
    service: Ints
    """Renumbered over the services asked for in this slot."""
    cache_size: Ints
    fallback: Ints
    """A column that needs no cache, for a task that fits nowhere."""
    deadline_weight: float
    overrun_price: float
    isd_energy_price: Floats
    uav_energy_price: Floats
    energy_cost_s: Floats
    """The priced energy of computing in each column."""
    flight_s: float
    """The priced energy of flight, which no column changes."""

    def sites(self, columns: Ints) -> Ints:
        """The sites that one chosen column per row stands for."""
        return self.site[np.arange(len(columns)), columns]

    def routes(self, columns: Ints) -> Routes:
        """The sites and homes that one chosen column per row stands for."""
        homes = self.pool[np.arange(len(columns)), columns, UP]
        return Routes(self.sites(columns), np.where(columns == AT_ISD, self.home, homes))

    def matching(self, routes: Routes) -> Bools:
        """Per row and column: whether it is the route's. A row may have no such column."""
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
) -> Options:
    """The options with the UAVs at the given positions, relaying to `neighbours` UAVs or all.

    Under free association a task may upload to `homes` UAVs or all: its own, then the fastest.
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
    return options_over(slot, tabulate(slot), links, neighbours, allow_local)


def options_over(
    slot: Slot, tables: Tables, links: Links, neighbours: int | None, allow_local: bool
) -> Options:
    """The options that go through the homes of these links."""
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
        energy_cost_s=np.empty(shape),
        flight_s=float(uavs.energy_weight.dot(links.flown_j)),
    )
    _fill(tables, via, up_bps, near.copy(), links.hop_bps, bool(allow_local), options)
    return options


@inline_kernel
def hopeless_root_s(local_cost_s: float) -> float:
    """The square root of the time from which a stage is hopeless, even with its whole pool."""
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
    """Behind each of a task's homes in `via` lie the MBS, and the UAVs `near` it, itself first."""
    uavs, width, spare_j = len(near), 1 + near.shape[1], options.spare_j
    for task in range(len(via)):
        present, local_s = tables.bits[task] > 0, tables.local_s[task]
        must_offload = present and (tables.local_overrun_j[task] > 0 or not allow_local)
        options.site[task, AT_ISD] = LOCAL if present else IDLE
        options.server[task, AT_ISD], options.allowed[task, AT_ISD] = uavs + 1, not must_offload
        options.fixed_s[task, AT_ISD] = local_s
        options.energy_cost_s[task, AT_ISD] = tables.local_energy_cost_s[task]
        for leg in range(3):
            options.pool[task, AT_ISD, leg] = UNUSED
        late_s = options.deadline_weight * max(local_s - options.deadline_s[task], 0.0)
        options.local_cost_s[task] = local_s + late_s + tables.local_energy_cost_s[task]
        options.fallback[task] = AT_MBS if must_offload else AT_ISD

        # A task that has to go up may, whatever its budget says: the overrun is then flagged.
        limit_s, fastest_bps, stranded = tables.uplink_limit_s[task], 0.0, must_offload
        if must_offload:
            for choice in range(via.shape[1]):
                fastest_bps = max(fastest_bps, up_bps[task, choice])
            limit_s = max(limit_s, tables.bits[task] / fastest_bps)
        options.uplink_limit_s[task] = limit_s
        hopeless = hopeless_root_s(options.local_cost_s[task])
        for column in range(AT_MBS, options.site.shape[1]):
            choice, place = (column - AT_MBS) // width, (column - AT_MBS) % width
            home, root_s = via[task, choice], options.root_s[task, column]
            server = near[home, place - 1] if place else uavs
            route, pool = (task, home, server), options.pool[task, column]
            options.fixed_s[task, column] = fill_stages(
                tables, up_bps[task, choice], hop_bps, route, root_s, pool
            )
            server_j = tables.cycles[task] * tables.j_per_cycle[server]
            options.site[task, column] = server if place else MBS
            options.server[task, column], options.server_j[task, column] = server, server_j
            options.energy_cost_s[task, column] = server_j * tables.energy_weight[server]
            allowed = present and root_s[UP] ** 2 <= limit_s * (1 + SLACK)
            allowed &= server_j <= spare_j[server] * (1 + SLACK)
            allowed &= options.uav_tx_w[home] * root_s[HOP] ** 2 <= spare_j[home] * (1 + SLACK)
            allowed &= place == 0 or options.cache_size[server] > 0
            # Running locally beats a hopeless route, whose huge times would ruin a solver's scale.
            for leg in range(3):
                if root_s[leg] > hopeless and not must_offload:
                    root_s[leg], allowed = hopeless, False
            options.allowed[task, column] = allowed
            stranded &= not allowed
        options.allowed[task, AT_MBS] |= stranded
