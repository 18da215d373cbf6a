"""An agent passes on what the solver behind it has to say."""

import numpy as np
import pytest

from jc5a.algorithms import Agent, Alternating, Autopilot, Bsumm, FleetPolicy, Hover, RowsPolicy
from jc5a.algorithms.rl.turns import OUTPUTS
from jc5a.envs import InputError
from tests.support import configured, first_slot


class Worried(Hover):
    def cautions(self, slot):
        return ["too windy"]


ADAPTERS = {
    "agent": lambda solver: Agent("mappo", rest_by=solver),
    "rows": lambda solver: RowsPolicy(lambda row: np.zeros(OUTPUTS["flight"]), solver=solver),
    "fleet": lambda solver: FleetPolicy(
        lambda rows: np.zeros((len(rows), 4)), autopilot=Autopilot(solver)
    ),
}


@pytest.mark.parametrize("name", ADAPTERS)
def test_the_solvers_warnings_and_figures_are_passed_on(name):
    algorithm = ADAPTERS[name](Alternating(placement=Bsumm(max_cycles=1), trajectory=Worried()))
    slot = first_slot(isds=6)
    assert "too windy" in algorithm.cautions(slot)
    algorithm.decide(slot)
    assert algorithm.diagnostics()["unconverged_ratio"] == 1


@pytest.mark.parametrize("name", ["jc5a", "optimal", "game"])
def test_a_placement_that_the_agent_replaces_reports_nothing(name):
    algorithm = RowsPolicy(lambda row: np.zeros(OUTPUTS["sites"]), solver=configured(name))
    algorithm.decide(first_slot(isds=6))
    assert list(algorithm.diagnostics()) == ["rounds"]


@pytest.mark.parametrize(
    "policy", [lambda rows: np.zeros((len(rows), 4)), lambda rows: rows @ np.zeros((18, 4))]
)
def test_a_function_that_lacks_its_autopilot_is_told_so(policy):
    with pytest.raises(InputError, match=r"FleetPolicy\(model, autopilot=Autopilot\(\)\)"):
        FleetPolicy(policy).decide(first_slot(isds=6))


@pytest.mark.parametrize("autopilot", [Autopilot, True])
def test_an_autopilot_that_is_not_an_object_is_refused(autopilot):
    with pytest.raises(InputError, match=r"autopilot: .* Autopilot\(\)"):
        FleetPolicy(lambda rows: rows, autopilot=autopilot)


def test_a_functions_own_error_is_not_hidden():
    with pytest.raises(ZeroDivisionError):
        FleetPolicy(lambda rows: 1 / 0).decide(first_slot(isds=6))
