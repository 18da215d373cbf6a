"""The flight step against cvxpy, the referee, and a scan of where one UAV could go."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import Alternating, OptimalShares, Planner, Sca, complete
from jc5a.algorithms.core import FIXED, power_parabola
from jc5a.algorithms.trajectory.surrogate import build_surrogate
from jc5a.envs import evaluate
from jc5a.envs.model import flight_j, propulsion_w
from tests.support import first_slot

CROWDED = {"area_m": 50, "min_separation_m": 24, "uav_cpu_ghz": 4, "altitude_m": 300}
CLIMBING = {"altitude_range_m": (50, 300)}
FLIGHTS = {
    "paper": {},
    "free to settle": {"max_speed_mps": 2000, "uav_budget_j": 1e12},
    "crowded": CROWDED,
    "ring": {"uav_budget_j": 140},
    "journal": {"channel": "probabilistic"},
    "priced": {"uav_energy_weight": 1e-3},
    "sinking": CLIMBING,
    "crowded in 3D": CROWDED | CLIMBING,
    "climbing on a budget": CLIMBING | {"channel": "urban", "uav_budget_j": 170},
    "climbing at a price": CLIMBING | {"channel": "urban", "uav_energy_weight": 3e-4},
}


def links_s(problem, step_m):
    ends, axes = problem.link_ends, problem.link_m.shape[1]
    padded = np.vstack([step_m[:, :axes], np.zeros(axes)])
    assert FIXED == -1
    moved_m = problem.link_m + padded[ends[:, 0]] - padded[ends[:, 1]]
    rate = 1 - problem.link_decay * (moved_m**2 - problem.link_m**2).sum(axis=1)
    return (problem.link_cost_s / rate).sum()


def energy_j(problem, step_m):
    rotors, flown_m = problem.rotors, problem.flown_m + step_m[:, :2]
    too_far_m = (np.hypot(*flown_m.T) - rotors.best_m).clip(0)
    too_near_m = (rotors.best_m - (rotors.heading * flown_m).sum(axis=1)).clip(0)
    climb_j = rotors.climb_j_per_m * step_m[:, 3:].sum(axis=1)
    return rotors.base_j + rotors.bend * (too_far_m**2 + too_near_m**2) + climb_j


@pytest.mark.parametrize("case", FLIGHTS)
def test_the_step_is_cvxpys_and_its_bounds_hold(case):
    for seed in range(3):
        slot = first_slot(seed, isds=16, **FLIGHTS[case])
        decision = Alternating().decide_at(slot, Sca().start(slot))
        plan = Planner(slot, OptimalShares())(decision.uav_xy_m, decision.sites)
        problem = build_surrogate(slot, plan, slot.climb_m > 0)
        fast, cones = (Sca(backend=backend).solve(problem) for backend in ("fast", "cvxpy"))
        before_s, *after_s = (
            links_s(problem, step_m) + problem.rotors.weight @ energy_j(problem, step_m)
            for step_m in (0 * fast, fast, cones)
        )
        assert before_s - after_s[0] == pytest.approx(before_s - after_s[1], rel=1e-3, abs=1e-6)

        xy_m, altitude_m = (
            decision.uav_xy_m + fast[:, :2],
            slot.altitudes() + fast[:, 2:3].sum(axis=1),
        )
        moved = evaluate(slot, replace(decision, uav_xy_m=xy_m, uav_altitude_m=altitude_m))
        assert moved.broken_rules == ()
        if slot.climb_m or slot.uavs.energy_weight.any():
            assert (flight_j(slot, xy_m, altitude_m) <= energy_j(problem, fast) + 1e-4).all()
            assert moved.over_budget == ()
        if not slot.radio.line_of_sight:  # The paper's rate bound holds for its own channel.
            legs_s = np.column_stack([moved.parts_s[:, 0], moved.parts_s[:, 1:3].sum(axis=1)])
            assert (plan.urgency[:, :2] * legs_s).sum() <= links_s(problem, fast) + 1e-7


@pytest.mark.parametrize("slot_s", [0.5, 2.0])
def test_the_parabola_touches_the_energy_and_stays_above_it(slot_s):
    slot = first_slot(slot_s=slot_s)
    flown_m, longest_m = slot_s * np.array([0.0, 3, 10, 45]), slot_s * np.array([50.0, 20, 20, 50])
    least_j, bend, best_m = power_parabola(slot, flown_m, longest_m)
    length_m = np.vstack([flown_m, np.linspace(0, longest_m, 500)])
    above_j = least_j + bend * (length_m - best_m) ** 2
    above_j -= slot_s * propulsion_w(slot.flight.propulsion, length_m / slot_s)
    assert above_j[0] == pytest.approx(0, abs=1e-9)
    assert above_j.min() > -1e-6


@pytest.mark.parametrize(
    "keys", [{"uav_energy_weight": 2e-4}, {"uav_budget_j": 200}, {"uav_energy_weight": 0.02}]
)
def test_no_move_on_a_grid_beats_the_one_chosen(keys):
    scenario = {"isds": 4, "uavs": 1, "channel": "urban", "uav_xy_m": [(300, 300)]}
    slot = first_slot(**scenario, **CLIMBING, **keys)
    decision = Alternating(trajectory=Sca(tolerance_s=1e-6, max_steps=30)).decide(slot)
    grid = []
    for angle in np.linspace(0, 2 * np.pi, 16, endpoint=False):
        for length_m in (10, 14, 20, 30):
            xy_m = slot.uavs.xy_m + length_m * np.array([np.cos(angle), np.sin(angle)])
            for altitude_m in (100, 103, 110):
                trial = complete(slot, decision.sites, xy_m, uav_altitude_m=[altitude_m])
                grid.append(evaluate(slot, trial))
    chosen = evaluate(slot, decision)
    assert chosen.over_budget == ()
    assert chosen.cost_s <= min(each.cost_s for each in grid if not each.over_budget) + 1e-5


def test_altitude_follows_the_channel_unless_held():
    def altitudes(climb=True, **keys):
        slot = first_slot(**CLIMBING, **keys)
        return Alternating(trajectory=Sca(climb=climb)).decide(slot).altitudes_in(slot)

    assert altitudes() == pytest.approx(90, abs=1e-4)
    assert altitudes(channel="urban", max_speed_mps=0) == pytest.approx(110, abs=1e-4)
    assert altitudes(False, channel="urban").tolist() == [100] * 4


def test_a_trajectory_part_may_start_at_other_altitudes():
    class Rise:
        def start(self, slot):
            return np.column_stack([slot.uavs.xy_m, slot.altitudes() + 4])

    slot = first_slot(isds=5, **CLIMBING)
    assert Alternating(trajectory=Rise()).decide(slot).uav_altitude_m.tolist() == [104] * 4
