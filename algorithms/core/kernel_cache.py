"""Where machine code is kept between runs. No fault of that folder stops a run."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

import platformdirs
from filelock import FileLock

from jc5a.envs.common import write_atomically

# Far longer than any kernel takes to compile: past it, the lock's holder is taken to be stuck.
_PATIENCE_S = 60.0


class KernelCache:
    """One kernel's files: one for each set of argument types and kind of processor."""

    def __init__(self, name: str, digest: str) -> None:
        root = os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir()
        self._folder = Path(root, "jc5a", "kernels").absolute()
        self._stem = f"{name}-{digest}"

    def holds(self, variant: str) -> bool:
        """Whether this variant is stored."""
        return os.path.exists(self._path(variant))

    def read(self, variant: str) -> bytes | None:
        """A stored variant, if there is one."""
        with suppress(OSError):
            return self._path(variant).read_bytes()
        return None

    def write(self, variant: str, content: bytes) -> None:
        """Store a variant, if the folder takes it."""
        with suppress(OSError):
            write_atomically(self._path(variant), content)

    @contextmanager
    def turn(self) -> Iterator[None]:
        """Wait while another process compiles this kernel, so that it is compiled only once.

        Files are replaced whole, so where no lock is to be had, only time is lost.
        """
        with ExitStack() as stack:
            with suppress(OSError):
                self._folder.mkdir(parents=True, exist_ok=True)
                if os.access(self._folder, os.W_OK):
                    stack.enter_context(FileLock(self._folder / f"{self._stem}.lock", _PATIENCE_S))
            yield

    def _path(self, variant: str) -> Path:
        return self._folder / f"{self._stem}-{variant}.nbc"
