"""Kernels: functions that Numba compiles on first use. Until then, Numba is not even imported."""

import functools
import os
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from jc5a.algorithms.core.kernel_cache import KernelCache
from jc5a.algorithms.core.kernel_digest import Compilable, kernel_digest

Function = TypeVar("Function", bound=Callable[..., Any])
Records = NDArray[np.record]

_listeners: list[Callable[[], None]] = []

_BUSY = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would inherit Numba's locks, held for good.
    os.register_at_fork(
        before=_BUSY.acquire, after_in_parent=_BUSY.release, after_in_child=_BUSY.release
    )


def kernel(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return cast(Function, Kernel(function))


def lean_kernel(function: Function) -> Function:
    """Compile a function that creates no array, without reference counts.

    Counting references to every array of a record would cost more than most of these do.
    """
    return cast(Function, Kernel(function, _nrt=False))


def inline_kernel(function: Function) -> Function:
    """A `lean_kernel` that is called so often that passing its records would outweigh its work."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def records(numbers: str, indices: str = "", flags: str = "") -> np.dtype[Any]:
    """The type of an array whose entries have these fields, given as names between spaces.

    A kernel finds all of an entry's fields at one address. The indices are unsigned, which
    spares each use the test for a negative one.
    """
    kinds = ((numbers, np.float64), (indices, np.uint32), (flags, np.bool_))
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def on_compiling(listener: Callable[[], None]) -> None:
    """Have `listener` called whenever this process has to wait for a kernel to be compiled."""
    _listeners.append(listener)


class Kernel(Compilable):
    """Stands for a compiled function, both to Python and to other kernels."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self.options = function, options
        self._entry: Callable[..., Any] | None = None
        self._inner_type: object = None

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return (self._entry or self._load())(*arguments, **keywords)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    @property
    def _numba_type_(self) -> object:
        """What Numba makes of this object where another kernel names it."""
        from jc5a.algorithms.core.compiler import inner_type

        self._inner_type = self._inner_type or inner_type(self)
        return self._inner_type

    def _load(self) -> Callable[..., Any]:
        with _BUSY:
            from jc5a.algorithms.core.compiler import entry_point

            if self._entry is None:
                cache = KernelCache(self.py_func.__name__, kernel_digest(self))
                self._entry = entry_point(self, cache, _BUSY, _listeners)
            return self._entry
