"""A training run and its checkpoint."""

from jc5a.bench.train.loop import Order, TrainingRun

__all__ = ["Order", "TrainingRun"]
