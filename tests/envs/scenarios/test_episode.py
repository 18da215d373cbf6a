"""What a seed draws, and what a sweep leaves alone."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import AllLocal, RandomActions
from jc5a.envs import Episode, RuleError, Scenario
from tests.support import first_slot


def test_draws_follow_the_papers_table():
    slots = [first_slot(seed) for seed in range(60)]

    def spread(values):
        return np.min(values), np.max(values)

    assert slots[0].uavs.xy_m.tolist() == [[250, 250], [750, 250], [250, 750], [750, 750]]
    assert spread([s.uavs.cache_size for s in slots]) == (5, 10)
    assert spread([s.uavs.cpu_hz for s in slots]) == pytest.approx((15e9, 20e9), rel=0.01)
    assert spread([s.isds.tx_w for s in slots]) == pytest.approx((0.01, 0.1), rel=0.01)
    assert np.median([s.isds.tx_w for s in slots]) == pytest.approx(10**-1.5, rel=0.1)
    assert spread([s.tasks.bits for s in slots]) == pytest.approx((0.5e6, 3e6), rel=0.02)
    top = 1 / sum(rank**-0.8 for rank in range(1, 21))
    assert np.mean([s.tasks.service == 0 for s in slots]) == pytest.approx(top, abs=0.03)
    assert slots[0].uavs.caches[0] == tuple(range(slots[0].uavs.cache_size[0]))


def test_a_sweep_changes_only_what_it_sweeps():
    few, many = first_slot(isds=10), first_slot(isds=20, uav_cache=2)
    assert np.array_equal(few.isds.xy_m, many.isds.xy_m[:10])
    assert np.array_equal(few.tasks.cycles, many.tasks.cycles[:10])
    assert np.array_equal(few.uavs.cpu_hz, many.uavs.cpu_hz)
    assert np.allclose(first_slot(uav_cpu_ghz=30).uavs.cpu_hz - few.uavs.cpu_hz, 12.5e9)


def test_a_small_mean_narrows_the_spread():
    sizes = np.array([first_slot(seed, uav_cache=2).uavs.cache_size for seed in range(100)])
    assert (sizes.min(), sizes.max()) == (0, 4)
    assert sizes.mean() == pytest.approx(2, abs=0.2)


def test_tasks_do_not_depend_on_decisions():
    episodes = [Episode(Scenario(slots=4), 3) for _ in range(2)]
    for episode, algorithm in zip(episodes, (AllLocal(), RandomActions()), strict=True):
        for _ in range(3):
            episode.advance(algorithm.decide(episode.slot))
    first, second = (episode.slot for episode in episodes)
    assert np.array_equal(first.tasks.bits, second.tasks.bits)
    assert np.array_equal(first.isds.home, second.isds.home)
    assert not np.array_equal(first.uavs.xy_m, second.uavs.xy_m)


def test_no_two_seeds_or_splits_share_an_episode():
    splits = ("benchmark", "validation", "training")
    firsts = {
        Episode(Scenario(), s, split).slot.tasks.bits[0] for s in range(20) for split in splits
    }
    assert len(firsts) == 60


def test_a_broken_rule_stops_the_episode():
    episode = Episode(Scenario(), 0)
    decision = AllLocal().decide(episode.slot)
    with pytest.raises(RuleError, match="speed"):
        episode.advance(replace(decision, uav_xy_m=decision.uav_xy_m + 40))
    assert episode.index == 0


def test_hotspots_cluster_the_isds_and_shift_the_demand():
    episode = Episode(Scenario(hotspots=6, hotspot_quiet_factor=0, isds=60), 0)
    busy, favourite = set(), set()
    assert episode.slot.isds.xy_m[::6].std(axis=0).max() < 60
    while not episode.done:
        tasks = episode.slot.tasks
        assert tasks.present.sum() == 30
        busy.add(tuple(tasks.present))
        favourite.add(np.bincount(tasks.service).argmax())
        episode.advance(AllLocal().decide(episode.slot))
    assert len(busy) > 1
    assert {0, 5, 10, 15} <= favourite
