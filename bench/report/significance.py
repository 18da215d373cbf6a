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
    differences = []
    for shown in metrics:
        metric = f"{shown.subject} ({shown.difference_unit})".removesuffix(" ()")
        for name, rival in pairs:
            found, size = _difference(experiment, shown.column, name, rival)
            factor = shown.factor * size
            absolute = Estimate(factor * found.mean, factor * found.half_width, found.seeds)
            percent = 100 * found.mean if experiment.in_percent(shown.column) else math.nan
            labels = (experiment.style(each).label for each in (name, rival))
            rows.append([*labels, metric, absolute, percent, found.seeds])
            differences.append(found)
    p_values = list(map(p_value, differences))
    tests = sum(map(math.isfinite, p_values))
    for row, found, p, corrected in zip(rows, differences, p_values, holm(p_values), strict=True):
        row += [PValue(p), PValue(corrected), _verdict(found, corrected, tests)]
    header = ["Algorithm", "Rival", "Metric", "Difference", "In %", "Seeds"]
    header += ["p", "Holm's p", "Verdict"]
    note = (
        "The difference is the algorithm's value minus the rival's on the same seed, averaged over "
        "the points of the sweep. It has its 95% confidence interval. The next column gives it in "
        "per cent of the rival's mean. p is from a two-sided paired t test. "
        f"Holm's p is corrected for the {counted(tests, 'test')} of this table. A "
        f"verdict needs Holm's p below {_LEVEL} and at least {_FEWEST_SEEDS} seeds."
    )
    return Table("significance", "Is the difference significant?", note, header, rows)


def _difference(
    experiment: Experiment, column: str, name: str, rival: str
) -> tuple[Estimate, float]:
    """The difference as a fraction of a size that all seeds share, and that size.

    A mean of percentages cannot be tested, because each of two algorithms can be above the other.
    """
    own, other = (over_points(experiment.by_seed(each, column)) for each in (name, rival))
    size = float(other[own.notna()].abs().mean()) or 1.0
    return estimate((own - other) / size), size


def _verdict(difference: Estimate, corrected: float, tests: int) -> str:
    if not difference.seeds:
        return "no seed has both values"
    if difference.seeds < _FEWEST_SEEDS:
        return "too few seeds to tell"
    if difference.is_zero:
        return "equal on every seed"
    if corrected < _LEVEL:
        return "significantly lower" if difference.mean < 0 else "significantly higher"
    needed = seeds_needed(difference, tests)
    return "not significant" + ("" if math.isinf(needed) else f"; try about {needed:.0f} seeds")
