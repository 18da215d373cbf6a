"""The rules of a slot.

Each check returns one message per violation. A message starts with the name of the rule.
"""

import numpy as np

from jc5a.envs.common import Floats, Ints, counted, squared_distances, squared_lengths
from jc5a.envs.model.decision import (
    AS_IN_SLOT,
    IDLE,
    LOCAL,
    SETTING_OPTIONS,
    STAGES,
    Decision,
    IsdSettings,
)
from jc5a.envs.model.mission import mission_breaches
from jc5a.envs.model.parameters import TOLERANCE
from jc5a.envs.model.pools import UNUSED, pool_names
from jc5a.envs.model.slot import Slot

_FITTING_HINT = "jc5a.algorithms.fit_caches(slot, sites) gives sites that fit"


def form_breaches(slot: Slot, decision: Decision) -> list[str]:
    """Check for faults that make scoring impossible: wrong shapes, NaN and unknown sites."""
    isds, uavs, sites = len(slot.isds), len(slot.uavs), decision.sites
    shapes = {
        "uav_xy_m": (decision.uav_xy_m.shape, (uavs, 2)),
        "caches": ((len(decision.caches),), (uavs,)),
        "sites": (sites.shape, (isds,)),
        "shares": (decision.shares.shape, (isds, len(STAGES))),
    }
    for name in ("homes", *IsdSettings._fields):
        if (values := getattr(decision, name)) is not None:
            shapes[name] = (values.shape, (isds,))
    if decision.uav_altitude_m is not None:
        shapes["uav_altitude_m"] = (decision.uav_altitude_m.shape, (uavs,))
    found = [
        f"size: {name} has shape {given}, but {isds} ISDs and {uavs} UAVs need {needed}"
        for name, (given, needed) in shapes.items()
        if given != needed
    ]
    if found:
        return found
    for name in ("uav_xy_m", "uav_altitude_m", "shares"):
        if (values := getattr(decision, name)) is not None and not np.isfinite(values).all():
            found.append(f"not finite: {name} holds NaN or infinity")
    present = slot.tasks.present
    for isd in ((present == (sites == IDLE)) | (sites < IDLE) | (sites >= uavs)).nonzero()[0]:
        if not present[isd]:
            found.append(f"site: ISD {isd} has no task but was given a site")
        elif sites[isd] == IDLE:
            found.append(f"site: the task of ISD {isd} was given no site")
        else:
            found.append(f"site: the task of ISD {isd} goes to a UAV that does not exist")
    if (homes := decision.homes) is not None:
        found += [
            f"home: the task of ISD {isd} uploads to a UAV that does not exist"
            for isd in np.flatnonzero(present & ((homes < AS_IN_SLOT) | (homes >= uavs)))
        ]
    return found


def home_breaches(slot: Slot, homes: Ints | None) -> list[str]:
    """Check that a decision changes a home UAV only if the association is free."""
    if homes is None or slot.association == "free":
        return []
    moved = slot.tasks.present & (homes != AS_IN_SLOT) & (homes != slot.isds.home)
    return [
        f"home: ISD {isd} is given UAV {homes[isd]}, but association is not free "
        f"and its home is UAV {slot.isds.home[isd]}"
        for isd in np.flatnonzero(moved)
    ]


def setting_breaches(slot: Slot, sites: Ints, settings: IsdSettings) -> list[str]:
    """Check that each fraction, frequency and power is in its range, and that its option is on."""
    # A task that is not offloaded has no fraction to check.
    fractions = np.where((sites == LOCAL) | (sites == IDLE), 1.0, settings.fractions)
    found = []
    for rule, option, values, highest, unit in zip(
        ("fraction", "frequency", "power"),
        SETTING_OPTIONS,
        (fractions, settings.local_cpu_hz, settings.tx_w),
        (np.ones(len(sites)), slot.isds.cpu_hz, slot.isds.tx_w),
        ("", " Hz", " W"),
        strict=True,
    ):
        in_range = (values > 0) & (values <= highest * (1 + TOLERANCE))
        allowed = getattr(slot, option) | (values >= highest * (1 - TOLERANCE))
        for isd in np.flatnonzero(~(in_range & allowed)):
            limit = f"{highest[isd]:.7g}{unit}"
            cause = f"it should be above 0 and at most {limit}"
            if in_range[isd]:
                cause = f"{option} is off, so it should be {limit}"
            found.append(f"{rule}: ISD {isd} is given {values[isd]:.7g}{unit}, but {cause}")
    return found


def share_breaches(slot: Slot, pools: Ints, shares: Floats) -> list[str]:
    """Check that each used stage has a positive share, and that each pool sums to at most 1."""
    used = pools != UNUSED
    found, used_shares = [], shares[used]
    if np.count_nonzero(used_shares <= 0):
        found = [
            f"share: ISD {isd} needs a positive {STAGES[stage]}_share, not {shares[isd, stage]:g}"
            for isd, stage in np.argwhere(used & (shares <= 0))
        ]
        used_shares = np.maximum(used_shares, 0)
    totals = np.bincount(pools[used], used_shares)
    for pool in (totals > 1 + TOLERANCE).nonzero()[0]:
        name = pool_names(len(slot.uavs))[int(pool)]
        found.append(f"pool: shares of the {name} sum to {totals[pool]:.7g}, more than 1")
    return found


def cache_breaches(slot: Slot, decision: Decision) -> list[str]:
    """Check that each cache fits, holds the services that its UAV runs, and gains no others."""
    found = []
    for uav, needed in enumerate(services_run(slot, decision.sites)):
        cache, size = decision.caches[uav], slot.uavs.cache_size[uav]
        held = set(cache)
        if len(held) < len(cache):
            found.append(f"cache: UAV {uav} lists a service twice")
        if len(held) > size:
            # The hint helps only if the sites need more services than the cache can hold.
            hint = f"; {_FITTING_HINT}" if len(needed) > size else ""
            found.append(
                f"cache: UAV {uav} holds {counted(len(held), 'service')} "
                f"but has room for {size}{hint}"
            )
        if lacking := set(needed) - held:
            found.append(f"cache: UAV {uav} runs services {sorted(lacking)} without holding them")
        if gained := held.difference(needed, slot.uavs.caches[uav]):
            found.append(f"cache: UAV {uav} gains services {sorted(gained)} that it does not run")
    return found


def services_run(slot: Slot, sites: Ints) -> list[list[int]]:
    """The distinct services that each UAV executes, in the order of their ISDs."""
    count, on_uav = slot.services.count, sites >= 0
    services: list[list[int]] = [[] for _ in slot.uavs.caches]
    for pair in dict.fromkeys((sites * count + slot.tasks.service)[on_uav].tolist()):
        services[pair // count].append(pair % count)
    return services


def flight_breaches(slot: Slot, uav_xy_m: Floats, altitude_m: Floats | None = None) -> list[str]:
    """Check the speed, altitude, area, separation, no-fly zones and end points of the UAVs."""
    flown_m = np.sqrt(squared_lengths(uav_xy_m - slot.uavs.xy_m))
    # A position may be rounded in a file, so the tolerance stays positive when the reach is 0.
    allowed_m = slot.reach_m + TOLERANCE * max(slot.reach_m, 1.0)
    found = [
        f"speed: UAV {uav} moves {flown_m[uav]:.7g} m, more than {slot.reach_m:g} m"
        for uav in (flown_m > allowed_m).nonzero()[0]
    ]
    if altitude_m is not None:
        found += _climb_breaches(slot, altitude_m)
    if slot.has_mission:
        found += mission_breaches(slot, uav_xy_m)
    separation_m = slot.flight.min_separation_m
    altitude_m = slot.uavs.altitude_m if altitude_m is None else altitude_m
    return found + position_breaches(uav_xy_m, slot.area_m, separation_m, altitude_m)


def _climb_breaches(slot: Slot, altitude_m: Floats) -> list[str]:
    change_m, range_m = np.abs(altitude_m - slot.altitudes()), slot.flight.altitude_range_m
    limit = f"more than {slot.climb_m:g} m" if range_m else "but there is no altitude_range_m"
    # An altitude may be rounded in a file. If no climb is allowed, the tolerance scales with it.
    allowed_m = slot.climb_m + TOLERANCE * (
        max(slot.climb_m, 1.0) if slot.climb_m else slot.altitudes()
    )
    found = [
        f"climb: UAV {uav} changes its altitude by {change_m[uav]:.7g} m, {limit}"
        for uav in np.flatnonzero(change_m > allowed_m)
    ]
    return found + altitude_breaches(altitude_m, range_m)


def altitude_breaches(altitude_m: Floats, range_m: tuple[float, float] | None) -> list[str]:
    """Check the range of the altitudes. The rule also applies to the starting altitudes."""
    if range_m is None:
        return []
    low_m, high_m = range_m
    outside = (altitude_m < low_m * (1 - TOLERANCE)) | (altitude_m > high_m * (1 + TOLERANCE))
    return [
        f"altitude: UAV {uav} is at {altitude_m[uav]:.7g} m, outside {low_m:g} to {high_m:g} m"
        for uav in np.flatnonzero(outside)
    ]


def position_breaches(
    uav_xy_m: Floats,
    area_m: tuple[float, float],
    min_separation_m: float,
    altitude_m: Floats | None = None,
) -> list[str]:
    """Check the area and the separation. Both rules also apply to the starting positions."""
    outside = np.abs(uav_xy_m / area_m - 0.5) > 0.5 + TOLERANCE
    found = [
        f"area: UAV {uav} is outside the {area_m[0]:g} by {area_m[1]:g} m area"
        for uav in (outside[:, 0] | outside[:, 1]).nonzero()[0]
    ]
    apart_m2 = squared_distances(uav_xy_m, uav_xy_m)
    if altitude_m is not None:
        apart_m2 = apart_m2 + (altitude_m[:, None] - altitude_m) ** 2
    apart_m = np.sqrt(apart_m2)
    too_close = [each.tolist() for each in (apart_m < min_separation_m * (1 - TOLERANCE)).nonzero()]
    return found + [
        f"separation: UAVs {first} and {second} are {apart_m[first, second]:.7g} m apart, "
        f"closer than {min_separation_m:g} m"
        for first, second in zip(*too_close, strict=True)
        if first < second
    ]
