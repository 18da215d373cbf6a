"""How batteries are spread, by hand and over whole episodes."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import EvenPacing, Lookahead, Lyapunov
from jc5a.envs import Episode, Scenario, evaluate
from tests.support import configured, first_slot, settings_of, with_uavs

CLIMBING = {"channel": "urban", "altitude_range_m": (100, 300)}


def test_even_pacing_divides_what_is_left():
    slot = replace(with_uavs(first_slot(uavs=2), battery_j=[900, 9000]), slots_left=5)
    assert EvenPacing().pace(slot).uavs.budget_j.tolist() == [180, 1500]


def test_the_queue_books_overspending_and_never_goes_below_zero():
    slot, pacing = first_slot(uavs=1, uav_energy_weight=0.5), Lyapunov(v=1000, reserve=False)
    weights = [
        pacing.pace(
            replace(with_uavs(slot, battery_j=[left_j]), slots_left=5 - done)
        ).uavs.energy_weight[0]
        for done, left_j in enumerate([1000, 700, 530, 480, 270])
    ]
    assert weights == pytest.approx([0.5, 0.6, 0.57, 0.5, 0.51])


@pytest.mark.parametrize(
    ("keys", "altitude_m"),
    [
        ({"uav_mean_budget_j": 160}, 110),
        ({"uav_mean_budget_j": 128}, 100),
        ({"uav_energy_weight": 0.002, "uav_mean_budget_j": 400, "slots": 1}, 100),
        ({"uav_mean_budget_j": 160, "channel": "free_space"}, 100),
        ({"uav_energy_weight": 0.002}, 110),
        ({"uav_energy_weight": 1.0}, 100),
    ],
)
def test_lookahead_climbs_only_where_that_pays_and_can_be_paid(keys, altitude_m):
    assert Lookahead().pace(first_slot(**CLIMBING | keys)).altitudes().tolist() == [altitude_m] * 4


def test_a_climb_is_paid_back_over_the_slots_left():
    paced = Lookahead().pace(first_slot(**CLIMBING, uav_mean_budget_j=160, slots=100))
    assert paced.uavs.budget_j == pytest.approx(160 - 10 * 20 / 100)


def dynamic_episode(name, slots=30):
    scenario = settings_of("scenario=dynamic", f"scenario.slots={slots}").scenario
    episode, algorithm, outcomes = Episode(scenario, 7, "validation"), configured(name), []
    while not episode.done:
        outcomes.append(episode.advance(algorithm.decide(episode.slot)))
    spent_j = np.array([each.uav_energy_j for each in outcomes])
    return (
        sum(each.cost_s for each in outcomes),
        spent_j,
        [o for each in outcomes for o in each.over_budget],
    )


def test_whole_episodes_keep_the_battery_and_looking_ahead_pays():
    runs = {name: dynamic_episode(name) for name in ("jc5a_2d", "jc5a", "lyapunov", "ils")}
    for name, (_, spent_j, overruns) in runs.items():
        assert overruns == [], name
        assert spent_j.sum(axis=0) == pytest.approx(30 * 160, rel=0.02)
    assert runs["jc5a"][1][0].max() <= 160.001 < 300 < runs["ils"][1][0].min()
    assert runs["ils"][0] < runs["jc5a"][0] < runs["jc5a_2d"][0]


def test_uavs_that_must_hover_are_flagged_but_still_serve():
    cost_s, _, overruns = dynamic_episode("su", slots=10)
    assert overruns
    assert all("battery" in line for line in overruns)
    assert cost_s < 1.5 * dynamic_episode("jc5a_2d", slots=10)[0]


def test_a_pacing_component_can_be_exchanged():
    slot = Episode(Scenario(**CLIMBING, uav_mean_budget_j=160), 0).slot
    outcome = evaluate(slot, configured("jc5a", "algorithm/pacing=lookahead").decide(slot))
    assert outcome.broken_rules == outcome.over_budget == ()
    assert outcome.uav_energy_j.min() > 300
