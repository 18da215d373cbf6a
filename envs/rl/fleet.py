"""The UAVs as a team of agents. Scoring them needs no PettingZoo."""

from typing import Protocol

from numpy.typing import ArrayLike

from jc5a.envs.common import Floats
from jc5a.envs.model import Decision, Slot
from jc5a.envs.rl.gym_env import Vector
from jc5a.envs.rl.uav_view import checked_actions, decode_locally, observe_flight, observe_locally

COMMANDS = ("velocity_x", "velocity_y", "climb", "pace")
"""A UAV's action under an autopilot."""


class Follower(Protocol):
    """What an autopilot has. It may also have `reset(seed)`."""

    def follow(self, slot: Slot, commands: Floats) -> Decision:
        """The decision for a row of `COMMANDS` per UAV, each in [-1, 1]."""


def observe_fleet(slot: Slot, autopilot: Follower | None) -> Vector:
    """Each agent's observation, as a row."""
    return observe_flight(slot) if autopilot else observe_locally(slot)


def decide_for_fleet(slot: Slot, actions: ArrayLike, autopilot: Follower | None) -> Decision:
    """The decision for each agent's action, as a row."""
    if autopilot:
        return autopilot.follow(slot, checked_actions(actions, len(slot.uavs), len(COMMANDS)))
    return decode_locally(slot, actions)
