"""MAPPO and MADDPG."""

import numpy as np
import pytest

from jc5a.algorithms.rl import TrainSettings
from jc5a.envs import Episode
from jc5a.envs.rl import FLIGHT_FEATURES
from jc5a.envs.scenarios import as_scenario
from tests.support import settings_of

pytest.importorskip("torchrl")

import torch

from jc5a.algorithms.rl.torchrl import Maddpg, Mappo
from jc5a.algorithms.rl.torchrl.maddpg import _OwnGradient

SCENARIO = as_scenario("dynamic", isds=6, uavs=2, slots=10, uav_mean_budget_j=260)
QUICK = {
    "mappo": (Mappo, "train.ppo.rollout_steps=20", "train.batch_rows=80"),
    "maddpg": (Maddpg, "train.ddpg.warm_up_rows=400", "train.batch_rows=128"),
}


def learner_of(approach):
    kind, *overrides = QUICK[approach]
    words = (f"algorithm={approach}", "train.steps=600", "train.uav_mean_budget_j=null", *overrides)
    return kind(TrainSettings.parse(settings_of(*words).train), [SCENARIO] * 4)


def cost_s(algorithm):
    episodes = [Episode(SCENARIO, seed, "validation") for seed in range(3)]
    return sum(each.advance(algorithm.decide(each.slot)).cost_s for each in episodes * 10)


@pytest.mark.parametrize("approach", QUICK)
def test_training_lowers_the_cost_and_the_weights_act_as_the_network_does(approach):
    learner = learner_of(approach)
    before_s = cost_s(learner.algorithm())
    learner.train_until(600)
    assert cost_s(learner.algorithm()) < 0.9 * before_s

    seen = np.random.default_rng(0).uniform(-1, 1, (5, len(FLIGHT_FEATURES))).astype(np.float32)
    network = learner._mean if approach == "mappo" else learner._actor
    expected = network(torch.tensor(seen)).detach().clip(-1, 1).numpy()
    assert learner.actor()(seen) == pytest.approx(expected, abs=1e-5)


def test_a_uavs_critic_sees_all_and_moves_only_its_own_action():
    critic, seen = _OwnGradient(3, 2, [8]), torch.zeros(3, 1)
    action = torch.zeros(3, 1, requires_grad=True)
    value = critic(seen, action)[0]
    value.backward()
    assert (action.grad != 0).flatten().tolist() == [True, False, False]
    assert critic(seen, torch.tensor([[0.0], [0], [1]]))[0] != value


def test_a_fleet_trains_in_a_mission():
    settings = settings_of("algorithm=mappo", "train.uav_mean_budget_j=null", *QUICK["mappo"][1:])
    mission = as_scenario(SCENARIO, uav_end="start", channel_error_db=1)
    learner = Mappo(TrainSettings.parse(settings.train), [mission])
    learner.train_until(20)
    assert np.isfinite(list(learner.losses().values())).all()
    assert learner.steps == 20
