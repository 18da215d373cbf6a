"""Training an agent per UAV on TorchRL's losses. Only this room imports TorchRL."""

from jc5a.algorithms.fleet_training.maddpg import Maddpg
from jc5a.algorithms.fleet_training.mappo import Mappo

__all__ = ["Maddpg", "Mappo"]
