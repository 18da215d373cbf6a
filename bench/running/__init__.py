"""Planning a run, and launching its jobs where a fault cannot spread."""

from jc5a.bench.running.runner import run_sweep

__all__ = ["run_sweep"]
