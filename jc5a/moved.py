"""Where released modules are now. A program that imports one by its old name keeps working."""

import importlib
import importlib.util
import sys
from collections.abc import Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType
from typing import Any

# Modules that went from one package to another, and kept their own name.
_MOVES = (
    ("envs", "envs.common", "arrays atomic errors limits schema"),
    (
        "envs",
        "envs.model",
        "slot decision parameters radio stages energy rules caching referee sites",
    ),
    ("envs", "envs.scenarios", "scenario layout draws seeds episode"),
    ("envs", "envs.rl", "gym_env action observation rendering"),
    ("algorithms", "algorithms.core", "plan protocols options workload budgets flight sample"),
    ("algorithms.core", "envs.jit", "compiler kernel_cache"),
    (
        "algorithms.placement",
        "algorithms.placement.relaxed",
        "blocks bsumm multipliers psca relaxation rounding",
    ),
    ("algorithms.placement", "algorithms.placement.search", "descent ils kicks moves packing"),
    ("algorithms", "algorithms.optimal", "exact bound"),
    ("algorithms.cones", "algorithms.optimal", "integer"),
    ("algorithms.learning", "algorithms.rl.sb3", "trainer vector_env"),
    ("bench", "bench.storage", "store provenance metrics"),
    ("bench", "bench.analysis", "results statistics"),
    ("bench", "bench.run", "jobs"),
    ("bench", "bench.train", "checkpoints"),
    ("bench.running", "bench.jobs", "job fingerprint"),
    ("bench.running", "bench.playing", "loading playing worker"),
)
# Modules that stayed in their package, and got a new name.
_RENAMES = {
    "envs": {"files": "inputs"},
    "envs.common": {"parts": "components"},
    "envs.inputs": {"lacks": "table_errors", "phrases": "header_units", "account": "description"},
    "envs.rl": {"wider": "extended", "making": "factory", "local": "uav_view"},
    "algorithms": {"cones": "reference", "learning": "rl"},
    "algorithms.core": {
        "parts": "components",
        "fitting": "cache_fit",
        "repairing": "budget_repair",
        "options": "route_table",
    },
    "algorithms.optimal": {"columns": "candidates"},
    "algorithms.placement.relaxed": {"crowding": "equal_share_cost"},
    "algorithms.placement.search": {"kicks": "perturbations", "packing": "oscillation"},
    "algorithms.rl": {"steering": "autopilot", "experience": "training_range"},
    "algorithms.rl.torchrl": {"playing": "fleet_learner"},
    "bench": {"commands": "cli", "stored": "api", "running": "run"},
    "bench.analysis": {
        "showing": "default_panels",
        "arranging": "grouping",
        "naming": "view_names",
    },
    "bench.api": {"choosing": "selection"},
    "bench.config": {"parts": "components"},
    "bench.figures": {"within": "episode_panels"},
    "bench.report": {"judging": "verdicts", "wider_claims": "extended_claims"},
    "bench.run": {"naming": "algorithm_names"},
    "bench.run.jobs": {"live": "python_objects"},
    "bench.run.worker": {
        "trying": "component_checks",
        "playing": "episode_loop",
        "observing": "dependencies",
        "measuring": "user_metrics",
        "worker": "process",
    },
}
MOVED = {f"{old}.{name}": f"{new}.{name}" for old, new, names in _MOVES for name in names.split()}
MOVED |= {
    f"{package}.{old}": f"{package}.{new}"
    for package, names in _RENAMES.items()
    for old, new in names.items()
}
MOVED |= {
    "envs.inputs.files": "envs.inputs",
    "algorithms.part": "algorithms.core.components",
    "algorithms.placement.repair": "algorithms.core.budget_repair",
    "algorithms.core.jit": "envs.jit.kernels",
    "algorithms.training": "algorithms.rl.sb3",
    "algorithms.fleet_training": "algorithms.rl.torchrl",
    "bench.playing": "bench.run.worker",
    "bench.training": "bench.train.loop",
    "bench.published_agents": "bench.published",
    "algorithms.core.kernel_digest": "envs.jit.kernel_cache",
    "bench.run.jobs.tracing": "bench.run.worker.dependencies",
}

RELEASED_CLASSES = frozenset(
    (
        *("Agent", "AllLocal", "Alternating", "Exact", "RandomActions"),
        *("Bsumm", "IteratedLocalSearch", "PenaltySca", "EqualShares", "OptimalShares"),
        *("Hover", "Pilot", "Sca", "LeastDemanded", "Lru"),
    )
)
"""The classes that a config of release 1.0 could name as `algorithms.NAME`."""


def current_module(module: str) -> str:
    """Today's name of a module, such as `bench.run.runner` for `bench.running.runner`.

    A module moves with its package, and it may have moved more than once.
    """
    words = module.split(".")
    for length in range(len(words), 1, -1):
        if new := MOVED.get(".".join(words[:length])):
            return current_module(".".join([new, *words[length:]]))
    return module


def same_module(old_name: str, new_name: str) -> ModuleSpec | None:
    """A specification under which `old_name` imports `new_name`, if that module exists."""
    try:
        found = importlib.util.find_spec(new_name)
    except ModuleNotFoundError:
        return None
    loader: Any = _SameModule(new_name)
    return ModuleSpec(old_name, loader, is_package=True) if found else None


def moved_attribute(package: str, name: str) -> ModuleType:
    """Import a moved module that is accessed as the attribute `name` of its old package."""
    if f"{package.removeprefix('jc5a.')}.{name}" not in MOVED:
        raise AttributeError(f"module '{package}' has no attribute '{name}'")
    return importlib.import_module(f"{package}.{name}")


class MovedFinder:
    """Lets Python import `jc5a.NAME` when that module has moved."""

    def find_spec(
        self, name: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """The import system calls this method for every module that it has not loaded yet."""
        if not name.startswith("jc5a."):
            return None
        new = f"jc5a.{current_module(name.removeprefix('jc5a.'))}"
        return None if new == name else same_module(name, new)


class _SameModule:
    """A loader that gives an existing module a second name, and does not change the module."""

    def __init__(self, new_name: str) -> None:
        self._new_name = new_name

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = importlib.import_module(self._new_name)
