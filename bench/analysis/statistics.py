"""Means over seeds with Student's t intervals, and differences in pairs."""

import math
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

CONFIDENCE = 0.95
TIE = 1e-9
"""Relative differences below this are rounding, not effects."""


class Estimate(NamedTuple):
    """A mean and the half-width of its interval, which is NaN below two seeds."""

    mean: float
    half_width: float
    seeds: int

    @property
    def sign(self) -> int:
        """1 or -1 if the interval is clear of zero, else 0."""
        return int(np.sign(self.mean)) if abs(self.mean) > self.half_width + TIE else 0

    @property
    def is_zero(self) -> bool:
        """Whether every seed gave 0, apart from rounding."""
        return abs(self.mean) + self.half_width < TIE


def estimate(values: ArrayLike, comparisons: int = 1) -> Estimate:
    """Estimate a mean from one value per seed, ignoring NaN.

    `comparisons` widens the interval by the Bonferroni correction.
    """
    given = np.asarray(values, dtype=np.float64)
    known = given[np.isfinite(given)]
    if len(known) < 2:
        return Estimate(float(known[0]) if len(known) else math.nan, math.nan, len(known))
    from scipy.special import stdtrit  # A run of one seed need not wait for it.

    quantile = stdtrit(len(known) - 1, 1 - (1 - CONFIDENCE) / 2 / comparisons)
    spread = math.hypot(*(known - known.mean()))  # The squares of huge costs would overflow.
    half_width = quantile * spread / math.sqrt(len(known) * (len(known) - 1))
    return Estimate(float(known.mean()), float(half_width), len(known))


def _standard_error(found: Estimate) -> float:
    from scipy.special import stdtrit

    return found.half_width / float(stdtrit(found.seeds - 1, (1 + CONFIDENCE) / 2))


def p_value(difference: Estimate) -> float:
    """The two-sided p-value of Student's t test that the mean is 0. It is NaN below two seeds."""
    from scipy.special import stdtr

    if difference.is_zero or difference.half_width == 0:
        return float(difference.is_zero)
    t = difference.mean / _standard_error(difference)
    return float(2 * stdtr(difference.seeds - 1, -abs(t)))


def holm(p_values: ArrayLike) -> list[float]:
    """The p-values with Holm's correction. NaN stays NaN, and does not count as a test."""
    given = np.array(p_values, dtype=np.float64)
    order = np.argsort(given)[: np.isfinite(given).sum()]
    given[order] = np.maximum.accumulate(given[order] * np.arange(len(order), 0, -1))
    return list(map(float, np.minimum(given, 1)))


def seeds_needed(difference: Estimate, comparisons: int) -> float:
    """About how many seeds show a difference of this size and spread, four times out of five.

    The result is infinite if 1,000 seeds are not enough.
    """
    from scipy.special import stdtrit

    seeds = np.arange(difference.seeds + 1, 1001)
    errors = _standard_error(difference) * np.sqrt(difference.seeds / seeds)
    margins = stdtrit(seeds - 1, 1 - (1 - CONFIDENCE) / 2 / comparisons) + stdtrit(seeds - 1, 0.8)
    return float(min(seeds[margins * errors <= abs(difference.mean)], default=math.inf))


def share_interval(count: int, trials: int, comparisons: int = 1) -> tuple[float, float]:
    """Clopper and Pearson's interval of a share. Student's has no width where all seeds agree."""
    from scipy.special import betaincinv

    tail = (1 - CONFIDENCE) / 2 / comparisons
    low = betaincinv(count, trials - count + 1, tail) if count else 0.0
    high = betaincinv(count + 1, trials - count, 1 - tail) if count < trials else 1.0
    return float(low), float(high)


def percent_above(values: pd.DataFrame, reference: pd.DataFrame) -> pd.DataFrame:
    """Seed by seed and point by point, by how many per cent `values` exceed `reference`.

    A difference is divided by the size of its reference, so -0.95 is 12.4% below -0.845.
    If any reference is 0, all differences are divided by the mean size of all the values instead.
    Every seed then counts, and the verdict is the same as for the absolute differences.
    """
    values, reference = values.align(reference)
    own, other = values.to_numpy(dtype=float), reference.to_numpy(dtype=float)
    size = np.abs(other)
    if (size == 0).any():
        size = np.nanmean(np.abs([own, other])) or 1.0
    return pd.DataFrame(100 * ((own - other) / size), values.index, values.columns)


def over_points(table: pd.DataFrame) -> "pd.Series[float]":
    """Each seed's mean over the points. A seed with a missing point gives NaN."""
    return table.mean(axis=1, skipna=False)
