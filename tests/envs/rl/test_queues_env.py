"""Backlogs in the observations of Gymnasium and PettingZoo."""

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from pettingzoo.test import parallel_api_test

from jc5a.envs import IcpsEnv, observe, parallel_env
from jc5a.envs.rl import OptionObservation, WiderObservation

SMALL = {"isds": 6, "slots": 8, "slot_s": 0.1}


def test_backlogs_follow_the_other_blocks_only_while_queues_are_on():
    plain, queued = IcpsEnv(**SMALL), IcpsEnv(**SMALL, queues=True)
    assert queued.action_space == plain.action_space
    action = np.random.default_rng(0).uniform(-1, 1, plain.action_space.shape)
    for env in (plain, queued):
        env.reset(seed=1)
    before, after = plain.step(action)[0], queued.step(action)[0]
    assert len(after) == len(before) + 6 + 2 * 4 + 3
    assert after[: len(before)].tolist() == before.tolist()
    seen = OptionObservation.from_vector(after, queued.sizes, queued.wider)
    decoded_s = [0.05 * np.expm1(6 * block.T.ravel()) for block in vars(seen).values()]
    assert np.concatenate(decoded_s) == pytest.approx(queued.slot.backlog_s.values(), rel=1e-5)
    assert queued.slot.backlog_s.values().any()


def test_a_uav_sees_the_backlogs_of_its_own_isds_and_the_shared_ones():
    plain, queued = parallel_env(**SMALL), parallel_env(**SMALL, queues=True)
    lengths = [env.observation_space("uav_0").shape[0] for env in (plain, queued)]
    assert lengths[1] == lengths[0] + 6 + 2 + 3
    queued.reset(seed=0)
    actions = {uav: np.ones(queued.action_space(uav).shape) for uav in queued.agents}
    seen = np.array(list(queued.step(actions)[0].values()))
    backlogs = observe(queued.single.slot)[-17:]
    assert backlogs.any()
    assert set(backlogs) <= set(seen.ravel())


@pytest.mark.filterwarnings("ignore:.*Not able to test alternative render modes")
def test_both_environments_pass_their_librarys_checks():
    check_env(IcpsEnv("busy", isds=6, slots=8))
    parallel_api_test(parallel_env("busy", isds=6, slots=8), num_cycles=10)


def test_the_released_blocks_still_unpack_with_queues_on():
    keys = {"isds": 5, "slot_s": 0.1, "association": "free", "mbs_energy_weight": 0.1}
    plain, queued = IcpsEnv(**keys), IcpsEnv(**keys, queues=True)
    before = WiderObservation.from_vector(plain.reset(seed=0)[0], plain.sizes, plain.wider)
    vector = queued.reset(seed=0)[0]
    uplink, _, _, _, _, mbs_energy = WiderObservation.from_vector(
        vector, queued.sizes, queued.wider
    )
    assert uplink.tolist() == before.uplink.tolist()
    assert mbs_energy.tolist() == before.mbs_energy.tolist()
