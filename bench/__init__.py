"""The harness. Its Python interface is `compare` and `load`; the rest is the command line's."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jc5a.bench.version import VERSION as __version__
from jc5a.old_names import hand_over

if TYPE_CHECKING:
    from jc5a.bench.api import compare
    from jc5a.bench.stored import load

__all__ = ["__version__", "compare", "load"]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `--help` does not wait for pandas and Hydra.
    if name in __all__:
        home = "api" if name == "compare" else "stored"
        return getattr(import_module(f"jc5a.bench.{home}"), name)
    raise AttributeError(f"module 'jc5a.bench' has no attribute '{name}'")


hand_over(__name__)  # In a checkout, `import bench` finds this file too.
