"""The shipped agents and their files, which need no torch."""

import json
import pickle

import numpy as np
import pytest

from jc5a.algorithms import Agent, Pilot
from jc5a.algorithms.learning.actor import load_actor
from jc5a.algorithms.learning.settings import TrainSettings
from jc5a.envs import Episode, InputError, Scenario
from tests.support import DATA, ROOT, configured, first_slot, settings_of

SHIPPED = ROOT / "algorithms" / "learning" / "weights"


@pytest.mark.parametrize("approach", ["ppo", "ddpg", "dutc"])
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


@pytest.mark.parametrize("approach", ["ppo", "ddpg", "dutc"])
def test_shipped_agents_act_as_before_under_the_wider_options(approach):
    options = {"altitude_range_m": (100, 300), "uav_mean_budget_j": 1500, "association": "free"}
    slot = first_slot(isds=8, uav_energy_weight=1e-9, **options)
    wider, plain = (configured(approach).decide(each) for each in (slot, first_slot(isds=8)))
    assert np.array_equal(wider.uav_xy_m, plain.uav_xy_m)
    assert np.array_equal(wider.sites, plain.sites)
    assert np.array_equal(wider.homes_in(slot), slot.isds.home)
    assert wider.altitudes_in(slot).tolist() == [100] * 4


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
