"""The observations and decisions of a team with one agent per UAV. PettingZoo is not needed."""

from typing import Protocol

from numpy.typing import ArrayLike

from jc5a.envs.common import Floats
from jc5a.envs.model import Decision, Slot
from jc5a.envs.rl.action import checked_action
from jc5a.envs.rl.gym_env import Vector
from jc5a.envs.rl.uav_view import decode_locally, observe_flight, observe_locally

COMMANDS = ("velocity_x", "velocity_y", "climb", "pace")
"""The entries of a UAV's action when an autopilot is used. Each entry lies in [-1, 1].

`pace` sets how much spare battery energy the UAV may use for level flight in this slot. At -1
it uses none. At 1 it uses twice the average per remaining slot.
"""


class Follower(Protocol):
    """The interface of an autopilot, which turns flight commands into a whole decision.

    If the autopilot also has a method `reset(seed)`, it is called at the start of each episode.
    """

    def follow(self, slot: Slot, commands: Floats) -> Decision:
        """Decide a slot according to the agents' commands.

        Args:
            slot: The slot to decide.
            commands: One row of `COMMANDS` per UAV, in [-1, 1]. Shape `(uavs, 4)`.

        Returns:
            A decision that obeys the rules.
        """


def observe_fleet(slot: Slot, autopilot: Follower | None) -> Vector:
    """The observations of all agents, with one row per UAV."""
    return observe_flight(slot) if autopilot else observe_locally(slot)


def decide_for_fleet(slot: Slot, actions: ArrayLike, autopilot: Follower | None) -> Decision:
    """Turn the actions of all agents, with one row per UAV, into a decision."""
    if autopilot:
        commands = checked_action(actions, (len(slot.uavs), len(COMMANDS))).clip(-1.0, 1.0)
        return autopilot.follow(slot, commands)
    return decode_locally(slot, actions)
