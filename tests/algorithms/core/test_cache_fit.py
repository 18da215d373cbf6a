"""`fit_caches`."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.algorithms import complete, fit_caches
from jc5a.envs import IDLE, LOCAL, MBS, evaluate
from tests.support import first_slot, with_uavs


def cost_s(slot, sites):
    return evaluate(slot, complete(slot, sites)).cost_s


@pytest.mark.parametrize("seed", range(40))
def test_any_placement_becomes_legal_and_only_what_must_moves(seed):
    rng = np.random.default_rng(seed)
    isds, uavs = int(rng.integers(1, 40)), int(rng.integers(1, 6))
    slot = first_slot(
        seed,
        isds=isds,
        uavs=uavs,
        uav_cache=int(rng.choice([0, 1, 2, 4, 30])),
        task_probability=float(rng.choice([0, 0.6, 1, 1])),
        isd_budget_j=float(rng.choice([0, 0.03, 1])),
        mbs_budget_j=float(rng.choice([0, 100])),
    )
    sites = rng.choice([LOCAL, MBS, 0, 0, *range(uavs)], isds).tolist()
    fitted = fit_caches(slot, sites)
    assert not evaluate(slot, complete(slot, fitted)).broken_rules
    assert np.array_equal(fitted, fit_caches(slot, sites))
    assert np.array_equal(fitted, fit_caches(slot, fitted))
    assert np.array_equal(fitted == IDLE, ~slot.tasks.present)
    for site in (LOCAL, MBS, *range(uavs)):
        here = slot.tasks.present & (np.array(sites) == site)
        asked, kept = (set(slot.tasks.service[mask]) for mask in (here, here & (fitted == site)))
        assert len(kept) == min(len(asked), slot.uavs.cache_size[site] if site >= 0 else isds)
        assert (fitted[here & np.isin(slot.tasks.service, list(kept))] == site).all()


def test_the_service_with_most_work_stays():
    slot = with_uavs(first_slot(isds=3, uavs=1), cache_size=[1], caches=[[0]])
    tasks = replace(slot.tasks, bits=[1e6, 1e6, 1e6], cycles_per_bit=[500] * 3, service=[0, 1, 1])
    slot = replace(slot, tasks=tasks, isds=replace(slot.isds, cpu_hz=[1e9, 1e9, 1e9]))
    # Local takes 0.5 s, and a fetch 0.11 s. The idle MBS needs no fetch, and is far quicker.
    assert fit_caches(slot, [0, 0, 0]).tolist() == [MBS, 0, 0]
    quick = replace(slot, isds=replace(slot.isds, cpu_hz=[1e9, 1e11, 1e11], capacitance=[0] * 3))
    assert fit_caches(quick, [0, 0, 0]).tolist() == [0, LOCAL, LOCAL]


def test_it_beats_sending_the_same_tasks_to_one_place():
    slots = [first_slot(seed, uav_cache=2) for seed in range(5)]
    fitted = [fit_caches(slot, slot.isds.home) for slot in slots]
    for site in (LOCAL, MBS):
        plain = [
            np.where(sites == slot.isds.home, sites, site)
            for slot, sites in zip(slots, fitted, strict=True)
        ]
        assert sum(map(cost_s, slots, fitted)) < sum(map(cost_s, slots, plain))


def test_the_referee_points_to_it():
    slot = first_slot(uav_cache=2)
    broken = evaluate(slot, complete(slot, slot.isds.home)).broken_rules
    assert "jc5a.algorithms.fit_caches(slot, sites)" in broken[0]


def test_a_site_that_does_not_exist_is_refused():
    with pytest.raises(ValueError, match="ISD 1 goes to a UAV that does not exist"):
        fit_caches(first_slot(isds=2), [0, 4])
