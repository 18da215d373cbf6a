"""The pinned episodes of the leaderboard."""

import numpy as np
import pytest

from jc5a.bench.storage import pin_of, read_leaderboard
from jc5a.bench.storage.pins import drawn_numbers, rounded_hash
from jc5a.envs import Scenario
from tests.support import settings_of

SMALL = {"isds": 3, "slots": 2}


@pytest.mark.parametrize("name", ["paper", "hotspots", "tight_energy", "dynamic"])
def test_the_episodes_are_the_pinned_ones_whatever_their_last_bits(name):
    scenario, pinned = settings_of(f"scenario={name}").scenario, read_leaderboard().pins[name]
    assert not pin_of(scenario, []).departures(pinned.model_copy(update={"draws": {}}))
    for seed, expected in pinned.draws.items():
        numbers = drawn_numbers(scenario, seed)
        # Thousands of last bits either way: no draw lies near the edge of its rounding.
        assert {rounded_hash(numbers * (1 + by)) for by in (-1e-12, 0, 1e-12)} == {expected}


def test_the_suite_keeps_the_name_that_papers_cite_and_seeds_that_no_count_reaches():
    published = read_leaderboard()
    assert published.suite == "bb0b2c3d"
    assert min(seed for pin in published.pins.values() for seed in pin.draws) >= 10_000


def test_the_hash_ignores_a_carry_and_the_sign_of_zero_but_not_a_draw():
    exact = rounded_hash(np.array([0.0, 1024.0, 3.0]))
    assert rounded_hash(np.array([-0.0, np.nextafter(1024, 0), 3.0])) == exact
    assert rounded_hash(np.array([0.0, 1024.0, 3.003])) != exact


@pytest.mark.parametrize("method", ["random", "normal", "permutation"])
def test_a_change_in_any_generator_is_noticed(monkeypatch, method):
    scenario = Scenario(isds=12, slots=3, hotspots=6, mobility="gauss_markov")
    before = pin_of(scenario, [0])

    def reversed_draws(self, *arguments, **keywords):
        return np.flip(getattr(np.random.Generator, method)(self, *arguments, **keywords))

    changed = type("Changed", (np.random.Generator,), {method: reversed_draws})
    monkeypatch.setattr(np.random, "default_rng", lambda seed: changed(np.random.PCG64(seed)))
    assert "random draws differ" in pin_of(scenario, [0]).departures(before)[0]


@pytest.mark.parametrize(
    ("changes", "seeds", "reasons"),
    [
        ({"area_m": 1000}, [2, 1, 0], []),
        ({}, [1], ["seeds lacks 1 of the 2 pinned ones"]),
        ({"noise_w": 1e-13}, [0, 1], ["scenario.noise_w is 1e-13, not 1e-12"]),
        ({"propulsion": {"blade_w": 1}}, [0, 1], ["scenario.propulsion differs"]),
        ({"mobility": "not_imported.Motion"}, [0, 1], ["scenario.mobility differs"]),
    ],
)
def test_departures(changes, seeds, reasons):
    pinned = pin_of(Scenario(**SMALL), [0, 1])
    assert pin_of(Scenario(**SMALL, **changes), seeds).departures(pinned) == reasons


def test_a_key_of_a_later_release_counts_only_off_its_default():
    earlier = pin_of(Scenario(**SMALL), [0])
    del earlier.scenario["climb_j_per_m"]
    assert not pin_of(Scenario(**SMALL), [0]).departures(earlier)
    assert pin_of(Scenario(**SMALL, climb_j_per_m=1), [0]).departures(earlier)
