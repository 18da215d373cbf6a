"""What a move costs near a plan's positions, and what limits it: the data of SP3'."""

from typing import NamedTuple

from jc5a.envs.common import Floats, Ints

FIXED = -1
"""The far end of a link or a limit that does not move."""
FIRST, FAR = range(2)
"""The columns of `link_ends` and `limit_ends`."""


class Surrogate(NamedTuple):
    """Links to shorten, a disc per UAV to stay in, and half-planes to keep."""

    link_ends: Ints
    """Per link: a UAV, and another or `FIXED`."""
    link_m: Floats
    """The vector from the far end to the first."""
    link_cost_s: Floats
    """Its time now, weighted by its urgency."""
    link_decay: Floats
    """The fraction of its rate that each further square metre takes, by the paper's Theorem 4."""
    flown_m: Floats
    """Per UAV: the vector from where it began the slot."""
    radius_m: Floats
    limit_ends: Ints
    limit_normal: Floats
    limit_m: Floats
    """Each limit reads `normal . (first end's step - far end's step) <= limit_m`."""
