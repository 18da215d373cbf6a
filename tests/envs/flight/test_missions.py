"""The planner of allowed moves. The referee judges every move."""

import math
from dataclasses import replace

import numpy as np
import pytest

from jc5a.envs import (
    LOCAL,
    Decision,
    Episode,
    IcpsEnv,
    InputError,
    Scenario,
    fly,
    move,
    parallel_env,
    straight_flight,
)
from jc5a.envs.flight import remaining_way_m
from jc5a.envs.model import flight_breaches
from jc5a.envs.rl import OptionObservation
from tests.support import first_slot, random_mission, with_uavs

ZONE = [{"xy_m": [500, 500], "radius_m": 100}]
CROSSING = {"uavs": 1, "uav_xy_m": [[300, 500]], "uav_end": [[700, 500]], "no_fly": ZONE}
# Two tangents of 100 * sqrt(3) m, and an arc of 60 degrees.
CROSSING_M = 200 * math.sqrt(3) + 100 * math.pi / 3


def flown(scenario, choose):
    """The positions of a whole episode, and the number of overruns."""
    episode = Episode(scenario, 0)
    path_m, overruns, isds = [episode.slot.uavs.xy_m], 0, len(episode.slot.isds)
    while not episode.done:
        xy_m, altitude_m = choose(slot := episode.slot)
        local = slot.uavs.caches, np.full(isds, LOCAL), np.zeros((isds, 4))
        overruns += len(episode.advance(Decision(xy_m, *local, None, altitude_m)).over_budget)
        path_m.append(xy_m)
    return np.array(path_m), overruns


def straight(slot):
    return straight_flight(slot), None


def test_the_way_round_a_zone_is_nearly_the_tangents_and_the_arc():
    assert CROSSING_M <= remaining_way_m(first_slot(**CROSSING))[0] <= 1.002 * CROSSING_M


@pytest.mark.parametrize("slots", [10, 40])
def test_the_straight_flight_is_short_and_steady(slots):
    path_m, _ = flown(Scenario(isds=1, slots=slots, **CROSSING), straight)
    steps_m = np.linalg.norm(np.diff(path_m[:, 0], axis=0), axis=1)
    assert steps_m.sum() == pytest.approx(CROSSING_M, rel=0.015)
    assert steps_m == pytest.approx(CROSSING_M / slots, rel=0.05)


def test_with_no_time_to_spare_the_flight_is_the_straight_line():
    scenario = Scenario(isds=1, uavs=1, uav_xy_m=[[0, 0]], uav_end=[[300, 400]], slots=10)
    path_m, _ = flown(scenario, lambda slot: (move(slot, np.array([[50.0, -50.0]])), None))
    assert path_m[:, 0] == pytest.approx(np.outer(range(11), [30, 40]), abs=0.02)


@pytest.mark.parametrize("keys", [{}, {"slot_s": 0.1, "slots": 200}, {"uav_mean_budget_j": 160}])
def test_four_uavs_swap_corners_through_one_point(keys):
    ends = [[750, 750], [250, 750], [750, 250], [250, 250]]
    path_m, overruns = flown(Scenario(isds=1, uav_end=ends, **keys), straight)
    assert (path_m[-1].round(3).tolist(), overruns) == (ends, 0)


def test_two_slow_uavs_swap_places():
    starts = [[100, 100], [112, 100]]
    keys = {"uavs": 2, "uav_xy_m": starts, "uav_end": starts[::-1], "max_speed_mps": 1, "slots": 30}
    assert flown(Scenario(isds=1, **keys), straight)[0][-1] == pytest.approx(np.array(starts[::-1]))


def test_an_allowed_move_is_not_changed():
    slot = first_slot(**CROSSING)
    assert move(slot, np.array([[30.0, -7.0]])).tolist() == [[330, 493]]


@pytest.mark.parametrize("seed", range(8))
def test_a_changed_move_is_as_near_as_the_best_point_of_a_grid(seed):
    rng = np.random.default_rng(seed)
    keys = {"no_fly": [{"xy_m": [330, 500], "radius_m": 20}]}
    if seed % 2:
        keys = {"uav_end": [[420, 500]], "slots": 3}
    slot = first_slot(uavs=1, uav_xy_m=[[300, 500]], **keys)
    step_m = rng.uniform([20, -15], [45, 15]) * (-1) ** seed
    wanted = slot.uavs.xy_m[0] + step_m
    grid = slot.uavs.xy_m[0] + np.mgrid[-50:51, -50:51].reshape(2, -1).T
    grid = grid[np.linalg.norm(grid - wanted, axis=1).argsort()]
    best = next(point for point in grid if not flight_breaches(slot, point[None]))
    moved = move(slot, step_m[None])
    assert not flight_breaches(slot, moved)
    assert 0 < math.dist(moved[0], wanted) <= math.dist(best, wanted) + 0.1


@pytest.mark.parametrize("seed", range(40))
def test_no_wanted_step_leads_into_a_dead_end(seed):
    scenario, rng = random_mission(seed), np.random.default_rng(seed)
    away_m, spot_m = rng.normal(size=(scenario.uavs, 2)) * 1e3, rng.uniform(0, 300, 2)

    def choose(slot):
        steps_m = (rng.normal(size=away_m.shape) * slot.reach_m, away_m, spot_m - slot.uavs.xy_m)
        return fly(slot, steps_m[seed % 3], rng.normal(size=scenario.uavs) * 10)

    path_m, overruns = flown(scenario, choose)
    assert path_m[-1] == pytest.approx(np.array(scenario.uav_end), abs=1e-3)
    assert overruns == 0


def test_a_battery_too_small_to_hover_on_lasts():
    scenario = Scenario(isds=1, uav_end="start", uav_mean_budget_j=135)
    assert flown(scenario, straight)[1] == 0


def test_a_uav_leaves_early_if_its_budget_limits_its_speed():
    scenario = Scenario(isds=1, uav_budget_j=173, **CROSSING)
    assert flown(scenario, lambda slot: (move(slot, np.zeros((1, 2))), None))[1] == 0


def test_a_slot_in_a_dead_end_still_gets_a_legal_move():
    slot = replace(first_slot(**CROSSING), slots_left=9)
    slot = with_uavs(slot, xy_m=[[290, 500]])  # The way round the zone is over 450 m long.
    assert not flight_breaches(slot, move(slot, np.array([[-50.0, 0.0]])))


@pytest.mark.parametrize("seed", range(6))
def test_random_actions_keep_the_rules_in_both_environments(seed):
    rng, single = np.random.default_rng(seed), IcpsEnv(random_mission(seed))
    single.reset(seed=seed)
    while not single.episode.done:
        observation = single.step(rng.normal(0.5, 2, single.action_space.shape))[0]
        assert observation in single.observation_space
    team = parallel_env(random_mission(seed))
    team.reset(seed=seed)
    while team.agents:
        team.step({name: rng.normal(0.5, 2, team.action_space(name).shape) for name in team.agents})
    assert team.single.slot.uavs.xy_m == pytest.approx(single.slot.uavs.xy_m, abs=1e-3)


def test_an_agent_sees_its_end_point_the_time_left_and_the_nearest_zone():
    zones = [{"xy_m": [300, 900], "radius_m": 300}, {"xy_m": [100, 500], "radius_m": 50}]
    env = IcpsEnv(isds=2, slots=20, **CROSSING | {"no_fly": zones})
    env.reset(seed=0)
    observation = env.step(np.zeros(env.action_space.shape))[0]
    seen = OptionObservation.from_vector(observation, env.sizes, env.wider)
    assert seen.end[0] == pytest.approx([0.4, 0, 19 / 20, 400 / 950])
    assert seen.zone[0] == pytest.approx([0, 1, 100 / 200, 300 / 400])


WALL = [{"xy_m": [500, y_m], "radius_m": 150} for y_m in range(0, 1001, 250)]


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"uav_xy_m": [[450, 500]]}, "no_fly: the start of UAV 0 lies in no-fly zone 0"),
        ({"uav_end": [[550, 500]]}, "uav_end: the end point of UAV 0 lies in no-fly zone 0"),
        ({"uav_end": [[1001, 500]]}, "uav_end: the end point of UAV 0 is outside"),
        ({"uav_end": [[1, 1], [9, 99]]}, "uav_end: 2 positions, but scenario.uavs is 1"),
        ({"uav_end": "home"}, "uav_end: should be start, null, or one position"),
        ({"slots": 7}, "uav_end: UAV 0 is 400 m from its end point, but can fly only 350 m"),
        ({"slots": 9}, "uav_end: UAV 0 must fly 451.* m round the no-fly zones"),
        ({"no_fly": WALL}, "no_fly: the zones leave UAV 0 no way"),
        ({"no_fly": ZONE * 33}, "no_fly: .*at most 32"),
        ({"slots": 15, "uav_mean_budget_j": 200}, "uav_mean_budget_j: UAV 0 needs at least 3"),
        (
            {"uavs": 2, "uav_xy_m": None, "uav_end": [[9, 9], [9, 18]]},
            "uav_end: the end points of UAVs 0 and 1 are 9 m apart",
        ),
        (
            {"uavs": 2, "uav_xy_m": [[0, 0], [20, 0]], "uav_end": [[20, 0], [0, 0]]}
            | {"max_speed_mps": 1, "slots": 20},
            "uav_end: jc5a finds no flight that takes UAV",
        ),
    ],
)
def test_an_impossible_mission_is_refused(keys, cause):
    with pytest.raises(InputError, match=f"^scenario.{cause}"):
        Episode(Scenario.parse(CROSSING | keys, "scenario"), 0)


def test_ends_and_zones_use_the_coordinates_of_a_table_of_positions(tmp_path):
    (tmp_path / "isds.csv").write_text("x_m,y_m\n5000,7000\n5400,7300\n")
    slot = first_slot(
        positions=str(tmp_path / "isds.csv"),
        uavs=1,
        uav_end=[[5500, 7100]],
        no_fly=[{"xy_m": [5100, 7250], "radius_m": 5}],
    )
    assert (slot.area_m, slot.uavs.end_xy_m.tolist()) == ((500, 300), [[500, 100]])
    assert slot.flight.no_fly[0].xy_m == (100, 250)


@pytest.mark.parametrize(("end", "terminated"), [("start", True), (None, False)])
def test_the_last_slot_is_terminal_with_end_points(end, terminated):
    env = IcpsEnv(isds=1, slots=1, uav_end=end, no_fly=ZONE)
    env.reset(seed=0)
    assert env.step(np.zeros(env.action_space.shape))[2:4] == (terminated, True)
