"""Algorithms see an estimate, and the referee scores the truth."""

import pickle
from dataclasses import replace

import numpy as np
import pytest

from examples.outdated import PreviousChannel
from examples.rician import Rician
from jc5a.algorithms import AllLocal, Alternating, Exact
from jc5a.bench.run.worker.episode_loop import play
from jc5a.bench.run.worker.recording import Played
from jc5a.envs import Episode, InputError, Scenario, evaluate, parallel_env, read_slot
from jc5a.envs.model import link_rates
from tests.support import first_slot, with_uavs

ERRORS = {"channel_error_db": 3, "cycles_error": 0.3}


def slots_of(seed=0, **keys):
    """The pairs of a seen and a true slot in one episode."""
    episode, pairs = Episode(Scenario(**keys), seed), []
    while not episode.done:
        pairs.append((episode.slot, episode.true_slot))
        episode.advance(AllLocal().decide(episode.slot))
    return pairs


def test_the_errors_have_the_stated_distributions():
    pairs = slots_of(isds=400, slots=20, channel=Rician(), **ERRORS)
    for link, tolerance in (("uplink", 0.05), ("relay", 0.4), ("backhaul", 0.8)):
        ratios = [getattr(seen.fading, link) / getattr(true.fading, link) for seen, true in pairs]
        error_db = 10 * np.log10(ratios)
        assert [error_db.mean(), error_db.std()] == pytest.approx([0, 3], abs=tolerance)
    factors = np.array([seen.tasks.cycles / true.tasks.cycles for seen, true in pairs])
    assert [factors.mean(), np.log(factors).std()] == pytest.approx([1, 0.3], abs=0.01)
    assert abs(np.corrcoef(factors[0], factors[1])[0, 1]) < 0.15


def test_the_true_episode_is_the_same_with_and_without_errors():
    keys = {"slots": 3, "channel": Rician(), "mobility": "gauss_markov", "queues": True}
    noisy = slots_of(**keys, **ERRORS, deadline_margin=0.1)
    for (plain, same), (seen, true) in zip(slots_of(**keys), noisy, strict=True):
        assert plain is same
        assert pickle.dumps(vars(true.copy())) == pickle.dumps(vars(plain.copy()))
        assert (seen.estimated, true.estimated) == (True, False)


def test_fewer_isds_get_the_same_errors():
    few, many = first_slot(isds=3, **ERRORS), first_slot(isds=9, **ERRORS)
    assert (few.fading.uplink == many.fading.uplink[:3]).all()
    assert (few.tasks.cycles == many.tasks.cycles[:3]).all()


def test_nothing_that_an_algorithm_is_given_holds_a_true_value():
    for seen, true in slots_of(slots=3, channel=Rician(), **ERRORS):
        given = pickle.dumps(seen)  # This holds every object that the slot refers to.
        hidden = (true.tasks.cycles_per_bit, *vars(true.fading).values())
        assert not any(value.tobytes() in given for each in hidden for value in each.flat)
        assert all(value.tobytes() in given for value in true.tasks.bits)
        assert all(each.base is None for each in (seen.tasks.cycles_per_bit, seen.fading.uplink))


def test_a_run_gives_the_estimate_and_scores_exports_and_certifies_the_truth(tmp_path):
    class Noting(Alternating):
        def decide(self, slot):
            self.seen, self.decision = slot, super().decide(slot)
            return self.decision

    scenario = Scenario(isds=6, slots=1, max_speed_mps=0, **ERRORS)
    true, algorithm, played = Episode(scenario, 0).true_slot, Noting(), Played()
    play(algorithm, Episode(scenario, 0), played, True, tmp_path)
    assert (algorithm.seen.tasks.cycles != true.tasks.cycles).all()
    assert (read_slot(tmp_path / "00000.slot.json").tasks.cycles == true.tasks.cycles).all()
    assert played.slots["cost_s"] == [evaluate(true, algorithm.decision).cost_s]
    exact = Played()
    play(Noting(), Episode(Scenario(isds=6, slots=1, max_speed_mps=0), 0), exact, True)
    assert played.slots["bound_s"] == exact.slots["bound_s"]
    assert played.slots["cycles"] == exact.slots["cycles"]


def test_the_margin_shortens_only_the_deadlines_that_algorithms_see():
    [(seen, true)] = slots_of(slots=1, deadline_s=0.8, deadline_margin=0.25)
    assert [seen.tasks.deadline_s[0], true.tasks.deadline_s[0]] == pytest.approx([0.6, 0.8])


def test_the_example_shows_the_previous_channel():
    pairs = slots_of(slots=3, channel=Rician(), estimator=PreviousChannel)
    rates = [[link_rates(each, each.uavs.xy_m).uplink_bps for each in pair] for pair in pairs]
    assert pairs[0][0].fading is None
    assert (rates[2][0] == rates[1][1]).all()
    assert (rates[2][0] != rates[2][1]).all()


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda slot: None, "should return a Slot, not None"),
        (lambda slot: with_uavs(slot, xy_m=slot.uavs.xy_m + 1), "changed uavs.xy_m"),
        (
            lambda slot: replace(slot, tasks=replace(slot.tasks, bits=0 * slot.tasks.bits)),
            "changed tasks.present",
        ),
    ],
)
def test_an_estimate_must_not_change_the_rules(change, cause):
    class Wrong:
        def estimate(self, slot, rng):
            return change(slot)

    with pytest.raises(InputError, match=rf"scenario.estimator: .*Wrong.estimate {cause}"):
        first_slot(estimator=Wrong)


def test_exact_reports_no_proof_for_an_estimate():
    exact, slot = Exact(), first_slot(isds=4, **ERRORS)
    exact.decide(slot)
    assert list(exact.diagnostics()) == ["nodes"]
    assert "estimate" in exact.cautions(slot)[0]


def test_the_uavs_own_rewards_add_up_to_the_true_cost():
    env = parallel_env(
        reward="own", isds=6, mbs_energy_weight=1, deadline_margin=0.5, deadline_s=0.3, **ERRORS
    )
    env.reset(seed=0)
    rng = np.random.default_rng(0)
    _, rewards, *_, infos = env.step(
        {name: rng.uniform(-1, 1, env.action_space(name).shape) for name in env.agents}
    )
    assert sum(rewards.values()) == pytest.approx(-infos["uav_0"]["cost_s"])
