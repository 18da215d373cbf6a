"""The harness. `compare` runs algorithms, and the other functions read and draw stored runs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from jc5a.bench.version import VERSION as __version__
from jc5a.moved import moved_attribute
from jc5a.old_names import hand_over

if TYPE_CHECKING:
    from jc5a.bench.api import (
        compare,
        list_runs,
        load,
        load_delays,
        load_paths,
        load_slots,
        plot_delays,
        plot_metric,
        plot_paths,
        plot_slots,
        redraw,
    )

__all__ = [
    "__version__",
    "compare",
    "list_runs",
    "load",
    "load_delays",
    "load_paths",
    "load_slots",
    "plot_delays",
    "plot_metric",
    "plot_paths",
    "plot_slots",
    "redraw",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `--help` does not wait for pandas and Hydra.
    if name in __all__:
        return getattr(import_module("jc5a.bench.api"), name)
    return moved_attribute(__name__, name)


hand_over(__name__)  # In a checkout, `import bench` finds this file too.
