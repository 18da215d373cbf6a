"""The table of all the routes that a proof must cover."""

from dataclasses import replace

import numpy as np

from jc5a.algorithms.core import (
    ALTITUDE_CHOICE,
    HOMES,
    ISD_SETTINGS,
    MISSION,
    NO_ISDS,
    NO_LIMIT_S,
    ROUTE_COSTS,
    Options,
    Planner,
)
from jc5a.algorithms.placement.search import route_table
from jc5a.envs import InputError, Slot
from jc5a.envs.common import Floats
from jc5a.envs.model import TOLERANCE

# Each entry of the route table takes about 200 bytes.
_MAX_CHOICES = 15_000_000


def choice_count(slot: Slot) -> int:
    """The size of the route table. Each ISD has a local route, and one per home and server."""
    homes = len(slot.uavs) if slot.association == "free" else 1
    return len(slot.isds) * (1 + homes * (len(slot.uavs) + 1))


def check_provable(slot: Slot, copies: int = 1) -> None:
    """Raise `InputError` if a proof cannot cover the slot, or `copies` tables would be too big."""
    # The caller fixes the altitudes, as it fixes the positions.
    covered = ROUTE_COSTS | HOMES | ALTITUDE_CHOICE | ISD_SETTINGS | MISSION
    if uncovered := sorted(slot.options - covered):
        raise InputError(f"a proof or bound does not cover the option '{uncovered[0]}'; use ils")
    if (choices := choice_count(slot)) > (limit := _MAX_CHOICES // copies):
        raise InputError(
            f"the slot is too large for a proof or bound: it has {choices} routes (ISDs times "
            f"homes times sites), and the limit is {limit}; use ils without certify"
        )


def every_option(planner: Planner, uav_xy_m: Floats) -> Options:
    """The route table with every neighbour and, under free association, every home UAV.

    The Lagrangian is exact for a split task, or a chosen power, only if nothing but delay counts.
    So this table leaves out the energy that depends on those choices. Its bound is still valid.
    """
    slot = planner.slot
    check_provable(slot)
    options = route_table(planner, uav_xy_m)
    if not len(options.isds):
        return options
    options = options._replace(
        servers=None,
        isd_energy_price=0 * options.isd_energy_price,
        uplink_limit_s=np.full(len(slot.isds), NO_LIMIT_S),
    )
    if not slot.partial_offloading:
        return options._replace(isds=NO_ISDS)
    no_power_w = np.zeros(len(slot.uavs))
    no_power_w.setflags(write=False)  # Like the slot's arrays, so that the kernels are reused.
    return options._replace(
        uav_energy_price=0 * options.uav_energy_price,
        uav_tx_w=no_power_w,
        server_j=0 * options.server_j,
        fixed_cost_s=0 * options.fixed_cost_s,
    )


def with_tolerance(slot: Slot, budgets: bool) -> Slot:
    """The slot with the budgets that the referee really enforces, or with none."""
    factor, extra_j = 1 + 1.001 * TOLERANCE, 0.0 if budgets else 1e18
    return replace(
        slot,
        isds=replace(slot.isds, budget_j=slot.isds.budget_j * factor + extra_j),
        uavs=replace(slot.uavs, budget_j=slot.uavs.limit_j * factor + extra_j, battery_j=None),
        mbs=slot.mbs.model_copy(update={"budget_j": slot.mbs.budget_j * factor + extra_j}),
    )
