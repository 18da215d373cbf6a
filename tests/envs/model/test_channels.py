"""The channels against hand arithmetic and published figures."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from jc5a.envs import Fading, FreeSpace, InputError, Paths, Probabilistic, Scenario
from jc5a.envs.model import link_rates, uplink
from tests.support import first_slot, with_uavs


class Cubic:
    def gain(self, paths):
        return 1e-3 * paths.distance_m2**-1.5 * (1 + paths.elevation_deg / 90)


def one_cell(ground_m, **scenario):
    """A UAV with one ISD and the MBS, both at this distance over the ground."""
    slot = first_slot(uavs=1, isds=1, uav_xy_m=[(0, 0)], mbs_xy_m=(ground_m, 0), **scenario)
    isds = replace(slot.isds, xy_m=[[0, ground_m]], tx_w=[0.1])
    return with_uavs(replace(slot, isds=isds), tx_w=[0.1])


@pytest.mark.parametrize("ground_m", [0.0, 100.0, 400.0, 900.0])
def test_probabilistic_channel_by_hand(ground_m):
    slot = one_cell(ground_m, channel="probabilistic")
    rates = link_rates(slot, slot.uavs.xy_m)
    for rate_bps, height_m, band_hz in (
        (rates.uplink_bps, 100, 15e6),
        (rates.backhaul_bps, 75, 5e6),
    ):
        elevation_deg = math.degrees(math.atan2(height_m, ground_m))
        clear = 1 / (1 + 10 * math.exp(-0.6 * (elevation_deg - 10)))
        loss_db = 20 * math.log10(4 * math.pi * 2e9 * math.hypot(ground_m, height_m) / 299792458)
        loss_db += clear + 20 * (1 - clear)
        assert rate_bps == pytest.approx(
            band_hz * math.log2(1 + 0.1 * 10 ** (-loss_db / 10) / 1e-12)
        )


def test_relays_are_in_free_space_and_in_three_dimensions():
    slot = with_uavs(first_slot(channel="urban"), tx_w=[0.1] * 4)
    rates = link_rates(slot, slot.uavs.xy_m, np.array([100.0, 220.0, 100.0, 100.0]))
    assert rates.relay_bps[0, 1] == pytest.approx(10e6 * math.log2(1 + 1e6 / (500**2 + 120**2)))


@pytest.mark.parametrize(
    ("name", "published_deg"),
    [("suburban", 20.34), ("urban", 42.44), ("dense_urban", 54.62), ("high_rise", 75.52)],
)
def test_the_elevation_of_widest_coverage_is_the_published_one(name, published_deg):
    radio = first_slot(channel=name).radio

    def radius(elevation_deg):
        # The gain falls with the square of the distance, so its root at 1 m scales the range.
        angle = np.radians(elevation_deg)
        paths = Paths("uplink", np.cos(angle) ** 2, np.sin(angle), radio)
        return np.sqrt(Probabilistic().gain(paths)) * np.cos(angle)

    rough_deg = 1 + radius(np.arange(1.0, 90.0)).argmax()
    best = minimize_scalar(lambda at: -radius(at), bounds=(rough_deg - 1, rough_deg + 1))
    assert best.x == pytest.approx(published_deg, abs=0.01)


@pytest.mark.parametrize(
    ("scenario", "channel"),
    [({}, None), ({"channel": "urban"}, None), ({"path_loss_exponent": 2.7}, None), ({}, Cubic())],
)
@pytest.mark.parametrize("ground_m", [50.0, 300.0, 450.0])
def test_decay_and_lift_are_the_slopes_of_the_rate(scenario, channel, ground_m):
    def link(more_m2=0.0, higher_m=0.0):
        slot = replace(one_cell(math.sqrt(ground_m**2 + more_m2), **scenario), channel=channel)
        return uplink(
            slot, slot.uavs.xy_m, np.array([100 + higher_m]), np.array([0]), np.array([0])
        )

    rate_bps = link().rate_bps()
    fall = (link(-1).rate_bps() - link(1).rate_bps()) / 2 / rate_bps
    rise = (link(0, 0.01).rate_bps() - link(0, -0.01).rate_bps()) / 0.02 / rate_bps
    assert link().rate_decay() == pytest.approx(fall, rel=1e-5)
    assert link().rate_lift() == pytest.approx(rise, rel=1e-4)


def test_fading_scales_each_links_gain():
    slot = first_slot(isds=3, uavs=2)
    fading = Fading(np.full((3, 2), 4.0), [[1, 0.5], [2, 1]], [0.25, 3])
    plain, faded = (
        link_rates(each, slot.uavs.xy_m) for each in (slot, replace(slot, fading=fading))
    )

    def snr_ratio(name, band_hz):
        return (2 ** (getattr(faded, name) / band_hz) - 1) / (
            2 ** (getattr(plain, name) / band_hz) - 1
        )

    assert snr_ratio("uplink_bps", 15e6) == pytest.approx(4.0)
    assert snr_ratio("relay_bps", 10e6) == pytest.approx(fading.relay)
    assert snr_ratio("backhaul_bps", 5e6) == pytest.approx(fading.backhaul)


def test_a_gain_in_decibels_is_refused_by_name():
    class InDecibels:
        def gain(self, paths):
            return 10 * np.log10(FreeSpace().gain(paths))

    slot = replace(first_slot(), channel=InDecibels())
    with pytest.raises(InputError, match=r"InDecibels\.gain.*power ratios of at least 0, not dB"):
        link_rates(slot, slot.uavs.xy_m)


def test_a_named_environment_does_not_swallow_other_constants():
    with pytest.raises(InputError, match="p1: channel=urban sets it"):
        Scenario.parse({"channel": "urban", "line_of_sight": {"p1": 5}})
    tuned = first_slot(channel="urban", line_of_sight={"carrier_hz": 5e9}).radio.line_of_sight
    assert (tuned.carrier_hz, tuned.p1) == (5e9, 9.61)
