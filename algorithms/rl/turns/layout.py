"""The entries of a device's observation. Trained weights depend on their order."""

import numpy as np

from jc5a.algorithms.jit import Records, records
from jc5a.envs.common import Floats

OTHERS = 3
"""How many UAVs other than its home a task is offered. The fastest for the task are used."""
AT_ISD, AT_MBS, AT_HOME, AT_OTHER = range(4)
SITES = AT_OTHER + OTHERS
UPLINK_POOL, RELAY_POOL, BACKHAUL_POOL, MBS_POOL, HOME_POOL, OTHER_POOL = range(6)
POOLS = OTHER_POOL + OTHERS

OWN_SEEN = records("is_isd deadline deadline_weight rounds_left up_claim hop_claim run_claim")
SITE_SEEN = records("open chosen time lateness fetch harm budget price")
POOL_SEEN = records("time tasks others_time late tight")
UAV_SEEN = records(
    "is_uav group_x group_y uploads_x uploads_y urgent_x urgent_y hops_x hops_y "
    "cache_size speed_limit price altitude elevation"
)

_BLOCKS = {
    "own": (OWN_SEEN, 1),
    "site": (SITE_SEEN, SITES),
    "pool": (POOL_SEEN, POOLS),
    "uav": (UAV_SEEN, 1),
}
COLUMNS = tuple(
    f"{block}.{index}.{name}" if count > 1 else f"{block}.{name}"
    for block, (kind, count) in _BLOCKS.items()
    for index in range(count)
    for name in kind.names or ()
)
"""The name of each entry. In these names, `claim` means an allocation weight."""
DORMANT = [
    index
    for index, name in enumerate(COLUMNS)
    if name.endswith(("deadline_weight", "budget", "price", "speed_limit", "altitude", "elevation"))
]
"""The indices of the entries that are always 0 in the paper's scenario."""
ROUNDS_LEFT = COLUMNS.index("own.rounds_left")
LIMIT = 3.0


def blocks(row: Floats) -> list[Records]:
    """Return views of an observation's blocks, as records with named fields."""
    views, start = [], 0
    for kind, count in _BLOCKS.values():
        end = start + count * len(kind.names or ())
        views.append(row[start:end].view(kind))
        start = end
    return views


def empty_row() -> Floats:
    """Return an observation of zeros."""
    return np.zeros(len(COLUMNS))
