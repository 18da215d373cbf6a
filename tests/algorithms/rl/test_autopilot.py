"""The autopilot."""

import numpy as np
import pytest

from jc5a.algorithms import Autopilot
from jc5a.envs import Episode, evaluate
from jc5a.envs.scenarios import as_scenario
from tests.support import first_slot


def test_with_energy_to_spare_it_does_as_it_is_told():
    slot = first_slot(isds=6, uavs=2, altitude_range_m=(95, 300))
    decision = Autopilot().follow(slot, np.array([[0.2, 0, 0.7, 0], [0, 0, -1, 0]]))
    assert (decision.uav_xy_m - slot.uavs.xy_m).tolist() == [[10, 0], [0, 0]]
    assert decision.uav_altitude_m.tolist() == [107, 95]


def test_the_pace_sets_what_level_flight_takes_and_a_climb_comes_on_top():
    slot = Episode(as_scenario("dynamic", task_probability=0), 0).slot
    commands = np.array([[1, 0, 0, -1], [1, 0, 0, 0], [1, 0, 0, 1], [1e-3, 0, 1, 0]])
    spent_j = evaluate(slot, Autopilot().follow(slot, commands)).uav_energy_j
    assert spent_j == pytest.approx([126, 160, 194, 126 + 200], abs=0.5)


@pytest.mark.parametrize("mean_j", [140, 170])
@pytest.mark.parametrize("wild", [False, True])
def test_no_commands_drain_a_battery(mean_j, wild):
    episode = Episode(as_scenario("dynamic", uav_mean_budget_j=mean_j, slots=25, isds=12), 1)
    rng = np.random.default_rng(0)
    while not episode.done:
        commands = rng.choice([-1.0, 0, 1], (4, 4)) if wild else np.ones((4, 4))
        assert not episode.advance(Autopilot().follow(episode.slot, commands)).over_budget
    assert wild or (episode.slot.uavs.battery_j < 0.02 * 25 * mean_j).all()
