"""Inside a worker: loading an algorithm and playing its episodes."""

from jc5a.bench.playing.loading import build_algorithm
from jc5a.bench.playing.playing import seeded, timed_decision

__all__ = ["build_algorithm", "seeded", "timed_decision"]
