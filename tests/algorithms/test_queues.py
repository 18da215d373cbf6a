"""Solvers with queues, prices on work, and the options that each algorithm handles."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import (
    Alternating,
    BranchAndBound,
    DriftPlusPenalty,
    Exact,
    ExpectedDelay,
    OptimalShares,
    Planner,
    complete,
    lower_bound_s,
    solve_exact,
)
from jc5a.algorithms.core import ignored_options
from jc5a.algorithms.rl.turns.draft import Draft
from jc5a.envs import LOCAL, MBS, Episode, InputError, PerResource, Slot, evaluate
from jc5a.envs.scenarios import as_scenario
from tests.fifo import both_delays_s
from tests.support import EVERY_OPTION, QUEUES, brute_force_s, configured, first_slot, reference


def random_per_resource(slot, seed, largest):
    rng = np.random.default_rng(seed)
    zeros = PerResource.zeros(len(slot.isds), len(slot.uavs))
    return zeros.map(lambda each: largest * rng.random(np.shape(each)) ** 2)


def queued(seed, **scenario):
    slot = first_slot(seed, **scenario)
    return replace(slot, backlog_s=random_per_resource(slot, seed, 0.6))


@pytest.mark.parametrize("name", QUEUES)
@pytest.mark.parametrize("solver", ["tree", "scip"])
def test_exact_proves_the_reference_slots(name, solver):
    slot, decision, cost_s = reference(name)
    result = solve_exact(slot, decision.uav_xy_m, solver=solver)
    assert result.status == "optimal"
    assert evaluate(slot, result.decision).cost_s == pytest.approx(cost_s, rel=1e-4)
    assert 0.97 * cost_s < lower_bound_s(slot, decision.uav_xy_m) <= cost_s


@pytest.mark.parametrize("seed", range(4))
def test_the_proof_agrees_with_brute_force(seed):
    slot = queued(seed, isds=4, uavs=2, uav_cache=1, isd_energy_weight=seed % 2)
    cost_s = evaluate(slot, solve_exact(slot).decision).cost_s
    assert cost_s == pytest.approx(brute_force_s(slot), rel=1e-4)


SOLVERS = ("jc5a", "psca", "ebcc", "su", "ao", "dutc", "ils", "optimal", "exact", "greedy", "game")


@pytest.mark.parametrize(
    "wiring",
    [
        *((name,) for name in (*SOLVERS, "lyapunov", "priced", "mappo")),
        ("jc5a", "algorithm.backend=cvxpy"),
        *((name, "algorithm.placement.evaluations=200") for name in ("ga", "pso")),
    ],
    ids=" ".join,
)
def test_every_solver_avoids_long_queues(wiring):
    plain = first_slot(isds=6, uavs=2)
    jammed = replace(PerResource.zeros(6, 2), uav_cpu=[50, 50], local=[50, 50, 0, 0, 0, 0])
    slot = replace(plain, backlog_s=jammed)
    assert evaluate(slot, configured(*wiring).decide(plain)).waiting_s.any()
    assert not evaluate(slot, configured(*wiring).decide(slot)).waiting_s.any()


@pytest.mark.parametrize("seed", range(3))
def test_a_plan_and_the_agents_draft_cost_what_the_referee_says(seed):
    slot = queued(seed, isds=12, task_probability=0.7, isd_energy_weight=2, uav_energy_weight=0.1)
    sites = complete(slot, np.random.default_rng(seed).integers(MBS, 4, 12)).sites
    plan = Planner(slot, OptimalShares())(slot.uavs.xy_m, sites)
    draft = Draft(slot, slot.uavs.limit_j)
    draft.fly(slot.uavs.xy_m, None)
    draft.adopt(sites, np.maximum(plan.shares, 1e-9))
    cost_s = evaluate(slot, complete(slot, sites)).cost_s
    assert (plan.cost_s, draft.cost_s) == pytest.approx((cost_s, cost_s), rel=1e-9)


class Fixed:
    def __init__(self, prices):
        self.prices = prices

    def price(self, slot):
        return self.prices


@pytest.mark.parametrize("seed", range(2))
def test_a_solver_minimises_the_cost_plus_the_priced_work(seed):
    slot = queued(seed, isds=4, uavs=2, slot_s=1e-9)  # So the backlogs grow by the whole work.
    prices = random_per_resource(slot, seed + 10, 30.0)

    def priced_cost_s(decision):
        outcome = evaluate(slot, decision)
        work_s = outcome.next_backlog_s.values() - slot.backlog_s.values()
        return outcome.cost_s + prices.values() @ work_s

    every = itertools.product([LOCAL, MBS, 0, 1], repeat=4)
    least_s = min(priced_cost_s(complete(slot, sites)) for sites in every)
    assert priced_cost_s(Exact(pricing=Fixed(prices)).decide(slot)) == pytest.approx(least_s, 1e-4)
    assert priced_cost_s(Exact().decide(slot)) > 1.001 * least_s


def test_the_prices_of_both_rules_by_hand():
    slot = first_slot(isds=2, uavs=1, slot_s=0.5)
    slot = replace(slot, backlog_s=PerResource([1, 0], [2], [3], relay=4, backhaul=5, mbs_cpu=6))
    assert DriftPlusPenalty(v=0.5).price(slot).values().tolist() == [2, 0, 4, 6, 8, 10, 12]
    rule = ExpectedDelay(band_factor=10, cpu_factor=1, local_factor=3)
    rule.price(replace(slot, tasks=replace(slot.tasks, bits=[0, 0])))
    # Two tasks in two slots of 0.5 s: 2 per second in the cell, and 1 per second for each ISD.
    local = 3 * ([1, 0] + slot.local_s / 2)
    assert rule.price(slot).values() == pytest.approx([*local, 40, 6, 80, 100, 12])


@pytest.mark.parametrize(
    ("pricing", "message"),
    [
        (Fixed(200.0), "Fixed.price: should return a jc5a.envs.PerResource, not float"),
        (Fixed(PerResource.zeros(1, 1)), "work_price: has entries for 1 ISD"),
        (object(), "needs a method 'price'"),
    ],
)
def test_a_wrong_pricing_is_refused(pricing, message):
    with pytest.raises(InputError, match=message):
        Alternating(pricing=pricing).decide(queued(0, isds=3))


def test_without_queues_prices_change_nothing():
    slot = first_slot()
    decisions = [configured(name).decide(slot) for name in ("ils", "priced")]
    assert decisions[0].shares.tolist() == decisions[1].shares.tolist()


def test_prices_beat_the_optimum_of_each_slot_over_an_episode():
    def cost_s(algorithm):
        episode, total_s = Episode(as_scenario("busy", slots=200), 0, "validation"), 0.0
        while not episode.done:
            total_s += episode.advance(algorithm.decide(episode.slot)).cost_s
        return total_s

    assert cost_s(configured("priced")) < 0.9 * cost_s(configured("optimal"))


def test_the_model_is_near_a_simulation_of_tasks_with_several_stages():
    episode = Episode(as_scenario("busy", slots=200), 0, "validation")
    model_s, simulated_s = both_delays_s(configured("optimal"), episode)
    assert 1.0 < model_s.mean() / simulated_s.mean() < 1.25
    assert np.corrcoef(model_s, simulated_s)[0, 1] > 0.9


@pytest.mark.parametrize(
    ("name", "ignored"),
    [
        ("ils", []),
        ("priced", []),
        ("jc5a", ["free association"]),
        ("jc5a_2d", ["altitude", "free association"]),
        ("su", ["altitude", "free association"]),
        ("exact", ["altitude"]),
        ("mappo", ["free association"]),
        ("random", ["battery", "priced energy", "queues"]),
    ],
)
def test_an_algorithm_says_which_options_it_ignores(name, ignored):
    slot = first_slot(**EVERY_OPTION, queues=True)
    assert ignored_options(configured(name), slot) == ignored
    assert ignored_options(configured(name), first_slot()) == []


def test_nothing_is_proven_for_an_option_that_the_proof_does_not_cover(monkeypatch):
    monkeypatch.setattr(Slot, "options", frozenset({"interference"}))
    for prove in (solve_exact, lower_bound_s):
        with pytest.raises(InputError, match="does not cover the option 'interference'"):
            prove(first_slot(isds=3))


def test_a_proof_with_prices_warns_that_it_is_not_for_the_slots_cost():
    slot = Episode(as_scenario("busy"), 0).slot
    for algorithm in (
        Exact(pricing=ExpectedDelay()),
        Alternating(placement=BranchAndBound(), pricing=ExpectedDelay()),
    ):
        assert "not the optimum" in algorithm.cautions(slot)[0]
        assert algorithm.cautions(replace(slot, backlog_s=None)) == []
    assert Exact().cautions(slot) == Alternating(pricing=ExpectedDelay()).cautions(slot) == []
