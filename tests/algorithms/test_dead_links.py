"""A route that is hopelessly slow must not disturb the rest of a solver's decision."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import lower_bound_s, solve_exact
from jc5a.envs import evaluate
from jc5a.envs.model import Fading
from tests.support import brute_force_s, configured, first_slot


def with_dead_uav(slot, level):
    """The slot with every link of UAV 0 faded to `level`."""
    uavs = len(slot.uavs)
    uplink, relay, backhaul = np.ones((len(slot.isds), uavs)), np.ones((uavs, uavs)), np.ones(uavs)
    uplink[:, 0] = relay[0] = relay[:, 0] = backhaul[0] = level
    return replace(slot, fading=Fading(uplink=uplink, relay=relay, backhaul=backhaul))


@pytest.mark.parametrize("name", ["jc5a", "psca"])
@pytest.mark.parametrize("level", [0.0, 1e-8, 1e-5])
@pytest.mark.parametrize("budget_j", [1.0, 1e15])
def test_the_relaxation_converges_and_stays_near_the_optimum(name, level, budget_j):
    algorithm = configured(name)
    for seed in range(3):
        slot = first_slot(seed, max_speed_mps=0, isd_budget_j=budget_j)
        slot = with_dead_uav(slot, level)
        cost_s = evaluate(slot, algorithm.decide(slot)).cost_s
        assert algorithm.diagnostics()["unconverged_ratio"] == 0
        assert cost_s <= 1.02 * lower_bound_s(slot)


@pytest.mark.parametrize("level", [0.0, 1e-3])
def test_the_proof_loses_nothing_by_leaving_out_hopeless_routes(level):
    slot = with_dead_uav(first_slot(1, isds=4, uavs=2, isd_budget_j=1e15), level)
    assert 0 in slot.isds.home
    best_s, result = brute_force_s(slot), solve_exact(slot)
    assert evaluate(slot, result.decision).cost_s == pytest.approx(best_s, rel=1e-4)
    assert lower_bound_s(slot) <= best_s
