"""The problem as agents see it."""

from jc5a.envs.rl.action import Action, decode, fly, move
from jc5a.envs.rl.gym_env import IcpsEnv, Vector
from jc5a.envs.rl.observation import (
    ISD_FEATURES,
    LOG_RANGE,
    UAV_FEATURES,
    Observation,
    Sizes,
    feature_columns,
    observe,
)

__all__ = [
    "ISD_FEATURES",
    "LOG_RANGE",
    "UAV_FEATURES",
    "Action",
    "IcpsEnv",
    "Observation",
    "Sizes",
    "Vector",
    "decode",
    "feature_columns",
    "fly",
    "move",
    "observe",
]
