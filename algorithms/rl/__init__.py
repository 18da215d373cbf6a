"""Trained agents, their training environment and their settings. Agents run without torch.

In the names of this package, a row is one device's observation, and a turn is one device's step.
"""

from jc5a.algorithms.rl.actor import Actor, Tensors, WeightsInfo, read_tensors, write_tensors
from jc5a.algorithms.rl.agent import Agent, Pilot
from jc5a.algorithms.rl.autopilot import Autopilot
from jc5a.algorithms.rl.controls import Cheapest, Climb, FixedAction, Follow
from jc5a.algorithms.rl.credit import (
    RequestRate,
    eviction_gain_s,
    flight_gain_s,
    marginal_cost_s,
)
from jc5a.algorithms.rl.policies import FlatPolicy, FleetPolicy, PricePolicy, RowsPolicy
from jc5a.algorithms.rl.price_env import PriceEnv
from jc5a.algorithms.rl.rows import Rows
from jc5a.algorithms.rl.rows_env import RowsEnv
from jc5a.algorithms.rl.settings import APPROACHES, TrainSettings
from jc5a.algorithms.rl.training_range import ranges_over
from jc5a.algorithms.rl.turns import COLUMNS, DORMANT, SITES
from jc5a.algorithms.rl.wrapping import wrapping_advice

__all__ = [
    "APPROACHES",
    "COLUMNS",
    "DORMANT",
    "SITES",
    "Actor",
    "Agent",
    "Autopilot",
    "Cheapest",
    "Climb",
    "FixedAction",
    "FlatPolicy",
    "FleetPolicy",
    "Follow",
    "Pilot",
    "PriceEnv",
    "PricePolicy",
    "RequestRate",
    "Rows",
    "RowsEnv",
    "RowsPolicy",
    "Tensors",
    "TrainSettings",
    "WeightsInfo",
    "eviction_gain_s",
    "flight_gain_s",
    "marginal_cost_s",
    "ranges_over",
    "read_tensors",
    "wrapping_advice",
    "write_tensors",
]
