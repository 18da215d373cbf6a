"""Planning a run, and launching its jobs in separate processes, so that a failure stays local."""

from jc5a.bench.run.runner import run_sweep
from jc5a.bench.run.supervisor import Place

__all__ = ["Place", "run_sweep"]
