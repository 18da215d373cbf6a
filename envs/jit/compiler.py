"""The one module that imports Numba. It compiles kernels, or loads them from Numba's cache."""

import sys
from collections.abc import Callable, Sequence
from functools import cache
from importlib.metadata import version
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numba
import numpy as np
from numba.core import event
from numba.extending import typeof_impl

from jc5a.envs.jit.kernel_cache import Compilable, archive_of, unpacked, warn_once

# Numba's manual does not promise these options. docs/kernels.md says how much time each saves.
_PRIVATE_OPTIONS = ("_nrt", "no_cpython_wrapper")
# These settings change the machine code, but Numba's cache ignores them. It does check the CPU.
_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT")


def compile_for(
    kernel: Compilable, arguments: Sequence[Any], earlier: Any, announce: Callable[[], None]
) -> Callable[..., Any]:
    """A compiled function that takes these arguments, and all that the `earlier` one takes.

    The result is `earlier` itself if that already has code for these types.
    `announce` is called before any wait for the compiler.
    """
    if numba.config.DISABLE_JIT:
        return kernel.py_func
    signature = tuple(map(numba.typeof, arguments))
    signatures = list(earlier.signatures) if earlier else []
    if signature in signatures:
        return earlier  # type: ignore[no-any-return]
    signatures.append(signature)
    options = _accepted(kernel.options)
    with event.install_listener("numba:compile", _OnCompile(announce)):
        try:
            if archive := archive_of(kernel.py_func, _toolchain()):
                with TemporaryDirectory(prefix="jc5a-") as temporary:
                    dispatcher = _cached_in(temporary, kernel.py_func, options)
                    # Numba has made one folder there, unless it was told to cache elsewhere.
                    for folder in Path(temporary).iterdir():
                        with unpacked(archive, folder, announce):
                            return _compiled(dispatcher, signatures)
        except OSError as error:
            warn_once(
                f"the kernels' cache needs a temporary folder ({error.strerror}). "
                "Set TMPDIR to a folder that you can write to."
            )
        return _compiled(numba.njit(**options)(kernel.py_func), signatures)


def _cached_in(folder: str, function: Callable[..., Any], options: dict[str, Any]) -> Any:
    """Numba reads the setting while it decorates, so a user's own functions are not affected."""
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, folder
    try:
        return numba.njit(cache=True, **options)(function)
    finally:
        numba.config.CACHE_DIR = users_folder


def _compiled(dispatcher: Any, signatures: Sequence[object]) -> Callable[..., Any]:
    for signature in signatures:
        dispatcher.compile(signature)
    dispatcher.disable_compile()  # From now on, it never looks at its cache folder.
    return dispatcher  # type: ignore[no-any-return]


@cache
def _called_by_kernels(kernel: Compilable) -> Any:
    """A kernel as other kernels call it. They do not need the code that Python would call."""
    options = _accepted(kernel.options | {"no_cpython_wrapper": True})
    dispatcher: Any = numba.njit(**options)(kernel.py_func)
    # Numba would compile the kernel again for each constant that it is called with.
    # This method is private. If Numba stops using it, compiling only takes longer.
    if resolve := getattr(dispatcher, "get_call_template", None):
        dispatcher.get_call_template = lambda arguments, keywords: resolve(
            [*map(_plain_type, arguments)],
            {name: _plain_type(each) for name, each in dict(keywords).items()},
        )
    return dispatcher


def _plain_type(argument: object) -> object:
    return argument.literal_type if isinstance(argument, numba.types.Literal) else argument


typeof_impl.register(Compilable, lambda kernel, _: numba.typeof(_called_by_kernels(kernel)))


def _accepted(options: dict[str, bool]) -> dict[str, Any]:
    """The options, without any private one that this release of Numba does not know."""
    unknown = [name for name in _PRIVATE_OPTIONS if name in options and not _is_known(name)]
    return {"error_model": "numpy"} | {key: options[key] for key in options if key not in unknown}


@cache
def _is_known(option: str) -> bool:
    trial: dict[str, Any] = {option: True}
    try:
        numba.njit("void()", **trial)(lambda: None)
    except (KeyError, NameError, TypeError):
        warn_once(f"Numba {numba.__version__} lacks the option {option}, so jc5a will be slower.")
        return False
    return True


@cache
def _toolchain() -> str:
    libraries = [numba.__version__, version("llvmlite"), np.__version__]
    settings = [getattr(numba.config, name, None) for name in _SETTINGS]
    return repr([sys.implementation.cache_tag, sys.platform, libraries, settings])


class _OnCompile(event.Listener):  # type: ignore[misc]
    """Numba sends this event only for a function that it did not find in its cache."""

    def __init__(self, announce: Callable[[], None]) -> None:
        self._announce = announce

    def on_start(self, _: object) -> None:
        self._announce()

    def on_end(self, _: object) -> None:
        pass
