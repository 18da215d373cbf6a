"""Deciding in turns: the draft against the referee, the environment, and its adapter."""

from dataclasses import replace

import numpy as np
import pytest
from gymnasium.utils.env_checker import check_env

from jc5a.algorithms import (
    AllLocal,
    Alternating,
    EqualShares,
    Hover,
    RowsEnv,
    RowsPolicy,
    complete,
)
from jc5a.algorithms.rl.turns import COLUMNS, DORMANT, OUTPUTS, Manner, Turns
from jc5a.envs import LOCAL, MBS, Episode, InputError, Scenario, evaluate
from jc5a.envs.scenarios import as_scenario
from tests.support import first_slot

PRICED = {"isd_energy_weight": 3, "uav_energy_weight": 0.1, "mbs_energy_weight": 0.2}
TO_MBS = np.array([0.0, 1, 0, 0, 0, 0, 0, 0, 0])


def turns_of(slot, decides="everything", rounds=2):
    return Turns(slot, Manner(decides=decides, rounds=rounds), Alternating())


def at_random(decides, seed=0, **more):
    rng = np.random.default_rng(seed)
    return RowsPolicy(lambda row: rng.uniform(-1, 1, OUTPUTS[decides]), rounds=2, **more)


@pytest.mark.parametrize(
    "keys", [{}, {"uavs": 7, "uav_cache": 2}, {"altitude_range_m": (100, 300), **PRICED}], ids=str
)
def test_each_gain_is_the_change_in_the_referees_cost(keys):
    slot, rng = (
        first_slot(isds=9, task_probability=0.8, isd_budget_j=99, **keys),
        np.random.default_rng(0),
    )
    turns = turns_of(slot)
    cost_s, count = evaluate(slot, AllLocal().decide(slot)).cost_s, 0
    while not turns.done:
        cost_s -= turns.act(rng.uniform(-1, 1, 9))
        count += 1
        if turns.done or turns.uav is not None:  # Otherwise the next task is out of the draft.
            assert cost_s == pytest.approx(evaluate(slot, turns.decision()).cost_s)
    assert count == 2 * slot.tasks.present.sum() + len(slot.uavs)


def test_a_row_by_hand():
    keys = {"task_mbit": 1, "cycles_per_bit": 500, "isd_cpu_ghz": 1, "deadline_s": 0.4}
    slot = first_slot(isds=2, uavs=1, **keys)
    turns = turns_of(slot)
    alone = dict(zip(COLUMNS, turns.row, strict=True))
    assert alone["site.0.time"] == pytest.approx(2 * np.log(0.5 / 0.4))
    assert alone["site.0.lateness"] == pytest.approx(np.log(1 + 10 * 0.1 / 0.1) / 2)
    assert [alone[f"site.{site}.open"] for site in range(6)] == [1, 1, 1, 0, 0, 0]
    assert alone["pool.3.time"] == pytest.approx(np.log(0.025 / 0.3))
    turns.act(TO_MBS)
    second = dict(zip(COLUMNS, turns.row, strict=True))
    assert second["pool.3.time"] == pytest.approx(np.log(2 * 0.025 / 0.3))
    assert second["pool.3.others_time"] == pytest.approx(np.log(0.025 / 0.3))
    turns.act(TO_MBS + np.eye(9)[8] * np.log(3) / 2)
    assert turns.decision().shares[:, 2:].tolist() == [
        [0.5, pytest.approx(0.25)],
        [0.5, pytest.approx(0.75)],
    ]


def test_budgets_prices_and_the_deadline_weight_show_only_away_from_the_paper():
    def shown(scenario, **keys):
        turns, rows = turns_of(Episode(as_scenario(scenario, **keys), 0).slot), []
        while not turns.done:
            rows.append(turns.row.copy())
            turns.act(TO_MBS)
        return {COLUMNS[at].rpartition(".")[2] for at in DORMANT if np.array(rows)[:, at].any()}

    assert shown("paper") == set()
    assert shown("paper", deadline_weight=3) == {"deadline_weight"}
    assert shown("paper", **PRICED) == {"price"}
    assert shown("tight_energy") == {"budget", "speed_limit"}
    assert shown("dynamic") >= {"speed_limit", "elevation"}


@pytest.mark.parametrize("decides", OUTPUTS)
@pytest.mark.parametrize(
    "keys",
    [
        {"uav_cache": 1, "task_probability": 0.6},
        {"uav_cache": 0, "uavs": 1, "isds": 1},
        {"uavs": 9, "area_m": 31, "max_speed_mps": 200, "altitude_range_m": (90, 110)},
        {"max_speed_mps": 0, "isd_budget_j": 0, "mbs_budget_j": 0, "uav_budget_j": 0},
        {"task_probability": 0},
        {"association": "free", "uav_mean_budget_j": 0, **PRICED},
    ],
    ids=str,
)
@pytest.mark.filterwarnings("error::RuntimeWarning", "ignore::algorithms.SolverWarning")
def test_any_action_keeps_the_rules(decides, keys):
    episode, policy = Episode(Scenario(**{"isds": 7, "slots": 4} | keys), 0), at_random(decides)
    while not episode.done:
        assert np.isfinite(episode.advance(policy.decide(episode.slot)).cost_s)


@pytest.mark.parametrize("scenario", ["tight_energy", "dynamic"])
def test_no_choice_of_sites_or_moves_overruns_a_uav_or_the_mbs(scenario):
    episode, rng = Episode(as_scenario(scenario, slots=15), 0), np.random.default_rng(0)
    policy = RowsPolicy(lambda row: [*rng.uniform(-1, 1, 6), 0, 0, 0])
    while not episode.done:
        overruns = episode.advance(policy.decide(episode.slot)).over_budget
        assert all(overrun.startswith("ISD") for overrun in overruns)


def test_a_hybrid_leaves_the_rest_to_the_solvers_parts():
    slot = first_slot(isds=8)
    sited = RowsPolicy(lambda row: TO_MBS[:6]).decide(slot)
    assert set(sited.sites) == {MBS}
    assert not np.array_equal(sited.uav_xy_m, slot.uavs.xy_m)
    assert sited.shares == pytest.approx(complete(slot, sited.sites, sited.uav_xy_m).shares)
    solver = Alternating(allocation=EqualShares(), trajectory=Hover())
    still = RowsPolicy(lambda row: TO_MBS[:6], solver=solver).decide(slot)
    assert np.array_equal(still.uav_xy_m, slot.uavs.xy_m)
    assert still.shares[:, 3] == pytest.approx(1 / 8)

    flown = RowsPolicy(lambda row: [0.2, 0, 0]).decide(slot)
    assert (flown.uav_xy_m - slot.uavs.xy_m).tolist() == [[10, 0]] * 4
    assert np.array_equal(flown.sites, Alternating().decide_at(slot, flown.uav_xy_m).sites)


def test_a_site_that_is_over_budget_is_passed_over():
    slot = first_slot(isds=4, task_mbit=1, cycles_per_bit=500, mbs_budget_j=1.2)
    assert sorted(RowsPolicy(lambda row: TO_MBS).decide(slot).sites) == [MBS, MBS, LOCAL, LOCAL]
    weak = replace(slot, isds=replace(slot.isds, budget_j=np.full(4, 0.012), tx_w=np.full(4, 0.01)))
    assert LOCAL not in RowsPolicy(lambda row: np.eye(9)[0]).decide(weak).sites


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("decides", OUTPUTS)
def test_gymnasiums_checker_passes_without_a_warning(decides):
    check_env(RowsEnv("hotspots", decides=decides, sweep={"isds": [6, 12]}), skip_render_check=True)


@pytest.mark.parametrize("decides", OUTPUTS)
def test_the_adapter_gets_the_environments_costs(decides):
    weights = np.random.default_rng(1).normal(size=(len(COLUMNS), OUTPUTS[decides])) / 10
    env = RowsEnv("dynamic", decides=decides, split="benchmark", isds=6, slots=3)
    (row, _), ended, costs_s = env.reset(seed=5), False, []
    while not ended:
        row, _, _, ended, info = env.step(row @ weights)
        costs_s += [info["cost_s"]] if info else []
    episode, policy = Episode(env.scenario, 5), RowsPolicy(lambda row: row @ weights)
    assert costs_s == [episode.advance(policy.decide(episode.slot)).cost_s for _ in range(3)]


def test_each_episode_draws_from_the_sweep():
    env, sizes = RowsEnv(sweep={"isds": range(1, 4), "uavs": [2, 5]}), set()
    for seed in range(30):
        env.reset(seed=seed)
        sizes.add((len(env.episode.slot.isds), len(env.episode.slot.uavs)))
    assert sizes == {(isds, uavs) for isds in (1, 2, 3) for uavs in (2, 5)}


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"decides": "shares"}, "decides: .*'everything', 'sites' or 'flight'"),
        ({"rounds": 0}, "rounds"),
        ({"sweep": {"isds": 5}}, "sweep.isds: should be a list"),
        ({"sweep": {"isds": [5, -1]}}, "scenario.isds"),
        ({"sweep": {"isd": [5]}}, "did you mean 'isds'"),
        ({"decides": "sites", "task_probability": 0, "slots": 1, "isds": 1}, "no task"),
    ],
)
def test_bad_arguments_are_named(arguments, message):
    with pytest.raises(InputError, match=message):
        RowsEnv(**arguments).reset(seed=0)


def test_bad_actions_and_policies_are_named():
    env = RowsEnv(isds=2)
    env.reset(seed=0)
    with pytest.raises(ValueError, match=r"shape \(6,\), not \(9,\)"):
        env.step(TO_MBS[:6])
    with pytest.raises(ValueError, match="NaN"):
        env.step(TO_MBS * np.nan)
    with pytest.raises(InputError, match="gives 4 numbers"):
        RowsPolicy(lambda row: row[:4])
    with pytest.raises(InputError, match="should be a stable-baselines3 model"):
        RowsPolicy("model.zip")
