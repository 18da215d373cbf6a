"""A training run and its checkpoint."""

from jc5a.bench.train.episodes import validation_cases, validation_metrics
from jc5a.bench.train.loop import TrainingRequest, TrainingRun

__all__ = ["TrainingRequest", "TrainingRun", "validation_cases", "validation_metrics"]
