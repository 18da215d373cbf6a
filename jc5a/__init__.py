"""A benchmark for UAV-assisted edge computing.

- `jc5a.envs` has the system model, the scenarios and the learning environments.
- `jc5a.algorithms` has the built-in algorithms and their components.
- `jc5a.bench` runs comparisons, and loads and plots their results.

Importing `jc5a` registers the Gymnasium environment `jc5a/ICPS-v0`. Each subpackage is loaded when
it is first used.
"""

import importlib
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from jc5a.moved import MovedFinder
from jc5a.registration import register_with_gymnasium

if TYPE_CHECKING:
    from jc5a import algorithms, bench, envs

__all__ = ["algorithms", "bench", "envs"]

_HERE = Path(__file__).resolve().parent
# In a checkout, the subpackages are next to this folder. Only editors and type checkers use the
# links in this folder, because Git on Windows turns links into plain files.
if (_HERE / "bench").is_symlink() or not (_HERE / "bench").is_dir():
    __path__.insert(0, str(_HERE.parent))

sys.meta_path.insert(0, MovedFinder())
register_with_gymnasium()


def __getattr__(name: str) -> Any:
    if name in __all__:
        return importlib.import_module(f"jc5a.{name}")
    if name == "__version__":
        return importlib.import_module("jc5a.bench").__version__
    raise AttributeError(f"module 'jc5a' has no attribute '{name}'")
