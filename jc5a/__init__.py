"""A benchmark for UAV-assisted edge computing: `jc5a.envs`, `jc5a.algorithms` and `jc5a.bench`.

Importing it loads none of the three, and makes `jc5a/ICPS-v0` known to Gymnasium.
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
# In a checkout the code lies beside this folder. The links in here are for editors and type
# checkers alone, since Git on Windows makes plain files of them.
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
