"""Measure how near the solvers get to the optimum, on first slots that no benchmark uses.

Run it from a checkout: python -m scripts.solver_gaps flight --slots 60
"""

import argparse
import time
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from jc5a.algorithms import Alternating, IteratedLocalSearch, lower_bound_s, solve_exact
from jc5a.envs import Episode, Scenario, Slot, evaluate

Result = TypeVar("Result")
FLYING: dict[str, dict[str, Any]] = {
    "flight": {},
    "flight-urban": {"channel": "urban"},
    "flight-priced": {"isd_energy_weight": 1, "uav_energy_weight": 0.1, "mbs_energy_weight": 0.2},
    "flight-budgets": {"isd_budget_j": 0.06, "uav_budget_j": 173, "mbs_budget_j": 2},
    "flight-free": {"association": "free"},
    "flight-altitude": {"channel": "urban", "altitude_range_m": (100, 300)},
}
SCARCE: dict[str, dict[str, Any]] = {
    "caches": {"uav_cache": 1.5, "uav_cache_spread": 1.5},
    "energy": {"uav_budget_j": 171.5, "mbs_budget_j": 3},
}


def _timed(solve: Callable[[], Result]) -> tuple[Result, float]:
    started_s = time.process_time()
    return solve(), time.process_time() - started_s


def draw(kind: str, seed: int) -> Slot:
    """A slot of the paper's size that flies, or a scarce one of 18 to 40 ISDs that hovers."""
    if kind in FLYING:
        return Episode(Scenario(**FLYING[kind]), seed).slot
    rng = np.random.default_rng(seed)
    isds, weight = int(rng.integers(18, 41)), float(rng.choice([0, 1, 10, 100]))
    scenario = Scenario(isds=isds, deadline_weight=weight, max_speed_mps=0, **SCARCE[kind])
    return Episode(scenario, seed).slot


def measure(slot: Slot, flight: bool, time_limit_s: float) -> dict[str, float]:
    """The gaps in per cent and the CPU times. ILS and `certify` are held to the best cost."""
    result, exact_s = _timed(lambda: solve_exact(slot, time_limit_s=time_limit_s, flight=flight))
    decision, ils_s = _timed(lambda: Alternating(placement=IteratedLocalSearch()).decide(slot))
    bound_s, certify_s = _timed(lambda: lower_bound_s(slot, flight=flight))
    cost_s, ils_cost_s = (evaluate(slot, each).cost_s for each in (result.decision, decision))
    best_s = min(cost_s, ils_cost_s)
    return {
        "proven": result.optimal,
        "proven in 1 s": result.optimal and exact_s <= 1,
        "exact (%)": 100 * (cost_s / result.bound_s - 1),
        "exact (s)": exact_s,
        "ils (%)": 100 * (ils_cost_s / best_s - 1),
        "ils (s)": ils_s,
        "certify (%)": 100 * (best_s / bound_s - 1),
        "certify (s)": certify_s,
    }


def main() -> None:
    """Print the mean, the median and the largest value of each measure."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kinds", nargs="+", choices=[*FLYING, *SCARCE])
    parser.add_argument("--slots", type=int, default=60)
    parser.add_argument("--first-seed", type=int, default=70_000)
    parser.add_argument("--time-limit-s", type=float, help="default: 10 with flight, and else 2")
    arguments = parser.parse_args()
    for kind in arguments.kinds:
        flight, first = kind in FLYING, arguments.first_seed
        measure(draw(kind, first - 1), flight, 0.1)  # This loads the kernels.
        limit_s = arguments.time_limit_s or (10 if flight else 2)
        rows = [measure(draw(kind, first + at), flight, limit_s) for at in range(arguments.slots)]
        summary = pd.DataFrame(rows, dtype=float).agg(["mean", "median", "max"])
        print(kind, summary.round(3).to_string(), sep="\n", flush=True)


if __name__ == "__main__":
    main()
