"""The environment in which an agent sets prices, and its adapter."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from jc5a.algorithms import Agent, PriceEnv, PricePolicy
from jc5a.algorithms.rl.prices import PricedSolver
from jc5a.envs import Episode, InputError, PerResource, Scenario
from jc5a.envs.common import replace_unchecked
from jc5a.envs.scenarios import as_scenario
from tests.support import DATA, configured, first_slot

KEYS = {"slots": 25, "isds": 20, "task_probability": 0.4}


def total_cost_s(algorithm, seed, **keys):
    episode, total_s = Episode(as_scenario("busy", **KEYS | keys), seed), 0.0
    algorithm.reset(seed)
    while not episode.done:
        total_s += episode.advance(algorithm.decide(episode.slot)).cost_s
    return total_s


def total_reward(policy, seed):
    env, rewards, truncated = PriceEnv(period=10, split="benchmark", **KEYS), [], False
    seen, _ = env.reset(seed=seed)
    while not truncated:
        seen, reward, terminated, truncated, info = env.step(policy(seen))
        rewards.append(reward)
        assert (terminated, reward) == (False, -info["cost_s"])
    assert (len(rewards), info["slots"]) == (3, 5)
    return sum(rewards)


def test_the_action_0_is_the_tuned_rule():
    rule_s = total_cost_s(configured("priced"), 3)
    assert total_reward(lambda seen: np.zeros(9), 3) == pytest.approx(-rule_s)
    assert rule_s != pytest.approx(total_cost_s(configured("ils"), 3))


def test_the_control_takes_its_action_in_every_period():
    action = np.array([-0.09, -0.2, -0.36, -0.41, 0.13, 0.84, 0.28, -0.43, 0.44])
    control_s = total_cost_s(configured("fixed_action"), 3)
    assert total_reward(lambda seen: action, 3) == pytest.approx(-control_s)
    assert control_s != pytest.approx(total_cost_s(configured("priced"), 3))


def test_the_adapter_decides_as_the_environment_does_in_every_episode():
    weights = np.random.default_rng(0).normal(size=(13, 9))
    algorithm = PricePolicy(lambda seen: seen @ weights, period=10)
    for seed in (1, 2):
        expected_s = -total_reward(lambda seen: seen @ weights, seed)
        assert total_cost_s(algorithm, seed) == pytest.approx(expected_s)


def test_prices_and_observations_by_hand():
    backlog_s = PerResource([0.0, 0.4], [0.2], [0.05], relay=0, backhaul=0.3, mbs_cpu=0)
    slot = replace_unchecked(first_slot(isds=2, uavs=1, queues=True), backlog_s=backlog_s)
    priced, action = PricedSolver(None, 10), dict.fromkeys(PriceEnv.actions, 0.0)
    action |= {"uplink.factor": 0.4, "server_cpu.offset": -1, "shared_band.offset": 5}
    priced.act([*action.values()])
    price = priced.price(slot)  # Two tasks arrive in one second.
    assert price.uplink == pytest.approx([12 * np.e * 2 * 0.2])
    assert (price.uav_cpu[0], price.relay, price.backhaul) == pytest.approx(
        (0, 24 * 0.08, 24 * 0.38)
    )
    seen = dict(zip(PriceEnv.columns, priced.observe(slot), strict=True))
    names = ("local.mean_backlog", "local.largest_backlog", "usual.mean_rate")
    assert [seen[name] for name in names] == pytest.approx([np.log(3), np.log(5), 2 / 16 - 1])


@pytest.mark.filterwarnings("error", "ignore:.*not having a spec")
def test_gymnasiums_checks_pass_and_the_spaces_fit_any_size():
    env = PriceEnv(slots=6, period=2, isds=5)
    check_env(env)
    larger = as_scenario("busy", isds=40, uavs=9)
    assert env.reset(options={"scenario": larger})[0] in env.observation_space
    assert env.step(env.action_space.sample())[0] in env.observation_space


def test_stored_weights_run_at_any_size_and_without_queues_are_ils():
    agent = Agent("ppo_priced", str(DATA / "formats" / "training-3"))
    assert np.isfinite(total_cost_s(agent, 0, isds=7, uavs=9))
    unqueued = {"queues": False, "slots": 3}
    assert total_cost_s(agent, 0, **unqueued) == total_cost_s(configured("ils"), 0, **unqueued)
    assert "solver decides alone" in agent.cautions(Episode(Scenario(), 0).slot)[0]
    assert not configured("fixed_action").cautions(Episode(as_scenario("busy"), 0).slot)


def test_bad_input_is_named():
    with pytest.raises(InputError, match=r"scenario\.queues: should be true"):
        PriceEnv("paper")
    with pytest.raises(InputError, match="period"):
        PriceEnv(period=0)
    with pytest.raises(InputError, match=r"solver: .* without a pricing"):
        PriceEnv(solver=configured("priced"))
    env = PriceEnv()
    env.reset(seed=0)
    with pytest.raises(ValueError, match="NaN"):
        env.step(np.full(9, np.nan))
