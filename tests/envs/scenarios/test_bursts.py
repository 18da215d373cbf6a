"""Bursts of tasks, and the scenario `busy`."""

import numpy as np
import pytest

from jc5a.envs import Scenario
from jc5a.envs.scenarios import Draws, as_scenario, lay_out


def load_per_cell(slots, slot_s):
    """The fraction of each cell's ISDs that have a task, in each slot."""
    scenario = Scenario(isds=1200, slot_s=slot_s, task_probability=0.3, arrivals="bursts")
    draws = Draws(scenario, lay_out(scenario), 0, "validation")
    cell = (draws.isds.xy_m >= 500) @ [1, 2]
    return np.array(
        [np.bincount(cell, draws.tasks(at).present) for at in range(slots)]
    ) / np.bincount(cell)


@pytest.mark.parametrize(("slot_s", "busy_s", "calm_s"), [(0.5, 2, 6), (4, 4, 12)])
def test_cells_are_busy_a_quarter_of_the_time_and_the_mean_load_stays(slot_s, busy_s, calm_s):
    load = load_per_cell(3000, slot_s)
    busy = load > 0.4
    assert (load[busy].mean(), load[~busy].mean()) == pytest.approx((0.6, 0.2), abs=0.01)
    assert load.mean() == pytest.approx(0.3, abs=0.015)
    periods = (busy[1:] & ~busy[:-1]).sum()
    assert slot_s * busy.sum() / periods == pytest.approx(busy_s, rel=0.1)
    assert slot_s * (~busy).sum() / periods == pytest.approx(calm_s, rel=0.1)
    assert abs(np.corrcoef(busy.T) - np.eye(4)).max() < 0.12


def test_the_busy_scenario():
    keys = {"isds": 60, "slots": 600, "slot_s": 0.1, "task_probability": 0.11}
    assert as_scenario("busy") == Scenario(**keys, arrivals="bursts", queues=True)
