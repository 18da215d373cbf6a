"""The Gymnasium environment and its decoder."""

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from jc5a.envs import (
    LOCAL,
    MBS,
    Action,
    Episode,
    Observation,
    Scenario,
    Sizes,
    decode,
    evaluate,
    observe,
)
from jc5a.envs.rl import checked_action
from tests.support import first_slot

ID = "jc5a:jc5a/ICPS-v0"


@pytest.mark.filterwarnings("error")
def test_gymnasiums_checker_passes_without_a_warning():
    check_env(gymnasium.make(ID).unwrapped)


@pytest.mark.filterwarnings("error")
def test_stable_baselines3s_checker_passes_without_a_warning():
    checker = pytest.importorskip("stable_baselines3.common.env_checker")
    checker.check_env(gymnasium.make(ID), warn=True)


def test_it_renders_and_truncates():
    env = gymnasium.make(ID, slots=2, render_mode="rgb_array")
    env.reset(seed=0)
    before = env.render()
    endings = [env.step(env.action_space.sample())[2:4] for _ in range(2)]
    assert endings == [(False, False), (False, True)]
    assert (before.shape, before.dtype) == ((480, 480, 3), np.uint8)
    assert (before != env.render()).any()


def test_the_reward_is_the_referees_on_the_harness_episode():
    env = gymnasium.make(ID, split="benchmark")
    env.reset(seed=7)
    action, slot = env.action_space.sample(), Episode(Scenario(), 7).slot
    assert env.step(action)[1] == -evaluate(slot, decode(slot, action)).cost_s


def test_seeds_decide_the_episode():
    env = gymnasium.make(ID)
    first = env.reset(seed=1)[0]
    np.random.seed(5)
    assert np.array_equal(first, env.reset(seed=1)[0])
    assert not np.array_equal(first, env.reset(seed=2)[0])


@pytest.mark.parametrize(
    "scenario",
    [
        {},
        {"uav_cache": 1, "task_probability": 0.6},
        {"uav_cache": 0, "uavs": 1, "isds": 1},
        {"uavs": 9, "area_m": 31, "max_speed_mps": 200},
        {"max_speed_mps": 0, "isd_budget_j": 0},
    ],
)
def test_every_finite_action_keeps_the_rules(scenario):
    env, rng = gymnasium.make(ID, slots=90, **scenario), np.random.default_rng(0)
    env.reset(seed=0)
    for step in range(90):
        draw = rng.normal(size=env.action_space.shape)
        action = (draw, np.sign(draw), 1e300 * draw, 0 * draw, 0 * draw + 1, 0 * draw - 1)[step % 6]
        observation, reward, *_ = env.unwrapped.step(action)
        assert observation in env.observation_space
        assert -np.inf < reward <= 0


@pytest.mark.parametrize("value", [np.nan, np.inf])
def test_a_non_finite_action_is_an_error(value):
    env = gymnasium.make(ID).unwrapped
    env.reset(seed=0)
    action = env.action_space.sample()
    action[-1] = value
    with pytest.raises(ValueError, match="NaN or infinity"):
        env.step(action)


@pytest.mark.parametrize(
    "action", [[3, -2], np.float32([3, -2]), [[3.0], [-2.0]], [1e308, 1e308], [True, False]]
)
def test_the_action_check_converts_finite_numbers_and_does_not_clip(action):
    values = checked_action(action, np.shape(action))
    assert values.dtype == np.float64
    assert np.array_equal(values, action)


@pytest.mark.parametrize(
    ("action", "shape", "message"),
    [
        ([0, 0, 0], (2,), r"has shape \(3,\), not \(2,\)"),
        ([[0, 0]], (2,), r"has shape \(1, 2\), not \(2,\)"),
        ([0, 0], (2, 1), r"has shape \(2,\), not \(2, 1\)"),
        (0.0, (1,), r"has shape \(\), not \(1,\)"),
        ([0, np.nan], (2,), "NaN or infinity"),
        ([[np.inf], [-np.inf]], (2, 1), "NaN or infinity"),
    ],
)
def test_the_action_check_refuses_other_shapes_and_non_finite_numbers(action, shape, message):
    with pytest.raises(ValueError, match=message):
        checked_action(action, shape)


def test_the_decoder_does_as_it_is_told():
    slot = first_slot(isds=3, uavs=2)
    action = Action(*map(np.zeros, Action.shapes(Sizes.of(slot))))
    action.site[:] = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 1, 0, 0]]
    action.claim[1, 2] = np.log(3) / 2
    action.velocity[:] = [[0.2, 0], [1, 1]]
    decision = decode(slot, action.to_vector())
    assert decision.sites.tolist() == [LOCAL, MBS, MBS]
    assert decision.shares[1:, 2:] == pytest.approx(np.array([[0.75, 0.5], [0.25, 0.5]]))
    moved_m = decision.uav_xy_m - slot.uavs.xy_m
    assert moved_m == pytest.approx(np.array([[10, 0], [50 / 2**0.5] * 2]))


def test_scaling_does_not_depend_on_the_scenario():
    def rows(slot):
        return Observation.from_vector(observe(slot), Sizes.of(slot)).isd

    slot = first_slot(isds=10)
    assert np.array_equal(rows(slot), rows(first_slot(isds=50))[:10])
    assert rows(slot)[:, 3] == pytest.approx(np.log(slot.local_s) / 4, abs=1e-6)


def test_subprocess_environments_equal_serial_ones():
    rewards = []
    for mode in ("sync", "async"):
        options = {"context": "spawn"} if mode == "async" else {}
        envs = gymnasium.make_vec(ID.partition(":")[2], 2, mode, options, isds=4, slots=2)
        envs.reset(seed=0)
        envs.action_space.seed(0)
        rewards.append([envs.step(envs.action_space.sample())[1] for _ in range(5)])
        envs.close()
    assert np.array_equal(*rewards)


def test_info_has_the_referees_totals():
    env = gymnasium.make(ID, isds=2, uavs=1, task_mbit=1, cycles_per_bit=500, isd_cpu_ghz=1)
    env.reset(seed=0, options={"scenario": dict(env.unwrapped.scenario) | {"deadline_s": 0.4}})
    action = Action(*map(np.zeros, Action.shapes(env.unwrapped.sizes)))
    assert env.step(action.to_vector())[-1] == pytest.approx(
        {
            "cost_s": 2 * (0.5 + 10 * 0.1),
            "tasks": 2,
            "delay_s": 1.0,
            "late_tasks": 2,
            "overruns": 0,
            "isd_energy_j": 2 * 1e-28 * 1e18 * 5e8,
            "uav_energy_j": 168.49,
            "mbs_energy_j": 0,
        },
        rel=1e-4,
    )


def test_a_preset_is_taken_by_name():
    env = gymnasium.make(ID, scenario="hotspots", isds=12)
    assert env.unwrapped.scenario == Scenario(hotspots=6, isds=12)
    env = gymnasium.make(ID)
    env.reset(seed=0, options={"scenario": "tight_energy"})
    assert env.unwrapped.slot.mbs.budget_j == 2


def test_an_unknown_option_gets_a_warning():
    with pytest.warns(UserWarning, match="ignores the option 'scenaro'; did you mean 'scenario'"):
        gymnasium.make(ID).reset(seed=0, options={"scenaro": "hotspots"})
