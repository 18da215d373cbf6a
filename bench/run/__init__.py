"""Planning a run, and launching its jobs where a fault cannot spread."""

from jc5a.bench.run.runner import run_sweep
from jc5a.bench.run.supervisor import Place

__all__ = ["Place", "run_sweep"]
