"""Training: the credit, the ends of episodes, and that the agents learn."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import Agent, AllLocal, RandomActions
from jc5a.algorithms.learning import Rows
from jc5a.algorithms.learning.actor import load_actor
from jc5a.algorithms.learning.settings import TrainSettings
from jc5a.bench.analysis.statistics import estimate
from jc5a.envs import (
    IDLE,
    Episode,
    InputError,
    Observation,
    Scenario,
    evaluate,
    next_caches,
    observe,
)
from jc5a.envs.model.stages import split_pools, stage_pools
from tests.support import configured, first_slot, settings_of

pytest.importorskip("torch")
pytest.importorskip("stable_baselines3")

from jc5a.algorithms.training.credit import flight_gain_s, marginal_cost_s
from jc5a.algorithms.training.trainer import Trainer

WIDER = {
    "association": "free",
    "altitude_range_m": (100, 300),
    "uav_mean_budget_j": 160,
    "mobility": "gauss_markov",
    "isd_energy_weight": 3,
    "uav_energy_weight": 0.1,
    "mbs_energy_weight": 0.2,
}


def trainer(approach, *overrides, slots=50, **scenario):
    settings = TrainSettings.parse(settings_of(f"algorithm={approach}", *overrides).train)
    return Trainer(settings, [Scenario(**{"isds": 8, "uavs": 1, "slots": slots} | scenario)])


def costs_s(algorithm, isds, split="benchmark", uavs=4):
    found = []
    for seed in range(6):
        episode = Episode(Scenario(isds=isds, uavs=uavs, slots=4), seed, split)
        found.append(sum(episode.advance(algorithm.decide(episode.slot)).cost_s for _ in range(4)))
    return np.array(found)


@pytest.mark.parametrize("options", [{}, WIDER])
def test_a_tasks_credit_is_what_the_referee_saves_without_it(options):
    slot = first_slot(isds=8, **options)
    decision = RandomActions().decide(slot)
    outcome = evaluate(slot, decision)
    for isd, marginal_s in enumerate(marginal_cost_s(slot, decision, outcome)):
        kept = np.arange(8) != isd
        rest = replace(slot, tasks=replace(slot.tasks, bits=slot.tasks.bits * kept))
        sites = np.where(kept, decision.sites, IDLE)
        shares = split_pools(
            stage_pools(rest.rehomed(decision.homes), sites), decision.shares + 1e-300
        )
        without = evaluate(
            rest, replace(decision, sites=sites, shares=shares, caches=next_caches(rest, sites))
        )
        assert marginal_s == pytest.approx(outcome.cost_s - without.cost_s)


def test_the_uavs_credit_is_what_the_referee_charges_for_staying():
    slot = first_slot(isds=12, deadline_weight=0, **WIDER)
    decision = RandomActions().decide(slot)
    outcome = evaluate(slot, decision)
    stayed = evaluate(slot, replace(decision, uav_xy_m=slot.uavs.xy_m, uav_altitude_m=None))
    assert decision.uav_altitude_m.max() > 100
    assert flight_gain_s(slot, decision, outcome).sum() == pytest.approx(
        stayed.cost_s - outcome.cost_s
    )


@pytest.mark.parametrize("approach", ["ddpg", "dutc"])
def test_the_shared_policy_trains_on_every_option(approach):
    learner = trainer(approach, slots=3, uavs=2, **WIDER)
    learner.train_until(7)
    rewards = learner.model.replay_buffer.rewards[:7]
    assert np.isfinite(rewards).all()
    assert rewards.all()


def test_a_plain_mlp_chooses_homes_and_climbs_only_where_it_was_trained_to(tmp_path):
    wider, narrow = first_slot(isds=8, uavs=2, **WIDER), first_slot(isds=8, uavs=2)
    wiring, path = ("ppo", "train.policy=mlp", "train.ppo.epochs=1"), tmp_path / "w.safetensors"
    learner = trainer(*wiring, slots=3, uavs=2, **WIDER)
    learner.train_until(1)
    learner.actor().save(path)
    decision = Agent("ppo", str(path)).decide(wider)
    assert (decision.homes.shape, decision.uav_altitude_m.shape) == ((8,), (2,))
    with pytest.raises(InputError, match=r"options \(homes, altitude, battery, prices\).*\(none\)"):
        Agent("ppo", str(path)).decide(narrow)
    blind = trainer(*wiring, uavs=2).algorithm()
    assert np.array_equal(blind.decide(wider).shares, blind.decide(narrow).shares)


@pytest.mark.parametrize("approach", ["ppo", "ddpg"])
def test_training_lowers_the_cost(approach):
    warm_up = ["train.ddpg.warm_up_rows=2000", "train.ddpg.updates_per_step=1"] * (
        approach == "ddpg"
    )
    learner = trainer(approach, "train.steps=1200", "train.hidden=[32,32]", *warm_up)
    before_s = costs_s(learner.algorithm(), 8, "validation", 1).mean()
    learner.train_until(1200)
    after_s = costs_s(learner.algorithm(), 8, "validation", 1).mean()
    assert after_s < 0.6 * min(before_s, costs_s(AllLocal(), 8, "validation", 1).mean())


@pytest.mark.parametrize("wiring", [("ppo",), ("ddpg",), ("dutc",), ("ppo", "train.policy=mlp")])
def test_saved_weights_act_as_stable_baselines3_does(tmp_path, wiring):
    learner = trainer(*wiring)
    learner.actor().save(tmp_path / "w.safetensors")
    inputs = learner.env.reset()
    outputs = load_actor(tmp_path / "w.safetensors")(inputs.astype(float))
    assert np.array_equal(outputs, learner.actor()(inputs.astype(float)))
    assert outputs == pytest.approx(learner.model.predict(inputs, deterministic=True)[0], abs=1e-5)


@pytest.mark.parametrize("approach", ["ppo", "ddpg"])
@pytest.mark.parametrize("isds", [10, 30, 50])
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


@pytest.mark.parametrize("wiring", [("ppo",), ("dutc",), ("ppo", "train.policy=mlp")])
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
    if len(wiring) == 1:
        rows = Rows(Observation.from_vector(seen[0], player.env.sizes))
        expected = rows.inputs[-env.num_envs :]
    last = np.array([info["terminal_observation"] for info in infos])
    assert np.array_equal(last, expected.astype(np.float32))
    assert not np.array_equal(last, fresh)


def test_ddpg_bootstraps_past_an_episodes_end_also_after_resuming():
    wiring = ("ddpg", "train.discount=0.9", "train.ddpg.buffer_rows=200")
    first, resumed = trainer(*wiring, slots=2), trainer(*wiring, slots=2)
    first.train_until(8)
    resumed.restore(first.state())
    for buffer in (first.model.replay_buffer, resumed.model.replay_buffer):
        assert buffer.dones.sum() == 4 * 9
        assert not buffer.sample(200).dones.any()
