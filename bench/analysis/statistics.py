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
