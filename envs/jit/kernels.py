"""Kernels: functions that Numba compiles on first use. Until then, Numba is not even imported."""

import functools
import inspect
import os
import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from jc5a.envs.jit.kernel_cache import Compilable

Function = TypeVar("Function", bound=Callable[..., Any])
Records = NDArray[np.record]

COMPILING = "Compiling the solvers. This can take a few minutes. Later runs reuse the result."

_listeners: list[Callable[[], None]] = []

_BUSY = threading.RLock()
if hasattr(os, "register_at_fork"):
    # A child forked while another thread compiles would keep Numba's locks for ever.
    os.register_at_fork(
        before=_BUSY.acquire, after_in_parent=_BUSY.release, after_in_child=_BUSY.release
    )


def kernel(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return cast(Function, Kernel(function))


def lean_kernel(function: Function) -> Function:
    """Compile a function that creates no array, without reference counts.

    In most kernels, counting the references to a record's arrays would take longer than the work.
    """
    return cast(Function, Kernel(function, _nrt=False))


def inline_kernel(function: Function) -> Function:
    """Compile a `lean_kernel` into its callers. Use it where a call costs more than the work."""
    return cast(Function, Kernel(function, _nrt=False, forceinline=True))


def records(numbers: str, indices: str = "", flags: str = "") -> np.dtype[Any]:
    """The type of a structured array. Each argument lists field names, separated by spaces.

    A kernel finds all fields of an entry at one address. The indices are unsigned, so Numba does
    not need to test them for negative values.
    """
    kinds = ((numbers, np.float64), (indices, np.uint32), (flags, np.bool_))
    fields = [(name, kind) for names, kind in kinds for name in names.split()]
    return np.dtype((np.record, np.dtype(fields, align=True)))


def on_compiling(listener: Callable[[], None]) -> None:
    """Call `listener` when this process first waits for the compiler, and print no message."""
    _listeners.append(listener)


@functools.cache
def _announce() -> None:
    for listener in _listeners:
        listener()
    if not _listeners:
        print(COMPILING, file=sys.stderr, flush=True)


class Kernel(Compilable):
    """Stands for a compiled function, both to Python and to other kernels."""

    def __init__(self, function: Callable[..., Any], **options: bool) -> None:
        functools.update_wrapper(self, function)
        self.py_func, self.options = function, options
        self._argument_count = function.__code__.co_argcount
        # Numba would cut a float to fit code that expects an int. So each class has its own code.
        self._by_classes: dict[object, Callable[..., Any]] = {}

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        if keywords or len(arguments) != self._argument_count:
            bound = inspect.signature(self.py_func).bind(*arguments, **keywords)
            bound.apply_defaults()
            arguments = bound.args
        compiled = self._by_classes.get(_classes(arguments)) or self._compile(arguments)
        try:
            return compiled(*arguments)
        except TypeError:  # Numba raises this for an array of a type that it has no code for.
            if (extended := self._compile(arguments)) is compiled:
                raise
        return extended(*arguments)

    def __reduce__(self) -> str:
        return self.py_func.__qualname__

    def _compile(self, arguments: tuple[Any, ...]) -> Callable[..., Any]:
        with _BUSY:
            from jc5a.envs.jit.compiler import compile_for

            known, classes = self._by_classes, _classes(arguments)
            known[classes] = compile_for(self, arguments, known.get(classes), _announce)
            return known[classes]


def _classes(values: tuple[Any, ...]) -> object:
    return tuple([_classes(each) if type(each) is tuple else type(each) for each in values])
