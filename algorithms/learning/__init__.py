"""Trained agents, which decide without torch, and the settings that they are trained with."""

from jc5a.algorithms.learning.actor import Actor, Tensors, WeightsInfo, read_tensors, write_tensors
from jc5a.algorithms.learning.agent import Agent, Pilot
from jc5a.algorithms.learning.rows import Rows
from jc5a.algorithms.learning.settings import TrainSettings

__all__ = [
    "Actor",
    "Agent",
    "Pilot",
    "Rows",
    "Tensors",
    "TrainSettings",
    "WeightsInfo",
    "read_tensors",
    "write_tensors",
]
