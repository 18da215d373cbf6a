"""Turns the moves that UAVs want to make into moves that obey the rules."""

from jc5a.envs.flight.feasibility import check_mission
from jc5a.envs.flight.moves import (
    COMPUTING_RESERVE,
    fly,
    move,
    nearest_allowed,
    remaining_way_m,
    straight_flight,
)

__all__ = [
    "COMPUTING_RESERVE",
    "check_mission",
    "fly",
    "move",
    "nearest_allowed",
    "remaining_way_m",
    "straight_flight",
]
