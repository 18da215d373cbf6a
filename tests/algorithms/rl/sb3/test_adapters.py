"""Scoring a user's stable-baselines3 model."""

import pickle
from functools import partial

import numpy as np
import pytest

from jc5a import bench
from jc5a.algorithms import (
    Autopilot,
    FlatPolicy,
    FleetPolicy,
    PriceEnv,
    PricePolicy,
    RowsEnv,
    RowsPolicy,
)
from jc5a.envs import Episode, IcpsEnv, InputError, evaluate, parallel_env
from tests.support import first_slot

pytest.importorskip("stable_baselines3")

import gymnasium
from stable_baselines3 import PPO
from stable_baselines3.common.vec_env import DummyVecEnv, VecNormalize

KEYS = {"isds": 4, "slots": 3}
KINDS = {
    "flat": (lambda **keys: IcpsEnv(**KEYS, **keys), FlatPolicy),
    "rows": (lambda **keys: RowsEnv(**KEYS, **keys), RowsPolicy),
    "prices": (
        lambda **keys: PriceEnv(isds=30, slots=12, period=4, **keys),
        partial(PricePolicy, period=4),
    ),
}


def model_of(env):
    model = PPO("MlpPolicy", env, n_steps=8, batch_size=8, policy_kwargs={"net_arch": [8]}, seed=0)
    model.policy.action_net.weight.data *= 100  # So that the actions depend on the observation.
    return model


def fleet_model(autopilot, **keys):
    fleet, env = parallel_env(autopilot=autopilot, **KEYS, **keys), gymnasium.Env()
    env.observation_space = fleet.observation_space("uav_0")
    env.action_space = fleet.action_space("uav_0")
    return model_of(env)


@pytest.mark.parametrize("kind", KINDS)
def test_an_adapter_scores_the_policy_that_vec_normalize_trained(kind):
    make, adapter = KINDS[kind]
    env = VecNormalize(DummyVecEnv([lambda: make(split="benchmark")]))
    model = model_of(env).learn(8)
    env.training = False
    env.seed(5)
    seen, done, expected_s = env.reset(), [False], 0.0
    while not done[0]:
        seen, _, done, infos = env.step(model.predict(seen, deterministic=True)[0])
        expected_s += infos[0].get("cost_s", 0.0)

    def cost_s(algorithm):
        episode, total_s = Episode(make().scenario, 5), 0.0
        algorithm.reset(5)
        while not episode.done:
            total_s += episode.advance(algorithm.decide(episode.slot)).cost_s
        return total_s

    assert cost_s(pickle.loads(pickle.dumps(adapter(model)))) == pytest.approx(expected_s)
    assert cost_s(adapter(model.policy, vec_normalize=env)) == pytest.approx(expected_s)
    assert cost_s(adapter(model.predict)) == pytest.approx(expected_s)
    assert cost_s(adapter(model.policy)) != pytest.approx(expected_s)


@pytest.mark.parametrize(
    ("model", "right"),
    [
        (lambda: model_of(IcpsEnv(**KEYS)), "FlatPolicy(model)"),
        (lambda: model_of(RowsEnv(decides="sites")), "RowsPolicy(model)"),
        (lambda: model_of(PriceEnv()), "PricePolicy(model)"),
        (lambda: fleet_model(None), "FleetPolicy(model)"),
        (lambda: fleet_model(Autopilot()), "FleetPolicy(model, autopilot=Autopilot())"),
    ],
)
def test_a_raw_or_wrongly_wrapped_model_is_told_its_adapter(model, right):
    model, slot = model(), first_slot(**KEYS)
    adapters = {
        "FlatPolicy(model)": FlatPolicy,
        "RowsPolicy(model)": RowsPolicy,
        "PricePolicy(model)": PricePolicy,
        "FleetPolicy(model)": FleetPolicy,
        "FleetPolicy(model, autopilot=Autopilot())": lambda it: FleetPolicy(
            it, autopilot=Autopilot()
        ),
    }
    adapters.pop(right)(model).check(slot)
    for adapter in adapters.values():
        with pytest.raises(InputError) as refusal:
            adapter(model).check(slot)
        assert f"use jc5a.algorithms.{right}." in str(refusal.value)
    for raw in (model, model.policy):
        with pytest.raises(InputError, match="is a model, not an algorithm") as refusal:
            bench.compare("algorithm=lc", algorithms={"mine": raw})
        assert f"use jc5a.algorithms.{right}." in str(refusal.value)


ZONE = {"no_fly": [{"xy_m": (500, 500), "radius_m": 50}]}


@pytest.mark.parametrize("mission", [{"uav_end": "start"}, ZONE, {"uav_end": "start", **ZONE}])
def test_a_model_for_the_autopilot_can_be_scored_in_its_mission(mission):
    model, slot = fleet_model(Autopilot(), **mission), first_slot(**KEYS, **mission)
    algorithm = FleetPolicy(model, autopilot=Autopilot())
    algorithm.check(slot)
    assert evaluate(slot, algorithm.decide(slot)).broken_rules == ()
    with pytest.raises(InputError, match="end points and no-fly zones each add numbers"):
        algorithm.check(first_slot(**KEYS))
    with pytest.raises(InputError, match=r"use .*autopilot=Autopilot"):
        FleetPolicy(model)


def test_a_flat_model_at_another_size_is_refused():
    with pytest.raises(InputError, match="the sizes and the options of the training"):
        FlatPolicy(model_of(IcpsEnv(**KEYS))).check(first_slot(isds=5))
    with pytest.raises(InputError, match="vec_normalize: should be a VecNormalize"):
        FlatPolicy(np.tanh, vec_normalize="statistics.pkl")


def test_the_statistics_of_another_environment_are_refused():
    other = VecNormalize(DummyVecEnv([lambda: IcpsEnv(isds=5)]))
    with pytest.raises(InputError, match="vec_normalize: has statistics of shape"):
        FlatPolicy(model_of(IcpsEnv(**KEYS)), vec_normalize=other)
