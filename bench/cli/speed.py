"""`jc5a speed`: time pairs of algorithms on the same slots, and the Gymnasium environment."""

import importlib.util
import time
from argparse import Namespace
from statistics import fmean, median

import numpy as np

from jc5a.algorithms.core import call_if_present
from jc5a.bench.config import Composer, expand
from jc5a.bench.formatting import number_text
from jc5a.bench.run.worker import build_algorithm, timed_decision
from jc5a.bench.storage import machine
from jc5a.bench.terminal import progress_bar, show_table
from jc5a.envs import Episode, IcpsEnv, InputError, Scenario, evaluate

_HEADER = (
    "algorithm",
    "median (ms)",
    "mean (ms)",
    "worst (ms)",
    "mean cost (s)",
    "times faster (median)",
    "(mean)",
)
_BACK_ENDS = ("algorithm=jc5a algorithm.backend=cvxpy", "algorithm=jc5a", "algorithm=psca")
_SEARCHES = ("algorithm=exact algorithm.solver=scip", "algorithm=exact", "algorithm=ils")
_ENVIRONMENT_ISDS = (30, 300)


def run(arguments: Namespace) -> int:
    """Print each comparison. The first row of a table is the reference for the other rows."""
    if not 1 <= arguments.slots <= 10_000:
        raise InputError("--slots: should be from 1 to 10000")
    if not arguments.no_exact and importlib.util.find_spec("pyscipopt") is None:
        raise InputError('speed needs SCIP: run pip install ".[exact]", or pass --no-exact')
    print(f"{arguments.slots} slots of the paper's size, one thread, on {machine()}")
    _compare("Back ends, UAVs flying", _BACK_ENDS, Scenario(), arguments.slots)
    if not arguments.no_exact:
        _compare(
            "Exact solver and local search against SCIP, UAVs not moving",
            _SEARCHES,
            Scenario(max_speed_mps=0),
            arguments.slots,
        )
    rows = [(str(isds), f"{step_rate(isds, arguments.slots):.0f}") for isds in _ENVIRONMENT_ISDS]
    show_table("Gymnasium environment, random actions", ("ISDs", "steps per second"), rows)
    return 0


def step_rate(isds: int, episodes: int) -> float:
    """The median over episodes of the steps per second. Resets and actions are not timed."""
    env, rng, rates = IcpsEnv(isds=isds), np.random.default_rng(0), []
    for seed in range(episodes):
        env.reset(seed=seed)
        shape = env.action_space.shape or ()
        actions = rng.uniform(-1, 1, (env.episode.slots, *shape)).astype(np.float32)
        started = time.perf_counter()
        for action in actions:
            env.step(action)
        rates.append(len(actions) / (time.perf_counter() - started))
    return median(rates)


def _compare(title: str, contenders: tuple[str, ...], scenario: Scenario, count: int) -> None:
    slots, composer = [Episode(scenario, seed).slot for seed in range(count)], Composer()
    configs = [expand(composer, line.split()).cells[0].settings.algorithm for line in contenders]
    algorithms = [build_algorithm(config) for config in configs]
    for algorithm in algorithms:
        call_if_present(algorithm, "warm_up", slots[0])
    times_ms: list[list[float]] = [[] for _ in algorithms]
    costs_s: list[list[float]] = [[] for _ in algorithms]
    with progress_bar() as bar:
        # The algorithms alternate, so that a change in the machine's speed affects all equally.
        for slot in bar.track(slots, description=title):
            for at, algorithm in enumerate(algorithms):
                decision, elapsed_ms, solver_warnings = timed_decision(algorithm, slot)
                times_ms[at].append(elapsed_ms)
                costs_s[at].append(evaluate(slot, decision).cost_s)
                for message in solver_warnings:
                    print(f"warning: {message}")
    rows = [
        (
            line.replace("algorithm=", "").replace("algorithm.", ""),
            *(f"{summary(times):.1f}" for summary in (median, fmean, max)),
            number_text(fmean(costs), 4),
            *(f"{average(times_ms[0]) / average(times):.0f}" for average in (median, fmean)),
        )
        for line, times, costs in zip(contenders, times_ms, costs_s, strict=True)
    ]
    show_table(title, _HEADER, rows)
