"""Our own claims about the extended model and the exact solver, tested like the paper's."""

import math
from collections.abc import Iterator
from functools import partial

from jc5a.bench.analysis import (
    HELD_LEVEL,
    OPTIMAL,
    Estimate,
    Experiment,
    has_queues,
    label_of,
    over_points,
    proven_shares,
    share_interval,
)
from jc5a.bench.formatting import number_text
from jc5a.bench.report.verdicts import (
    FAILS,
    HOLDS,
    UNDECIDED,
    Claim,
    above,
    combined,
    judge,
    paper_approaches,
    points_in_order,
    trend,
)

_SEARCH, _LYAPUNOV, _PRICED = "ils", "lyapunov", "priced"
_PROMISED_PERCENT = 12.0
_PAPERS_ISDS, _PAPERS_UAVS = 30, 4
_TRENDS = {
    "isd_speed_mps": ("Faster ISDs raise", 1),
    "uav_mean_budget_j": ("A larger energy budget lowers", -1),
}


def _labels(experiment: Experiment) -> dict[str, str]:
    return {name: label_of(experiment, name) for name in experiment.algorithms}


def _has_numbers(experiment: Experiment) -> bool:
    return bool(experiment.axes) and len(points_in_order(experiment)) > 1


def dynamic_claims(experiment: Experiment) -> Iterator[Claim]:
    """Who gains from climbing, choosing homes and looking ahead, and who keeps the batteries."""
    label, proposed = _labels(experiment), experiment.roles.proposed
    if {_SEARCH, HELD_LEVEL} <= label.keys():
        text = (
            f"{label[_SEARCH]} costs at least {_PROMISED_PERCENT:g}% less than "
            f"{label[HELD_LEVEL]}, with every battery kept"
        )
        saved = -above(experiment, _SEARCH, HELD_LEVEL, "cost_s")
        mean = over_points(saved).mean()
        detail = f"it saves {number_text(mean, 1)}%; the effect is that less {_PROMISED_PERCENT:g}%"
        cheaper = judge(text, saved - _PROMISED_PERCENT, detail)
        yield combined([cheaper, _kept(experiment, _SEARCH, text)], _cheaper_and_kept)
    pairs = ((proposed, HELD_LEVEL), (_LYAPUNOV, proposed), (_SEARCH, _LYAPUNOV))
    yield from _costs_less(experiment, *pairs)
    pacing = [name for name in (proposed, _SEARCH, _LYAPUNOV) if name in label]
    for name in pacing:
        yield _kept(experiment, name, f"{label[name]} keeps every battery and budget")
    if _has_numbers(experiment) and experiment.axes[0] in _TRENDS:
        words, sign = _TRENDS[experiment.axes[0]]
        for name in pacing:
            yield trend(experiment, f"{words} the cost of {label[name]}", name, "cost_s", sign)


def _cheaper_and_kept(claims: list[Claim]) -> Claim:
    cheaper, kept = claims
    if kept.verdict == HOLDS or cheaper.verdict == FAILS:
        return cheaper
    return cheaper._replace(verdict=kept.verdict, detail=kept.detail)


def _kept(experiment: Experiment, name: str, text: str) -> Claim:
    """Test that no budget is overrun. One overrun fails it. A missing episode gives undecided."""
    rows = experiment.rows_of(name)
    overran, finished = int((rows["overruns"] > 0).sum()), int((rows["status"] == "ok").sum())
    verdict = FAILS if overran else HOLDS if finished == len(rows) else UNDECIDED
    detail = f"overruns in {overran} of {finished} finished episodes"
    return Claim(text, verdict, Estimate(math.nan, math.nan, rows["seed"].nunique()), detail)


def lyapunov_claims(experiment: Experiment) -> Iterator[Claim]:
    """Drift-plus-penalty theory predicts that a larger V gives a lower cost and a longer queue."""
    if _LYAPUNOV in experiment.algorithms and _has_numbers(experiment):
        yield trend(experiment, "A larger V lowers Lyapunov's cost", _LYAPUNOV, "cost_s", -1)
        yield trend(experiment, "A larger V lengthens its queue", _LYAPUNOV, "info_queue_j", 1)


def queue_claims(experiment: Experiment) -> Iterator[Claim]:
    """Whether looking ahead costs less than solving each slot alone."""
    pairs = ((_PRICED, OPTIMAL), (_LYAPUNOV, OPTIMAL), (_PRICED, _LYAPUNOV))
    yield from _costs_less(experiment, *pairs)


def splitting_claims(experiment: Experiment) -> Iterator[Claim]:
    """Whether the best split costs less than each other algorithm."""
    rivals = (name for name in experiment.algorithms if name != _SEARCH)
    yield from _costs_less(experiment, *((_SEARCH, rival) for rival in rivals))


def _costs_less(experiment: Experiment, *pairs: tuple[str, str]) -> Iterator[Claim]:
    """For each pair of algorithms that both ran, the claim that the first costs less."""
    label = _labels(experiment)
    for better, worse in pairs:
        if {better, worse} <= label.keys():
            text = f"{label[better]} costs less than {label[worse]}"
            yield judge(text, -above(experiment, better, worse, "cost_s"))


def backlog_weight_claims(experiment: Experiment) -> Iterator[Claim]:
    """The predictions of `lyapunov_claims`, for the backlogs of work."""
    if _LYAPUNOV in experiment.algorithms and _has_numbers(experiment):
        yield trend(experiment, "A larger V lowers Lyapunov's cost", _LYAPUNOV, "cost_s", -1)
        if has_queues(experiment.ok):
            yield trend(experiment, "A larger V raises its backlog", _LYAPUNOV, "mean_backlog_s", 1)


def energy_claims(experiment: Experiment) -> Iterator[Claim]:
    """Claims about the trade-off between energy and delay when energy has a price."""
    label, proposed = _labels(experiment), experiment.roles.proposed
    if experiment.axes == ("uav_energy_weight",) and _has_numbers(experiment):
        for name in filter(label.__contains__, (proposed, _SEARCH)):
            text = f"A price on energy lowers the UAV energy of {label[name]}"
            yield trend(experiment, text, name, "uav_energy_j", -1)
            yield trend(
                experiment, f"A price on energy raises the ACD of {label[name]}", name, "acd_s", 1
            )
    if proposed not in label:
        return
    for rival in paper_approaches(experiment)[1:]:
        text = f"{label[proposed]} costs less than {label[rival]}, energy included"
        yield judge(text, above(experiment, rival, proposed, "cost_s"))
    if _SEARCH in label:
        text = f"{label[_SEARCH]} costs less than {label[proposed]}, energy included"
        yield judge(text, -above(experiment, _SEARCH, proposed, "cost_s"))


def reach_claims(experiment: Experiment) -> Iterator[Claim]:
    """Claims at the paper's size. The half-width reaches the interval's end nearer to 50%."""
    for row in proven_shares(experiment).to_dict("records"):
        if (row["isds"], row["uavs"]) == (_PAPERS_ISDS, _PAPERS_UAVS):
            nearer = row["low"] if row["share"] > 50 else row["high"]
            effect = Estimate(row["share"] - 50, abs(row["share"] - nearer), row["seeds"])
            label = experiment.style(row["algorithm"]).label
            text = f"{label} proves most slots of the paper's size in time"
            detail = f"{row['proven']} of {row['seeds']} proven; their share less 50%"
            text += f" ({row['case']})" if row["case"] else ""
            yield _most_proven(Claim(text, UNDECIDED, effect, detail, tests=1), row["proven"], 1)


def _most_proven(claim: Claim, proven: int, tests: int) -> Claim:
    low, high = share_interval(proven, claim.effect.seeds, tests)
    verdict = HOLDS if low > 0.5 else FAILS if high < 0.5 else UNDECIDED
    return claim._replace(verdict=verdict, judge_among=partial(_most_proven, claim, proven))
