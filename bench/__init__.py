"""Run algorithms from Python, and read and plot their results.

`compare` runs algorithms on the same seeds and stores the results in an output folder. The other
functions read that folder and run no algorithm:

- `load`, `load_slots`, `load_delays`, `load_paths` and `load_table` return pandas tables.
- `plot_metric`, `plot_bars`, `plot_parts`, `plot_slots`, `plot_delays` and `plot_paths` draw on
  Matplotlib axes. `plot_training` does the same for the logs of training runs.
- `list_runs` lists the runs in the folder, and `redraw` writes the report of a run again.

These functions use three terms. A *run* is one `jc5a` command or one call of `compare`. A *point*
is one choice of the swept values, such as `isds=10` in a sweep over 10, 20 and 30 ISDs. An
*episode* is a sequence of time slots that one algorithm decides, at one point and with one seed.
"""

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
        load_table,
        plot_bars,
        plot_delays,
        plot_metric,
        plot_parts,
        plot_paths,
        plot_slots,
        plot_training,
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
    "load_table",
    "plot_bars",
    "plot_delays",
    "plot_metric",
    "plot_parts",
    "plot_paths",
    "plot_slots",
    "plot_training",
    "redraw",
]


def __getattr__(name: str) -> Any:
    # Imported on first use, so that `--help` does not wait for pandas and Hydra.
    if name in __all__:
        return getattr(import_module("jc5a.bench.api"), name)
    return moved_attribute(__name__, name)


hand_over(__name__)  # In a checkout, `import bench` finds this file too.
