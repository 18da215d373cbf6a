"""The fixed rules that the agents are compared with."""

import numpy as np
import pytest

from jc5a.algorithms import Cheapest, Climb, Follow, RowsPolicy
from jc5a.envs import LOCAL, Episode, InputError, evaluate
from jc5a.envs.scenarios import as_scenario
from tests.support import first_slot


def direction(offset_m):
    return offset_m / np.linalg.norm(offset_m)


def test_climb_rises_at_top_speed_and_flies_to_the_uploads():
    slot = Episode(as_scenario("dynamic", isds=1, uavs=1), 0).slot
    decision = Climb().decide(slot)
    assert decision.uav_altitude_m.tolist() == [110]
    wanted = np.tanh((slot.isds.xy_m - slot.uavs.xy_m) / 50)
    assert direction(decision.uav_xy_m - slot.uavs.xy_m) == pytest.approx(direction(wanted))


def test_follow_flies_to_the_uploads():
    slot = first_slot(isds=1, uavs=1, area_m=100)
    step_m = Follow(gain=0.01).start(slot) - slot.uavs.xy_m
    assert direction(step_m) == pytest.approx(direction(slot.isds.xy_m - slot.uavs.xy_m), abs=1e-5)


@pytest.mark.parametrize("cpu_ghz", [0.5, 3, 6])
def test_a_lone_task_takes_its_best_site(cpu_ghz):
    for seed in range(4):
        keys = {"isd_budget_j": 100, "max_speed_mps": 0, "deadline_s": 0.2, "task_mbit": 2}
        slot = first_slot(seed, isds=1, isd_cpu_ghz=cpu_ghz, **keys)
        forced = (RowsPolicy(lambda _, scores=scores: scores) for scores in np.eye(9)[:6])
        least_s = min(evaluate(slot, each.decide(slot)).cost_s for each in forced)
        decision = Cheapest().decide(slot)
        assert evaluate(slot, decision).cost_s == pytest.approx(least_s)
        assert cpu_ghz > 1 or decision.sites[0] != LOCAL


def test_a_negative_weight_is_refused():
    with pytest.raises(InputError, match="harm"):
        Cheapest(harm=-1)
