"""Training curves: each agent's runs on common steps, and the levels of the baselines."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from jc5a.bench.analysis.catalogue import Quantity, quantities
from jc5a.bench.analysis.label_text import split_mathematics
from jc5a.bench.analysis.results import load_results
from jc5a.bench.analysis.statistics import estimate
from jc5a.bench.analysis.training_logs import TrainingLog, read_logs
from jc5a.bench.analysis.view import View
from jc5a.bench.analysis.view_names import look_up
from jc5a.bench.config import Composer, Style, expand, style_for, told_apart
from jc5a.bench.storage import open_run
from jc5a.bench.terminal import say
from jc5a.envs.common import InputError

Paths = str | Path | Sequence[str | Path]
TRAINING_SETTINGS = ("algorithms", "labels", "styles", "metrics", "scale", "bars", "math")

_MAX_POINTS = 400
_REWARD = Quantity("reward", "reward", "Episode reward")


class Training(NamedTuple):
    """What a figure of training curves shows. The values are in the unit of `label`."""

    curves: pd.DataFrame
    """A row per agent and step, with `mean`, the band's `low` and `high`, and `seeds`."""
    levels: dict[str, float]
    styles: dict[str, Style]
    label: str
    view: View
    logs: list[TrainingLog]
    other_episodes: bool
    """Whether the baselines come from a run with episodes of its own."""


def load_training(
    runs: Paths | Mapping[str, Paths],
    baselines: str | Path | Sequence[str] | Mapping[str, float] | None,
    view: View,
    smooth: int,
    validate: Callable[[Sequence[str], list[TrainingLog]], pd.DataFrame],
) -> Training:
    """Read training logs and their baselines. `plot_training` describes the arguments.

    `validate` runs named algorithms on the validation episodes of logs.
    """
    if smooth < 1:
        raise InputError(f"smooth: should be at least 1, not {smooth}")
    # Three training seeds are usual, and their confidence interval is too wide to be of use.
    view = view if "bars" in view.model_fields_set else view.model_copy(update={"bars": "minmax"})
    logs = _logs(runs)
    shown, agents = _quantity(logs, view), list(dict.fromkeys(log.agent for log in logs))
    styles, other_episodes = dict(expand(Composer(), []).settings.styles), False
    if baselines is None or isinstance(baselines, Mapping):
        levels = dict(baselines or {})
    elif isinstance(baselines, Path) or (isinstance(baselines, str) and _is_folder(baselines)):
        episodes, stored = _stored_episodes(baselines, logs)
        levels, styles, other_episodes = _levels(episodes, logs, shown), styles | stored, True
    else:
        words = baselines.split(",") if isinstance(baselines, str) else baselines
        chosen = [log for log in logs if log.agent in (view.algorithms or agents)] or logs
        levels = _levels(validate(words, chosen), logs, shown)
    for log in logs:
        if log.is_monitor:  # A user's folder `ppo` does not hold the paper's PJO.
            styles.pop(log.agent, None)
    known = {name: name for name in (*agents, *levels)}
    for key, given in (("labels", view.labels), ("styles", view.styles)):
        for word in given:
            look_up(key, word, known)
    names = [look_up("algorithms", word, known) for word in view.algorithms] or list(known)
    if not (agents := [name for name in names if name in agents]):
        raise InputError("algorithms: names none of the agents that were trained")
    styles = told_apart({name: style_for(name, styles) for name in names})
    styles = {name: view.restyled(name, style) for name, style in styles.items()}
    for style in styles.values() if view.math else ():
        split_mathematics(style.label)
    logs = [log for log in logs if log.agent in agents]
    curves = [
        _curve([log for log in logs if log.agent == name], shown, view, smooth) for name in agents
    ]
    levels = {name: levels[name] for name in names if name not in agents}
    table = pd.concat(curves, ignore_index=True)
    return Training(table, levels, styles, shown.label, view, logs, other_episodes)


def _logs(runs: Paths | Mapping[str, Paths]) -> list[TrainingLog]:
    def read(paths: Paths) -> list[TrainingLog]:
        if not (listed := [paths] if isinstance(paths, str | Path) else list(paths)):
            raise InputError("runs: name at least one training folder or monitor.csv")
        return read_logs(listed)

    if isinstance(runs, Mapping):
        logs = [log._replace(agent=name) for name, paths in runs.items() for log in read(paths)]
        return logs or read([])
    logs = read(runs)
    uses = Counter((log.agent, log.seed) for log in logs)
    if twins := [
        log.source for log in logs if uses[log.agent, log.seed] > 1 and not log.is_monitor
    ]:
        raise InputError(
            f"{twins[0]} and another run have the same algorithm and seed. Name each agent's own "
            "runs: agents.NAME=FOLDER in jc5a report, or a dictionary in Python"
        )
    return logs


def _quantity(logs: list[TrainingLog], view: View) -> Quantity:
    offered = [_REWARD, *(quantities([])[name] for name in ("cost", "acd", "late"))]
    offered = [each for each in offered if all(each.column in log.curve for log in logs)]
    if len(view.metrics) > 1:
        raise InputError("metrics: a training curve shows one metric")
    words = {word: each.name for each in offered for word in (each.name, each.column)}
    name = look_up("metrics", view.metrics[0], words) if view.metrics else offered[0].name
    return next(each for each in offered if each.name == name)


def _curve(logs: list[TrainingLog], shown: Quantity, view: View, smooth: int) -> pd.DataFrame:
    """One agent's curve, over the steps that all its runs have. Each point then has every seed."""
    series = [
        log.curve[shown.column].rolling(smooth if log.is_monitor else 1, min_periods=1).mean()
        for log in logs
    ]
    first, last = max(each.index[0] for each in series), min(each.index[-1] for each in series)
    steps = np.unique(np.concatenate([each.index for each in series]))
    if first > last:
        raise InputError(f"the runs of {logs[0].agent} have no range of steps in common")
    if last < 0.9 * steps[-1]:
        say(f"warning: the curve of {logs[0].agent} ends with its shortest run, at step {last:.0f}")
    steps = steps[(first <= steps) & (steps <= last)]
    steps = steps[np.linspace(0, len(steps) - 1, min(len(steps), _MAX_POINTS)).round().astype(int)]
    values = shown.factor * np.array([np.interp(steps, each.index, each) for each in series])
    mean, half_width, _ = np.transpose([estimate(at_step) for at_step in values.T])
    low, high = {
        "interval": (mean - half_width, mean + half_width),
        "minmax": (values.min(axis=0), values.max(axis=0)),
        "none": (np.nan, np.nan),
    }[view.bars]
    curve = {"agent": logs[0].agent, "steps": steps, "mean": mean, "low": low, "high": high}
    return pd.DataFrame(curve).assign(seeds=len(logs))


def _is_folder(word: str) -> bool:
    """Whether a word names a run. In the clone, `jc5a` is a folder too, but it holds no run."""
    return (Path(word).expanduser() / "run.json").exists() or ("/" in word and ".py:" not in word)


def _stored_episodes(
    folder: str | Path, logs: list[TrainingLog]
) -> tuple[pd.DataFrame, dict[str, Style]]:
    experiment, *others = load_results(*open_run(folder)).experiments
    if others or experiment.ok.empty or len(experiment.ok) < len(experiment.rows):
        raise InputError(f"baselines: {folder} should hold one experiment, with all episodes ok")
    episodes = experiment.ok
    if (points := len(experiment.points)) > 1:
        say(
            f"warning: each baseline's line averages over the {points} points of the sweep in "
            f"{folder}. Run the baselines only on the scenario that you trained on."
        )
    if not all(log.is_monitor for log in logs):
        say(
            f"warning: {folder} has other episodes than those that validated the agents, which can "
            "shift its lines by over 10%. Name the algorithms instead, as in baselines=jc5a,su."
        )
    elif (lengths := {each for log in logs for each in log.curve["slots"]}) != {*episodes["slots"]}:
        say(
            f"warning: the baselines may not compare with the agents. Their episodes have "
            f"{_listed(episodes['slots'])} slots, and those of the agents {_listed(lengths)} steps."
        )
    return episodes.assign(reward=-episodes["cost_s"] * episodes["slots"]), experiment.styles


def _levels(episodes: pd.DataFrame, logs: list[TrainingLog], shown: Quantity) -> dict[str, float]:
    """Each algorithm's mean. That of the cost is geometric if the logs' is."""
    geometric = shown.column == "cost_s" and not all(log.is_monitor for log in logs)
    levels = {}
    for name, rows in episodes.groupby("algorithm", sort=False):
        values = shown.factor * rows[shown.column].to_numpy(dtype=float)
        levels[str(name)] = float(
            np.prod(values ** (1 / len(rows))) if geometric else values.mean()
        )
    return levels


def _listed(sizes: Iterable[float]) -> str:
    return ",".join(f"{size:g}" for size in sorted({*sizes})[:8])
