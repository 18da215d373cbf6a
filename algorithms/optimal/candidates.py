"""The choices that a proof must cover."""

from jc5a.algorithms.core import Options, build_options
from jc5a.envs import InputError, Slot
from jc5a.envs.common import Floats

# Each takes about 200 bytes.
_MAX_CHOICES = 15_000_000


def choice_count(slot: Slot) -> int:
    """ISDs times their columns: local, and each server behind each home that they may use."""
    homes = len(slot.uavs) if slot.association == "free" else 1
    return len(slot.isds) * (1 + homes * (len(slot.uavs) + 1))


def check_size(slot: Slot) -> None:
    """Refuse a slot whose choices would not fit in memory."""
    if (choices := choice_count(slot)) > _MAX_CHOICES:
        raise InputError(
            f"a proof or bound takes at most {_MAX_CHOICES} ISDs times homes times sites, "
            f"not {choices}; use ils without certify"
        )


def every_option(slot: Slot, uav_xy_m: Floats, uav_altitude_m: Floats | None) -> Options:
    """The options with every neighbour, and under free association every home."""
    check_size(slot)
    return build_options(slot, uav_xy_m, altitude_m=uav_altitude_m, homes=None)
