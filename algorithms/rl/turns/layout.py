"""The columns of a row, which trained weights depend on."""

import numpy as np

from jc5a.algorithms.jit import Records, records
from jc5a.envs.common import Floats

OTHERS = 3
"""How many UAVs besides its home a task is offered: those that would finish it soonest."""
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
"""The name of each column."""
DORMANT = [
    index
    for index, name in enumerate(COLUMNS)
    if name.endswith(("deadline_weight", "budget", "price", "speed_limit", "altitude", "elevation"))
]
"""The columns that are 0 in the paper's scenario."""
ROUNDS_LEFT = COLUMNS.index("own.rounds_left")
LIMIT = 3.0


def blocks(row: Floats) -> list[Records]:
    """Views of a row's blocks, whose columns have names."""
    views, start = [], 0
    for kind, count in _BLOCKS.values():
        end = start + count * len(kind.names or ())
        views.append(row[start:end].view(kind))
        start = end
    return views


def empty_row() -> Floats:
    """A row of zeros."""
    return np.zeros(len(COLUMNS))
