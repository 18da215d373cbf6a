"""The problem as agents see it."""

from jc5a.envs.rl.action import Action, decode, move
from jc5a.envs.rl.gym_env import IcpsEnv, Vector
from jc5a.envs.rl.observation import LOG_RANGE, Observation, Sizes, observe

__all__ = [
    "LOG_RANGE",
    "Action",
    "IcpsEnv",
    "Observation",
    "Sizes",
    "Vector",
    "decode",
    "move",
    "observe",
]
