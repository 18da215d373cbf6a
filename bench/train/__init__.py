"""A training run and its checkpoint."""

from jc5a.bench.train.loop import TrainingRequest, TrainingRun

__all__ = ["TrainingRequest", "TrainingRun"]
