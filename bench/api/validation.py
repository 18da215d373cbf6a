"""The episodes that validated the agents of a training curve, and baselines scored on them."""

import json
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path

import pandas as pd

from jc5a.algorithms.rl import TrainSettings
from jc5a.bench.analysis import TrainingLog
from jc5a.bench.config import Composer, expand
from jc5a.bench.formatting import counted
from jc5a.bench.run.worker import build_algorithm, seeded
from jc5a.bench.terminal import say
from jc5a.bench.train import validation_cases, validation_metrics
from jc5a.envs import InputError, Scenario
from jc5a.envs.common import MAX_JSON_BYTES
from jc5a.envs.inputs import read_bytes

_CONFIG = "weights.json"
_INSTEAD = "give the baselines as a run's folder or as numbers"


def validation_episodes(names: Sequence[str], logs: Sequence[TrainingLog]) -> pd.DataFrame:
    """Run these algorithms on the validation episodes of the logs. Returns a row per episode."""
    for log in logs:
        if not _has_config(log):
            raise InputError(
                f"baselines: there is no such folder, and {log.source} has no {_CONFIG} from "
                f"`jc5a train` that says which episodes an algorithm should run; {_INSTEAD}"
            )
    first, *others = (_validation_of(log) for log in logs)
    if any(other != first for other in others):
        raise InputError(f"baselines: the agents had different validation episodes; {_INSTEAD}")
    if any(scenario.parts for scenario, _ in first):
        path = Path(logs[0].source).with_name(_CONFIG)
        raise InputError(f"{path}: names your own classes, and a report loads no code; {_INSTEAD}")
    rows = []
    for cell in expand(Composer(), [f"algorithm={','.join(names)}"]).cells:
        label = re.split(r"[.:]", cell.algorithm)[-1]  # `mine.Greedy` goes by Greedy.
        say(f"Running {label} on {counted(len(first), 'validation episode')}.")
        for scenario, seed in first:
            algorithm = seeded(partial(build_algorithm, cell.settings.algorithm), seed)
            metrics = validation_metrics(algorithm.decide, scenario, seed)
            rows.append({"algorithm": label, **metrics})
    return pd.DataFrame(rows)


def warn_of_different_episodes(logs: Sequence[TrainingLog]) -> None:
    """Warn if the curves of two logs were measured on different validation episodes."""
    known = [log for log in logs if _has_config(log)]
    if len(known) < 2:
        return
    try:
        first = _validation_of(known[0])
        differing = [log for log in known[1:] if _validation_of(log) != first]
    except InputError as error:
        say(f"warning: cannot check that the curves have the same validation episodes. {error}")
        return
    if differing:
        say(
            f"warning: {known[0].source} and {differing[0].source} have different validation "
            "episodes, so you cannot compare their curves. Train both on the same scenarios."
        )


def _has_config(log: TrainingLog) -> bool:
    return not log.is_monitor and Path(log.source).with_name(_CONFIG).exists()


def _validation_of(log: TrainingLog) -> list[tuple[Scenario, int]]:
    """The scenario and the seed of each episode on which `jc5a train` validated."""
    path = Path(log.source).with_name(_CONFIG)
    try:
        config = json.loads(read_bytes(path, MAX_JSON_BYTES))["config"]
        train, scenario = TrainSettings.parse(config["train"]), Scenario.parse(config["scenario"])
        return validation_cases(train, scenario)
    except (InputError, LookupError, TypeError, ValueError, RecursionError) as error:
        raise InputError(f"{path}: has no valid config from `jc5a train`: {error}") from None
