"""A training run: stretches of learning, each followed by validation and a checkpoint."""

import json
import time
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from jc5a.algorithms.core import call_if_present
from jc5a.algorithms.learning import TrainSettings, read_tensors, write_tensors
from jc5a.bench.storage import SITE_NAMES, episode_metrics, slot_metrics, versions
from jc5a.bench.terminal import write_output
from jc5a.envs import Episode, InputError, Scenario
from jc5a.envs.common import Model
from jc5a.envs.inputs import parse_versioned

CHECKPOINT_FORMAT = "jc5a-checkpoint/1"
_MAX_CHECKPOINT_BYTES = 2**33
_CURVE_METRICS = ("cost_s", "acd_s", "miss_ratio", *(f"{name}_ratio" for name in SITE_NAMES))


class Progress(Model):
    """The part of a checkpoint that is not tensors."""

    format: str = CHECKPOINT_FORMAT
    config: dict[str, Any]
    curve: list[dict[str, float | None]]


class TrainingRun:
    """Training into one folder. It resumes from the checkpoint there, if there is one."""

    def __init__(
        self, settings: TrainSettings, scenario: Scenario, out: Path, command: str
    ) -> None:
        from jc5a.algorithms.training import Trainer

        # What the user has set is trained at that value, not over the swept range.
        pinned = [
            key
            for key in ("uav_cpu_ghz", "uav_cache")
            if getattr(scenario, key) != getattr(Scenario(), key)
        ]
        self.settings = settings.model_copy(update=dict.fromkeys(pinned))
        one_size = scenario.isds or scenario.positions or scenario.tasks or settings.policy == "mlp"
        sized = [Scenario.parse(dict(scenario) | {"isds": isds}, "train") for isds in settings.isds]
        self._scenarios = [scenario] if one_size else sized
        self._config = {
            "train": settings.model_dump(mode="json"),
            "scenario": scenario.model_dump(mode="json"),
        }
        self._out, self._command = out, command
        self._checkpoint = out / "checkpoint.safetensors"
        self.trainer = Trainer(self.settings, self._scenarios)
        self.curve: list[dict[str, float | None]] = []
        if self._checkpoint.exists():
            self._resume()

    def stretches(self) -> Iterator[dict[str, float | None]]:
        """Train to the end, yielding each new point of the learning curve."""
        if not self.curve:
            self._save_weights("untrained")
            yield self._validate(0.0, 0.0)
        every = self.settings.evaluate_every
        while self.trainer.steps < self.settings.steps:
            started, busy_s = time.perf_counter(), self.trainer.env.busy_s
            self.trainer.train_until(
                min((self.trainer.steps // every + 1) * every, self.settings.steps)
            )
            yield self._validate(time.perf_counter() - started, self.trainer.env.busy_s - busy_s)

    def _validate(self, training_s: float, environment_s: float) -> dict[str, float | None]:
        """Score the frozen policy, keep it if it is the best so far, and write a checkpoint."""
        algorithm, rows, saturated = self.trainer.algorithm(), [], []
        for scenario in self._scenarios:
            for seed in range(self.settings.validation_seeds):
                episode, series = Episode(scenario, seed, "validation"), defaultdict(list)
                while not episode.done:
                    slot, decision = episode.slot, algorithm.decide(episode.slot)
                    for name, value in slot_metrics(
                        slot, decision, episode.advance(decision)
                    ).items():
                        series[name].append(value)
                    saturated.append(call_if_present(algorithm, "diagnostics")["saturated_ratio"])
                rows.append(episode_metrics(series))
        last = self.curve[-1] if self.curve else {}
        point: dict[str, float | None] = {
            "steps": self.trainer.steps,
            "training_s": (last.get("training_s") or 0.0) + training_s,
            "environment_s": (last.get("environment_s") or 0.0) + environment_s,
            **{name: float(np.mean([row[name] for row in rows])) for name in _CURVE_METRICS},
            "saturated_ratio": float(np.mean(saturated)),
        }
        # The geometric mean gives each size an equal say; the largest would dominate a plain one.
        point["cost_s"] = cost_s = float(
            np.prod([row["cost_s"] ** (1 / len(rows)) for row in rows])
        )
        if all(cost_s < (earlier["cost_s"] or 0.0) for earlier in self.curve):
            self._save_weights("weights")
        self.curve.append(point)
        progress = Progress(config=self._config, curve=self.curve)
        write_tensors(
            self._checkpoint, self.trainer.state(), progress.model_dump_json(), write_output
        )
        return point

    def _save_weights(self, name: str) -> None:
        actor = self.trainer.actor(command=self._command, config=self._config, versions=versions())
        actor.save(self._out / f"{name}.safetensors", write_output)

    def _resume(self) -> None:
        tensors, text = read_tensors(self._checkpoint, _MAX_CHECKPOINT_BYTES)
        progress = parse_versioned(text, self._checkpoint, CHECKPOINT_FORMAT, Progress)
        # A key that came after the checkpoint was written had its default then.
        defaults = {"scenario": Scenario().model_dump(mode="json"), "train": {}}
        for group, values in json.loads(json.dumps(self._config)).items():
            for key, stored in (defaults[group] | progress.config.get(group, {})).items():
                if key != "steps" and _without_nulls(stored) != _without_nulls(values.get(key)):
                    raise InputError(
                        f"{self._checkpoint}: was trained with {group}.{key}={stored}, not "
                        f"{values.get(key)}; choose another out, or delete that folder"
                    )
        self.trainer.restore(tensors)
        self.curve = progress.curve


def _without_nulls(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {key: _without_nulls(each) for key, each in value.items() if each is not None}
