"""The solvers when caches or energy are scarce."""

import csv
import itertools

import numpy as np
import pytest

from jc5a.algorithms import OptimalShares, Planner, lower_bound_s, solve_exact
from jc5a.algorithms.core import Deadline, build_options
from jc5a.algorithms.optimal.knapsack import _best_packing
from jc5a.algorithms.optimal.node import root_node
from jc5a.algorithms.optimal.tree import Tree
from jc5a.envs import evaluate, read_slot
from tests.support import DATA, brute_force_s, configured, first_slot

FOLDER = DATA / "reference" / "scarce"
with open(FOLDER / "expected.csv") as file:
    BEST_S = {row["name"]: float(row["cost_s"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("name", BEST_S)
def test_the_reference_optimum_is_proven_bounded_and_nearly_found_by_ils(name):
    slot, best_s = read_slot(FOLDER / f"{name}.slot.json"), BEST_S[name]
    result = solve_exact(slot, node_limit=20_000)
    assert result.optimal
    if name == "slow-proof-3":  # The reference has no proof here, and the optimum is 1% lower.
        assert evaluate(slot, result.decision).cost_s < best_s
        best_s = evaluate(slot, result.decision).cost_s
    assert 0.9999 * best_s < result.bound_s <= best_s
    assert 0.97 * best_s < lower_bound_s(slot) <= best_s
    outcome = evaluate(slot, configured("ils").decide(slot))
    assert not outcome.over_budget
    assert outcome.cost_s < 1.03 * best_s


@pytest.mark.parametrize("seed", range(8))
def test_the_knapsack_bound_keeps_the_brute_force_optimum(seed):
    budgets = {"uav_budget_j": 169.7, "mbs_budget_j": 1.2, "deadline_weight": 100 ** (seed % 2)}
    slot = first_slot(seed, isds=5, uavs=2, **budgets)
    best_s, planner = brute_force_s(slot), Planner(slot, OptimalShares())
    options = build_options(slot, slot.uavs.xy_m)
    tree = Tree(options, None, Deadline())
    tree.lower_cutoff(1.001 * best_s)  # So the optimum is barely worth keeping.
    plans = [planner(slot.uavs.xy_m, options.routes(routes)) for routes, _ in tree.leaves()]
    assert min(plan.merit[1] for plan in plans) == pytest.approx(best_s, rel=1e-6)
    assert tree.bound_s <= best_s * (1 + 1e-12)


def test_a_knapsack_is_solved_exactly():
    slot, rng = first_slot(isds=8), np.random.default_rng(0)
    node = root_node(build_options(slot, slot.uavs.xy_m))
    subsets = np.array(list(itertools.product([0, 1], repeat=8)))
    for _ in range(50):
        joules, rate = rng.uniform(0.1, 2, 8), np.sort(rng.uniform(1, 1.3, 8))[::-1]
        node.items["task"], node.items["joules"], node.items["rate"] = range(8), joules, rate
        node.items["gain_s"], without = rate * joules, int(rng.integers(8))
        fitting = subsets[(subsets @ joules <= 3) & (subsets[:, without] == 0)]
        best_s = (fitting @ (rate * joules)).max()
        assert _best_packing(node, 8, 3.0, without, 0.0) == pytest.approx(best_s)
        assert node.items["packed"] @ (rate * joules) == pytest.approx(best_s)
