"""Compiling with Numba. The code is in `envs/jit`, because the flight planner needs it too."""

from jc5a.envs.jit import Records, inline_kernel, kernel, lean_kernel, records

__all__ = ["Records", "inline_kernel", "kernel", "lean_kernel", "records"]
