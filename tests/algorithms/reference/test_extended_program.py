"""The placement program with priced energy and free homes."""

import numpy as np
import pytest

from jc5a.algorithms import Bsumm
from jc5a.algorithms.core import Routes, build_options
from jc5a.algorithms.reference import ConeRelaxation
from tests.support import EXTENDED_PROVEN, first_slot, reference

PRICED = {"isd_energy_weight": 8, "uav_energy_weight": 0.2, "mbs_energy_weight": 0.1}


@pytest.mark.parametrize("seed", range(3))
def test_bsumm_reaches_the_relaxed_optimum_with_priced_energy(seed):
    slot = first_slot(seed, isds=12, **PRICED)
    options = build_options(slot, slot.uavs.xy_m)
    problem = options.allowed, np.zeros(options.site.shape)
    patient = Bsumm(lagrangian_tolerance_s=1e-7, residual_tolerance=1e-5, max_cycles=20_000)
    expected_s = ConeRelaxation(options).solve(*problem)[1]
    assert patient.relax(options).solve(*problem)[1] == pytest.approx(expected_s, rel=2e-3)


@pytest.mark.parametrize("name", EXTENDED_PROVEN)
def test_the_program_costs_a_reference_decision_as_the_referee_does(name):
    slot, decision, best_s = reference(name)
    options = build_options(slot, decision.uav_xy_m, homes=None)
    chosen = options.matching(Routes(decision.sites, decision.homes_in(slot)))
    fraction, cost_s = ConeRelaxation(options).solve(chosen, np.zeros(chosen.shape))
    assert cost_s + options.flight_s == pytest.approx(best_s, rel=1e-5)
    assert fraction == pytest.approx(chosen * 1.0, abs=1e-6)
