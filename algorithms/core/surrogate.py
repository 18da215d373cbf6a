"""What a move costs near a plan's positions, and what limits it: the data of SP3'."""

from typing import NamedTuple

from jc5a.envs.common import Floats, Ints

FIXED = -1
"""The far end of a link or a limit that does not move."""
FIRST, FAR = range(2)
"""The columns of `link_ends` and `limit_ends`."""
ALTITUDE, CLIMBED = 2, 3
"""A climbing step's axes after x and y. `CLIMBED` is the ascent that is paid for."""


class Rotors(NamedTuple):
    """Per UAV, a convex upper bound on the energy of its flight, which is exact with no step.

    It is `base_j + bend * (too_far ** 2 + too_near ** 2) + climb_j_per_m * step[CLIMBED]`. The
    move is too far by its length over `best_m`, and too near by its part along `heading` under it.
    """

    base_j: Floats
    bend: Floats
    best_m: Floats
    heading: Floats
    climb_j_per_m: float
    weight: Floats
    """Seconds of cost per joule."""
    allowance_j: Floats
    """The most that the bound may reach; infinite where `radius_m` and the limits see to it."""


class Surrogate(NamedTuple):
    """Links to shorten, a disc per UAV to stay in, half-spaces to keep, and energy to spare."""

    link_ends: Ints
    """Per link: a UAV, and another or `FIXED`."""
    link_m: Floats
    """The vector from the far end to the first. A height in it gives the rate its true slope."""
    link_cost_s: Floats
    """Its time now, weighted by its urgency."""
    link_decay: Floats
    """The fraction of its rate that each further square metre takes, by the paper's Theorem 4."""
    flown_m: Floats
    """Per UAV: the vector over the ground from where it began the slot."""
    radius_m: Floats
    limit_ends: Ints
    limit_normal: Floats
    """It has a column for each axis of a step: two, or four."""
    limit_m: Floats
    """Each limit reads `normal . (first end's step - far end's step) <= limit_m`."""
    rotors: Rotors
