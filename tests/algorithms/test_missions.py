"""Every built-in algorithm keeps the end points and the no-fly zones."""

import numpy as np
import pytest

from jc5a.algorithms import complete, solve_exact
from jc5a.algorithms.core import call_if_present, ignored_options
from jc5a.envs import MBS, Episode, Scenario, evaluate
from tests.algorithms.test_contract import BRIEF, NAMES
from tests.support import configured, first_slot, random_mission


def played(name, scenario, seed=0):
    algorithm, episode = configured(name, *BRIEF.get(name, ())), Episode(scenario, seed)
    call_if_present(algorithm, "reset", seed)
    path_m, outcomes = [episode.slot.uavs.xy_m], []
    while not episode.done:
        outcomes.append(episode.advance(algorithm.decide(episode.slot)))
        path_m.append(episode.slot.uavs.xy_m)
    return np.array(path_m), outcomes


@pytest.mark.parametrize("name", NAMES)
def test_it_reaches_the_end_points(name):
    for seed in (NAMES.index(name), NAMES.index(name) + 3):
        scenario = random_mission(seed, partial_offloading=name == "fixed_fraction")
        path_m, outcomes = played(name, scenario)
        assert path_m[-1] == pytest.approx(np.array(scenario.uav_end), abs=1e-3)
        assert name == "random" or not any(each.over_budget for each in outcomes)


@pytest.mark.parametrize("name", ["su", "lc", "exact"])
def test_an_algorithm_that_hovers_flies_straight_at_a_constant_speed(name):
    scenario = Scenario(isds=3, uavs=1, uav_xy_m=[[0, 0]], uav_end=[[30, 40]], slots=5)
    assert played(name, scenario)[0][:, 0] == pytest.approx(np.outer(range(6), [6, 8]))
    assert not ignored_options(configured(name), Episode(scenario, 0).slot)


def test_the_helpers_fly_towards_the_end_point_by_default():
    slot = first_slot(isds=2, uavs=1, uav_xy_m=[[0, 0]], uav_end=[[30, 40]], slots=1)
    for decision in (complete(slot, [MBS, MBS]), solve_exact(slot).decision):
        assert not evaluate(slot, decision).broken_rules


def test_a_return_to_the_start_costs_jc5a_little():
    free_s, returning_s = (
        sum(each.cost_s for each in played("jc5a", Scenario(uav_end=end))[1])
        for end in (None, "start")
    )
    assert returning_s == pytest.approx(free_s, rel=0.015)


@pytest.mark.parametrize("seed", [0, 1, 4, 5])
def test_the_search_over_all_flights_obeys_a_mission_and_bounds_its_decisions(seed):
    episode, algorithm = Episode(random_mission(seed), 0), configured("jc5a")
    while episode.slot.slots_left > 2:
        episode.advance(algorithm.decide(episode.slot))
    result = solve_exact(slot := episode.slot, node_limit=30, flight=True)
    for decision in (result.decision, algorithm.decide(slot)):
        assert result.bound_s <= evaluate(slot, decision).cost_s
