"""Verdicts from paired effects: holds, fails or undecided."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd

from jc5a.bench.analysis import (
    Estimate,
    Experiment,
    estimate,
    numbers_along,
    over_points,
    percent_above,
)

HOLDS, FAILS, UNDECIDED = "holds", "fails", "undecided"
VERDICTS = {1: HOLDS, -1: FAILS, 0: UNDECIDED}


class Claim(NamedTuple):
    """A verdict with its evidence. A positive effect, in per cent, speaks for the claim."""

    text: str
    verdict: str
    effect: Estimate
    detail: str
    tests: int = 0
    """The number of statistical tests behind the verdict."""
    judge_among: Callable[[int], "Claim"] | None = None
    """Judges the claim again, corrected for a larger number of tests."""

    def among(self, tests: int) -> "Claim":
        """The claim as a part of a family with this many tests."""
        return self.judge_among(tests)._replace(text=self.text) if self.judge_among else self


def as_family(claims: Sequence[Claim]) -> list[Claim]:
    """Correct the claims for all their tests, so that the chance of any false verdict is 5%."""
    tests = sum(claim.tests for claim in claims)
    return [claim.among(tests) for claim in claims]


def judge(text: str, effects: pd.DataFrame, detail: str = "", family: int = 0) -> Claim:
    """Judge an effect given per seed and point, with Bonferroni's correction for `family` tests.

    The verdict is that of its mean over the points, but a clear reversal at any one point fails
    a claim that is made for all of them. The default family is the claim's own tests.
    """
    points, means = effects.shape[1], over_points(effects)
    tests = points + 1 if points > 1 else 1
    family = max(family, tests)
    at_point = {str(point): VERDICTS[estimate(effects[point], family).sign] for point in effects}
    verdict = FAILS if FAILS in at_point.values() else VERDICTS[estimate(means, family).sign]
    names = _short_names(list(at_point))
    groups = [
        f"{kind} at " + ", ".join(names[point] for point in at_point if at_point[point] == kind)
        for kind in (HOLDS, UNDECIDED, FAILS)
        if kind in at_point.values() and points > 1
    ]
    words = "; ".join(filter(None, [detail, *groups]))
    return Claim(
        text, verdict, estimate(means), words, tests, partial(judge, text, effects, detail)
    )


def _short_names(points: list[str]) -> dict[str, str]:
    """For each point, the values of the keys in which the points differ."""
    settings = {point: re.split(r", (?=[\w./]+=)", point) for point in points}
    return {
        point: "/".join(
            each.rpartition("=")[2]
            for each in own
            if not all(each in others for others in settings.values())
        )
        for point, own in settings.items()
    }


def combined(claims: list[Claim], rule: Callable[[list[Claim]], Claim]) -> Claim:
    """One claim that `rule` makes from several. It counts the tests of them all."""
    return rule(claims)._replace(
        tests=sum(claim.tests for claim in claims),
        judge_among=lambda tests: combined([claim.among(tests) for claim in claims], rule),
    )


def weakest(claims: list[Claim]) -> Claim:
    """The weakest of several comparisons, which decides a claim against several algorithms."""
    order = (FAILS, UNDECIDED, HOLDS)
    least = partial(min, key=lambda claim: (order.index(claim.verdict), claim.effect.mean))
    return combined(claims, least)


def paper_approaches(experiment: Experiment) -> list[str]:
    """J-C5A and its baselines, as far as they ran."""
    roles = experiment.roles
    return [name for name in (roles.proposed, *roles.baselines) if name in experiment.algorithms]


def points_in_order(experiment: Experiment) -> "pd.Series[float]":
    """The axis's numbers, ascending, under the names of their points."""
    return pd.Series(numbers_along(experiment), experiment.points).dropna().sort_values()


def above(experiment: Experiment, first: str, second: str, metric: str) -> pd.DataFrame:
    """By how many per cent the first's metric exceeds the second's, per seed and point."""
    return percent_above(experiment.by_seed(first, metric), experiment.by_seed(second, metric))


def ends(experiment: Experiment, name: str, metric: str) -> tuple[pd.DataFrame, pd.DataFrame]:
    """A metric per seed, at the axis's lowest and at its highest value."""
    table, points = experiment.by_seed(name, metric), points_in_order(experiment)
    return table[points.index[0]].to_frame(""), table[points.index[-1]].to_frame("")


def trend(experiment: Experiment, text: str, name: str, metric: str, sign: int) -> Claim:
    """Judge that a metric rises (1) or falls (-1) from one end of the axis to the other."""
    (lowest, highest), points = ends(experiment, name, metric), points_in_order(experiment)
    span = f"from {points.iloc[0]:g} to {points.iloc[-1]:g}"
    return judge(text, sign * percent_above(highest, lowest), span)
