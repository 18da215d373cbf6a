"""Queues: how long tasks wait for earlier work, and how much work a slot leaves behind."""

import numpy as np

from jc5a.envs.common import Bools, Floats, Ints
from jc5a.envs.model.resources import PerResource


def waiting_s(backlog_s: PerResource, pools: Ints, local: Bools) -> Floats:
    """Each task's wait, which is the sum of the backlogs of the resources that it uses."""
    total_s: Floats = backlog_s.pools[pools].sum(axis=1) + backlog_s.local * local
    return total_s


def next_backlog_s(
    backlog_s: PerResource, pools: Ints, whole_pool_s: Floats, local_s: Floats, slot_s: float
) -> PerResource:
    """The backlogs after a slot, by Lindley's recursion."""
    used = pools >= 0
    work_s = np.bincount(pools[used], whole_pool_s[used], len(backlog_s.pools))
    return PerResource.from_pools(
        np.maximum(backlog_s.local + local_s - slot_s, 0.0),
        np.maximum(backlog_s.pools + work_s - slot_s, 0.0),
        len(backlog_s.uplink),
    )
