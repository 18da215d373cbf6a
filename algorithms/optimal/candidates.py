"""The table of all the routes that a proof must cover."""

from jc5a.algorithms.core import ALTITUDE_CHOICE, HOMES, ROUTE_COSTS, Options, build_options
from jc5a.envs import InputError, Slot
from jc5a.envs.common import Floats

# Each entry of the route table takes about 200 bytes.
_MAX_CHOICES = 15_000_000


def choice_count(slot: Slot) -> int:
    """The size of the route table. Each ISD has a local route, and one per home and server."""
    homes = len(slot.uavs) if slot.association == "free" else 1
    return len(slot.isds) * (1 + homes * (len(slot.uavs) + 1))


def check_provable(slot: Slot) -> None:
    """Raise `InputError` if a proof cannot cover the slot, or would not fit in memory."""
    # The caller fixes the altitudes, as it fixes the positions.
    if uncovered := sorted(slot.options - ROUTE_COSTS - HOMES - ALTITUDE_CHOICE):
        raise InputError(f"a proof or bound does not cover the option '{uncovered[0]}'; use ils")
    if (choices := choice_count(slot)) > _MAX_CHOICES:
        raise InputError(
            f"the slot is too large for a proof or bound: it has {choices} routes (ISDs times "
            f"homes times sites), and the limit is {_MAX_CHOICES}; use ils without certify"
        )


def every_option(slot: Slot, uav_xy_m: Floats, uav_altitude_m: Floats | None) -> Options:
    """The route table with every neighbour and, under free association, every home UAV."""
    check_provable(slot)
    return build_options(slot, uav_xy_m, altitude_m=uav_altitude_m, homes=None)
