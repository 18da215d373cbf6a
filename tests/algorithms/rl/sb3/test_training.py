"""Training: the ends of episodes, and that the agents learn."""

import numpy as np
import pytest

from jc5a.algorithms import Agent, AllLocal, PriceEnv, RandomActions
from jc5a.algorithms.rl import COLUMNS, Rows
from jc5a.algorithms.rl.actor import load_actor
from jc5a.algorithms.rl.settings import TrainSettings
from jc5a.bench.analysis.statistics import estimate
from jc5a.envs import (
    Episode,
    InputError,
    Observation,
    Scenario,
    evaluate,
    observe,
)
from jc5a.envs.scenarios import as_scenario
from tests.support import EVERY_OPTION, configured, first_slot, settings_of

pytest.importorskip("torch")
pytest.importorskip("stable_baselines3")

import torch

from jc5a.algorithms.rl.sb3.site_critic import _SiteValues
from jc5a.algorithms.rl.sb3.trainer import Trainer
from jc5a.algorithms.rl.sb3.twins import TwinsVecEnv

SHARED = "train.policy=shared"


def trainer(approach, *overrides, slots=50, **scenario):
    few = ["train.turns.environments=8"] * (approach != "dutc")
    settings = TrainSettings.parse(settings_of(f"algorithm={approach}", *few, *overrides).train)
    return Trainer(settings, [Scenario(**{"isds": 8, "uavs": 1, "slots": slots} | scenario)])


def costs_s(algorithm, isds, split="benchmark", uavs=4):
    found = []
    for seed in range(6):
        episode = Episode(Scenario(isds=isds, uavs=uavs, slots=4), seed, split)
        found.append(sum(episode.advance(algorithm.decide(episode.slot)).cost_s for _ in range(4)))
    return np.array(found)


@pytest.mark.parametrize("wiring", [("ddpg",), ("ddpg", SHARED), ("dutc",)])
def test_rows_train_on_every_option(wiring):
    learner = trainer(*wiring, slots=3, uavs=2, **EVERY_OPTION)
    learner.train_until(7)
    rewards = learner.model.replay_buffer.rewards[:7]
    assert np.isfinite(rewards).all()
    assert rewards.all()


def test_a_plain_mlp_chooses_homes_and_climbs_only_where_it_was_trained_to(tmp_path):
    extended, narrow = first_slot(isds=8, uavs=2, **EVERY_OPTION), first_slot(isds=8, uavs=2)
    wiring, path = ("ppo", "train.policy=mlp", "train.ppo.epochs=1"), tmp_path / "w.safetensors"
    learner = trainer(*wiring, slots=3, uavs=2, **EVERY_OPTION)
    learner.train_until(1)
    learner.actor().save(path)
    decision = Agent("ppo", str(path)).decide(extended)
    assert (decision.homes.shape, decision.uav_altitude_m.shape) == ((8,), (2,))
    with pytest.raises(InputError, match=r"options \(homes, altitude, battery, prices\).*\(none\)"):
        Agent("ppo", str(path)).decide(narrow)
    blind = trainer(*wiring, uavs=2).algorithm()
    assert np.array_equal(blind.decide(extended).shares, blind.decide(narrow).shares)


@pytest.mark.parametrize(
    ("wiring", "steps"),
    [
        (("ppo", "train.batch_rows=128"), 300),
        (("ppo", SHARED, "train.ppo.epochs=12"), 1000),
        (("ddpg", "train.ddpg.warm_up_rows=1000", "train.batch_rows=64"), 200),
        (("sac", "train.sac.warm_up_rows=1000", "train.batch_rows=64"), 200),
    ],
    ids=str,
)
def test_training_lowers_the_cost(wiring, steps):
    learner = trainer(*wiring, f"train.steps={steps}", "train.hidden=[32,32]", slots=10)
    before_s = costs_s(learner.algorithm(), 8, "validation", 1).mean()
    learner.train_until(steps)
    after_s = costs_s(learner.algorithm(), 8, "validation", 1).mean()
    assert after_s < 0.8 * min(before_s, costs_s(AllLocal(), 8, "validation", 1).mean())


def test_the_critic_values_the_winning_site_and_leads_towards_the_best():
    critic = _SiteValues(9, [], action_penalty=0.0)
    (layer,) = critic.layers
    layer.weight.data[:], layer.bias.data[:] = 0.0, torch.tensor([1.0, 5, 2, 9, 0, 0, 7])
    row = torch.zeros(2, len(COLUMNS))
    row[
        0, [COLUMNS.index(name) for name in ("own.is_isd", *(f"site.{at}.open" for at in range(3)))]
    ] = 1
    action = torch.tensor([[0.0, 0.1, 0.3, 1, 0, 0, 0, 0, 0]] * 2, requires_grad=True)
    values = critic(torch.cat([row, action], dim=1))
    assert values.tolist() == [[2], [7]]  # The fourth site is closed; the second row is a UAV's.
    values[0].backward()
    assert action.grad[0, :4].sign().tolist() == [-1, 1, -1, 0]


def test_what_training_never_showed_is_ignored_and_what_it_showed_is_not():
    def heeds_budgets(**scenario):
        learner = trainer("ppo", "train.hidden=[8]", **scenario)
        learner.train_until(1)
        return learner.actor().layers[0][0][:, COLUMNS.index("site.0.budget")].any()

    assert not heeds_budgets()
    assert heeds_budgets(isd_budget_j=0.06)


def test_a_users_model_trains_at_one_size_and_scores_at_another():
    from stable_baselines3 import SAC

    from jc5a.algorithms import RowsPolicy
    from jc5a.algorithms.rl.sb3 import rows_vec_env

    env = rows_vec_env("hotspots", 4, decides="sites", isds=10)
    model = SAC("MlpPolicy", env, gamma=0, policy_kwargs={"net_arch": [8]}, seed=0).learn(120)
    slot = first_slot(isds=14, uavs=9)
    assert np.isfinite(evaluate(slot, RowsPolicy(model).decide(slot)).cost_s)


@pytest.mark.parametrize(
    "wiring", [("ppo",), ("ddpg",), ("td3",), ("sac",), ("dutc",), ("ppo", "train.policy=mlp")]
)
def test_saved_weights_act_as_stable_baselines3_does(tmp_path, wiring):
    learner = trainer(*wiring)
    learner.actor().save(tmp_path / "w.safetensors")
    inputs = learner.env.reset()
    outputs = load_actor(tmp_path / "w.safetensors")(inputs.astype(float))
    assert np.array_equal(outputs, learner.actor()(inputs.astype(float)))
    assert outputs == pytest.approx(learner.model.predict(inputs, deterministic=True)[0], abs=1e-5)


@pytest.mark.parametrize("approach", ["ppo", "ddpg"])
@pytest.mark.parametrize("isds", [10, 50])
def test_shipped_agents_beat_the_controls(approach, isds):
    shipped = costs_s(configured(approach), isds)
    for control in (AllLocal(), RandomActions(), trainer(approach).algorithm()):
        assert estimate(np.log(costs_s(control, isds) / shipped)).sign == 1


def test_weights_that_do_not_fit_name_the_command(tmp_path):
    trainer("ppo", "train.policy=mlp").actor().save(tmp_path / "w.safetensors")
    with pytest.raises(
        InputError, match=r"jc5a train algorithm=ppo train.policy=mlp scenario.isds=30"
    ):
        Agent("ppo", str(tmp_path / "w.safetensors")).decide(first_slot())
    with pytest.raises(InputError, match=r"not weights for ddpg.*jc5a train algorithm=ddpg"):
        Agent("ddpg", str(tmp_path / "w.safetensors"))


@pytest.mark.parametrize("wiring", [("ppo", SHARED), ("dutc",), ("ppo", "train.policy=mlp")])
def test_an_episodes_end_is_handed_over_as_a_truncation(monkeypatch, wiring):
    env, seen = trainer(*wiring, slots=2).env, []
    (player,) = env.players
    restart = player.restart
    monkeypatch.setattr(
        player, "restart", lambda rng: (seen.append(observe(player.env.slot)), restart(rng))
    )
    actions = np.full((env.num_envs, *env.action_space.shape), 0.5)
    _, _, ended, infos = env.step(actions)
    assert not ended.any()
    assert not any(infos)
    fresh, _, ended, infos = env.step(actions)
    assert ended.all()
    assert all(info["TimeLimit.truncated"] for info in infos)
    expected = np.array(seen)
    if "train.policy=mlp" not in wiring:
        rows = Rows(Observation.from_vector(seen[0], player.env.sizes))
        expected = rows.inputs[-env.num_envs :]
    last = np.array([info["terminal_observation"] for info in infos])
    assert np.array_equal(last, expected.astype(np.float32))
    assert not np.array_equal(last, fresh)


def test_ddpg_bootstraps_past_an_episodes_end_also_after_resuming():
    wiring = ("ddpg", SHARED, "train.discount=0.9", "train.ddpg.buffer_rows=200")
    first, resumed = trainer(*wiring, slots=2), trainer(*wiring, slots=2)
    first.train_until(8)
    resumed.restore(first.state(), first.steps)
    for buffer in (first.model.replay_buffer, resumed.model.replay_buffer):
        assert buffer.dones.sum() == 4 * 9
        assert not buffer.sample(200).dones.any()


def test_ddpg_stops_at_the_end_of_a_battery_also_after_resuming():
    wiring = ("ddpg", SHARED, "train.discount=0.9", "train.ddpg.buffer_rows=200")
    first, resumed = (trainer(*wiring, slots=2, uav_mean_budget_j=160) for _ in range(2))
    first.train_until(8)
    resumed.restore(first.state(), first.steps)
    for buffer in (first.model.replay_buffer, resumed.model.replay_buffer):
        assert (buffer.dones.sum(), buffer.timeouts.sum()) == (4 * 9, 0)


def test_fewer_environments_than_twins_form_one_group():
    env = TwinsVecEnv(lambda: PriceEnv(isds=5, slots=2), count=3, twins=8)
    assert env.seed(7) == [7, 7, 7]


def test_twins_share_their_tasks_and_are_rewarded_for_costing_less_than_each_other():
    words = ("train.prices.environments=4", "train.prices.twins=2", "train.prices.period=10")
    settings = TrainSettings.parse(settings_of("algorithm=ppo_priced", *words).train)
    env = Trainer(settings, [as_scenario("busy", slots=10)]).env
    env.seed(1)
    env.reset()
    _, rewards, _, infos = env.step(np.outer([-1, 1, 0, 0], np.ones(9)))
    low_s, high_s, third_s, fourth_s = (info["cost_s"] for info in infos)
    assert low_s != high_s != third_s == fourth_s
    saved = 50 * (high_s - low_s) / (high_s + low_s)
    assert rewards == pytest.approx([saved, -saved, 0, 0], abs=1e-4)
    seeds = [info["seed"] for info in env.reset_infos]
    assert seeds[0] == seeds[1] != seeds[2] == seeds[3]
