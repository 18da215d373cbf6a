"""`jc5a solve`: decide slot files."""

import os
import sys
from argparse import Namespace
from pathlib import Path
from typing import Any

from jc5a.algorithms.core import call_if_present, ignored_options
from jc5a.bench.cli.slots import about_channel, read_with_channel
from jc5a.bench.config import Composer, expand, pass_arguments
from jc5a.bench.formatting import number_text
from jc5a.bench.run.worker import build_algorithm, parameters_of, seeded, timed_decision
from jc5a.bench.terminal import say, writable_folder
from jc5a.envs import InputError, Slot, evaluate, write_decision
from jc5a.envs.common import one_line
from jc5a.envs.model import dead_links


def run(arguments: Namespace) -> int:
    """Check every input, then decide each slot on its own. Returns 1 if any failed."""
    lines = [line for line in arguments.set if not about_channel(line)]
    sweep = expand(Composer(arguments.config_dir), [f"algorithm={arguments.algorithm}", *lines])
    if len(sweep.cells) > 1:
        raise InputError("solve takes one algorithm and no sweep; run it once for each value")
    if any(line.lstrip("+").startswith("scenario") for line in lines):
        raise InputError("--set: a slot file holds its own scenario; leave out the scenario keys")
    sys.path.append(os.getcwd())
    cell = pass_arguments(sweep, lambda each: parameters_of(each.settings.algorithm)).cells[0]
    config = {key: value for key, value in cell.settings.algorithm.items() if key != "label"}
    algorithm = build_algorithm(config)

    slots: dict[str, tuple[Path, Slot]] = {}
    for path in dict.fromkeys(arguments.slots):
        name = path.name.removesuffix(".json").removesuffix(".slot") + ".decision.json"
        if name in slots:
            raise InputError(
                f"{slots[name][0]} and {path} would both be written to {name}; rename one of them"
            )
        slots[name] = (path, read_with_channel(path, arguments.set))
        try:
            call_if_present(algorithm, "check", slots[name][1])
        except InputError as error:
            raise InputError(f"{path}: algorithm {arguments.algorithm}: {error}") from None
        for text in call_if_present(algorithm, "cautions", slots[name][1], default=[]):
            say(f"warning: {path}: {text}")
        for option in ignored_options(algorithm, slots[name][1]):
            say(f"{path}: {arguments.algorithm} does not take the option '{option}' into account.")
    out = writable_folder(arguments.out, "--out")
    solved = [_solve(config, arguments.seed, *slots[name], out / name) for name in slots]
    return int(not all(solved))


def _solve(config: dict[str, Any], seed: int, path: Path, slot: Slot, target: Path) -> bool:
    try:
        decision, _, solver_warnings = timed_decision(
            seeded(lambda: build_algorithm(config), seed), slot
        )
        outcome = evaluate(slot, decision)
    except Exception as error:
        say(f"{path}: failed: {one_line(error)}")
        return False
    for remark in (*solver_warnings, *outcome.over_budget):
        say(f"warning: {path}: {remark}")
    if outcome.broken_rules:
        say(f"{path}: the decision breaks a rule: {'; '.join(outcome.broken_rules)}")
        return False
    for remark in dead_links(slot, decision, outcome):
        say(f"warning: {path}: {remark}")
    write_decision(target, slot, decision)
    print(f"{target}: cost {number_text(outcome.cost_s, 6)} s")
    return True
