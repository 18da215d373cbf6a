"""What other papers compare with, each against its own definition through the referee."""

import numpy as np
import pytest

from jc5a.algorithms import complete
from jc5a.envs import LOCAL, MBS, evaluate
from tests.support import brute_force_s, configured, first_slot

STILL = {"max_speed_mps": 0, "uav_cache": 30}


def with_site(slot, sites, task, site):
    return evaluate(slot, complete(slot, np.where(np.arange(len(sites)) == task, site, sites)))


@pytest.mark.parametrize("seed", range(3))
def test_greedy_takes_each_tasks_best_site_once(seed):
    slot = first_slot(seed, isds=12, uavs=2, deadline_weight=0, **STILL)
    sites = np.full(12, LOCAL)
    for task in np.argsort(-slot.local_s):
        sites[task] = min(
            (LOCAL, MBS, 0, 1), key=lambda at: with_site(slot, sites, task, at).cost_s
        )
    assert configured("greedy").decide(slot).sites.tolist() == sites.tolist()


@pytest.mark.parametrize("seed", range(3))
def test_no_isd_gains_by_leaving_the_games_equilibrium(seed):
    slot, game = first_slot(seed, isds=14, uavs=2, deadline_weight=0, **STILL), configured("game")
    decision = game.decide(slot)
    assert game.diagnostics()["equilibrium_ratio"] == 1
    for task, delay_s in enumerate(evaluate(slot, decision).delay_s):
        for site in (LOCAL, MBS, 0, 1):
            assert with_site(slot, decision.sites, task, site).delay_s[task] > delay_s * 0.998


@pytest.mark.parametrize("name", ["ga", "pso"])
def test_populations_solve_a_tiny_slot_in_their_stated_evaluations(name):
    slot = first_slot(1, isds=4, uavs=2, uav_cache=1, max_speed_mps=0)
    algorithm = configured(name, "algorithm.placement.evaluations=800")
    assert evaluate(slot, algorithm.decide(slot)).cost_s == pytest.approx(brute_force_s(slot))
    assert algorithm.diagnostics()["evaluations"] == 800


@pytest.mark.parametrize("name", ["ga", "pso"])
def test_more_evaluations_help(name):
    slot = first_slot(isds=20, max_speed_mps=0)
    few_s, many_s = (
        evaluate(
            slot, configured(name, f"algorithm.placement.evaluations={count}").decide(slot)
        ).cost_s
        for count in (40, 1600)
    )
    assert many_s < 0.95 * few_s


@pytest.mark.parametrize("name", ["greedy", "game", "ga"])
def test_free_homes_relieve_a_crowded_uav(name):
    def cost_s(association):
        slot = first_slot(isds=16, hotspots=1, association=association, **STILL)
        return evaluate(slot, configured(name).decide(slot)).cost_s

    assert cost_s("free") < 0.95 * cost_s("fixed")
