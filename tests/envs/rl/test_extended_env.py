"""The environment under the extended model's options."""

import json
from dataclasses import replace
from itertools import product
from pathlib import Path

import gymnasium
import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env
from matplotlib.figure import Figure

from jc5a.algorithms import RandomActions
from jc5a.envs import LOCAL, Action, IcpsEnv, InputError, Sizes, decode, observe
from jc5a.envs.model import link_rates
from jc5a.envs.rl import WiderAction, WiderObservation, WiderOptions
from tests.support import first_slot

OPTIONS = (
    {"association": "free"},
    {"altitude_range_m": (90, 125)},
    {"uav_mean_budget_j": 160},
    {"uav_energy_weight": 1e-3},
    {"mobility": "gauss_markov", "channel": "urban"},
)
ALL = {key: value for option in OPTIONS for key, value in option.items()}


def test_with_every_option_off_it_is_the_released_environment():
    released = json.loads(Path(__file__).with_name("released.json").read_text())
    env = IcpsEnv(isds=3, uavs=2, services=3, uav_cache=1.5, split="validation")
    env.reset(seed=1)
    assert env.action_space.shape == (released["action_length"],)
    steps = [env.step(np.sin(at + 7.0 * np.arange(*env.action_space.shape))) for at in range(3)]
    assert [step[1] for step in steps] == pytest.approx(released["rewards"], rel=1e-12)
    np.testing.assert_array_max_ulp(steps[-1][0], np.float32(released["observation"]), 1)
    assert (env.decision.homes, env.decision.uav_altitude_m) == (None, None)
    assert (tuple(env.sizes), Action._fields) == ((3, 2, 3), ("site", "claim", "velocity", "keep"))


@pytest.mark.filterwarnings("error")
def test_gymnasiums_checker_passes_with_every_option():
    check_env(gymnasium.make("jc5a:jc5a/ICPS-v0", isds=5, **ALL).unwrapped, skip_render_check=True)


def test_every_finite_action_keeps_the_rules_under_every_mix_of_options():
    rng, crowded = np.random.default_rng(0), {"isds": 5, "uavs": 9, "area_m": 31, "slots": 12}
    plain = IcpsEnv(**crowded)
    first = plain.reset(seed=0)[0]
    for on in product((0, 1), repeat=len(OPTIONS)):
        chosen = [option for option, used in zip(OPTIONS, on, strict=True) if used]
        env = IcpsEnv(**crowded, **{key: value for each in chosen for key, value in each.items()})
        observation = env.reset(seed=0)[0]
        assert env.action_space.shape[0] == plain.action_space.shape[0] + 45 * on[0] + 9 * on[1]
        assert len(observation) == len(first) + np.dot(on, [45, 36, 27, 15 + 27 + 2, 0])
        assert on[-1] or np.array_equal(observation[: len(first)], first)
        for step in range(12):
            draw = rng.normal(size=env.action_space.shape)
            action = (draw, np.sign(draw), 1e300 * draw, 0 * draw + 1, 0 * draw - 1)[step % 5]
            observation, reward, *_ = env.step(action)
            assert observation in env.observation_space
            assert -np.inf < reward <= 0


def test_the_decoder_gives_the_homes_and_climbs_that_it_is_told():
    slot = first_slot(isds=4, uavs=3, association="free", altitude_range_m=(98, 300))
    own, other = slot.isds.home, (slot.isds.home + 1) % 3
    first = Action(*map(np.zeros, Action.shapes(Sizes.of(slot))))
    first.site[1:, 1] = 1
    extended = WiderAction(np.eye(3)[other] * [[1], [1], [0], [1]], np.array([[0.5], [-1], [7]]))
    decision = decode(slot, extended.to_vector(first))
    assert decision.sites[0] == LOCAL
    assert decision.homes.tolist() == [own[0], other[1], own[2], other[3]]
    assert decision.shares[1:, 0] == pytest.approx(
        1 / np.bincount(decision.homes[1:])[decision.homes[1:]]
    )
    assert decision.uav_altitude_m.tolist() == [105, 98, 110]
    short = decode(slot, first.to_vector())
    assert (short.homes, short.uav_altitude_m) == (None, None)
    with pytest.raises(ValueError, match=r"not \(117,\)"):
        decode(slot, extended.to_vector(first)[:-1])


def test_an_agent_sees_rates_altitudes_batteries_and_prices():
    slot = first_slot(isds=4, slots=10, isd_energy_weight=10, **ALL)
    slot = replace(slot, slots_left=5)
    seen = WiderObservation.from_vector(observe(slot), Sizes.of(slot), WiderOptions.of(slot))
    for uav in range(4):
        rate_bps = link_rates(slot.rehomed(np.full(4, uav)), slot.uavs.xy_m).uplink_bps
        assert 10e6 * np.exp(4 * seen.uplink[:, uav]) == pytest.approx(rate_bps, rel=1e-5)
    assert seen.altitude[0] == pytest.approx([-15 / 35, np.log(100 / 150) / 4, 0, 0], abs=1e-6)
    assert np.exp(4 * seen.battery[0]) == pytest.approx([1600 / 4000, 2, 5 / 50], rel=1e-5)
    prices = [block[0, 0] for block in (seen.isd_energy, seen.uav_energy, seen.mbs_energy)]
    assert prices == pytest.approx([0.6, -0.2, -1])


def test_a_scenario_with_other_spaces_is_refused():
    env = IcpsEnv(isds=3)
    with pytest.raises(InputError, match=r"options \(homes\) differ .* \(none\)"):
        env.reset(options={"scenario": {"isds": 3, "association": "free"}})
    assert env.reset()[0] in env.observation_space


def test_a_frame_shows_the_homes_and_altitudes_that_were_chosen(monkeypatch):
    drawn, add_axes = [], Figure.add_axes
    monkeypatch.setattr(
        Figure, "add_axes", lambda *given: drawn.append(add_axes(*given)) or drawn[0]
    )
    env = IcpsEnv(isds=9, render_mode="rgb_array", **ALL)
    env.reset(seed=0)
    slot, decision = env.slot, RandomActions().decide(env.slot)
    env.play(decision)
    env.render()
    sent = decision.sites != LOCAL
    assert (decision.homes != slot.isds.home).any()
    lines_m = np.array(drawn[0].collections[0].get_segments())
    assert np.array_equal(lines_m[:, 0], slot.isds.xy_m[sent])
    assert np.array_equal(lines_m[:, 1], decision.uav_xy_m[decision.homes[sent]])
    assert [text.get_text() for text in drawn[0].texts] == [
        f"{altitude_m:.0f} m" for altitude_m in decision.uav_altitude_m
    ]
