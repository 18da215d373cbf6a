"""A training run. Learning alternates with a validation and a checkpoint."""

import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from jc5a.algorithms import Alternating
from jc5a.algorithms.core import call_if_present
from jc5a.algorithms.rl import TrainSettings, write_tensors
from jc5a.bench.run.worker import build_algorithm
from jc5a.bench.storage import SITE_NAMES, versions
from jc5a.bench.terminal import write_output
from jc5a.bench.train.checkpoints import Checkpoint, Point, Progress
from jc5a.bench.train.episodes import (
    changed_keys,
    training_scenarios,
    validation_cases,
    validation_metrics,
)
from jc5a.bench.version import VERSION
from jc5a.envs import Decision, InputError, Scenario, Slot
from jc5a.envs.common import one_line
from jc5a.envs.scenarios import as_scenario

if TYPE_CHECKING:
    from jc5a.algorithms.rl.sb3 import Learner, Solver

_CURVE_METRICS = (
    *("cost_s", "acd_s", "miss_ratio", "overruns"),
    *(f"{name}_ratio" for name in SITE_NAMES),
)


class TrainingRequest(NamedTuple):
    """What `jc5a train` was asked for."""

    settings: TrainSettings
    scenario: Scenario
    solver: dict[str, Any] | None
    """The config of the algorithm that decides what the agent does not. `None` means J-C5A."""
    given: frozenset[str]
    """The keys that the command line sets."""
    command: str


class TrainingRun:
    """Training into one folder. It resumes from the checkpoint there, if there is one."""

    def __init__(self, request: TrainingRequest, out: Path) -> None:
        self._out, self._command = out, request.command
        self._checkpoint, scenario = out / "checkpoint.safetensors", request.scenario
        earlier = Checkpoint.read(self._checkpoint) if self._checkpoint.exists() else None
        self._release = earlier.progress.release if earlier else VERSION
        asked = request.settings.model_copy(update={"mix": _mix(request)})
        settings = earlier.settings(asked, request.given) if earlier else asked
        self._config = {
            "train": settings.model_dump(mode="json"),
            "scenario": scenario.model_dump(mode="json"),
            **({"rest_by": request.solver} if request.solver else {}),
        }
        if earlier:
            earlier.check_same(self._config)
        self.settings = settings.model_copy(update=dict.fromkeys(_fixed_keys(request)))
        scenarios = training_scenarios(settings, scenario)
        self._validation = validation_cases(settings, scenario)
        solver = partial(build_algorithm, request.solver) if request.solver else Alternating
        self.trainer = _trainer(self.settings, scenarios, solver)
        self.curve = earlier.progress.curve if earlier else []
        if earlier:
            try:
                self.trainer.restore(earlier.tensors, int(self.curve[-1]["steps"] or 0))
            except (LookupError, RuntimeError, TypeError, ValueError) as error:
                cause = f"its tensors do not fit its config ({one_line(error)})"
                raise earlier.refusal(cause) from None

    def train(self) -> Iterator[Point]:
        """Train to the end, yielding each new point of the learning curve."""
        if not self.curve:
            self._save_weights("untrained")
            yield self._validate(0.0, 0.0)
        every = self.settings.evaluate_every
        while self.trainer.steps < self.settings.steps:
            started, environment_s = time.perf_counter(), self.trainer.environment_s
            self.trainer.train_until(
                min((self.trainer.steps // every + 1) * every, self.settings.steps)
            )
            elapsed_s = time.perf_counter() - started
            yield self._validate(elapsed_s, self.trainer.environment_s - environment_s)

    def _validate(self, training_s: float, environment_s: float) -> Point:
        """Score the frozen policy, keep it if it is the best so far, and write a checkpoint."""
        algorithm, rows, saturated = self.trainer.algorithm(), [], []

        def decide(slot: Slot) -> Decision:
            decision: Decision = algorithm.decide(slot)
            saturated.append(call_if_present(algorithm, "diagnostics")["saturated_ratio"])
            return decision

        for scenario, seed in self._validation:
            call_if_present(algorithm, "reset", seed)
            rows.append(validation_metrics(decide, scenario, seed))
        last = self.curve[-1] if self.curve else {}
        point: Point = {
            "steps": self.trainer.steps,
            "training_s": (last.get("training_s") or 0.0) + training_s,
            "environment_s": (last.get("environment_s") or 0.0) + environment_s,
            **{name: float(np.mean([row[name] for row in rows])) for name in _CURVE_METRICS},
            "saturated_ratio": float(np.mean(saturated)),
        }
        # The geometric mean weights all sizes equally. The largest would dominate a plain mean.
        point["cost_s"] = cost_s = float(
            np.prod([row["cost_s"] ** (1 / len(rows)) for row in rows])
        )
        # The untrained network has its own file, so it must not pass for a trained one.
        if all(cost_s < (earlier["cost_s"] or 0.0) for earlier in self.curve[1:]):
            self._save_weights("weights")
        self.curve.append(point)
        progress = Progress(release=self._release, config=self._config, curve=self.curve)
        write_tensors(
            self._checkpoint, self.trainer.state(), progress.model_dump_json(), write_output
        )
        if self.settings.tensorboard:
            self._log(point)
        return point

    def _log(self, point: Point) -> None:
        from torch.utils.tensorboard import SummaryWriter

        scalars = {f"validation/{name}": value for name, value in point.items() if name != "steps"}
        scalars |= {f"train/{name}": value for name, value in self.trainer.losses().items()}
        with SummaryWriter(str(self._out / "tensorboard")) as writer:
            for name, value in scalars.items():
                writer.add_scalar(name, value, self.trainer.steps)

    def _save_weights(self, name: str) -> None:
        actor = self.trainer.actor(command=self._command, config=self._config, versions=versions())
        actor.save(self._out / f"{name}.safetensors", write_output)


def _mix(request: TrainingRequest) -> tuple[str, ...]:
    """The presets to train on. A scenario that the user has chosen replaces the default mix."""
    settings, given = request.settings, request.given
    supported = settings.policy in ("turns", "prices")
    if "train.mix" not in given:
        chosen = changed_keys(request.scenario) or "scenario" in given
        return settings.mix if supported and not chosen else ()
    if settings.mix and not supported:
        raise InputError(f"train.mix: the policy {settings.policy} trains on one scenario only")
    return settings.mix


def _fixed_keys(request: TrainingRequest) -> list[str]:
    """The scenario keys that the user has set. Training uses their values instead of a range."""
    scenario, key = request.scenario, "uav_mean_budget_j"
    fixed = [
        key
        for key in ("uav_cpu_ghz", "uav_cache")
        if getattr(scenario, key) != getattr(Scenario(), key)
    ]
    usual = scenario.uav_mean_budget_j == as_scenario("dynamic").uav_mean_budget_j
    swept = f"train.{key}" in request.given or (usual and f"scenario.{key}" not in request.given)
    return fixed if swept and scenario.uav_mean_budget_j is not None else [*fixed, key]


def _trainer(settings: TrainSettings, scenarios: list[Scenario], solver: "Solver") -> "Learner":
    if settings.policy == "fleet":
        from jc5a.algorithms.rl.torchrl import Maddpg, Mappo

        return (Mappo if settings.method == "mappo" else Maddpg)(settings, scenarios, solver)
    from jc5a.algorithms.rl.sb3 import Trainer

    return Trainer(settings, scenarios, solver)
