"""Training one agent per UAV with TorchRL's losses. No other subpackage imports TorchRL."""

from jc5a.algorithms.rl.torchrl.maddpg import Maddpg
from jc5a.algorithms.rl.torchrl.mappo import Mappo

__all__ = ["Maddpg", "Mappo"]
