"""The update of the UAVs' caches after a slot."""

from jc5a.envs.common import Floats, Ints
from jc5a.envs.model.devices import Caches
from jc5a.envs.model.rules import services_run
from jc5a.envs.model.slot import Slot


def next_caches(slot: Slot, sites: Ints, keep_score: Floats | None = None) -> Caches:
    """Compute caches that match the chosen sites, for use as `Decision.caches`.

    A UAV keeps every service that it runs in this slot. It fills the remaining space with
    services that it already holds. If they do not all fit, it drops the least recently used.

    Args:
        slot: The slot that is being decided.
        sites: The site of each ISD's task, as in `Decision.sites`. Shape `(isds,)`.
        keep_score: Optional scores of shape `(uavs, services)`. With scores, a full cache drops
            the services with the lowest scores instead of the least recently used.

    Returns:
        One tuple of service indices per UAV, with the most recently used service first. If a UAV
        runs more services than its cache can hold, its tuple is too long and `evaluate` reports
        a broken rule. `jc5a.algorithms.fit_caches` repairs such sites.
    """
    caches = []
    for uav, running in enumerate(services_run(slot, sites)):
        unused = [service for service in slot.uavs.caches[uav] if service not in running]
        space = max(int(slot.uavs.cache_size[uav]) - len(running), 0)
        if keep_score is not None and len(unused) > space:
            kept = sorted(unused, key=keep_score[uav].__getitem__, reverse=True)[:space]
            unused = [service for service in unused if service in kept]
        caches.append((*running, *unused[:space]))
    return tuple(caches)
