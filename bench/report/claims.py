"""The paper's claims, each judged from the data as holds, fails or undecided."""

from collections.abc import Callable, Iterator
from itertools import pairwise
from typing import NamedTuple

import pandas as pd

from jc5a.bench.analysis import (
    Estimate,
    Experiment,
    along,
    estimate,
    like_with_like,
    over_points,
    percent_above,
    slices,
)

HOLDS, FAILS, UNDECIDED = "holds", "fails", "undecided"
_VERDICTS = {1: HOLDS, -1: FAILS, 0: UNDECIDED}
_CACHE_AXIS = "uav_cache"
_PROXIMAL_AXIS = "algorithm.placement.proximal_weight"


class Claim(NamedTuple):
    """A verdict with its evidence. A positive effect, in per cent, speaks for the claim."""

    text: str
    verdict: str
    effect: Estimate
    detail: str


def judge_claims(experiment: Experiment) -> list[Claim]:
    """Every claim that this experiment has the algorithms and axes to speak to."""
    if experiment.entry.figure == "trajectory":
        return []
    studies: list[tuple[Experiment, str | None, Callable[[Experiment], Iterator[Claim]]]]
    studies = [(experiment, None, _comparing_claims)]
    if _PROXIMAL_AXIS in (*experiment.entry.axes, *experiment.axes):
        studies.append((along(experiment, _PROXIMAL_AXIS), _PROXIMAL_AXIS, _proximal_claims))
    claims = {}
    for whole, x, find in studies:
        for title, part in (each for alike in like_with_like(whole) for each in slices(alike, x)):
            for claim in find(part):
                text = f"{claim.text} ({title})" if title else claim.text
                claims[text, claim.detail, str(claim.effect)] = claim._replace(text=text)
    return list(claims.values())


def judge(text: str, effects: pd.DataFrame, detail: str = "") -> Claim:
    """Judge an effect given per seed and point.

    The verdict is that of its mean over the points, but a clear reversal at any one point fails
    a claim that is made for all of them.
    """
    pooled = estimate(over_points(effects))
    at_point = {
        str(point): _VERDICTS[estimate(effects[point], effects.shape[1]).sign] for point in effects
    }
    verdict = FAILS if FAILS in at_point.values() else _VERDICTS[pooled.sign]
    if len(at_point) > 1:
        groups = [
            f"{kind} at "
            + ", ".join(point.rpartition("=")[2] for point in at_point if at_point[point] == kind)
            for kind in (HOLDS, UNDECIDED, FAILS)
            if kind in at_point.values()
        ]
        detail = "; ".join(filter(None, [detail, *groups]))
    return Claim(text, verdict, pooled, detail)


def _weakest(claims: list[Claim]) -> Claim:
    """A claim against several rivals stands or falls with its weakest comparison."""
    order = (FAILS, UNDECIDED, HOLDS)
    return min(claims, key=lambda claim: (order.index(claim.verdict), claim.effect.mean))


def _paper_approaches(experiment: Experiment) -> list[str]:
    roles = experiment.roles
    return [name for name in (roles.proposed, *roles.baselines) if name in experiment.algorithms]


def _comparing_claims(experiment: Experiment) -> Iterator[Claim]:
    yield from _ranking_claims(experiment)
    if experiment.axes == (_CACHE_AXIS,):
        yield from _cache_claims(experiment)


def _ranking_claims(experiment: Experiment) -> Iterator[Claim]:
    roles, approaches = experiment.roles, _paper_approaches(experiment)
    label = {name: experiment.style(name).label for name in approaches}

    def above(first: str, second: str, metric: str) -> pd.DataFrame:
        return percent_above(experiment.by_seed(first, metric), experiment.by_seed(second, metric))

    proposed, worst = roles.proposed, roles.worst
    rivals = [name for name in approaches if name != proposed] if proposed in approaches else []
    for rival in rivals:
        yield judge(
            f"{label[proposed]} has a lower ACD than {label[rival]}",
            above(rival, proposed, "acd_s"),
        )
    for rival in rivals:
        yield judge(
            f"{label[proposed]} has a higher APR than {label[rival]}",
            above(proposed, rival, "apr_hz"),
        )
    if len(rivals) > 1:
        effects = {
            rival: estimate(over_points(above(rival, proposed, "aschr"))) for rival in rivals
        }
        signs = [effect.sign for effect in effects.values()]
        extreme = abs(sum(signs)) == len(signs)
        verdict = HOLDS if 1 in signs and -1 in signs else FAILS if extreme else UNDECIDED
        top = max(rivals, key=lambda rival: effects[rival].mean)
        detail = f"{signs.count(1)} higher, {signs.count(-1)} lower; against {label[top]}"
        yield Claim(f"{label[proposed]} is moderate in ASCHR", verdict, effects[top], detail)
    if worst in approaches and len(approaches) > 1:
        text, others = (
            f"{label[worst]} has the worst ACD",
            [name for name in approaches if name != worst],
        )
        yield _weakest(
            [judge(text, above(worst, name, "acd_s"), f"against {label[name]}") for name in others]
        )


def _points_in_order(experiment: Experiment) -> "pd.Series[float]":
    """The axis's values, ascending, under the names of their points."""
    return (
        experiment.rows.drop_duplicates("point")
        .set_index("point")[experiment.axes[0]]
        .sort_values()
    )


def _cache_claims(experiment: Experiment) -> list[Claim]:
    points, roles = _points_in_order(experiment), experiment.roles
    if len(points) < 2:
        return []
    span = f"from {points.iloc[0]:g} to {points.iloc[-1]:g}"

    def ends(name: str, metric: str) -> tuple[pd.DataFrame, pd.DataFrame]:
        table = experiment.by_seed(name, metric)
        return table[points.index[0]].to_frame(""), table[points.index[-1]].to_frame("")

    claims, caching = [], [name for name in _paper_approaches(experiment) if name != roles.worst]
    for words, metric, sign in (
        ("lowers ACD", "acd_s", -1),
        ("raises APR", "apr_hz", 1),
        ("lowers ASCHR", "aschr", -1),
    ):
        for name in caching:
            small, large = ends(name, metric)
            text = f"A larger cache {words} for {experiment.style(name).label}"
            claims.append(judge(text, sign * percent_above(large, small), span))
    sensitive = roles.cache_sensitive
    if sensitive in caching and len(caching) > 1:
        swing_s = {
            name: ends(name, "acd_s")[0].sub(ends(name, "acd_s")[1]).abs() for name in caching
        }
        text = f"{experiment.style(sensitive).label} is the most sensitive to cache size"
        against = [
            judge(
                text,
                100 * (swing_s[sensitive] - swing_s[name]) / ends(sensitive, "acd_s")[0],
                f"its swing in ACD {span}, less that of {experiment.style(name).label}",
            )
            for name in caching
            if name != sensitive
        ]
        claims.append(_weakest(against))
    return claims


def _proximal_claims(experiment: Experiment) -> Iterator[Claim]:
    if experiment.roles.proposed not in experiment.algorithms:
        return
    points = _points_in_order(experiment)
    cycles = experiment.by_seed(experiment.roles.proposed, "info_cycles")

    def slower(text: str, slow: str, fast: str) -> Claim:
        effects = percent_above(cycles[slow].to_frame(""), cycles[fast].to_frame(""))
        return judge(text, effects, f"cycles at {points[slow]:g} against {points[fast]:g}")

    positive = list(points.index[points > 0])
    if len(positive) > 1:
        text = "A smaller positive proximal weight converges faster"
        yield _weakest([slower(text, large, small) for small, large in pairwise(positive)])
    if positive and points.iloc[0] == 0:
        yield slower("A proximal weight of 0 converges more slowly", points.index[0], positive[0])
