"""The input of a search that covers flight: curves below the links' times and the flight energy.

No curve relies on samples alone. A built-in gain never rises with the distance over the ground, so
its value at the near end of a short step holds for the whole step.
"""

from dataclasses import replace
from typing import Any

import numpy as np

from jc5a.algorithms.allocation import OptimalShares
from jc5a.algorithms.core import HOP, UP, IsdChoices, Options, Planner
from jc5a.algorithms.jit import Records
from jc5a.algorithms.optimal.candidates import check_provable, every_option, with_tolerance
from jc5a.algorithms.optimal.regions import DISC, FIXED_END, LINK, Flights
from jc5a.envs import Fading, InputError, Slot
from jc5a.envs.common import Floats, Ints
from jc5a.envs.model import TOLERANCE, Link, Propulsion, backhaul, propulsion_w, relay, uplink

_SECTORS = 6
# Flight energy bends more sharply than a link's time, so a price on that energy needs more rings.
_RINGS, _PRICED_RINGS = 2, 10
_SEGMENTS = 128
# A link's curve is made from this many steps, divided by the search's relative tolerance. A large
# slot gets fewer, so that the steps of all its links are at most the second number.
_STEPS_TIMES_TOLERANCE, _MOST_STEPS = 2.0, 2_000_000
_FLIGHT_STEPS_TIMES_TOLERANCE = 20.0
# The referee lets shares sum to slightly more than 1. The further tenth covers rounding errors, and
# the micrometre that it allows to a UAV that cannot move.
_SPEED_UP = 1 + 1.1 * TOLERANCE


def check_flight_provable(slot: Slot, *positions_m: Floats | None) -> None:
    """Raise `InputError` if no bound can cover the slot's flights, or if the caller fixes them."""
    if any(each is not None for each in positions_m):
        raise InputError("flight=True covers all positions, so give no uav_xy_m or uav_altitude_m")
    if slot.channel is not None and (slot.reach_m or slot.climb_m):
        raise InputError(
            "a bound that covers flight needs a built-in channel. Your channel has its own gain, "
            "which could be higher between any two positions that a search tries. Use a bound at "
            "fixed positions instead (certify=true, or flight=False)"
        )
    check_provable(slot, table_copies(slot))


def table_copies(slot: Slot) -> int:
    """The number of route tables in a search over flights: the best case, and one per point."""
    return 1 + (_rings(slot) + 1) * (_SECTORS + 1) if slot.reach_m else 1


def _rings(slot: Slot) -> int:
    return _PRICED_RINGS if slot.uavs.energy_weight.any() else _RINGS


def flying_tables(
    slot: Slot, choices: IsdChoices | None, heading_m: Floats, tolerance: float
) -> tuple[Options, Flights | None, float]:
    """The route table of the best case, the curves, and the overrun of the cheapest moves.

    All three allow for the referee's tolerance. The table has a copy of its routes for each point.
    Each UAV's region is centred on its row of `heading_m`. There are no curves and no copies if the
    UAVs cannot move over the ground.
    """
    check_flight_provable(slot)
    slot, uavs = with_tolerance(slot, budgets=True), len(slot.uavs)
    reach_m = slot.reach_m and slot.reach_m + TOLERANCE * max(slot.reach_m, 1.0)
    flight_j = _flight_curve(slot, reach_m, tolerance)
    least_j = max(float(flight_j.min()), 0.0)
    best_case = Planner(_best_case(slot, reach_m, least_j), OptimalShares(), choices)
    options = every_option(best_case, slot.uavs.xy_m)
    options = options._replace(root_s=options.root_s / np.sqrt(_SPEED_UP))
    overrun_j = float((least_j - slot.uavs.limit_j).clip(0).sum())
    if not reach_m:
        return options, None, overrun_j

    # A segment of the curve is affordable only if one of its ends is.
    step_m, affordable = reach_m / _SEGMENTS, flight_j <= slot.uavs.limit_j.clip(least_j)[:, None]
    heading_rad = np.arctan2(heading_m[:, 1], heading_m[:, 0])
    whole = [
        (affordable.argmax(axis=1) - 1).clip(0) * step_m,
        reach_m - (affordable[:, ::-1].argmax(axis=1) - 1).clip(0) * step_m,
        heading_rad - np.pi,
        heading_rad + np.pi,
    ]
    links, far_uav, per_bit_s, link_of = _link_curves(slot, options, reach_m, tolerance)
    points, rings = table_copies(slot) - 1, _rings(slot)
    flights = Flights(
        start_m=slot.uavs.xy_m,
        whole=np.column_stack(whole),
        rings=rings,
        sectors=_SECTORS,
        tolerance=tolerance,
        bits=slot.tasks.bits,
        energy_weight=slot.uavs.energy_weight,
        flight_j=flight_j - least_j,
        flight_step_m=step_m,
        links=links,
        far_uav=far_uav,
        per_bit_s=per_bit_s / _SPEED_UP,
        link_of=link_of,
        link_s=np.zeros((len(links), points)),
        cells=np.zeros((uavs, rings * _SECTORS + 1), DISC),
        xy_m=slot.uavs.xy_m.copy(),
        error_s=np.zeros(uavs),
        halved=np.zeros(4),
    )
    copies: dict[str, Any] = {
        name: np.concatenate([getattr(options, name)] * (1 + points), axis=1)
        for name in ("root_s", "pool", "fixed_s", "server", "server_j", "fixed_cost_s")
    }
    return options._replace(**copies), flights, overrun_j


def _curve_below(least: Floats) -> Floats:
    """The knots of a curve below a function, given its least value in each short step."""
    steps = least.reshape(*least.shape[:-1], _SEGMENTS, -1)
    knots = np.concatenate([steps[..., 0], steps[..., -1:, -1]], axis=-1)
    rise = np.diff(knots)[..., None] / steps.shape[-1]
    highest = knots[..., :-1, None] + rise * np.arange(steps.shape[-1]) + rise.clip(0)
    above = (highest - steps).max(axis=-1).clip(0)
    # A knot is lowered by what the worse of its two segments needs.
    above = np.concatenate([above[..., :1], above, above[..., -1:]], axis=-1)
    lowered: Floats = knots - np.maximum(above[..., :-1], above[..., 1:])
    return lowered


def _flight_curve(slot: Slot, reach_m: float, tolerance: float) -> Floats:
    """A curve below the energy of a move. Induced power falls with speed, and the rest rises."""
    steps = _SEGMENTS * int(_FLIGHT_STEPS_TIMES_TOLERANCE / tolerance / _SEGMENTS)
    speed_mps = np.linspace(0.0, reach_m / slot.slot_s, steps + 1)
    rotor = slot.flight.propulsion
    rising_w = propulsion_w(rotor.model_copy(update={"induced_w_s_per_m": 0.0}), speed_mps)
    falling_w = propulsion_w(rotor, speed_mps) - rising_w
    return _curve_below((rising_w[:-1] + falling_w[1:]) * slot.slot_s)


def _at_best_height(slot: Slot, link: Link, ground_m: Floats) -> Link:
    """The links at given distances over the ground, with a gain that no climb or descent beats.

    A link gets its steepest angle and its shortest length together. The power carries the factor.
    """
    paths, altitude_m = link.paths, slot.altitudes()
    climb_m = slot.climb_m + TOLERANCE * max(slot.climb_m or float(altitude_m.max()), 1.0)
    climb_m *= 2 if paths.link == "relay" else 1
    lowest_m, highest_m = (paths.height_m - climb_m).clip(0), paths.height_m + climb_m
    if paths.link == "uplink" and (range_m := slot.flight.altitude_range_m):
        lowest_m = lowest_m.clip(range_m[0] * (1 - TOLERANCE))
        highest_m = highest_m.clip(None, range_m[1] * (1 + TOLERANCE))
    low = paths._replace(ground_m2=ground_m**2, height_m=lowest_m)
    if paths.link == "relay" or not paths.radio.line_of_sight:
        return link._replace(paths=low)
    high = low._replace(height_m=highest_m)
    return link._replace(paths=high, tx_w=link.tx_w * high.distance_m2 / low.distance_m2)


def _best_case(slot: Slot, reach_m: float, least_j: float) -> Slot:
    """A slot at rest that no flight beats: each link has its best gain, as its fading."""
    xy_m, each = slot.uavs.xy_m, np.arange(len(slot.uavs))
    isds, homes = np.arange(len(slot.isds))[:, None], np.tile(each, (len(slot.isds), 1))

    def factor(link: Link, nearer_m: float, own_w: Floats) -> Floats:
        best = _at_best_height(slot, link, (np.sqrt(link.paths.ground_m2) - nearer_m).clip(0))
        gain: Floats = best.channel.gain(best.paths) / link.channel.gain(link.paths)
        return gain * best.tx_w / own_w

    fading = slot.fading
    if reach_m or slot.climb_m:
        fading = Fading(
            factor(uplink(slot, xy_m, None, isds, homes), reach_m, slot.isds.tx_w[isds]),
            factor(
                relay(slot, xy_m, None, each[:, None], each), 2 * reach_m, slot.uavs.tx_w[:, None]
            ),
            factor(backhaul(slot, xy_m, None, each), reach_m, slot.uavs.tx_w),
        )
    rotor = Propulsion(blade_w=least_j / slot.slot_s, induced_w_s_per_m=0.0)
    at_rest = {"max_speed_mps": 0.0, "altitude_range_m": None, "propulsion": rotor}
    return replace(slot, fading=fading, flight=slot.flight.model_copy(update=at_rest))


def _link_curves(
    slot: Slot, options: Options, reach_m: float, tolerance: float
) -> tuple[Records, Ints, Floats, Ints]:
    """The fields `links`, `far_uav`, `per_bit_s` and `link_of` of `Flights`."""
    xy_m, uavs = slot.uavs.xy_m, len(slot.uavs)
    # A link's code is its other end times `uavs`, plus its UAV. The other ends are numbered in
    # this order: the UAVs, the MBS, the ISDs.
    isd_end = uavs + 1 + np.arange(len(slot.isds))[:, None]
    ends = np.stack(np.broadcast_arrays(isd_end, options.server), axis=-1)
    used = (options.pool[..., [UP, HOP]] >= 0) & options.allowed[..., None]
    codes, index = np.unique((ends * uavs + options.pool[..., UP, None])[used], return_inverse=True)
    link_of = np.full(used.shape, -1)
    link_of[used] = index
    end, uav = np.divmod(codes, uavs)

    links, spread_m = np.zeros(len(codes), LINK), np.where(end < uavs, 2 * reach_m, reach_m)
    end_m = np.vstack([xy_m, slot.mbs.xy_m, slot.isds.xy_m])[end]
    apart_m = np.hypot(*(xy_m[uav] - end_m).T)
    links["uav"], links["x_m"], links["y_m"] = uav, *end_m.T
    links["nearest_m"] = (apart_m - spread_m).clip(0)
    links["step_m"] = (apart_m + spread_m - links["nearest_m"]) / _SEGMENTS

    steps = min(_STEPS_TIMES_TOLERANCE / tolerance, _MOST_STEPS / max(len(codes), 1))
    steps = max(int(steps / _SEGMENTS), 2)
    knots, per_bit_s = np.arange(_SEGMENTS * steps) / steps, np.empty((len(codes), _SEGMENTS + 1))
    for at in range(len(codes)):
        own, other = uav[at, None], end[at, None]
        if other < uavs:
            link = relay(slot, xy_m, None, own, other)
        elif other == uavs:
            link = backhaul(slot, xy_m, None, own)
        else:
            link = uplink(slot, xy_m, None, other - uavs - 1, own)
        ground_m = links["nearest_m"][at] + links["step_m"][at] * knots
        times_s = 1 / _at_best_height(slot, link, ground_m).rate_bps()
        curve_s = _curve_below(times_s)
        # A very steep curve could dip below 0. The link's least time is then the safe bound.
        per_bit_s[at] = curve_s if curve_s.min() > 0 else times_s[0]
    return links, np.where(end < uavs, end, FIXED_END), per_bit_s, link_of
