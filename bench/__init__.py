"""The harness. Its Python interface is `compare` and `load`; the rest is the command line's."""

from typing import TYPE_CHECKING, Any

from bench.version import VERSION as __version__

if TYPE_CHECKING:
    from bench.api import compare, load

__all__ = ["__version__", "compare", "load"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `--help` does not wait for pandas and Hydra.
    if name in __all__:
        from bench import api

        return getattr(api, name)
    raise AttributeError(f"module 'bench' has no attribute '{name}'")
