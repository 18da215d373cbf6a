"""Processors differ in the last bits of a rate. No decision may depend on those bits."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import Bsumm, OptimalShares, Planner
from jc5a.algorithms.core import build_options
from jc5a.envs import Episode, Scenario
from tests.support import configured, first_slot


def nudged(slot, rng):
    """The slot with every power changed in its last bits."""

    def noisy(group):
        return replace(group, tx_w=group.tx_w * (1 + 4e-15 * rng.normal(size=len(group))))

    return replace(slot, isds=noisy(slot.isds), uavs=noisy(slot.uavs))


def test_cycles_that_do_not_converge_still_repeat_exactly():
    slot, rng = Episode(Scenario(uav_cache=2), 2).slot, np.random.default_rng(0)
    fractions = []
    for each in (slot, nudged(slot, rng)):
        options = build_options(each, each.uavs.xy_m)
        relaxation = Bsumm(residual_tolerance=1e-12, max_cycles=2000).relax(options)
        fractions.append(relaxation.solve(options.allowed, np.zeros(options.site.shape))[0])
        assert not relaxation.converged
    assert np.array_equal(*fractions)


@pytest.mark.parametrize("name", ["jc5a", "psca", "ebcc", "ao", "dutc", "game", "greedy"])
@pytest.mark.parametrize("seed", [0, 2])
def test_decisions_with_small_caches_ignore_the_last_bits(name, seed):
    episode, rng = Episode(Scenario(uav_cache=2, slots=6), seed), np.random.default_rng(0)
    algorithm = configured(name)
    while not episode.done:
        decision, other = map(algorithm.decide, (episode.slot, nudged(episode.slot, rng)))
        assert decision.sites.tolist() == other.sites.tolist()
        assert decision.uav_xy_m == pytest.approx(other.uav_xy_m, abs=1e-6)
        episode.advance(decision)


def test_a_plan_must_win_by_more_than_a_rounding_error():
    slot = first_slot(isds=4)
    plan = Planner(slot, OptimalShares())(slot.uavs.xy_m, slot.isds.home)
    assert not replace(plan, cost_s=plan.cost_s * (1 - 1e-14)).beats(plan)
    assert replace(plan, cost_s=plan.cost_s * (1 - 1e-8)).beats(plan)
    # A plan within budget wins at any cost.
    assert replace(plan, cost_s=1e9).beats(replace(plan, overrun_j=1e-9))
