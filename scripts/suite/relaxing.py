"""A slot with the UAVs held still, whose optimum no decision of the real slot can beat.

A proof holds only at given positions. So each link gets, as its fading, the best gain that any
flight could give it, and every UAV flies on the least power. The referee's tolerance is granted
too.
"""

from dataclasses import replace

import numpy as np

from jc5a.envs import Fading, Slot
from jc5a.envs.common import Floats
from jc5a.envs.model import TOLERANCE, Link, Propulsion, backhaul, propulsion_w, relay, uplink

_LOOSE = 1 + 1.001 * TOLERANCE
_SPEED_STEPS = 100_000


def relaxed(slot: Slot) -> Slot:
    """The easier slot. It takes our channels, whose gains never rise with ground distance."""
    if slot.channel is not None or slot.fading is not None:
        raise ValueError("a slot with fading or a channel of its own cannot be relaxed")
    uavs, isds, mbs, radio = slot.uavs, slot.isds, slot.mbs, slot.radio
    reach_m = slot.reach_m + TOLERANCE * max(slot.reach_m, 1.0)
    climb_m = slot.climb_m + TOLERANCE * max(slot.climb_m, float(slot.altitudes().max()), 1.0)
    each = np.arange(len(uavs))
    senders, homes = np.arange(len(isds))[:, None], np.tile(each, (len(isds), 1))
    fading = Fading(
        uplink=_best_factor(uplink(slot, uavs.xy_m, None, senders, homes), reach_m, climb_m),
        relay=_best_factor(
            relay(slot, uavs.xy_m, None, each[:, None], each), 2 * reach_m, 2 * climb_m
        ),
        backhaul=_best_factor(backhaul(slot, uavs.xy_m, None, each), reach_m, climb_m),
    )
    rotor = Propulsion(blade_w=_least_power_w(slot, reach_m), induced_w_s_per_m=0)
    held = {"max_speed_mps": 0.0, "altitude_range_m": None, "propulsion": rotor}
    bands = ("uplink_hz", "relay_hz", "backhaul_hz")
    return replace(
        slot,
        fading=fading,
        flight=slot.flight.model_copy(update=held),
        radio=radio.model_copy(update={band: getattr(radio, band) * _LOOSE for band in bands}),
        mbs=mbs.model_copy(
            update={"cpu_hz": mbs.cpu_hz * _LOOSE, "budget_j": mbs.budget_j * _LOOSE}
        ),
        uavs=replace(
            uavs, cpu_hz=uavs.cpu_hz * _LOOSE, budget_j=uavs.limit_j * _LOOSE, battery_j=None
        ),
        isds=replace(isds, budget_j=isds.budget_j * _LOOSE),
    )


def _best_factor(link: Link, nearer_m: float, climb_m: float) -> Floats:
    """At least the most by which each gain can grow: the steepest angle at the least distance."""
    paths = link.paths
    nearest = paths._replace(ground_m2=(np.sqrt(paths.ground_m2) - nearer_m).clip(0) ** 2)
    high = nearest._replace(height_m=paths.height_m + climb_m)
    low = nearest._replace(height_m=(paths.height_m - climb_m).clip(0))
    exponent = max(paths.radio.path_loss_exponent, 2.0)  # With a line of sight it is always 2.
    best = link.channel.gain(high) * (high.distance_m2 / low.distance_m2) ** (exponent / 2)
    factor: Floats = best / link.channel.gain(paths)
    return factor


def _least_power_w(slot: Slot, reach_m: float) -> float:
    """The least on a fine grid of speeds, less what could hide between its points."""
    speed_mps = np.linspace(0.0, reach_m / slot.slot_s, _SPEED_STEPS)
    power_w = propulsion_w(slot.flight.propulsion, speed_mps)
    return float((power_w[1:] - 2 * np.abs(np.diff(power_w))).min())
