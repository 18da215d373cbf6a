"""Training agents with stable-baselines3. Only this room imports torch."""

from jc5a.algorithms.training.trainer import Trainer

__all__ = ["Trainer"]
