"""Inside a worker: loading an algorithm and playing its episodes."""

from jc5a.bench.run.worker.episode_loop import bound_s, seeded, timed_decision
from jc5a.bench.run.worker.episodes import answer, run_episode
from jc5a.bench.run.worker.loading import build_algorithm, parameters_of

__all__ = [
    "answer",
    "bound_s",
    "build_algorithm",
    "parameters_of",
    "run_episode",
    "seeded",
    "timed_decision",
]
