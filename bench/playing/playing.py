"""One episode of one algorithm, as the referee sees it."""

import math
import random
import sys
import time
import warnings
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from jc5a.algorithms import SolverWarning
from jc5a.algorithms.core import call_if_present
from jc5a.bench.storage import slot_metrics
from jc5a.envs import Decision, Episode, Slot, write_decision, write_slot
from jc5a.envs.common import Floats
from jc5a.envs.model import site_kinds
from jc5a.envs.scenarios import derive_seed

REPLAY_SLOTS = 100


@dataclass
class Played:
    """What an episode has yielded so far."""

    slots: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    diagnostics: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))
    traces: dict[str, list[float]] = field(default_factory=dict)
    solver_warnings: list[str] = field(default_factory=list)
    uav_xy_m: list[Floats] = field(default_factory=list)
    task_delay_s: list[Floats] = field(default_factory=list)
    sites: list[str] = field(default_factory=list)


def seeded(build: Callable[[], Any], seed: int) -> Any:
    """A fresh algorithm, with its own and the global generators seeded apart from the episode's."""
    own_seed = derive_seed("algorithm", seed) % 2**32
    random.seed(own_seed)
    np.random.seed(own_seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(own_seed)
    algorithm = build()
    call_if_present(algorithm, "reset", own_seed)
    return algorithm


def timed_decision(algorithm: Any, slot: Slot) -> tuple[Decision, float, list[str]]:
    """The algorithm's answer to its own copy of the slot, in milliseconds, and solver warnings."""
    own_copy = slot.copy()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", SolverWarning)
        started = time.perf_counter()
        decision = algorithm.decide(own_copy)
        elapsed_ms = 1e3 * (time.perf_counter() - started)
    if not isinstance(decision, Decision):
        raise TypeError(f"decide returned {type(decision).__name__}, not a Decision")
    for warning in caught:
        if not issubclass(warning.category, SolverWarning):
            print(f"{warning.filename}:{warning.lineno}: {warning.message}", file=sys.stderr)
    return (
        decision,
        elapsed_ms,
        [str(w.message) for w in caught if issubclass(w.category, SolverWarning)],
    )


def play(
    algorithm: Any,
    episode: Episode,
    played: Played,
    certify: bool = False,
    export_to: Path | None = None,
    on_deciding: Callable[[bool], None] = lambda deciding: None,
) -> None:
    """Play an episode to its end, filling `played`. A broken rule raises `RuleError`."""
    played.uav_xy_m.append(episode.slot.uavs.xy_m)
    while not episode.done:
        slot, index = episode.slot, episode.index
        if export_to:
            write_slot(export_to / f"{index:05d}.slot.json", slot)
        on_deciding(True)
        decision, elapsed_ms, solver_warnings = timed_decision(algorithm, slot)
        for name, value in call_if_present(algorithm, "diagnostics", default={}).items():
            if math.isfinite(value):
                played.diagnostics[str(name)].append(float(value))
        if index == 0:
            curves = call_if_present(algorithm, "traces", default={}).items()
            played.traces = {name: list(filter(math.isfinite, curve)) for name, curve in curves}
        on_deciding(False)
        played.solver_warnings += [f"slot {index}: {message}" for message in solver_warnings]

        outcome = episode.advance(decision)
        metrics = slot_metrics(slot, decision, outcome) | {"decide_ms": elapsed_ms}
        if certify:
            # Imported here, so that only a certified episode's key holds the bound's code.
            from jc5a.algorithms import lower_bound_s

            metrics["bound_s"] = lower_bound_s(slot, decision.uav_xy_m, not outcome.over_budget)
        for name, value in metrics.items():
            played.slots[name].append(value)
        played.uav_xy_m.append(decision.uav_xy_m)
        played.task_delay_s.append(np.where(slot.tasks.present, outcome.delay_s, np.nan))
        if index < REPLAY_SLOTS:
            played.sites.append(
                "".join(map(str, site_kinds(decision.sites, slot.isds.home).tolist()))
            )
        if export_to:
            write_decision(export_to / f"{index:05d}.decision.json", slot, decision)
