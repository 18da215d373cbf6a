"""`jc5a report` for training logs."""

import math
from collections.abc import Sequence
from pathlib import Path

import pandas as pd

from jc5a.bench.analysis import TRAINING_SETTINGS, load_training, parse_settings
from jc5a.bench.api.validation import validation_episodes, warn_of_different_episodes
from jc5a.bench.report import safe_csv
from jc5a.bench.terminal import show_table, writable_folder, write_output
from jc5a.envs.common import InputError, brief

_SETTINGS = {*TRAINING_SETTINGS, "style", "caption"}


def redraw_training(folder: str | Path, settings: Sequence[str]) -> Path:
    """Write the figure of the training curves and its numbers, and return their folder."""
    view, own = parse_settings(settings, ("out", "baselines", "smooth"), ("agents", "baselines"))
    if unused := sorted(view.model_dump(exclude_defaults=True).keys() - _SETTINGS):
        raise InputError(f"{unused[0]}: is not a setting of a training curve")
    path = Path(folder).expanduser()
    base = path.parent if path.is_file() else path
    agents = {
        name: [base / each for each in paths.split(",")] for name, paths in _under("agents", own)
    }
    levels = {name: _number(f"baselines.{name}", text) for name, text in _under("baselines", own)}
    if levels and "baselines" in own:
        raise InputError("baselines: give a folder or numbers, but not both")
    smooth = int(_number("smooth", own.get("smooth", "10")))
    baselines = own.get("baselines", levels)
    training = load_training(agents or path, baselines, view, smooth, validation_episodes)
    warn_of_different_episodes(training.logs)
    runs = [(log.agent, log.source) for log in training.logs]
    show_table("Training runs", ("agent", "log"), runs)
    from jc5a.bench.figures import render_training

    files, out = render_training(training), writable_folder(own.get("out", base), "out")
    for suffix, content in files.items():
        write_output(out / f"training_curve.{suffix}", content)
    levels_table = pd.DataFrame(list(training.levels.items()), columns=["agent", "mean"])
    table = pd.concat([training.curves, levels_table]) if training.levels else training.curves
    write_output(out / "training_curve.csv", safe_csv(table))
    return out


def _under(group: str, settings: dict[str, str]) -> list[tuple[str, str]]:
    prefix = f"{group}."
    return [
        (key.removeprefix(prefix), text) for key, text in settings.items() if key.startswith(prefix)
    ]


def _number(key: str, text: str) -> float:
    if not math.isfinite(number := float(pd.to_numeric(text, errors="coerce"))):
        raise InputError(f"{key}: should be a number, not {brief(text)}")
    return number
