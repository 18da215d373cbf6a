"""The PettingZoo environment."""

from dataclasses import replace
from functools import partial

import numpy as np
import pytest
from pettingzoo.test import parallel_api_test, parallel_seed_test
from pettingzoo.test.state_test import state_test
from pettingzoo.utils import parallel_to_aec

from jc5a.algorithms import Autopilot, FleetPolicy, PriceEnv, RowsEnv
from jc5a.envs import LOCAL, MBS, Episode, IcpsEnv, InputError, Scenario, parallel_env
from jc5a.envs.rl import FLIGHT_FEATURES
from jc5a.envs.rl.uav_view import observe_flight, observe_locally
from tests.support import first_slot

PRICED = {"isd_energy_weight": 2, "uav_energy_weight": 0.01, "mbs_energy_weight": 0.3}
KINDS = {
    "paper": {},
    "dynamic, own rewards": {"scenario": "dynamic", "reward": "own", **PRICED},
    "autopilot": {"scenario": "dynamic", "autopilot": Autopilot()},
    "one UAV, no task": {"uavs": 1, "task_probability": 0},
}


def sampled(env):
    for seed, agent in enumerate(env.agents):
        env.action_space(agent).seed(seed + 10 * env.single.episode.index)
    return {agent: env.action_space(agent).sample() for agent in env.agents}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("kind", KINDS)
def test_pettingzoos_tests_pass_without_a_warning(kind):
    make = partial(parallel_env, isds=6, slots=3, **KINDS[kind])
    parallel_api_test(make())
    parallel_seed_test(make)
    state_test(parallel_to_aec(make()), make())


@pytest.mark.parametrize("kind", KINDS)
def test_spaces_are_equal_and_hold_what_is_seen(kind):
    env = parallel_env(isds=6, slots=3, **KINDS[kind])
    env.reset(seed=0)
    while env.agents:
        for agent, seen in env.step(sampled(env))[0].items():
            assert seen in env.observation_space("uav_0")
            assert env.action_space(agent) == env.action_space("uav_0")


def test_it_is_the_same_episode_and_the_same_referee():
    keys = {"scenario": "dynamic", "slots": 4, "split": "benchmark", **PRICED}
    team, own, single = parallel_env(**keys), parallel_env(reward="own", **keys), IcpsEnv(**keys)
    for env in (team, own, single):
        env.reset(seed=3)
    while team.agents:
        actions = sampled(team)
        team_rewards, own_rewards = (list(env.step(actions)[1].values()) for env in (team, own))
        observation, reward, *_ = single.play(team.single.decision)
        assert team_rewards == [reward] * 4
        assert sum(own_rewards) == pytest.approx(reward)
        assert len(set(own_rewards)) == 4
        assert np.array_equal(team.state()[4 * len(FLIGHT_FEATURES) :], observation)


def test_a_uav_decides_its_own_flight_and_its_own_isds_only():
    env = parallel_env(isds=8, uavs=2)
    env.reset(seed=0)
    slot, stay, go = env.single.slot, *np.zeros((2, *env.action_space("uav_0").shape))
    go[1 : 8 * 4 : 4] = 1.0  # Every ISD's score for the MBS.
    go[8 * 4 + 8 * 4] = 0.2  # After the sites and the claims: the velocity in x.
    env.step({"uav_0": stay, "uav_1": go})
    assert set(slot.isds.home) == {0, 1}
    assert np.array_equal(env.single.decision.sites, np.where(slot.isds.home, MBS, LOCAL))
    assert (env.single.decision.uav_xy_m - slot.uavs.xy_m).tolist() == [[0, 0], [10, 0]]


def test_a_uav_sees_no_task_of_another_home():
    slot = first_slot()
    changed = np.where(slot.isds.home == 0, 1.0, 1.5) * slot.tasks.cycles_per_bit
    other = replace(slot, tasks=replace(slot.tasks, cycles_per_bit=changed))
    differs = (observe_locally(slot) != observe_locally(other)).any(axis=1)
    assert differs.tolist() == [False, True, True, True]


def test_flight_features_by_hand():
    keys = {"altitude_range_m": (50, 250), "uav_mean_budget_j": 170, "slots": 20}
    slot = first_slot(isds=1, uavs=1, **keys)
    seen = dict(zip(FLIGHT_FEATURES, observe_flight(slot)[0], strict=True))
    east_m, north_m = slot.isds.xy_m[0] - 500
    assert seen["group_offset_y"] == pytest.approx(np.tanh(north_m / 50))
    elevation_deg = np.degrees(np.arctan2(100, np.hypot(east_m, north_m)))
    assert seen["group_elevation"] == pytest.approx(elevation_deg / 45 - 1)
    rest = [seen[name] for name in ("x", "place_in_range", "battery_w", "slots_left")]
    assert rest == pytest.approx([0, -0.5, 0.25, 0.2])


@pytest.mark.parametrize("autopilot", [None, Autopilot()])
def test_the_adapter_decides_as_the_environment_does(autopilot):
    env = parallel_env(isds=6, split="benchmark", autopilot=autopilot)
    observations = env.reset(seed=2)[0]
    shape = (*env.observation_space("uav_0").shape, *env.action_space("uav_0").shape)
    weights = np.random.default_rng(0).normal(size=shape)
    rewards = env.step({agent: seen @ weights for agent, seen in observations.items()})[1]
    episode = Episode(Scenario(isds=6), 2)
    decision = FleetPolicy(lambda rows: rows @ weights, autopilot=autopilot).decide(episode.slot)
    assert episode.advance(decision).cost_s == pytest.approx(-rewards["uav_0"])


def test_bad_input_is_named():
    with pytest.raises(InputError, match="reward: should be 'team' or 'own'"):
        parallel_env(reward="shared")
    with pytest.raises(InputError, match="autopilot: should be an object"):
        parallel_env(autopilot=Autopilot)
    env = parallel_env(isds=2, uavs=2)
    with pytest.warns(UserWarning, match="ignores the option 'isds'"):
        env.reset(seed=0, options={"isds": 3})
    actions = sampled(env)
    with pytest.raises(ValueError, match="uav_1 needs an action of shape"):
        env.step({"uav_0": actions["uav_0"]})
    with pytest.raises(ValueError, match="NaN"):
        env.step(actions | {"uav_1": actions["uav_1"] * np.nan})


@pytest.mark.parametrize("kind", KINDS)
def test_torchrl_wraps_it(kind):
    torchrl = pytest.importorskip("torchrl.envs")
    env = torchrl.PettingZooWrapper(parallel_env(isds=6, slots=4, **KINDS[kind]))
    torchrl.check_env_specs(env)
    rollout, group = env.rollout(10), next(iter(env.group_map))
    assert len(rollout) == 4
    if kind == "paper":
        costs_s = rollout["next", group, "info", "cost_s"].flatten()
        assert costs_s.tolist() == pytest.approx((-rollout["next", group, "reward"]).flatten())
    assert len(env.rollout(10, break_when_any_done=False)) == 10


@pytest.mark.parametrize(("battery_j", "terminal"), [(None, False), (160, True)])
def test_the_last_slot_is_terminal_only_if_the_horizon_is_part_of_the_task(battery_j, terminal):
    keys = {"isds": 2, "uavs": 1, "slots": 2, "uav_mean_budget_j": battery_j}
    expected = [(False, False), (terminal, True)]
    fleet = parallel_env(**keys)
    fleet.reset(seed=0)
    steps = [fleet.step(sampled(fleet)) for _ in range(2)]
    assert [(step[2]["uav_0"], step[3]["uav_0"]) for step in steps] == expected
    for env in (
        IcpsEnv(**keys),
        RowsEnv(decides="flight", **keys),
        PriceEnv(period=1, queues=True, **keys),
    ):
        env.reset(seed=0)
        assert [env.step(env.action_space.sample())[2:4] for _ in range(2)] == expected
