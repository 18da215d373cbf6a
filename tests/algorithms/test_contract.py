"""What every algorithm in `conf/algorithm` must do, on scenarios that are meant to be awkward."""

import numpy as np
import pytest

from jc5a.algorithms.core.protocols import call_if_present
from jc5a.bench.config.composer import Composer
from jc5a.envs import Episode, Scenario, evaluate
from tests.support import EVERY_SETTING, configured

BRIEF = dict.fromkeys(
    ("ga", "pso"), ("algorithm.placement.evaluations=24", "algorithm.placement.population=8")
)
# These ship no weights; with some, they are `ddpg` in all that is tested here.
UNTRAINED = ("sac", "td3")
# These are `ils` with an option turned off.
ABLATIONS = ("ils_full_power", "ils_full_speed")
NAMES = [name for name in Composer().options("algorithm") if name not in UNTRAINED + ABLATIONS]
ALGORITHMS = [(name, *BRIEF.get(name, ())) for name in NAMES]
ALGORITHMS.append(("jc5a", "algorithm.backend=cvxpy"))
OPTIMISERS = {wiring[0] for wiring in ALGORITHMS} - {
    "lc",
    "ao",
    "fixed_fraction",
    "random",
    "ppo",
    "ddpg",
    "cheapest",
}
ONE_POINT = {"hotspots": 1, "hotspot_radius_m": 0}
CLIMBING = {"channel": "urban", "altitude_range_m": (100, 300)}
PRICED = {"isd_energy_weight": 4, "uav_energy_weight": 0.01, "mbs_energy_weight": 0.1}

AWKWARD = {
    "one ISD, so UAVs with none": {"isds": 1},
    "one UAV": {"uavs": 1},
    "no task": {"task_probability": 0},
    "cache size 0": {"uav_cache": 0},
    "cache of one": {"uav_cache": 1, "uav_cache_spread": 0},
    "cache larger than the library": {"uav_cache": 30, "services": 3},
    "all ISDs at one point": ONE_POINT,
    "UAVs drawn to one spot": {**ONE_POINT, "area_m": 60, "uav_cpu_ghz": 3, "altitude_m": 500},
    "no separation": {"area_m": 40, "min_separation_m": 0, "uav_cpu_ghz": 3, "mbs_height_m": 100},
    "speed 0": {"max_speed_mps": 0},
    "hopeless deadlines": {"deadline_s": 0.001},
    "hard deadlines": {"deadline_weight": 1000},
    "hopeless budgets": {"isd_budget_j": 0, "uav_budget_j": 0, "mbs_budget_j": 0},
    "journal options": {"channel": "probabilistic", "fetch_model": "task"},
}
BINDING = {
    "servers": {"uav_budget_j": 169.6, "mbs_budget_j": 0.7, "max_speed_mps": 0},
    "ISDs": {"isd_budget_j": 0.04},
    "flight": {"uav_budget_j": 300},
    "too little to hover": {"uav_budget_j": 135},
    "battery": {"uav_mean_budget_j": 140, "association": "free", **CLIMBING},
}
EXTENDED = {
    "free homes": {"association": "free", "uav_cache": 1},
    "nearest homes of fast ISDs": {
        "association": "nearest",
        "mobility": "gauss_markov",
        "isd_speed_mps": 300,
    },
    "priced energy": PRICED,
    "queues": {"queues": True, "slot_s": 0.1, "arrivals": "bursts", "slots": 3},
    "split tasks": {"partial_offloading": True},
    "every setting": {**EVERY_SETTING, "isd_energy_weight": 50, "isds": 3, "slots": 1},
    "empty battery": {"uav_mean_budget_j": 0},
    "stacked UAVs": {"area_m": 30, "altitude_range_m": (20, 500), "channel": "high_rise"},
    "all at once": {
        "association": "free",
        "mobility": "gauss_markov",
        "uav_mean_budget_j": 200,
        "queues": True,
        **CLIMBING,
        **PRICED,
    },
}


def needs(wiring):
    return {"partial_offloading": True} if wiring[0] == "fixed_fraction" else {}


def play(wiring, scenario, seed):
    algorithm = configured(*wiring)
    call_if_present(algorithm, "reset", seed)
    scenario = scenario | needs(wiring)
    episode = Episode(Scenario(**{"isds": 5, "uavs": 3, "slots": 2, **scenario}), seed)
    outcomes = []
    while not episode.done:
        outcomes.append(episode.advance(algorithm.decide(episode.slot)))  # Raises on a breach.
    return outcomes


def generated(seed):
    """A mixture of the awkward cases."""
    rng = np.random.default_rng(seed)
    cases, extended = [*AWKWARD.values(), *BINDING.values()], [*EXTENDED.values()]
    mixed = [*rng.choice(cases, 3), *rng.choice(extended, seed % 3)]
    keys = {key: value for case in mixed for key, value in case.items()}
    return keys | ({"altitude_m": 100} if "altitude_range_m" in keys else {})


@pytest.mark.filterwarnings("ignore::algorithms.SolverWarning", "error::RuntimeWarning")
@pytest.mark.parametrize("wiring", ALGORITHMS, ids=" ".join)
def test_decisions_keep_the_rules_and_repeat(wiring):
    cases = [*AWKWARD.values(), *BINDING.values(), *EXTENDED.values(), *map(generated, range(4))]
    for seed, scenario in enumerate(cases):
        costs_s = [each.cost_s for each in play(wiring, scenario, seed)]
        assert np.isfinite(costs_s).all(), scenario
        if seed % 3 == 0:
            assert costs_s == [each.cost_s for each in play(wiring, scenario, seed)], scenario


@pytest.mark.parametrize(
    "wiring", [each for each in ALGORITHMS if each[0] in OPTIMISERS], ids=" ".join
)
@pytest.mark.parametrize("case", BINDING)
def test_optimisers_meet_budgets_that_can_be_met(wiring, case):
    outcomes = play(wiring, BINDING[case], seed=1)
    cannot_fly = wiring == ("su",) and case in ("too little to hover", "battery")
    assert any(outcome.over_budget for outcome in outcomes) == cannot_fly


@pytest.mark.parametrize(
    "wiring",
    [each for each in ALGORITHMS if each[0] in OPTIMISERS | {"ao", "fixed_fraction"}],
    ids=" ".join,
)
def test_optimisers_minimise_the_cost_with_its_priced_energy(wiring):
    weights = {"isd_energy_weight": 100, "uav_energy_weight": 0.3, "mbs_energy_weight": 0.01}
    priced, plain = (
        Episode(Scenario(isds=8, uavs=2, **keys, **needs(wiring)), 0).slot for keys in (weights, {})
    )
    aware_s, unaware_s = (
        evaluate(priced, configured(*wiring).decide(slot)).cost_s for slot in (priced, plain)
    )
    assert aware_s < unaware_s - 0.1


@pytest.mark.parametrize("name", ["jc5a", "psca", "ebcc", "su", "ao", "lc", "dutc", "ppo", "ddpg"])
def test_the_papers_approaches_keep_the_slots_homes(name):
    slot = Episode(Scenario(association="free", hotspots=2), 0).slot
    assert np.array_equal(configured(name).decide(slot).homes_in(slot), slot.isds.home)


def test_the_baselines_are_what_their_names_say():
    slot = Episode(Scenario(), 0).slot
    decisions = {name: configured(name).decide(slot) for name in ("jc5a", "lc", "ao", "su", "ebcc")}
    assert (decisions["lc"].sites == -1).all()
    assert (decisions["ao"].sites != -1).all()
    assert -1 in decisions["jc5a"].sites
    assert np.array_equal(decisions["su"].uav_xy_m, slot.uavs.xy_m)
    assert not np.array_equal(decisions["jc5a"].uav_xy_m, slot.uavs.xy_m)
    on_first_uav = decisions["ebcc"].sites == 0
    assert decisions["ebcc"].shares[on_first_uav, 3] == pytest.approx(1 / on_first_uav.sum())
