"""Agents, which decide without torch, and the environment and settings that they train with."""

from jc5a.algorithms.learning.actor import Actor, Tensors, WeightsInfo, read_tensors, write_tensors
from jc5a.algorithms.learning.agent import Agent, Pilot
from jc5a.algorithms.learning.credit import (
    RequestRate,
    eviction_gain_s,
    flight_gain_s,
    marginal_cost_s,
)
from jc5a.algorithms.learning.experience import ranges_over
from jc5a.algorithms.learning.policies import FleetPolicy, RowsPolicy
from jc5a.algorithms.learning.rows import Rows
from jc5a.algorithms.learning.rows_env import RowsEnv
from jc5a.algorithms.learning.settings import APPROACHES, TrainSettings
from jc5a.algorithms.learning.steering import Autopilot
from jc5a.algorithms.learning.turns import COLUMNS, DORMANT, SITES

__all__ = [
    "APPROACHES",
    "COLUMNS",
    "DORMANT",
    "SITES",
    "Actor",
    "Agent",
    "Autopilot",
    "FleetPolicy",
    "Pilot",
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
    "write_tensors",
]
