"""A convex model of the cost and the limits of a small UAV move. This is the input of SP3'."""

from typing import NamedTuple

from jc5a.envs.common import Floats, Ints

FIXED = -1
"""Marks the far end of a link or a limit when that end does not move."""
FIRST, FAR = range(2)
"""The columns of `link_ends` and `limit_ends`."""
ALTITUDE, CLIMBED = 2, 3
"""The axes of a step after x and y, if UAVs can climb. `CLIMBED` is the ascent that costs energy.
"""


class Rotors(NamedTuple):
    """A convex upper bound on each UAV's flight energy. The bound is exact for a zero step.

    The bound is `base_j + bend * (too_far ** 2 + too_near ** 2) + climb_j_per_m * step[CLIMBED]`.
    Here `too_far = max(|move| - best_m, 0)` and `too_near = max(best_m - heading . move, 0)`.
    """

    base_j: Floats
    bend: Floats
    best_m: Floats
    heading: Floats
    climb_j_per_m: float
    weight: Floats
    """Seconds of cost per joule."""
    allowance_j: Floats
    """The limit on the bound. It is infinite if `radius_m` and the limits already enforce it."""


class Surrogate(NamedTuple):
    """The convex problem of one flight step.

    The objective is the weighted time of the links plus the energy cost of flight. Each UAV must
    stay in a disc, satisfy linear limits and keep its energy allowance.
    """

    link_ends: Ints
    """The two ends of each link. The first is a UAV, and the far end is a UAV or `FIXED`."""
    link_m: Floats
    """The vector from the far end to the first. Its height is chosen to match the rate's slope."""
    link_cost_s: Floats
    """Each link's present time, multiplied by its urgency."""
    link_decay: Floats
    """The fraction of the rate lost per square metre of squared distance (the paper's Theorem 4).
    """
    flown_m: Floats
    """Each UAV's horizontal move since the start of the slot."""
    radius_m: Floats
    limit_ends: Ints
    limit_normal: Floats
    """Each limit's normal vector. It has two entries, or four if UAVs can climb."""
    limit_m: Floats
    """Each limit reads `normal . (first end's step - far end's step) <= limit_m`."""
    rotors: Rotors
