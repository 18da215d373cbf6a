"""The credit that rows get in training, against the referee."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import RandomActions
from jc5a.algorithms.rl.credit import flight_gain_s, marginal_cost_s
from jc5a.envs import IDLE, evaluate, next_caches
from jc5a.envs.model.stages import split_pools, stage_pools
from tests.support import EVERY_OPTION, first_slot


@pytest.mark.parametrize("options", [{}, EVERY_OPTION])
def test_a_tasks_credit_is_what_the_referee_saves_without_it(options):
    slot = first_slot(isds=8, **options)
    decision = RandomActions().decide(slot)
    outcome = evaluate(slot, decision)
    for isd, marginal_s in enumerate(marginal_cost_s(slot, decision, outcome)):
        kept = np.arange(8) != isd
        rest = replace(slot, tasks=replace(slot.tasks, bits=slot.tasks.bits * kept))
        sites = np.where(kept, decision.sites, IDLE)
        shares = split_pools(
            stage_pools(rest.rehomed(decision.homes), sites), decision.shares + 1e-300
        )
        without = evaluate(
            rest, replace(decision, sites=sites, shares=shares, caches=next_caches(rest, sites))
        )
        assert marginal_s == pytest.approx(outcome.cost_s - without.cost_s)


def test_the_uavs_credit_is_what_the_referee_charges_for_staying():
    slot = first_slot(isds=12, deadline_weight=0, **EVERY_OPTION)
    decision = RandomActions().decide(slot)
    outcome = evaluate(slot, decision)
    stayed = evaluate(slot, replace(decision, uav_xy_m=slot.uavs.xy_m, uav_altitude_m=None))
    assert decision.uav_altitude_m.max() > 100
    assert flight_gain_s(slot, decision, outcome).sum() == pytest.approx(
        stayed.cost_s - outcome.cost_s
    )
