"""The bound that covers flight, against grid searches and the referee."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import GlobalSca, Sca, lower_bound_s, solve_exact
from jc5a.algorithms.core import IsdChoices
from jc5a.algorithms.optimal.candidates import with_tolerance
from jc5a.algorithms.optimal.curves import flying_tables
from jc5a.algorithms.optimal.node import root_node
from jc5a.algorithms.optimal.regions import shrink_regions, tabulate_regions
from jc5a.envs import InputError, evaluate, fly
from jc5a.envs.model import flight_j, whole_pool_s
from scripts.check_flight_bound import check, unaided_bound_s
from tests.support import configured, first_slot, with_uavs

KINDS = [
    {},
    {"channel": "probabilistic", "deadline_weight": 100, "deadline_s": 0.3},
    {"uav_energy_weight": 0.002, "isd_energy_weight": 5},
    {"uav_budget_j": 140.0, "channel": "urban"},
    {"path_loss_exponent": 2.3, "altitude_m": 30, "area_m": (200, 200), "uav_cache": 1},
]


def cost_at_s(slot, moves):
    """The optimum after moves that are given as lengths and headings."""
    step_m = moves[:, :1] * np.column_stack([np.cos(moves[:, 1]), np.sin(moves[:, 1])])
    outcome = evaluate(slot, solve_exact(slot, fly(slot, step_m, np.zeros(len(moves)))[0]).decision)
    return np.inf if outcome.over_budget else outcome.cost_s


def grid_search_s(slot):
    """Try a grid of all the UAVs' moves, and then ever finer grids around the best."""
    uavs = len(slot.uavs)
    lengths, headings = (6, 12) if uavs == 1 else (2, 5)
    grid = itertools.product(
        np.linspace(10, slot.reach_m, lengths), np.arange(headings) * 2 * np.pi / headings
    )
    best = min(
        map(np.array, itertools.product(grid, repeat=uavs)), key=lambda m: cost_at_s(slot, m)
    )
    for size, uav in itertools.product(0.6 ** np.arange(11), range(uavs)):
        trials = np.tile(best, (9, 1, 1))
        trials[:, uav] += size * np.array(list(itertools.product((0, -15, 15), (0, -0.6, 0.6))))
        trials[..., 0] = trials[..., 0].clip(0, slot.reach_m)
        best = min(trials, key=lambda moves: cost_at_s(slot, moves))
    return cost_at_s(slot, best)


@pytest.mark.parametrize("uavs", [1, 2])
@pytest.mark.parametrize("kind", range(len(KINDS)))
def test_a_fine_grid_search_agrees(kind, uavs):
    slot = first_slot(kind, isds=6, uavs=uavs, **KINDS[kind])
    grid_s, result = grid_search_s(slot), solve_exact(slot, flight=True, node_limit=5000)
    outcome = evaluate(slot, result.decision)
    assert result.optimal
    assert not outcome.broken_rules
    assert not outcome.over_budget
    assert 0.999 * grid_s < result.bound_s <= outcome.cost_s < grid_s * 1.0001
    assert 0.99 * grid_s < unaided_bound_s(slot, grid_s) <= min(grid_s, outcome.cost_s)


def moves_in(slot, regions, rng):
    # Half of the draws lie on an edge of the region.
    place = rng.uniform(-0.5, 1.5, (len(regions), 2)).clip(0, 1)
    length_m, heading = (regions[:, ::2] + place * (regions[:, 1::2] - regions[:, ::2])).T
    return slot.uavs.xy_m + length_m[:, None] * np.column_stack([np.cos(heading), np.sin(heading)])


@pytest.mark.parametrize("size", [1, 0.3, 0.01])
@pytest.mark.parametrize("keys", [*KINDS, {"channel": "urban", "altitude_range_m": (95, 300)}])
def test_no_position_in_a_region_beats_its_points_at_any_prices(keys, size):
    slot, rng = first_slot(isds=8, uavs=2, **keys), np.random.default_rng(0)
    options, flights, _ = flying_tables(slot, IsdChoices(), rng.normal(size=(2, 2)), 1e-4)
    node, routes = root_node(options, flights.link_s.shape[1]), options.site.shape[1]
    spans = np.repeat(flights.whole[:, 1::2] - flights.whole[:, ::2], 2, axis=1)
    node.region[:] = np.repeat(flights.whole[:, ::2], 2, axis=1) + spans * (
        (1 - size) * rng.random((2, 2)).repeat(2, axis=1) + size * np.array([0, 1, 0, 1])
    )
    tabulate_regions(options, node, flights)
    least_j = with_tolerance(slot, True).uavs.budget_j[0] - options.spare_j[0]
    assert least_j == pytest.approx(126.0, abs=0.1)
    for _ in range(40):
        xy_m, altitude_m = (
            moves_in(slot, node.region, rng),
            fly(slot, np.zeros((2, 2)), rng.normal(0, 20, 2))[1],
        )
        chosen, tasks = rng.integers(1, routes, 8), np.arange(8)
        true_s = whole_pool_s(slot, options.site[tasks, chosen], xy_m, altitude_m)
        true_s = np.column_stack([true_s[:, 0], np.where(chosen == 1, true_s[:, 2], true_s[:, 1])])
        copies = chosen[:, None] + routes * np.arange(1, 1 + node.points.shape[1])
        point_s = options.root_s[tasks[:, None], copies, :2] ** 2
        prices = rng.exponential(size=(8, 2)) ** 3 * options.allowed[tasks, chosen, None]
        prices[chosen == 2, 1] = 0.0  # A task on its home UAV has no second link.
        for uav, price in itertools.product(range(2), (0, 0.01)):
            own = prices * (slot.isds.home == uav)[:, None]
            at_points = np.einsum("ks,kps->p", own, point_s) + price * node.points["flight_j"][uav]
            flown_j = flight_j(slot, xy_m)[uav] - least_j
            assert at_points.min() <= (own * true_s).sum() + price * flown_j


def test_shrinking_keeps_every_move_that_a_plane_allows():
    slot, rng = first_slot(isds=3, uavs=1), np.random.default_rng(0)
    options, flights, _ = flying_tables(slot, None, np.ones((1, 2)), 1e-2)
    node, shrunk = root_node(options, flights.link_s.shape[1]), 0
    for _ in range(50):
        whole = np.array([[rng.uniform(0, 40), 50, 1.0, rng.uniform(1.5, 7)]])
        node.region[:], slope = whole, rng.normal(size=2)
        tabulate_regions(options, node, flights)
        heights = np.column_stack([node.points["x_m"][0], node.points["y_m"][0]]) @ slope
        node.points["excess_s"], allowance_s = heights - heights.min(), rng.uniform(0, 30)
        shrunk += shrink_regions(node, flights, allowance_s)
        for xy_m in (moves_in(slot, whole, rng)[0] for _ in range(40)):
            if xy_m @ slope - heights.min() <= allowance_s:
                x_m, y_m = xy_m - slot.uavs.xy_m[0]
                heading = (np.arctan2(y_m, x_m) - 0.9) % (2 * np.pi) + 0.9
                move = np.array([np.hypot(x_m, y_m), heading])
                assert (node.region[0, ::2] - 1e-9 <= move).all()
                assert (move <= node.region[0, 1::2] + 1e-9).all()
    assert shrunk > 10


@pytest.mark.parametrize(
    "seed", [*range(1, 7), *(pytest.param(each, marks=pytest.mark.slow) for each in range(7, 40))]
)
def test_no_decision_beats_the_bound_under_random_options(seed):
    assert check(seed) == []


def test_a_slot_of_the_papers_size_is_proven_and_flying_pays():
    slot = first_slot(2)
    result = solve_exact(slot, flight=True, node_limit=5000)
    cost_s = evaluate(slot, result.decision).cost_s
    assert result.optimal
    assert 0.999 * cost_s < lower_bound_s(slot, flight=True) <= cost_s < 0.99 * lower_bound_s(slot)


def test_uavs_that_want_one_place_stay_apart_and_get_no_false_proof():
    keys = {"uav_xy_m": [[420, 500], [580, 500]], "min_separation_m": 150}
    slot = first_slot(isds=4, uavs=2, **keys)
    slot = replace(slot, isds=replace(slot.isds, xy_m=np.full((4, 2), 500.0), home=[0, 0, 1, 1]))
    result = solve_exact(slot, flight=True)
    outcome = evaluate(slot, result.decision)
    assert (result.status, outcome.broken_rules) == ("relaxed", ())
    assert result.bound_s < outcome.cost_s < solve_exact(slot).bound_s


def test_a_uav_that_can_afford_no_move_is_over_budget():
    slot = with_uavs(first_slot(isds=4, uavs=2), budget_j=np.array([100.0, 1500.0]))
    result = solve_exact(slot, flight=True)
    assert result.status == "over budget"
    outcome = evaluate(slot, result.decision)
    assert 0 < lower_bound_s(slot, budgets=False, flight=True) <= outcome.cost_s


@pytest.mark.parametrize("keys", [{"task_probability": 0}, {"max_speed_mps": 0}])
def test_where_flight_changes_nothing_the_optimum_at_rest_is_found(keys):
    slot = first_slot(isds=5, **keys)
    result = solve_exact(slot, flight=True)
    assert result.optimal
    assert result.bound_s == pytest.approx(solve_exact(slot).bound_s, rel=1e-4)


def test_a_time_limit_stops_the_search(slow_clock):
    slot = first_slot(isds=60, association="free")
    result = solve_exact(slot, time_limit_s=0.01, flight=True)
    assert result.status == "time limit"
    assert 0.7 < result.bound_s / evaluate(slot, result.decision).cost_s < 1


class Flat:
    def gain(self, paths):
        return 1e-10


@pytest.mark.parametrize("solve", [solve_exact, lower_bound_s])
def test_what_the_bound_cannot_cover_is_refused(solve):
    slot = first_slot(isds=3)
    with pytest.raises(InputError, match="has its own gain"):
        solve(replace(slot, channel=Flat()), flight=True)
    with pytest.raises(InputError, match="give no uav_xy_m"):
        solve(slot, slot.uavs.xy_m, flight=True)
    with pytest.raises(InputError, match="too large"):
        solve(first_slot(isds=1000, uavs=36, association="free"), flight=True)


def test_scip_is_refused():
    with pytest.raises(InputError, match="scip does not cover flight"):
        solve_exact(first_slot(isds=3), solver="scip", flight=True)


def test_global_sca_is_plain_sca_with_a_channel_that_it_cannot_bound():
    slot = replace(first_slot(isds=3), channel=Flat())
    assert np.array_equal(GlobalSca().start(slot), Sca().start(slot))


def test_optimal_finds_the_joint_optimum_where_sca_alone_misses_it():
    slot = first_slot(139, isds=6)
    searched_s, alone_s = (
        evaluate(slot, configured("optimal", *overrides).decide(slot)).cost_s
        for overrides in (("algorithm/trajectory=global_sca",), ())
    )
    bound_s = lower_bound_s(slot, flight=True)
    assert searched_s < 1.001 * bound_s < 0.997 * alone_s
