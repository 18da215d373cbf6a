"""Compiling with Numba."""

from jc5a.envs.jit.kernels import (
    COMPILING,
    Records,
    inline_kernel,
    kernel,
    lean_kernel,
    on_compiling,
    records,
)

__all__ = [
    "COMPILING",
    "Records",
    "inline_kernel",
    "kernel",
    "lean_kernel",
    "on_compiling",
    "records",
]
