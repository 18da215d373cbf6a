"""Remembered results are never stale, and skipped validation shares and admits nothing new."""

from dataclasses import replace

import numpy as np
import pytest

from jc5a.envs import Episode, InputError, Scenario, evaluate
from jc5a.envs.model import Fading, link_rates, services_run
from jc5a.envs.rl import decode
from jc5a.envs.rl.action import action_length
from jc5a.envs.rl.blocks import Sizes
from jc5a.envs.rl.extended import WiderOptions

SLOT = Episode(Scenario(isds=6), 0).slot
FADING = Fading(np.full((6, 4), 0.5), np.ones((4, 4)), np.ones(4))


class Dimmer:
    ratio = 1e-9

    def gain(self, paths):
        return self.ratio


def with_part(part, **changes):
    old = getattr(SLOT, part)
    new = old.model_copy(update=changes) if hasattr(old, "model_copy") else replace(old, **changes)
    return replace(SLOT, **{part: new})


def rates(slot, xy_m=SLOT.uavs.xy_m, altitude_m=None):
    return np.concatenate([each.ravel() for each in link_rates(slot, xy_m, altitude_m)]).tolist()


def random_decision(slot):
    length = action_length(Sizes.of(slot), WiderOptions.of(slot))
    return decode(slot, np.random.default_rng(0).uniform(-1, 1, length))


def arrays(*records):
    values = [value for record in records for value in vars(record).values()]
    return [value for value in values if isinstance(value, np.ndarray)]


@pytest.mark.parametrize(
    "changed",
    [
        (SLOT, SLOT.uavs.xy_m + 1),
        (SLOT, SLOT.uavs.xy_m, np.full(4, 120.0)),
        (with_part("uavs", altitude_m=np.full(4, 120.0)),),
        (with_part("uavs", tx_w=np.ones(4)),),
        (with_part("isds", xy_m=SLOT.isds.xy_m + 1),),
        (with_part("isds", home=(SLOT.isds.home + 1) % 4),),
        (with_part("isds", tx_w=np.ones(6)),),
        (with_part("flight", altitude_m=120.0),),
        (with_part("radio", noise_w=1e-11),),
        (with_part("mbs", height_m=5.0),),
        (replace(SLOT, fading=FADING),),
        (replace(SLOT, channel=Dimmer()),),
    ],
)
def test_link_rates_follow_every_input(changed):
    before = rates(SLOT)
    assert rates(*changed) != before
    assert rates(SLOT) == before


def test_link_rates_follow_changes_in_place():
    xy_m, slot = SLOT.uavs.xy_m.copy(), replace(SLOT, channel=Dimmer())
    before = rates(SLOT, xy_m)
    xy_m += 1
    assert rates(SLOT, xy_m) != before
    before = rates(slot)
    slot.channel.ratio /= 2
    assert rates(slot) != before


def test_services_follow_sites_and_tasks():
    slot, sites = with_part("tasks", service=[5, 4, 5, 3, 2, 1]), np.array([0, 0, 0, 1, -1, -2])
    assert services_run(slot, sites) == [[5, 4], [3], [], []]
    sites[0] = 3
    assert services_run(slot, sites) == [[4, 5], [3], [], [5]]
    assert services_run(with_part("tasks", service=[7] * 6), sites) == [[7], [7], [], [7]]


def test_changing_a_result_does_not_reach_the_referee():
    decision = random_decision(SLOT)
    cost_s = evaluate(SLOT, decision).cost_s
    for each in link_rates(SLOT, decision.uav_xy_m):
        each *= 10
    for each in services_run(SLOT, decision.sites):
        each.append(19)
    assert evaluate(SLOT, decision).cost_s == cost_s


def test_a_slot_shares_no_array_with_its_copy_or_the_last_decision():
    scenario = Scenario(isds=6, queues=True, altitude_range_m=(50, 150), uav_mean_budget_j=200)
    episode = Episode(scenario, 0)
    decision = random_decision(episode.slot)
    episode.advance(decision)
    slot = replace(episode.slot, fading=FADING, work_price=episode.slot.backlog_s)
    assert len(slot.backlog_s.pools)  # This cached array must be copied too.
    ours, theirs = (
        arrays(each.uavs, each.isds, each.tasks, each.fading, each.backlog_s, each.work_price)
        for each in (slot, slot.copy())
    )
    assert [each.tolist() for each in ours] == [each.tolist() for each in theirs]
    assert not any(each.flags.writeable for each in ours + theirs)
    assert not any(np.shares_memory(a, b) for a in ours for b in theirs + arrays(decision))
    with pytest.raises(InputError, match="cpu_hz should not be negative"):
        replace(slot.copy().uavs, cpu_hz=-slot.uavs.cpu_hz)


def test_a_mask_of_the_wrong_shape_is_refused():
    class Column:
        def tasks(self, demand, rng):
            return demand.only(np.ones((6, 1), dtype=bool))

    with pytest.raises(ValueError, match="bits has shape"):
        Episode(Scenario(isds=6, arrivals=Column), 0)
