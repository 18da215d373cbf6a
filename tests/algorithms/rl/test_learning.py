"""The shipped agents and their files, which need no torch."""

import json
import pickle

import numpy as np
import pytest
from scipy.stats import gmean

from jc5a.algorithms import Agent, Pilot, complete
from jc5a.algorithms.rl.actor import load_actor
from jc5a.algorithms.rl.settings import TrainSettings
from jc5a.bench.train import validation_cases
from jc5a.envs import Episode, InputError, Scenario, evaluate
from jc5a.envs.scenarios import as_scenario
from tests.support import DATA, ROOT, configured, first_slot, settings_of

SHIPPED = ROOT / "algorithms" / "rl" / "weights"


@pytest.mark.parametrize("approach", ["ppo", "ddpg", "dutc", "mappo", "maddpg", "ppo_priced"])
def test_shipped_weights_come_from_todays_training_config(approach):
    path = SHIPPED / f"{approach}.safetensors"
    info = load_actor(path).info
    assert path.stat().st_size < 2e6
    assert info.command.split()[3:5] == ["train", f"algorithm={approach}"]
    assert TrainSettings.parse(info.config["train"]) == TrainSettings.parse(
        settings_of(f"algorithm={approach}").train
    )
    assert json.loads(path.with_suffix(".json").read_text()) == info.model_dump(mode="json")


def test_dutc_flies_where_its_network_says():
    slot = first_slot()
    assert np.array_equal(configured("dutc").decide(slot).uav_xy_m, Pilot().start(slot))
    assert not np.array_equal(Pilot().start(slot), slot.uavs.xy_m)


@pytest.mark.parametrize("approach", ["ppo", "ddpg"])
def test_the_agents_of_the_mix_have_learned_to_climb(approach):
    slot = Episode(as_scenario("dynamic"), 0).slot
    assert configured(approach).decide(slot).altitudes_in(slot).mean() > 100


@pytest.mark.parametrize("sample", ["training-2", None])
def test_agents_trained_without_the_extended_options_ignore_them(sample):
    if sample:
        path = DATA / "formats" / sample / "weights.safetensors"
        agent = Agent(load_actor(path).info.approach, str(path))
    else:
        agent = configured("dutc")
    slot = first_slot(
        isds=8, uav_energy_weight=1e-9, altitude_range_m=(100, 300), association="free"
    )
    extended, plain = (agent.decide(each) for each in (slot, first_slot(isds=8)))
    assert np.array_equal(extended.uav_xy_m, plain.uav_xy_m)
    assert np.array_equal(extended.sites, plain.sites)
    assert np.array_equal(extended.homes_in(slot), slot.isds.home)
    assert extended.altitudes_in(slot).tolist() == [100] * 4


def test_a_pickle_or_a_cut_file_is_refused(tmp_path):
    whole = (SHIPPED / "ppo.safetensors").read_bytes()
    for content in (pickle.dumps({"layers": []}), whole[:-9], b""):
        (tmp_path / "w.safetensors").write_bytes(content)
        with pytest.raises(InputError, match="not a complete safetensors"):
            load_actor(tmp_path / "w.safetensors")


@pytest.mark.parametrize(
    ("approach", "sample"),
    [
        ("ppo", "training-1"),
        ("ppo", "training-2"),
        ("maddpg", "training-2-fleet"),
        ("ppo_priced", "training-3"),
        ("ppo", "training-3-mix"),
    ],
)
def test_weights_of_each_format_still_decide_as_they_did(approach, sample):
    folder = DATA / "formats" / sample
    agent, recorded = Agent(approach, str(folder)), load_actor(folder / "weights.safetensors").info
    cases = validation_cases(
        TrainSettings.parse(recorded.config["train"]), Scenario.parse(recorded.config["scenario"])
    )
    costs_s = []
    for scenario, seed in cases:
        agent.reset(seed)
        costs_s.append(mean_cost_s(agent, Episode(scenario, seed, "validation")))
    curve = np.genfromtxt(folder / "learning_curve.csv", delimiter=",", names=True)
    assert gmean(costs_s) == pytest.approx(curve["cost_s"].min(), rel=1e-9)


def mean_cost_s(algorithm, episode):
    outcomes = [episode.advance(algorithm.decide(episode.slot)) for _ in range(episode.slots)]
    return np.mean([outcome.cost_s for outcome in outcomes])


@pytest.mark.parametrize(("approach", "most_ratio"), [("ppo", 1.12), ("ddpg", 1.2)])
def test_shipped_agents_are_near_jc5a_with_decisions_of_their_own(approach, most_ratio):
    own, paper = configured(approach), configured("jc5a")
    own_s, paper_s = (
        sum(mean_cost_s(each, Episode(Scenario(slots=6), seed)) for seed in range(100, 108))
        for each in (own, paper)
    )
    assert paper_s < own_s < most_ratio * paper_s
    slot = first_slot()
    decision = own.decide(slot)
    best = complete(slot, decision.sites, decision.uav_xy_m)
    assert evaluate(slot, best).cost_s < evaluate(slot, decision).cost_s - 1e-3


@pytest.mark.parametrize("approach", ["mappo", "maddpg"])
def test_shipped_fleets_climb_early_and_keep_their_batteries(approach):
    episode, fleet = Episode(as_scenario("dynamic"), 100), configured(approach)
    while not episode.done:
        assert not episode.advance(fleet.decide(episode.slot)).over_budget
        if episode.index == 20:
            # Even pacing could have paid for 34 m by now.
            assert episode.slot.altitudes().mean() > 150


@pytest.mark.parametrize(
    ("approach", "scenario", "keys", "surprise"),
    [
        ("ppo", "paper", {"isds": 10, "uav_cache": 2, "uav_cpu_ghz": 30}, None),
        ("ppo", "paper", {"isds": 50, "uav_budget_j": 9000}, None),
        ("ppo", "paper", {"isds": 200}, "ISDs per UAV over the trained 2.5 to 12"),
        ("ddpg", "paper", {"deadline_weight": 0}, "deadline weight under the trained 10"),
        ("ddpg", "tight_energy", {}, None),
        ("ppo", "dynamic", {}, None),
        ("dutc", "tight_energy", {}, "ISD budget (J) under the trained 1;"),
        ("dutc", "dynamic", {}, "a range of altitudes; batteries"),
        ("mappo", "dynamic", {"uav_mean_budget_j": 140}, None),
        ("maddpg", "paper", {}, "the lack of batteries"),
    ],
)
def test_weights_know_what_they_were_trained_on(approach, scenario, keys, surprise):
    cautions = configured(approach).cautions(Episode(as_scenario(scenario, **keys), 0).slot)
    assert [surprise in text for text in cautions] == [True] if surprise else not cautions


def test_weights_of_format_1_know_it_from_their_config():
    agent = Agent("ppo", str(DATA / "formats" / "training-1"))
    assert not agent.cautions(first_slot(isds=3))
    assert "ISDs per UAV over the trained 0.75" in agent.cautions(first_slot())[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["sac"], "weights.sac: jc5a includes no weights for sac.* jc5a train algorithm=sac"),
        (["td3", str(SHIPPED / "ddpg.safetensors")], "not weights for td3"),
        (["ddpg", str(SHIPPED / "dutc.safetensors")], "not weights for ddpg"),
        (["mappo", None, "ils"], "rest_by: should be an Alternating algorithm"),
    ],
)
def test_what_does_not_fit_is_named(arguments, message):
    with pytest.raises(InputError, match=message):
        Agent(*arguments)
