"""Tune both pricing components on training seeds of `scenario=busy`.

`python -m scripts.tune_prices` prints every setting that it tries, and the best of each component.
"""

from statistics import fmean
from typing import Any

from jc5a.algorithms import (
    Alternating,
    DriftPlusPenalty,
    ExpectedDelay,
    IteratedLocalSearch,
    LeastDemanded,
)
from jc5a.envs import Episode
from jc5a.envs.scenarios import as_scenario

_SEEDS = range(12)
# The cost has several local minima along V, so V gets a whole grid.
_V_GRID = (0.001, 0.002, 0.003, 0.005, 0.007, 0.01, 0.015, 0.02, 0.03, 0.05, 0.1, 0.2, 0.5, 1.0)
_FIRST_FACTORS = {"band_factor": 12.0, "cpu_factor": 4.0, "local_factor": 1.0}
_STEP = 1.5


def mean_cost_s(pricing: Any) -> float:
    """The mean cost per slot. Slots are small, so one descent of the local search is enough."""
    costs_s = []
    for seed in _SEEDS:
        algorithm = Alternating(
            placement=IteratedLocalSearch(kicks=0), eviction=LeastDemanded(), pricing=pricing
        )
        algorithm.reset(seed)
        episode = Episode(as_scenario("busy"), seed, "training")
        while not episode.done:
            costs_s.append(episode.advance(algorithm.decide(episode.slot)).cost_s)
    print(f"{pricing}: {fmean(costs_s):.4f} s", flush=True)
    return fmean(costs_s)


def tune_factors(factors: dict[str, float]) -> ExpectedDelay:
    """Multiply or divide one factor at a time, for as long as the cost falls."""
    best_s = mean_cost_s(ExpectedDelay(**factors))
    for name in factors:
        start = factors
        for step in (_STEP, 1 / _STEP):
            while True:
                trial = factors | {name: float(f"{factors[name] * step:.2g}")}
                if (cost_s := mean_cost_s(ExpectedDelay(**trial))) >= best_s:
                    break
                best_s, factors = cost_s, trial
            if factors != start:
                break
    return ExpectedDelay(**factors)


if __name__ == "__main__":
    mean_cost_s(None)
    print("best:", min((DriftPlusPenalty(v=v) for v in _V_GRID), key=mean_cost_s))
    print("best:", tune_factors(_FIRST_FACTORS))
