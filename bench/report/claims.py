"""Testing the paper's claims, and choosing the claims for each kind of experiment."""

from collections.abc import Callable, Iterator
from itertools import pairwise

from jc5a.bench.analysis import (
    Experiment,
    along,
    like_with_like,
    over_points,
    percent_above,
    slices,
)
from jc5a.bench.report import extended_claims, journal_claims
from jc5a.bench.report.verdicts import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Claim,
    above,
    as_family,
    combined,
    ends,
    judge,
    paper_approaches,
    points_in_order,
    trend,
    weakest,
)

Finder = Callable[[Experiment], Iterator[Claim]]

_CACHE_AXIS = "uav_cache"


def judge_claims(experiment: Experiment) -> list[Claim]:
    """Test every claim for which this experiment has the algorithms and the swept keys.

    The verdicts are corrected for all these tests together.
    """
    kind = experiment.entry.figure
    if kind in ("trajectory", "backlog"):
        return []
    if kind == "reach":
        return as_family(list(extended_claims.reach_claims(experiment)))
    studies: list[tuple[Experiment, str | None, Finder]]
    studies = [(experiment, None, find) for find in _OF_KIND.get(kind, (_comparing_claims,))]
    studies += [
        (along(experiment, key), key, find)
        for key, find in _OF_SETTING.items()
        if key in (*experiment.entry.axes, *experiment.axes)
    ]
    claims = {}
    for whole, x, find in studies:
        for title, part in (each for alike in like_with_like(whole) for each in slices(alike, x)):
            for claim in find(part):
                text = f"{claim.text} ({title})" if title else claim.text
                claims[text, claim.detail, str(claim.effect)] = claim._replace(text=text)
    return as_family(list(claims.values()))


def claims_title(experiment: Experiment) -> str:
    """The title of the table of claims."""
    if experiment.entry.figure in ("journal", "altitude"):
        return "The journal version's claims"
    ours = experiment.entry.figure in ("dynamic", "front", "reach", "queues", "partial")
    return "Claims beyond the paper" if ours else "The paper's claims"


def _comparing_claims(experiment: Experiment) -> Iterator[Claim]:
    yield from _ranking_claims(experiment)
    if experiment.axes == (_CACHE_AXIS,):
        yield from _cache_claims(experiment)


def _ranking_claims(experiment: Experiment) -> Iterator[Claim]:
    roles, approaches = experiment.roles, paper_approaches(experiment)
    label = {name: experiment.style(name).label for name in approaches}

    proposed, worst = roles.proposed, roles.worst
    rivals = [name for name in approaches if name != proposed] if proposed in approaches else []
    for rival in rivals:
        yield judge(
            f"{label[proposed]} has a lower ACD than {label[rival]}",
            above(experiment, rival, proposed, "acd_s"),
        )
    for rival in rivals:
        yield judge(
            f"{label[proposed]} has a higher APR than {label[rival]}",
            above(experiment, proposed, rival, "apr_hz"),
        )
    if len(rivals) > 1:
        effects = {name: above(experiment, name, proposed, "aschr") for name in rivals}
        higher = [judge(label[name], over_points(effects[name]).to_frame("")) for name in rivals]
        yield combined(higher, _in_between)._replace(text=f"{label[proposed]} is moderate in ASCHR")
    if worst in approaches and len(approaches) > 1:
        text, others = (
            f"{label[worst]} has the worst ACD",
            [name for name in approaches if name != worst],
        )
        yield weakest(
            [
                judge(text, above(experiment, worst, name, "acd_s"), f"against {label[name]}")
                for name in others
            ]
        )


def _in_between(higher: list[Claim]) -> Claim:
    """Whether some rivals are higher and some lower. Each claim's text is a rival's label."""
    above_it, below_it = (sum(each.verdict == kind for each in higher) for kind in (HOLDS, FAILS))
    extreme = len(higher) in (above_it, below_it)
    verdict = HOLDS if above_it and below_it else FAILS if extreme else UNDECIDED
    top = max(higher, key=lambda claim: claim.effect.mean)
    detail = f"{above_it} higher, {below_it} lower; against {top.text}"
    return top._replace(verdict=verdict, detail=detail)


def _cache_claims(experiment: Experiment) -> list[Claim]:
    points, roles = points_in_order(experiment), experiment.roles
    if len(points) < 2:
        return []
    span = f"from {points.iloc[0]:g} to {points.iloc[-1]:g}"

    claims, caching = [], [name for name in paper_approaches(experiment) if name != roles.worst]
    for words, metric, sign in (
        ("lowers ACD", "acd_s", -1),
        ("raises APR", "apr_hz", 1),
        ("lowers ASCHR", "aschr", -1),
    ):
        for name in caching:
            text = f"A larger cache {words} for {experiment.style(name).label}"
            claims.append(trend(experiment, text, name, metric, sign))
    sensitive = roles.cache_sensitive
    if sensitive in caching and len(caching) > 1:
        swing_s = {
            name: ends(experiment, name, "acd_s")[0].sub(ends(experiment, name, "acd_s")[1]).abs()
            for name in caching
        }
        text = f"{experiment.style(sensitive).label} is the most sensitive to cache size"
        against = [
            judge(
                text,
                100
                * (swing_s[sensitive] - swing_s[name])
                / ends(experiment, sensitive, "acd_s")[0],
                f"its swing in ACD {span}, less that of {experiment.style(name).label}",
            )
            for name in caching
            if name != sensitive
        ]
        claims.append(weakest(against))
    return claims


def _proximal_claims(experiment: Experiment) -> Iterator[Claim]:
    if experiment.roles.proposed not in experiment.algorithms:
        return
    points = points_in_order(experiment)
    cycles = experiment.by_seed(experiment.roles.proposed, "info_cycles")

    def slower(text: str, slow: str, fast: str) -> Claim:
        effects = percent_above(cycles[slow].to_frame(""), cycles[fast].to_frame(""))
        return judge(text, effects, f"cycles at {points[slow]:g} against {points[fast]:g}")

    positive = list(points.index[points > 0])
    if len(positive) > 1:
        text = "A smaller positive proximal weight converges faster"
        yield weakest([slower(text, large, small) for small, large in pairwise(positive)])
    if positive and points.iloc[0] == 0:
        yield slower("A proximal weight of 0 converges more slowly", points.index[0], positive[0])


_OF_KIND: dict[str, tuple[Finder, ...]] = {
    "journal": (_comparing_claims, journal_claims.sweep_claims),
    "altitude": (journal_claims.altitude_claims,),
    "dynamic": (extended_claims.dynamic_claims,),
    "queues": (extended_claims.queue_claims,),
    "partial": (extended_claims.splitting_claims,),
    "front": (extended_claims.energy_claims,),
}
_OF_SETTING: dict[str, Finder] = {
    "algorithm.placement.proximal_weight": _proximal_claims,
    "algorithm.pacing.v": extended_claims.lyapunov_claims,
    "algorithm.pricing.v": extended_claims.backlog_weight_claims,
}
