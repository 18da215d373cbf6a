"""A user's channel, motion and arrivals in an episode."""

import threading
from dataclasses import replace

import gymnasium
import numpy as np
import pytest
from scipy import stats

from jc5a.algorithms import AllLocal, RandomActions
from jc5a.envs import (
    Episode,
    FreeSpace,
    GaussMarkov,
    InputError,
    Probabilistic,
    Scenario,
    Tasks,
    evaluate,
    read_slot,
    write_slot,
)
from jc5a.envs.model import link_rates
from tests.envs.scenarios.test_motion import slots_of
from tests.support import configured, first_slot


def example(name, **arguments):
    return {"_target_": f"examples.{name}", **arguments}


RICIAN, DOWNWARD = "rician.Rician", "antenna.Downward"
ALL = {
    "channel": example(RICIAN),
    "mobility": example("waypoints.RandomWaypoint"),
    "arrivals": example("bursts.OnOff"),
}


@pytest.mark.parametrize("k_factor", [0, 3, 10])
def test_rician_fading_has_its_mean_its_k_factor_and_its_law(k_factor):
    power = first_slot(
        isds=10_000, channel=example(RICIAN, k_factor=k_factor)
    ).fading.uplink.ravel()
    assert power.mean() == pytest.approx(1, abs=0.015)
    assert power.var() == pytest.approx((2 * k_factor + 1) / (k_factor + 1) ** 2, rel=0.04)
    if k_factor:
        direct = np.sqrt(power.mean() ** 2 - power.var())
        assert direct / (power.mean() - direct) == pytest.approx(k_factor, rel=0.05)
    law = stats.rice(np.sqrt(2 * k_factor), scale=np.sqrt(0.5 / (k_factor + 1)))
    assert stats.kstest(np.sqrt(power[:4000]), law.cdf).pvalue > 0.001


def test_parts_depend_on_the_seed_alone():
    def seen(*algorithm, isds):
        slots = slots_of(*algorithm, isds=isds, slots=3, **ALL)
        return np.array(
            [np.c_[s.isds.xy_m, s.tasks.bits, s.fading.uplink][:10] for s in slots]
        ), np.array([s.fading.relay for s in slots])

    few, many = seen(isds=10), seen(RandomActions(), isds=20)
    assert all(map(np.array_equal, few, many))
    assert (few[1][0] != few[1][1]).all()


class Halved(Probabilistic):
    def fading(self, paths, rng):
        return 0.5


def test_fading_over_our_path_loss_is_plain_data(tmp_path):
    slot, plain = first_slot(channel=Halved()), first_slot(channel="probabilistic", noise_w=2e-12)
    write_slot(tmp_path / "slot.json", slot)
    for each in (slot, read_slot(tmp_path / "slot.json")):
        rates = link_rates(each, each.uavs.xy_m)
        assert all(map(np.allclose, rates, link_rates(plain, plain.uavs.xy_m)))
    urban = first_slot(channel=example(RICIAN, environment="urban"))
    assert (urban.radio.line_of_sight.p1, urban.channel) == (9.61, None)


def test_fading_sees_where_each_slot_begins():
    class Telling:
        def fading(self, paths, rng):
            return paths.distance_m2

    slot = slots_of(RandomActions(), slots=2, channel=Telling, mobility="gauss_markov")[1]
    ground_m2 = ((slot.isds.xy_m[:, None] - slot.uavs.xy_m) ** 2).sum(axis=2)
    assert slot.fading.uplink == pytest.approx(ground_m2 + 100**2)


@pytest.mark.parametrize("name", ["jc5a", "ils"])
@pytest.mark.parametrize("channel", [example(RICIAN, k_factor=0), example(DOWNWARD, order=4)])
def test_our_solvers_gain_from_knowing_a_users_channel(name, channel):
    slot = first_slot(channel=channel)
    blind = configured(name).decide(replace(slot, channel=None, fading=None))
    hovering = configured(name).decide(
        replace(slot, flight=slot.flight.model_copy(update={"max_speed_mps": 0}))
    )
    cost_s = evaluate(slot, configured(name).decide(slot)).cost_s
    assert cost_s < 0.9 * evaluate(slot, blind).cost_s
    assert cost_s < evaluate(slot, hovering).cost_s


@pytest.mark.parametrize(
    ("key", "name", "ours"),
    [
        ("mobility", "gauss_markov", GaussMarkov()),
        ("mobility", "gauss_markov", "jc5a.envs.GaussMarkov"),
        ("channel", "probabilistic", Probabilistic),
        ("channel", "free_space", lambda: FreeSpace()),
    ],
)
def test_ours_fit_where_a_users_do(key, name, ours):
    named, given = (slots_of(slots=2, **{key: each})[-1] for each in (name, ours))
    assert np.array_equal(named.isds.xy_m, given.isds.xy_m)
    assert (named.radio, given.channel) == (given.radio, None)


def test_the_examples_move_and_burst_as_they_say():
    slots = slots_of(
        isds=300, slots=40, **ALL | {"arrivals": example("bursts.OnOff", idle_slots=15)}
    )
    steps_m = np.linalg.norm(np.diff([slot.isds.xy_m for slot in slots], axis=0), axis=2)
    assert (steps_m.max(), np.median(steps_m)) == pytest.approx((5, 5))
    busy = np.array([slot.tasks.present for slot in slots])
    assert (busy.mean(), busy[1:][busy[:-1]].mean()) == pytest.approx((0.25, 0.8), abs=0.03)


def test_each_episode_has_its_own_copy():
    class Counting:
        calls = 0

        def tasks(self, demand, rng):
            self.calls += 1
            return demand.only(np.arange(30) < self.calls)

    mine = Counting()
    env = gymnasium.make("jc5a/ICPS-v0", arrivals=mine).unwrapped
    for _ in range(2):
        env.reset(seed=0)
        env.play(AllLocal().decide(env.slot))
        assert (env.slot.tasks.present.sum(), mine.calls) == (2, 0)
    mine.lock = threading.Lock()
    with pytest.raises(InputError, match="its own copy of Counting"):
        Episode(Scenario(arrivals=mine), 0)


def test_an_idle_isd_may_hold_anything():
    def tasks(self, demand, rng):
        return Tasks([1e6, 0], [500, 0], [3, -1], [1, np.inf])

    slot = first_slot(isds=2, arrivals=type("Mine", (), {"tasks": tasks}))
    assert evaluate(slot, AllLocal().decide(slot)).delay_s.tolist() == [
        5e8 / slot.isds.cpu_hz[0],
        0,
    ]


@pytest.mark.parametrize(
    ("key", "method", "answer", "words"),
    [
        ("mobility", "move", lambda s, d, r: None, "should return real numbers, not None"),
        ("mobility", "move", lambda s, d, r: d.xy_m.T, r"shape \(2, 3\), not \(3, 2\)"),
        ("mobility", "move", lambda s, d, r: d.xy_m * np.nan, "NaN"),
        ("mobility", "move", lambda s, d, r: d.xy_m * 0 - 1, r"ISD 0 at \(-1, -1\) m, outside"),
        ("mobility", "move", lambda s, d: d.xy_m, "should take 2 arguments"),
        ("channel", "fading", lambda s, p, r: -3.0, "not dB"),
        ("channel", "fading", lambda s, p, r: 1j, "real numbers"),
        ("channel", "fading", lambda s, p, r: np.ones(4), r"shape \(4,\), not \(3, 4\)"),
        ("channel", "gain", lambda s, p: p.height_m - 200, "not dB"),
        ("channel", "gain", lambda s, p: "strong", "real numbers"),
        ("arrivals", "tasks", lambda s, d, r: d.lottery, "ndarray, not Tasks"),
        ("arrivals", "tasks", lambda s, d, r: Tasks([1], [1], [0], [1]), "1 task for 3 ISDs"),
        ("arrivals", "tasks", lambda s, d, r: replace(d.drawn, service=[0, 20, 0]), "0 to 19"),
        ("arrivals", "tasks", lambda s, d, r: replace(d.drawn, bits=[np.inf] * 3), "bits is inf"),
        ("arrivals", "tasks", lambda s, d, r: replace(d.drawn, bits=[np.nan] * 3), "or NaN"),
    ],
)
def test_a_wrong_answer_names_its_key_file_and_line(key, method, answer, words):
    place = rf"scenario.{key}: .*test_parts.py:{answer.__code__.co_firstlineno}: .*"
    with pytest.raises(InputError, match=place + words):
        slots_of(isds=3, slots=1, **{key: type("Mine", (), {method: answer})()})


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"channel": "urbn"}, "did you mean 'urban'"),
        ({"channel": {"k_factor": 3}}, "should have a _target_"),
        ({"channel": "nowhere.Mine"}, "scenario.channel: cannot load nowhere.Mine"),
        ({"channel": "math.pi"}, "is not a class"),
        ({"channel": example(RICIAN, k=3)}, "are: k_factor, environment"),
        ({"channel": example(RICIAN, environment="moon")}, "'moon', should be one of free_space"),
        ({"mobility": example(RICIAN)}, "has no method move"),
        ({"arrivals": ALL["arrivals"], "tasks": "trace.csv"}, "together with tasks"),
    ],
)
def test_what_cannot_be_a_part(keys, words):
    with pytest.raises(InputError, match=words):
        Episode(Scenario.parse(keys, "scenario"), 0)
