"""Solvers that split tasks, scale CPUs and control power."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import Alternating, IteratedLocalSearch, complete, lower_bound_s, solve_exact
from jc5a.algorithms.core import ignored_options
from jc5a.envs import LOCAL, MBS, InputError, PerResource, Sizes, decode, evaluate
from jc5a.envs.rl import WiderOptions, action_length
from tests.grid_search import best_on_grid
from tests.support import EVERY_SETTING, SETTINGS, brute_force_s, configured, first_slot, reference

SPLIT = {"partial_offloading": True}
MIXES = [
    SPLIT,
    SPLIT | {"cpu_scaling": True},
    SPLIT | {"power_control": True},
    {"cpu_scaling": True, "power_control": True},
    EVERY_SETTING,
]


def cost_s(slot, decision):
    outcome = evaluate(slot, decision)
    assert not outcome.broken_rules
    assert not outcome.over_budget
    return outcome.cost_s


def random_slot(seed, **keys):
    """Still UAVs, some of the options, random prices, and backlogs for every other seed."""
    rng = np.random.default_rng(seed)
    prices = {
        "isd_energy_weight": rng.choice([0, 30, 300]),
        "mbs_energy_weight": rng.choice([0, 0.5]),
        "deadline_weight": rng.choice([0, 10]),
    }
    slot = first_slot(seed, max_speed_mps=0, **MIXES[seed % len(MIXES)] | prices | keys)
    zeros = PerResource.zeros(len(slot.isds), len(slot.uavs))
    backlog_s = zeros.map(lambda each: rng.uniform(0, 0.2, np.shape(each)))
    return replace(slot, backlog_s=backlog_s) if seed % 2 else slot


@pytest.mark.parametrize("name", SETTINGS)
def test_the_solvers_reach_and_prove_the_references(name):
    slot, decision, best_s = reference(name)
    result = solve_exact(slot)
    assert result.status == "optimal"
    assert best_s * (1 - 1e-4) <= result.bound_s <= best_s
    found = [configured(each).decide(slot) for each in ("ils", "optimal")]
    for each in (result.decision, complete(slot, decision.sites), *found):
        assert cost_s(slot, each) == pytest.approx(best_s, rel=1e-4)


@pytest.mark.parametrize("seed", range(3))
def test_the_proof_with_splitting_agrees_with_trying_every_placement(seed):
    slot = first_slot(seed, isds=4, uavs=2, uav_cache=1, uav_cpu_ghz=4, **SPLIT)
    result = solve_exact(slot)
    assert result.optimal
    assert result.bound_s <= brute_force_s(slot) <= result.bound_s * (1 + 1e-4)


@pytest.mark.parametrize(
    ("seed", "budget_j"), [*((seed, 1) for seed in range(10)), (1, 0.02), (3, 0.01), (4, 0.01)]
)
def test_the_search_is_as_good_as_a_grid_over_every_choice(seed, budget_j):
    slot = random_slot(seed, isds=2 + seed % 2, uavs=1, area_m=1200, isd_budget_j=budget_j)
    grid_s, found_s = cost_s(slot, best_on_grid(slot)), cost_s(slot, configured("ils").decide(slot))
    assert lower_bound_s(slot) <= found_s <= grid_s * 1.001


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("name", ["ils", "optimal"])
def test_an_option_never_raises_the_cost(name, seed):
    slot = random_slot(seed, isds=5, uavs=2, uav_energy_weight=0.01)
    slot = replace(slot, flight=slot.flight.model_copy(update={"max_speed_mps": 50.0}))
    off = replace(slot, **dict.fromkeys(EVERY_SETTING, False))
    assert cost_s(slot, configured(name).decide(slot)) <= cost_s(off, configured(name).decide(off))


@pytest.mark.parametrize("seed", range(10))
def test_no_legal_decision_beats_a_bound(seed):
    budgets = {"uav_budget_j": 169.2, "mbs_budget_j": 0.5} if seed % 3 == 0 else {}
    slot, rng = random_slot(seed, isds=4, uavs=2, **budgets), np.random.default_rng(seed)
    result, length = solve_exact(slot), action_length(Sizes.of(slot), WiderOptions.of(slot))
    found_s = cost_s(slot, result.decision)
    assert result.optimal == (found_s <= result.bound_s * (1 + 1e-4))
    assert result.status in ("optimal", "relaxed")
    bound_s, unlimited_s = (
        max(result.bound_s, lower_bound_s(slot)),
        lower_bound_s(slot, budgets=False),
    )
    assert 0 < bound_s <= min(found_s, cost_s(slot, configured("ils").decide(slot)))
    for action in rng.uniform(-1, 1, (30, length)):
        decision = decode(slot, action)
        for outcome in (evaluate(slot, decision), evaluate(slot, complete(slot, decision.sites))):
            assert outcome.cost_s >= (unlimited_s if outcome.over_budget else bound_s)


def test_one_task_is_split_so_that_both_parts_end_together():
    slot = first_slot(isds=1, **SPLIT)
    remote_s = evaluate(slot, complete(slot, [MBS], fractions=1)).delay_s[0]
    expected = slot.local_s[0] / (slot.local_s[0] + remote_s)
    assert complete(slot, [MBS]).fractions == pytest.approx([expected])


def test_a_local_task_gets_the_frequency_of_the_closed_form():
    slot = first_slot(isds=3, cpu_scaling=True, isd_energy_weight=500, deadline_weight=0)
    best_hz = (1 / (2 * 500 * 1e-28)) ** (1 / 3)
    assert complete(slot, [LOCAL] * 3).local_cpu_hz == pytest.approx([best_hz] * 3)
    limited = first_slot(isds=3, cpu_scaling=True, isd_budget_j=1e-3)
    assert evaluate(limited, complete(limited, [LOCAL] * 3)).isd_energy_j == pytest.approx(
        [1e-3] * 3
    )


def test_fractions_shrink_until_they_use_the_servers_budget_exactly():
    slot = first_slot(isds=6, mbs_budget_j=1.0, **SPLIT)
    outcome = evaluate(slot, complete(slot, [MBS] * 6))
    assert outcome.mbs_energy_j == pytest.approx(1.0)
    even = complete(slot, [MBS] * 6, fractions=1e9 / slot.tasks.cycles.sum())
    assert outcome.cost_s <= cost_s(slot, even)


def test_complete_keeps_the_given_values_and_chooses_the_others():
    slot, sites = first_slot(isds=3, isd_energy_weight=300, **EVERY_SETTING), [MBS, MBS, LOCAL]
    free = complete(slot, sites)
    given = complete(slot, sites, fractions=[0.3, -1, 0], tx_w=2e-3, local_cpu_hz=[-1, -1, 4e8])
    assert (given.fractions[0], given.local_cpu_hz[2]) == pytest.approx((0.3, 4e8))
    assert given.tx_w[:2] == pytest.approx([2e-3, 2e-3])
    assert given.local_cpu_hz[0] < slot.isds.cpu_hz[0]
    assert cost_s(slot, free) < cost_s(slot, given)


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ({"fractions": 1.5}, "fraction: ISD 0"),
        ({"fractions": [0.5]}, "size: fractions"),
        ({"tx_w": 1e-3}, "power_control is off"),
    ],
)
def test_complete_refuses_a_value_that_breaks_a_rule(given, message):
    with pytest.raises(ValueError, match=message):
        complete(first_slot(isds=2, **SPLIT), [MBS, MBS], **given)


@pytest.mark.parametrize(
    "name", ["jc5a", "psca", "ebcc", "su", "ao", "lc", "dutc", "ppo", "greedy"]
)
def test_the_other_algorithms_decide_as_if_the_options_were_off(name):
    on, off = (first_slot(isds=6, isd_energy_weight=300, **keys) for keys in (EVERY_SETTING, {}))
    assert cost_s(on, configured(name).decide(on)) == cost_s(off, configured(name).decide(off))
    assert {"partial offloading", "CPU scaling", "power control"} <= {
        *ignored_options(configured(name), on)
    }
    assert not ignored_options(configured("ils"), on)


def test_the_ablations_leave_out_their_options():
    slot = first_slot(isds=4, isd_energy_weight=300, **EVERY_SETTING)
    plain, loud, fast = (
        configured(f"ils_{name}").decide(slot) for name in ("plain", "full_power", "full_speed")
    )
    assert (
        plain.fractions
        is plain.tx_w
        is plain.local_cpu_hz
        is loud.tx_w
        is fast.local_cpu_hz
        is None
    )
    assert (fast.tx_w < slot.isds.tx_w).any()
    assert (loud.local_cpu_hz < slot.isds.cpu_hz).any()


def test_the_baseline_offloads_its_fraction_of_every_task():
    slot = first_slot(isds=8, **SPLIT)
    decision = configured("fixed_fraction", "algorithm.fraction=0.25").decide(slot)
    assert decision.settings_in(slot).fractions.tolist() == [0.25] * 8
    with pytest.raises(InputError, match=r"scenario\.partial_offloading=true"):
        configured("fixed_fraction").check(first_slot())
    with pytest.raises(InputError, match="placement ils"):
        Alternating(fraction=0.5).check(slot)
    with pytest.raises(InputError, match="fraction"):
        Alternating(placement=IteratedLocalSearch(), fraction=0)


def test_scip_proves_cpu_scaling_and_refuses_splitting():
    slot = first_slot(isds=4, uavs=2, cpu_scaling=True, isd_energy_weight=40, isd_cpu_ghz=3)
    tree, scip = solve_exact(slot), solve_exact(slot, solver="scip")
    assert cost_s(slot, scip.decision) == pytest.approx(cost_s(slot, tree.decision), rel=1e-4)
    with pytest.raises(InputError, match="solver=tree"):
        solve_exact(first_slot(isds=2, **SPLIT), solver="scip")
