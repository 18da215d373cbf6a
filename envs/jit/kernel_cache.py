"""Where the files of Numba's cache are kept between runs. No fault of that folder stops a run.

Numba does not lock its files, does not notice damage to them, and cannot use a read-only folder.
So Numba works in a temporary folder, and each kernel's files are kept as one ZIP archive.
An archive has checksums, and it is replaced in one step.
"""

import hashlib
import io
import logging
import os
import shutil
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from pathlib import Path
from typing import Any
from zipfile import ZipFile

import platformdirs
from filelock import FileLock

from jc5a.envs.common import is_ours, source_digest, write_atomically

_SOURCE = ("envs/", "algorithms/")
_IMPORTED_SOURCE = source_digest(*_SOURCE)
_KEPT_FOLDERS = 10
# No kernel takes this long to compile. After it, the process that holds the lock may be stuck.
_PATIENCE_S = 90.0

_log = logging.getLogger(__name__)


class Compilable:
    """A Python function, and the options that Numba is to compile it with."""

    py_func: Callable[..., Any]
    options: dict[str, bool]


def archive_of(function: Callable[..., Any], toolchain: str) -> Path | None:
    """The file that keeps a kernel's machine code, or `None` if that code must not be kept.

    Numba builds constants and called functions into the code, but it watches only the kernel's
    own file. So the folder's name is a hash of all our source. That hash says nothing about a
    user's kernel, or about a process whose source was edited after it was imported.
    """
    if not is_ours(Path(function.__code__.co_filename).resolve()):
        return None
    if source_digest.__wrapped__(*_SOURCE) != _IMPORTED_SOURCE:
        warn_once("jc5a's source changed while this program ran. Restart it to use the cache.")
        return None
    root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
    name = hashlib.sha256((_IMPORTED_SOURCE + toolchain).encode()).hexdigest()[:24]
    folder = Path(root, "jc5a", "kernels", name).absolute()
    _mark_as_used(folder)
    return folder / f"{function.__module__}.{function.__name__}.zip"


@contextmanager
def unpacked(archive: Path, folder: Path, announce: Callable[[], None]) -> Iterator[None]:
    """Put an archive's files into `folder`. Afterwards, store the files again if they changed."""
    with ExitStack() as stack:
        if not os.path.exists(archive):
            announce()
            try:  # Wait for any process that is compiling this kernel, and then use its result.
                if os.access(archive.parent, os.W_OK):
                    stack.enter_context(FileLock(archive.with_suffix(".lock"), _PATIENCE_S))
            except (OSError, NotImplementedError) as error:
                _log.debug("Compiling without a lock, which costs only time: %s", error)
        stored = _read(archive)
        for name, content in stored.items():
            (folder / name).write_bytes(content)
        yield
        files = {path.name: path.read_bytes() for path in folder.iterdir()}
        if files != stored:
            _write(archive, files)


@cache
def warn_once(message: str) -> None:
    """Print a warning, unless this process has printed it before."""
    print(f"warning: {message}", file=sys.stderr, flush=True)


def _read(archive: Path) -> dict[str, bytes]:
    if not os.path.exists(archive):
        return {}
    try:
        with ZipFile(archive) as packed:
            return {Path(name).name: packed.read(name) for name in packed.namelist()}
    except Exception as error:  # Damage to a ZIP file can raise many kinds of error.
        warn_once(f"cannot read {archive} ({error}), so that kernel is compiled again.")
        return {}


def _write(archive: Path, files: dict[str, bytes]) -> None:
    content = io.BytesIO()
    with ZipFile(content, "w") as packed:
        for name, data in files.items():
            packed.writestr(name, data)
    try:
        write_atomically(archive, content.getvalue())
    except OSError as error:
        warn_once(
            f"cannot write to {archive.parent} ({error.strerror}), so the next run compiles again."
            " Set NUMBA_CACHE_DIR to a folder that you can write to."
        )


@cache
def _mark_as_used(folder: Path) -> None:
    """Create the folder, and delete its neighbours that have not been used for the longest time."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        os.utime(folder)
        others = [each for each in folder.parent.iterdir() if each.is_dir() and each != folder]
        for old in sorted(others, key=os.path.getmtime, reverse=True)[_KEPT_FOLDERS - 1 :]:
            shutil.rmtree(old)
    except OSError as error:  # The folder may be read-only, or another process may be tidying it.
        _log.debug("The cache was not tidied: %s", error)
