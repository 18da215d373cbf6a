"""The further claims of the paper's journal version. It gives no thresholds, so these are ours."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from jc5a.bench.analysis import HELD_LEVEL, Experiment, over_points, percent_above
from jc5a.bench.formatting import number_text
from jc5a.bench.report.verdicts import (
    Claim,
    above,
    judge,
    paper_approaches,
    points_in_order,
    weakest,
)

_NEARLY_PERCENT = 1.0
_LOW_PERCENT_OF_RANGE = 25.0
_BEST_BASELINE, _HIGH_IN_ASCHR = "dutc", "psca"


def sweep_claims(experiment: Experiment) -> Iterator[Claim]:
    """The journal's additional claims about its three sweeps."""
    approaches, roles = paper_approaches(experiment), experiment.roles
    label = {name: experiment.style(name).label for name in approaches}
    if _HIGH_IN_ASCHR in approaches and len(approaches) > 2:
        own = experiment.by_seed(_HIGH_IN_ASCHR, "aschr")
        others = [
            experiment.by_seed(name, "aschr") for name in approaches if name != _HIGH_IN_ASCHR
        ]
        median = pd.DataFrame(np.median(others, axis=0), own.index, own.columns)
        text = f"{label[_HIGH_IN_ASCHR]} is relatively high in ASCHR"
        yield judge(text, percent_above(own, median), "against the median of the others")
    if experiment.axes != ("uav_cache",):
        return
    rivals = [name for name in approaches if name not in (roles.proposed, _BEST_BASELINE)]
    if _BEST_BASELINE in approaches and rivals:
        text = f"{label[_BEST_BASELINE]} is the baseline with the lowest ACD"
        yield weakest(
            [
                judge(
                    text, above(experiment, name, _BEST_BASELINE, "acd_s"), f"against {label[name]}"
                )
                for name in rivals
            ]
        )
    if len(experiment.points) > 2:
        yield from (_saturation(experiment, name) for name in approaches if name != roles.worst)


def _saturation(experiment: Experiment, name: str) -> Claim:
    """The last step of the cache gains under half as much per service as the first."""
    sizes = points_in_order(experiment)
    apr_hz = experiment.by_seed(name, "apr_hz")[sizes.index]
    slopes = apr_hz.diff(axis=1) / sizes.diff()
    effect = 100 * (slopes.iloc[:, 1] / 2 - slopes.iloc[:, -1]) / apr_hz.iloc[:, 0]
    text = f"APR saturates with cache size for {experiment.style(name).label}"
    detail = (
        f"half its gain per service from {sizes.iloc[0]:g} to {sizes.iloc[1]:g}, "
        f"less that from {sizes.iloc[-2]:g} to {sizes.iloc[-1]:g}"
    )
    return judge(text, effect.to_frame(""), detail)


def altitude_claims(experiment: Experiment) -> Iterator[Claim]:
    """The journal's claims about its Fig. 7."""
    climbing = experiment.roles.proposed
    if climbing not in experiment.algorithms:
        return
    both = HELD_LEVEL in experiment.algorithms
    for word, metric in (("ACD", "acd_s"), ("APR", "apr_hz"), ("ASCHR", "aschr")) if both else ():
        # To show equality, the interval must lie inside the margin. Containing 0 is not enough.
        text = f"2D and 3D flight are nearly identical in {word}"
        difference = above(experiment, climbing, HELD_LEVEL, metric)
        mean = over_points(difference).mean()
        size = f"{number_text(abs(mean), 2)}% {'higher' if mean >= 0 else 'lower'}"
        detail = f"3D is {size}; the effect is {_NEARLY_PERCENT:g}% less that size"
        yield weakest(
            [judge(text, _NEARLY_PERCENT + side * difference, detail) for side in (1, -1)]
        )
    keys = experiment.ok["key"]
    ranges_m = {tuple(experiment.scenario(key).get("altitude_range_m") or ()) for key in keys}
    if len(ranges_m) == 1 and len(set(range_m := ranges_m.pop())) == 2:
        low_m, high_m = range_m
        altitude_m = experiment.by_seed(climbing, "mean_altitude_m")
        place = 100 * (altitude_m - low_m) / (high_m - low_m)
        detail = (
            f"{over_points(altitude_m).mean():.0f} m on average; the effect is "
            f"{_LOW_PERCENT_OF_RANGE:g}% less its place between {low_m:g} and {high_m:g} m"
        )
        yield judge("The UAVs stay low", _LOW_PERCENT_OF_RANGE - place, detail)
