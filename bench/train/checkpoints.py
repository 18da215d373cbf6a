"""The checkpoint of a training run, and whether a command may resume from it."""

import copy
import json
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple, Self

from pydantic import Field

from jc5a.algorithms.rl import Tensors, TrainSettings, read_tensors
from jc5a.bench.terminal import say
from jc5a.bench.version import VERSION
from jc5a.envs import InputError, Scenario
from jc5a.envs.common import Model
from jc5a.envs.inputs import parse_versioned

CHECKPOINT_FORMAT = "jc5a-checkpoint/3"
Config = dict[str, dict[str, Any]]
Point = dict[str, float | None]

_MAX_BYTES = 2**33
_FREE_TO_CHANGE = ("steps", "tensorboard")


class Progress(Model):
    """The part of a checkpoint that is not tensors."""

    format: str = CHECKPOINT_FORMAT
    release: str | None = None
    """The release that started the run. Defaults can change while the format stays the same."""
    config: Config
    curve: list[Point] = Field(min_length=1)


class Checkpoint(NamedTuple):
    """A checkpoint that has been read from its file."""

    path: Path
    tensors: Tensors
    progress: Progress

    @classmethod
    def read(cls, path: Path) -> Self:
        """Read a checkpoint. Raises `InputError` if the file is not valid."""
        tensors, text = read_tensors(path, _MAX_BYTES)
        return cls(path, tensors, parse_versioned(text, path, CHECKPOINT_FORMAT, Progress))

    def settings(self, asked: TrainSettings, given: Collection[str]) -> TrainSettings:
        """The settings to resume with.

        A run from an earlier release keeps the defaults of that release. `given` holds the keys
        that the command line sets.
        """
        stored = self.progress.config.get("train", {})
        if self.progress.release == VERSION or stored.get("approach") != asked.approach:
            return asked
        merged: dict[str, Any] = copy.deepcopy(stored) | {"steps": asked.steps}
        merged["tensorboard"] = asked.tensorboard
        if isinstance(stored.get("steps"), int):
            merged["steps"] = max(asked.steps, stored["steps"])
        for name, value in asked.model_dump(mode="json").items():
            if f"train.{name}" in given:
                merged[name] = value
            elif isinstance(value, dict) and isinstance(merged.get(name), dict):
                merged[name] |= {key: value[key] for key in value if f"train.{name}.{key}" in given}
        try:
            settings = TrainSettings.parse(merged, "train")
        except InputError as error:
            raise InputError(f"{self.path}: is from an earlier release: {error}") from None
        kept, wanted = (each.model_dump(mode="json") for each in (settings, asked))
        if changed := [key for key in kept if key != "steps" and kept[key] != wanted[key]]:
            say(
                f"{self.path} is from an earlier release, so it resumes with its own settings "
                f"(train.{changed[0]}={kept[changed[0]]}). "
                "For the current defaults, choose another out."
            )
        return settings

    def check_same(self, config: Config) -> None:
        """Raise `InputError` if the config differs from that of the checkpoint."""
        # A key that is newer than the checkpoint is treated as having its default value.
        defaults: Config = {
            "train": {"decides": "everything", "mix": []},
            "scenario": Scenario().model_dump(mode="json"),
            "rest_by": dict.fromkeys(config.get("rest_by", ())),
        }
        config = json.loads(json.dumps(config))
        for group, default in defaults.items():
            for key, stored in (default | self.progress.config.get(group, {})).items():
                value = config.get(group, {}).get(key)
                if key not in _FREE_TO_CHANGE and without_nulls(stored) != without_nulls(value):
                    raise self.refusal(f"was trained with {group}.{key}={stored}, not {value}")

    def refusal(self, cause: str) -> InputError:
        """An error that says why training cannot resume, and what to do."""
        return InputError(f"{self.path}: {cause}; choose another out, or delete that folder")


def without_nulls(value: Any) -> Any:
    """A config value without the keys that are null, since those mean the default."""
    if not isinstance(value, dict):
        return value
    return {key: without_nulls(each) for key, each in value.items() if each is not None}
