"""Training an agent per UAV on TorchRL's losses. Only this room imports TorchRL."""

from jc5a.algorithms.rl.torchrl.maddpg import Maddpg
from jc5a.algorithms.rl.torchrl.mappo import Mappo

__all__ = ["Maddpg", "Mappo"]
