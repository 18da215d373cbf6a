"""One writer at a time in an output folder, on any file system."""

import errno
import os
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

_NO_LOCKS = {errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL}
_HEARTBEAT_S = 5.0
_ABANDONED_AFTER_S = 90.0  # Longer than NFS caches a file's times.


@contextmanager
def folder_lock(folder: Path, wait: bool = True) -> Iterator[None]:
    """Hold a folder. If another holds it, wait or raise `filelock.Timeout`. Not reentrant."""
    # Made anew each time, since a lock that a forked child inherits cannot be used there.
    lock: BaseFileLock = FileLock(folder / ".lock")
    holder, released = os.getpid(), threading.Event()
    try:
        lock.acquire(timeout=-1 if wait else 0)
    except (OSError, NotImplementedError) as error:
        if isinstance(error, OSError) and error.errno not in _NO_LOCKS:
            raise
        lock = _hold_marker(folder / ".lock.held", wait, released)
    try:
        yield
    finally:
        released.set()
        if os.getpid() == holder:
            lock.release()


def _hold_marker(marker: Path, wait: bool, released: threading.Event) -> BaseFileLock:
    """Lock with a marker file. The holder keeps touching it, so an old marker is abandoned."""
    lock = SoftFileLock(marker)
    while not lock.is_locked:
        with suppress(FileNotFoundError):
            if time.time() - marker.stat().st_mtime > _ABANDONED_AFTER_S:
                marker.unlink()
        try:
            lock.acquire(timeout=1.0 if wait else 0.2)
        except Timeout:
            if not wait:
                raise

    def keep_fresh() -> None:
        while not released.wait(_HEARTBEAT_S):
            with suppress(OSError):
                os.utime(marker)

    threading.Thread(target=keep_fresh, daemon=True).start()
    return lock
