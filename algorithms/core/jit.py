"""Numba compilation, cached on disk."""

import hashlib
import os
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from filelock import FileLock

Function = TypeVar("Function", bound=Callable[..., Any])


def _cache_folder() -> Path:
    """A folder per state of the kernels' sources.

    Numba checks only a function's own file, so it would miss an edit to a kernel that it calls.
    """
    digest = hashlib.sha256(numba.__version__.encode())
    for path in sorted(Path(__file__).parents[1].rglob("*.py")):
        if b"kernel" in (source := path.read_bytes()):
            digest.update(f"{path}{path.stat().st_mtime_ns}".encode() + source)
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
    return Path(root) / "jc5a" / digest.hexdigest()[:16]


CACHE_FOLDER = _cache_folder()
_COMPILING = FileLock(CACHE_FOLDER / "lock")


def is_compiled() -> bool:
    """Whether an earlier run left machine code for these sources."""
    return any(CACHE_FOLDER.rglob("*.nbc"))


def kernel(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _compile(function)


def lean_kernel(function: Function) -> Function:
    """Compile a function that creates no array, without reference counts.

    Counting references to every array of a record would cost more than most of these do.
    """
    return _compile(function, _nrt=False)


def inline_kernel(function: Function) -> Function:
    """A `lean_kernel` that is called so often that passing its records would outweigh its work."""
    return _compile(function, _nrt=False, forceinline=True)


def _compile(function: Function, **options: bool) -> Function:
    previous, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(CACHE_FOLDER)
    try:
        dispatcher = numba.njit(cache=True, error_model="numpy", **options)(function)
    finally:
        numba.config.CACHE_DIR = previous
    if hasattr(dispatcher, "compile") and os.access(CACHE_FOLDER, os.W_OK):
        # Workers that start together then compile once between them, and write the cache in turn.
        dispatcher.compile = _COMPILING(dispatcher.compile)
    return cast(Function, dispatcher)
