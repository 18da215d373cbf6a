"""Whether an algorithm's differences from its rivals are significant."""

import math
from typing import Any

from jc5a.bench.analysis import (
    Estimate,
    Experiment,
    board_of,
    chosen_metrics,
    estimate,
    holm,
    over_points,
    p_value,
    quantities,
    seeds_needed,
)
from jc5a.bench.config import Composer
from jc5a.bench.formatting import counted
from jc5a.bench.report.formats import PValue, Table

_LEVEL = 0.05
_FEWEST_SEEDS = 5


def tested(experiment: Experiment) -> list[str]:
    """The algorithms that the user named in `test`, or else those that are not built in."""
    if experiment.view.test:
        return experiment.named(*experiment.view.test)
    built_in = Composer().options("algorithm")
    return [
        name for name in experiment.algorithms if experiment.variant(name).algorithm not in built_in
    ]


def significance(experiment: Experiment) -> Table:
    """A paired t test against each rival, with Holm's correction for all rows of the table."""
    board = board_of(experiment)
    experiment = board.joined if board else experiment
    subjects = tested(experiment)
    metrics = chosen_metrics(experiment) or [quantities([])["cost"]]
    pairs = [
        (name, rival)
        for at, name in enumerate(subjects)
        for rival in experiment.algorithms
        if rival not in subjects[: at + 1]
    ]
    rows: list[list[Any]] = []
    for shown in metrics:
        factor = 1.0 if experiment.in_percent(shown.column) else shown.factor
        for name, rival in pairs:
            difference = factor * over_points(experiment.paired(name, shown.column, rival))
            labels = (experiment.style(each).label for each in (name, rival))
            metric = f"{shown.subject} ({experiment.paired_unit(shown)})"
            rows.append([*labels, metric, estimate(difference)])
    p_values = [p_value(row[-1]) for row in rows]
    tests = sum(map(math.isfinite, p_values))
    for row, p, corrected in zip(rows, p_values, holm(p_values), strict=True):
        verdict = _verdict(row[-1], corrected, tests)
        row += [row[-1].seeds, PValue(p), PValue(corrected), verdict]
    header = ["Algorithm", "Rival", "Metric", "Difference", "Seeds", "p", "Holm's p", "Verdict"]
    note = (
        "The difference is the algorithm's value minus the rival's on the same seed, averaged over "
        "the points of the sweep. It has its 95% confidence interval. p is from a two-sided paired "
        f"t test. Holm's p is corrected for the {counted(tests, 'test')} of this table. A "
        f"verdict needs Holm's p below {_LEVEL} and at least {_FEWEST_SEEDS} seeds."
    )
    return Table("significance", "Is the difference significant?", note, header, rows)


def _verdict(difference: Estimate, corrected: float, tests: int) -> str:
    if difference.seeds < _FEWEST_SEEDS:
        return "too few seeds to tell"
    if difference.is_zero:
        return "equal on every seed"
    if corrected < _LEVEL:
        return "significantly lower" if difference.mean < 0 else "significantly higher"
    needed = seeds_needed(difference, tests)
    return "not significant" + ("" if math.isinf(needed) else f"; try about {needed:.0f} seeds")
