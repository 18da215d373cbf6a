"""The agents: their credit, their files, and that they learn."""

import json
import pickle
from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import Agent, AllLocal, Pilot, RandomActions
from jc5a.algorithms.learning.actor import load_actor
from jc5a.algorithms.learning.settings import TrainSettings
from jc5a.algorithms.training.credit import marginal_cost_s
from jc5a.algorithms.training.trainer import Trainer
from jc5a.bench.analysis.statistics import estimate
from jc5a.envs import IDLE, Episode, InputError, Scenario, evaluate, next_caches
from jc5a.envs.model.stages import split_pools, stage_pools
from tests.support import DATA, ROOT, configured, first_slot, settings_of

SHIPPED = ROOT / "algorithms" / "learning" / "weights"


def trainer(approach, *overrides):
    settings = TrainSettings.parse(settings_of(f"algorithm={approach}", *overrides).train)
    return Trainer(settings, [Scenario(isds=8, uavs=1)])


def costs_s(algorithm, isds, split="benchmark", uavs=4):
    found = []
    for seed in range(6):
        episode = Episode(Scenario(isds=isds, uavs=uavs, slots=4), seed, split)
        found.append(sum(episode.advance(algorithm.decide(episode.slot)).cost_s for _ in range(4)))
    return np.array(found)


def test_a_tasks_credit_is_what_the_referee_saves_without_it():
    slot = first_slot(isds=8)
    decision = RandomActions().decide(slot)
    outcome = evaluate(slot, decision)
    for isd, marginal_s in enumerate(marginal_cost_s(slot, decision, outcome)):
        kept = np.arange(8) != isd
        rest = replace(slot, tasks=replace(slot.tasks, bits=slot.tasks.bits * kept))
        sites = np.where(kept, decision.sites, IDLE)
        shares = split_pools(stage_pools(rest, sites), decision.shares + 1e-300)
        without = evaluate(
            rest, replace(decision, sites=sites, shares=shares, caches=next_caches(rest, sites))
        )
        assert marginal_s == pytest.approx(outcome.cost_s - without.cost_s)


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


@pytest.mark.parametrize("approach", ["ppo", "ddpg", "dutc"])
def test_shipped_weights_come_from_todays_training_config(approach):
    path = SHIPPED / f"{approach}.safetensors"
    info = load_actor(path).info
    assert path.stat().st_size < 2e6
    assert info.command.startswith(f"python -m bench train algorithm={approach}")
    assert TrainSettings.parse(info.config["train"]) == TrainSettings.parse(
        settings_of(f"algorithm={approach}").train
    )
    assert json.loads(path.with_suffix(".json").read_text()) == info.model_dump(mode="json")


def test_dutc_flies_where_its_network_says():
    slot = first_slot()
    assert np.array_equal(configured("dutc").decide(slot).uav_xy_m, Pilot().start(slot))
    assert not np.array_equal(Pilot().start(slot), slot.uavs.xy_m)


def test_weights_that_do_not_fit_name_the_command(tmp_path):
    trainer("ppo", "train.policy=mlp").actor().save(tmp_path / "w.safetensors")
    with pytest.raises(
        InputError, match=r"bench train algorithm=ppo train.policy=mlp scenario.isds=30"
    ):
        Agent("ppo", str(tmp_path / "w.safetensors")).decide(first_slot())
    with pytest.raises(InputError, match=r"not weights for ddpg.*bench train algorithm=ddpg"):
        Agent("ddpg", str(tmp_path / "w.safetensors"))


def test_a_pickle_or_a_cut_file_is_refused(tmp_path):
    whole = (SHIPPED / "ppo.safetensors").read_bytes()
    for content in (pickle.dumps({"layers": []}), whole[:-9], b""):
        (tmp_path / "w.safetensors").write_bytes(content)
        with pytest.raises(InputError, match="not a whole safetensors"):
            load_actor(tmp_path / "w.safetensors")


def test_weights_of_format_1_still_decide_as_they_did():
    agent = Agent("ppo", str(DATA / "formats" / "training-1" / "weights.safetensors"))
    recorded = load_actor(DATA / "formats" / "training-1" / "weights.safetensors").info
    episode = Episode(Scenario.parse(recorded.config["scenario"]), 0, "validation")
    cost_s = np.mean(
        [episode.advance(agent.decide(episode.slot)).cost_s for _ in range(episode.slots)]
    )
    curve = np.genfromtxt(
        DATA / "formats" / "training-1" / "learning_curve.csv", delimiter=",", names=True
    )
    assert cost_s == pytest.approx(curve["cost_s"].min(), rel=1e-9)
