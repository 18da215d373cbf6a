"""The one module that imports Numba: how kernels are compiled, stored and loaded."""

import hashlib
import pickle
from collections.abc import Callable, Sequence
from contextlib import AbstractContextManager, suppress
from typing import Any, cast

import numba
from numba.core import serialize
from numba.core.caching import NullCache
from numba.core.compiler import CompileResult
from numba.core.types.containers import BaseNamedTuple
from numba.core.types.functions import Dispatcher
from numba.core.types.misc import unliteral

from jc5a.algorithms.core.kernel_cache import KernelCache
from jc5a.algorithms.core.kernel_digest import Compilable

# A type refers to its dispatcher only weakly.
_alive: list[object] = []


def entry_point(
    kernel: Compilable,
    cache: KernelCache,
    busy: AbstractContextManager[Any],
    listeners: Sequence[Callable[[], None]],
) -> Callable[..., Any]:
    """A kernel as Python calls it. Its code, with all that it calls, is kept in `cache`."""
    if numba.config.DISABLE_JIT:
        return kernel.py_func
    dispatcher = _dispatcher(kernel)
    dispatcher._cache, load_or_compile = _Stored(cache), dispatcher.compile

    def compile_in_turn(signature: Sequence[Any]) -> Any:
        with busy:
            if cache.holds(_variant(signature, dispatcher.targetctx)):
                return load_or_compile(signature)
            for listener in listeners:
                listener()
            with cache.turn():
                return load_or_compile(signature)

    dispatcher.compile = compile_in_turn
    return cast(Callable[..., Any], dispatcher)


def inner_type(kernel: Compilable) -> object:
    """A kernel as other kernels call it: without the code that would unpack Python's records."""
    dispatcher = _dispatcher(kernel, no_cpython_wrapper=True)
    resolve = dispatcher.get_call_template
    # Numba would otherwise compile it again for each constant that it is called with.
    dispatcher.get_call_template = lambda arguments, keywords: resolve(
        [unliteral(each) for each in arguments],
        {name: unliteral(each) for name, each in dict(keywords).items()},
    )
    _alive.append(dispatcher)
    return Dispatcher(dispatcher)


def _dispatcher(kernel: Compilable, **more: bool) -> Any:
    options = {"no_cfunc_wrapper": True, **kernel.options, **more}
    return numba.njit(error_model="numpy", **options)(kernel.py_func)


class _Stored(NullCache):  # type: ignore[misc]
    """Numba's own cache cannot read a folder that it may not write to, nor do without locks."""

    def __init__(self, cache: KernelCache) -> None:
        self._cache = cache

    def load_overload(self, signature: Sequence[Any], context: Any) -> Any:
        context.refresh()
        if content := self._cache.read(_variant(signature, context)):
            checksum, payload = content[:32], content[32:]
            if hashlib.sha256(payload).digest() == checksum:
                with suppress(ImportError, AttributeError):  # It names a record that is gone.
                    return CompileResult._rebuild(context, *pickle.loads(payload))
        return None

    def save_overload(self, signature: Sequence[Any], result: Any) -> None:
        if not result.library.has_dynamic_globals:
            payload = serialize.dumps(result._reduce())
            content = hashlib.sha256(payload).digest() + payload
            self._cache.write(_variant(signature, result.target_context), content)


def _variant(signature: Sequence[Any], context: Any) -> str:
    described = [*map(_spelled_out, signature), context.codegen().magic_tuple()]
    return hashlib.sha256(repr(described).encode()).hexdigest()[:16]


def _spelled_out(argument: Any) -> object:
    if isinstance(argument, BaseNamedTuple):
        return argument.instance_class, argument.fields, [*map(_spelled_out, argument)]
    return str(argument)
