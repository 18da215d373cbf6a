"""`jc5a train`: train an agent."""

import importlib
import os
import re
import sys
import warnings
from argparse import Namespace
from pathlib import Path
from typing import cast

import pandas as pd
from filelock import Timeout

from jc5a.algorithms import Alternating
from jc5a.algorithms.rl import APPROACHES, TrainSettings
from jc5a.bench.config import Composer, Styles, expand, parse_overrides
from jc5a.bench.figures import draw_learning, save_figure
from jc5a.bench.formatting import number_text
from jc5a.bench.run.worker import build_algorithm
from jc5a.bench.storage import folder_lock
from jc5a.bench.terminal import (
    progress_bar,
    say,
    show_table,
    writable_folder,
    write_output,
)
from jc5a.bench.train import TrainingRequest, TrainingRun
from jc5a.envs import Episode, InputError, InputWarning
from jc5a.envs.common import command_line
from jc5a.envs.scenarios import lay_out

_FOR_SCORING = re.compile(r"[+~]*scenario[=./]|[^=]*algorithm\.rest_by")
"""The overrides of a training that a run of its weights needs too."""


def run(arguments: Namespace) -> int:
    """Train, or resume, and say where the weights are."""
    lines: list[str] = arguments.overrides
    for line in lines:
        if line.startswith(("seed=", "seeds=")):
            raise InputError(f"{line}: training takes one seed; write train.seed=NUMBER")
    cells = expand(Composer(arguments.config_dir), lines).cells
    if len(cells) != 1:
        raise InputError("train takes one algorithm and no sweep; run it once for each value")
    settings = cells[0].settings
    if settings.train is None:
        raise InputError(
            f"algorithm: {cells[0].algorithm} cannot be trained; "
            f"choose one of {', '.join(APPROACHES)}"
        )
    train = TrainSettings.parse(settings.train, "train")
    given = frozenset(each.key for each in parse_overrides(lines))
    # Prices need queues, so the user's scenario keys change the default preset, not the paper's.
    needs_preset = train.policy == "prices" and "scenario" not in given
    preset = [f"scenario={name}" for name in train.mix[:1] if needs_preset]
    if preset and "train.mix" not in given and any(key.startswith("scenario") for key in given):
        return run(Namespace(**vars(arguments) | {"overrides": [*preset, *lines]}))
    if "train.isds" in given and train.policy in ("mlp", "prices"):
        say(f"warning: the policy {train.policy} ignores train.isds. Set scenario.isds instead.")
    _require_libraries(train)
    for note in lay_out(settings.scenario).notes:
        say(note)
    sys.path.append(os.getcwd())  # So that the user's components can be imported.
    with warnings.catch_warnings(action="ignore", category=InputWarning):  # Printed above.
        Episode(settings.scenario, 0)
    solver = settings.algorithm.get("rest_by")
    if solver and not isinstance(build_algorithm(solver), Alternating):
        raise InputError("algorithm.rest_by: should be made of components, like jc5a or ils")
    out = writable_folder(settings.out or f"results/train/{train.approach}-{train.seed}", "out")
    made_by = [line for line in lines if not line.startswith("out=")]
    command = command_line(["python", "-m", "jc5a", "train", *made_by])
    request = TrainingRequest(train, settings.scenario, solver, given, command)
    for_scoring = [*preset, *(line for line in lines if _FOR_SCORING.match(line))]
    for_scoring += [f"--config-dir={folder}" for folder in arguments.config_dir]
    try:
        with folder_lock(out, wait=False):
            _train(request, settings.styles, out, for_scoring)
    except Timeout:
        raise InputError(f"out: another training is running in {out}; choose another out") from None
    return 0


def _require_libraries(train: TrainSettings) -> None:
    for name in ("torch", "stable_baselines3"):
        try:
            importlib.import_module(name)
        except ImportError as error:
            raise InputError(
                f"train needs torch and stable-baselines3 ({error}). On Linux, the CPU build of "
                "torch from pytorch.org is gigabytes smaller, so install that first. "
                'Then, in the checkout: pip install ".[train]"'
            ) from None
    wanted = {"torchrl": train.policy == "fleet", "tensorboard": train.tensorboard}
    for name in (name for name in wanted if wanted[name]):
        try:
            importlib.import_module(name)
        except ImportError as error:
            raise InputError(
                f'this training needs {name} ({error}). In the checkout: pip install ".[{name}]"'
            ) from None


def _train(request: TrainingRequest, styles: Styles, out: Path, for_scoring: list[str]) -> None:
    training = TrainingRun(request, out)
    train = training.settings
    resumed = f", resuming at step {training.trainer.steps}" if training.curve else ""
    say(f"Training {train.approach} for {train.steps} steps{resumed}.")

    def write_curve() -> None:
        table = pd.DataFrame(training.curve).astype({"steps": int})
        table = table.assign(algorithm=train.approach, seed=train.seed)
        write_output(out / "learning_curve.csv", table.to_csv(index=False))
        save_figure(draw_learning(table, styles), out / "learning_curve")

    with progress_bar() as bar:
        task = bar.add_task("Training", total=train.steps, completed=training.trainer.steps)
        training.trainer.on_slot = lambda steps: bar.update(task, completed=steps)
        for point in training.train():
            cost = number_text(cast(float, point["cost_s"]), 3)
            say(f"step {point['steps']:.0f}: validation cost {cost} s per slot")
            write_curve()
    write_curve()
    last = training.curve[-1]
    if training_s := last["training_s"]:
        share = (last["environment_s"] or 0.0) / training_s
        say(f"Trained for {training_s / 60:.1f} min, {share:.0%} of it in the environment.")
    weights = out / "weights.safetensors"
    use = [
        "jc5a",
        f"algorithm={train.approach}",
        f"weights.{train.approach}={weights}",
        *for_scoring,
    ]
    rows = [
        ("best weights on validation", str(weights)),
        ("untrained weights", str(out / "untrained.safetensors")),
        ("learning curve", str(out / "learning_curve.csv")),
        ("learning curve as PNG and PDF", str(out / "learning_curve.png")),
        ("to score the best weights", command_line(use)),
    ]
    if train.tensorboard:
        rows.append(
            ("to see the training log", command_line(["tensorboard", "--logdir", str(out)]))
        )
    show_table("Files", ("what", "where"), rows)
