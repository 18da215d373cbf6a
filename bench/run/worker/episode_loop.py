"""One episode of one algorithm, as the referee sees it."""

import math
import random
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any, Literal

import numpy as np

from jc5a.algorithms import SolverWarning
from jc5a.algorithms.core import call_if_present
from jc5a.bench.run.worker.recording import Played
from jc5a.bench.run.worker.user_metrics import ExtraMetrics
from jc5a.bench.storage import slot_metrics
from jc5a.envs import (
    Decision,
    Episode,
    InputWarning,
    Outcome,
    Scenario,
    Slot,
    write_decision,
    write_slot,
)
from jc5a.envs.scenarios import derive_seed


def quiet_episode(scenario: Scenario, seed: int) -> Episode:
    """An episode that gives no warning about its tables. The run prints those warnings itself."""
    with warnings.catch_warnings(action="ignore", category=InputWarning):
        return Episode(scenario, seed)


def seeded(build: Callable[[], Any], seed: int) -> Any:
    """Build an algorithm, and seed it and the global generators independently of the episode."""
    own_seed = derive_seed("algorithm", seed) % 2**32
    random.seed(own_seed)
    np.random.seed(own_seed)
    if torch := sys.modules.get("torch"):
        torch.manual_seed(own_seed)
    algorithm = build()
    call_if_present(algorithm, "reset", own_seed)
    return algorithm


def timed_decision(algorithm: Any, slot: Slot) -> tuple[Decision, float, list[str]]:
    """Run `decide` on a copy of the slot. Return the decision, the time in ms, and warnings."""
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


def bound_s(slot: Slot, decision: Decision, outcome: Outcome) -> float:
    """A lower bound on the cost of any placement at the UAV positions of this decision."""
    # Imported here, so that only a certified episode's key holds the bound's code.
    from jc5a.algorithms import lower_bound_s

    altitude_m = None if decision.uav_altitude_m is None else decision.altitudes_in(slot)
    return lower_bound_s(slot, decision.uav_xy_m, not outcome.over_budget, altitude_m)


def flight_bound_s(slot: Slot, outcome: Outcome) -> float:
    """A lower bound on the cost of any decision, wherever the UAVs fly in this slot."""
    from jc5a.algorithms import lower_bound_s

    return lower_bound_s(slot, budgets=not outcome.over_budget, flight=True)


def play(
    algorithm: Any,
    episode: Episode,
    played: Played,
    certify: bool | Literal["flight"] = False,
    export_to: Path | None = None,
    on_deciding: Callable[[bool], None] = lambda deciding: None,
    extra_metrics: ExtraMetrics | None = None,
) -> None:
    """Play an episode to its end, filling `played`. A broken rule raises `RuleError`."""
    while not episode.done:
        slot, index = episode.true_slot, episode.index
        if export_to:
            write_slot(export_to / f"{index:05d}.slot.json", slot)
        on_deciding(True)
        decision, elapsed_ms, solver_warnings = timed_decision(algorithm, episode.slot)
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
            metrics["bound_s"] = bound_s(slot, decision, outcome)
        if certify == "flight":
            metrics["flight_bound_s"] = flight_bound_s(slot, outcome)
        if extra_metrics:
            metrics |= extra_metrics(slot, decision, outcome)
        for name, value in metrics.items():
            played.slots[name].append(value)
        played.note(slot, decision, outcome)
        if export_to:
            write_decision(export_to / f"{index:05d}.decision.json", slot, decision)
