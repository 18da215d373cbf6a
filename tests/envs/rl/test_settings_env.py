"""The action blocks for fractions, CPU frequencies and powers."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test

from jc5a.envs import IcpsEnv, parallel_env
from jc5a.envs.rl import Action, OptionAction, WiderAction
from tests.support import EVERY_OPTION, EVERY_SETTING


@pytest.mark.parametrize("option", EVERY_SETTING)
def test_each_option_adds_one_entry_per_isd_to_the_action(option):
    plain, more = IcpsEnv(isds=5), IcpsEnv(isds=5, **{option: True})
    assert more.action_space.shape == (plain.action_space.shape[0] + 5,)
    assert more.observation_space == plain.observation_space


def test_the_blocks_map_linearly_from_one_percent_to_the_highest_value():
    env = IcpsEnv(isds=3, association="free", **EVERY_SETTING)
    env.reset(seed=0)
    vector = np.random.default_rng(0).uniform(-1, 1, env.action_space.shape)
    first, homes = (
        kind.from_vector(vector, env.sizes, env.wider) for kind in (Action, WiderAction)
    )
    column = np.array([[-1.0], [0.0], [1.0]])
    action = OptionAction(column, -column, column).to_vector(homes.to_vector(first))
    assert action[:-9].tolist() == vector[:-9].tolist()
    env.step(action)
    assert env.decision.fractions == pytest.approx([0.01, 0.505, 1])
    assert env.decision.local_cpu_hz / env.slot.isds.cpu_hz == pytest.approx([1, 0.505, 0.01])
    assert env.decision.tx_w / env.slot.isds.tx_w == pytest.approx([0.01, 0.505, 1])


def test_the_checkers_pass_and_the_agents_rewards_add_up_to_the_cost():
    keys = {"isds": 6, "slots": 4, "queues": True, **EVERY_OPTION, **EVERY_SETTING}
    check_env(IcpsEnv(**keys), skip_render_check=True)
    parallel_api_test(parallel_env(**keys), num_cycles=4)
    env = parallel_env(**keys, reward="own")
    env.reset(seed=0)
    rng = np.random.default_rng(0)
    actions = {name: rng.uniform(-1, 1, env.action_space(name).shape) for name in env.agents}
    rewards = env.step(actions)[1]
    assert env.single.decision.fractions.min() < 1
    assert sum(rewards.values()) == pytest.approx(-env.single.outcome.cost_s)


def test_an_action_needs_only_the_blocks_whose_options_are_on():
    env = IcpsEnv(isds=3, power_control=True)
    env.reset(seed=0)
    first = Action.from_vector(np.zeros(env.action_space.shape), env.sizes, env.wider)
    env.step(OptionAction(power=np.ones((3, 1))).to_vector(first))
    assert env.decision.tx_w.tolist() == env.slot.isds.tx_w.tolist()
