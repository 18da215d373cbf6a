"""How caches follow from where tasks run."""

from jc5a.envs.common import Floats, Ints
from jc5a.envs.model.rules import services_run
from jc5a.envs.model.slot import Caches, Slot


def next_caches(slot: Slot, sites: Ints, keep_score: Floats | None = None) -> Caches:
    """The caches after a slot, most recently used first.

    Services that run stay. Of the rest, a full cache drops the least recently used or, given
    `keep_score` (a row per UAV, a column per service), the lowest scoring.
    """
    caches = []
    for uav, running in enumerate(services_run(slot, sites)):
        resting = [service for service in slot.uavs.caches[uav] if service not in running]
        room = max(int(slot.uavs.cache_size[uav]) - len(running), 0)
        if keep_score is not None and len(resting) > room:
            kept = sorted(resting, key=keep_score[uav].__getitem__, reverse=True)[:room]
            resting = [service for service in resting if service in kept]
        caches.append((*running, *resting[:room]))
    return tuple(caches)
