"""The Gymnasium and PettingZoo environments, with their observations and actions."""

from jc5a.envs.flight import fly, move
from jc5a.envs.rl.action import (
    Action,
    OptionAction,
    WiderAction,
    action_length,
    checked_action,
    decode,
)
from jc5a.envs.rl.blocks import LOG_RANGE, Sizes, feature_columns
from jc5a.envs.rl.extended import OptionObservation, WiderObservation, WiderOptions
from jc5a.envs.rl.factory import parallel_env
from jc5a.envs.rl.fleet import COMMANDS, Follower, decide_for_fleet, observe_fleet
from jc5a.envs.rl.gym_env import IcpsEnv, Vector
from jc5a.envs.rl.observation import (
    ISD_FEATURES,
    UAV_FEATURES,
    Observation,
    observation_length,
    observe,
)
from jc5a.envs.rl.stepping import checked_split, chosen_scenario, ending, slot_info, start_episode
from jc5a.envs.rl.uav_view import FLIGHT_FEATURES, FLIGHT_LENGTHS, observe_flight

__all__ = [
    "COMMANDS",
    "FLIGHT_FEATURES",
    "FLIGHT_LENGTHS",
    "ISD_FEATURES",
    "LOG_RANGE",
    "UAV_FEATURES",
    "Action",
    "Follower",
    "IcpsEnv",
    "Observation",
    "OptionAction",
    "OptionObservation",
    "Sizes",
    "Vector",
    "WiderAction",
    "WiderObservation",
    "WiderOptions",
    "action_length",
    "checked_action",
    "checked_split",
    "chosen_scenario",
    "decide_for_fleet",
    "decode",
    "ending",
    "feature_columns",
    "fly",
    "move",
    "observation_length",
    "observe",
    "observe_fleet",
    "observe_flight",
    "parallel_env",
    "slot_info",
    "start_episode",
]
