"""What carries over between slots in the extended model."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import AllLocal, RandomActions
from jc5a.envs import Episode, InputError, Scenario


def slots_of(algorithm=None, **scenario):
    episode, algorithm = Episode(Scenario(**scenario), 0), algorithm or AllLocal()
    slots = [episode.slot]
    while not episode.done:
        episode.advance(algorithm.decide(episode.slot))
        slots.append(episode.slot)
    return slots


def paths(algorithm=None, **scenario):
    return np.array([s.isds.xy_m for s in slots_of(algorithm, mobility="gauss_markov", **scenario)])


def test_velocities_have_the_stated_spread_and_memory():
    velocity = (
        np.diff(paths(isds=3000, slots=6, slot_s=0.5, area_m=1e7, isd_speed_mps=0), axis=0) / 0.5
    )
    assert velocity.std(axis=(1, 2)) == pytest.approx(2.0, rel=0.04)
    assert (velocity[1:] * velocity[:-1]).mean() / velocity.var() == pytest.approx(0.9, abs=0.01)


def test_mean_speeds_are_uniform_and_point_anywhere():
    (velocity,) = np.diff(paths(isds=3000, slots=1, area_m=1e7, isd_speed_sigma_mps=0), axis=0)
    quartiles = np.quantile(np.hypot(*velocity.T), [0.25, 0.5, 0.75])
    assert quartiles == pytest.approx([0.25, 0.5, 0.75], abs=0.03)
    assert velocity.mean(axis=0) == pytest.approx([0, 0], abs=0.03)


def test_a_hotspots_members_share_their_mean():
    (velocity,) = np.diff(paths(isds=4, hotspots=2, slots=1, isd_speed_sigma_mps=0), axis=0)
    assert velocity[0] == pytest.approx(velocity[2])
    assert velocity[0] != pytest.approx(velocity[1])


def test_the_edge_reflects():
    xy_m = paths(isds=20, slots=60, area_m=100, isd_speed_mps=9, isd_speed_sigma_mps=0)
    assert ((xy_m > 0) & (xy_m < 100)).all()
    steps_m = np.linalg.norm(np.diff(xy_m, axis=0), axis=2)
    assert steps_m.max() == pytest.approx(9)
    assert np.median(steps_m[30:], axis=0) == pytest.approx(9)


def test_paths_depend_on_the_seed_alone():
    assert np.array_equal(paths(isds=5, slots=4), paths(RandomActions(), isds=9, slots=6)[:5, :5])


@pytest.mark.parametrize("association", ["fixed", "nearest", "free"])
def test_homes_follow_the_uavs_unless_fixed(association):
    first, *_, last = slots_of(RandomActions(), association=association, area_m=200, slots=5)
    nearest = np.linalg.norm(last.isds.xy_m[:, None] - last.uavs.xy_m, axis=2).argmin(axis=1)
    assert not np.array_equal(nearest, first.isds.home)
    assert np.array_equal(last.isds.home, first.isds.home if association == "fixed" else nearest)
    assert last.association == ("free" if association == "free" else "fixed")


def test_the_battery_drains_and_stops_at_zero():
    slots = slots_of(slots=4, uav_mean_budget_j=100)
    assert [slot.slots_left for slot in slots[:4]] == [4, 3, 2, 1]
    left_j = [slot.uavs.battery_j[0] for slot in slots]
    assert left_j == pytest.approx([400, 231.51, 63.02, 0, 0], abs=0.01)


def test_altitudes_carry_over():
    episode = Episode(Scenario(uavs=2, altitude_range_m=(100, 300)), 0)
    for altitude_m in ([110, 104], None, [120, -1]):
        episode.advance(replace(AllLocal().decide(episode.slot), uav_altitude_m=altitude_m))
    assert episode.slot.altitudes().tolist() == [120, 104]
    with pytest.raises(InputError, match="start at 100 m, outside altitude_range_m"):
        Scenario.parse({"altitude_range_m": [150, 300]})
