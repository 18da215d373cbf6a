"""How far local search ends from the proven optimum, over slots and over its own seeds.

python -m scripts.search_spread [--slots N] [--seeds N]
"""

import argparse
from typing import Any

import numpy as np

from jc5a.algorithms import Alternating, IteratedLocalSearch, solve_exact
from jc5a.envs import Episode, Scenario, Slot, evaluate

# Benchmark episodes that no sweep uses. The search was developed on validation episodes.
_FIRST_EPISODE = 2000
_STILL: dict[str, dict[str, Any]] = {
    "paper": {},
    "free homes": {"association": "free"},
    "free homes, priced energy": {
        "association": "free",
        "isd_energy_weight": 4,
        "uav_energy_weight": 0.01,
        "mbs_energy_weight": 0.1,
    },
    "cache of 2": {"uav_cache": 2},
}


def search_costs_s(slot: Slot, seeds: int) -> list[float]:
    """The referee's cost of the search's decision, for each of its seeds."""
    search, costs_s = Alternating(placement=IteratedLocalSearch()), []
    for seed in range(seeds):
        search.reset(seed)
        costs_s.append(evaluate(slot, search.decide(slot)).cost_s)
    return costs_s


def yardstick_s(slot: Slot) -> float:
    """The proven optimum if the UAVs are still, and else J-C5A's cost."""
    if slot.reach_m:
        return evaluate(slot, Alternating().decide(slot)).cost_s
    result = solve_exact(slot)
    if not result.optimal:
        raise RuntimeError(f"no proof: {result.status}")
    return evaluate(slot, result.decision).cost_s


def main() -> None:
    """Print a row per kind of slot, with gaps in per cent."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, default=50)
    parser.add_argument("--seeds", type=int, default=10)
    given = parser.parse_args()
    kinds = {name: Scenario(max_speed_mps=0, **keys) for name, keys in _STILL.items()}
    print("slots | runs not above (%) | mean gap | worst | a seed's mean: least | most")
    for name, scenario in (kinds | {"flying, against J-C5A": Scenario()}).items():
        slots = [Episode(scenario, _FIRST_EPISODE + index).slot for index in range(given.slots)]
        ratios = [np.divide(search_costs_s(slot, given.seeds), yardstick_s(slot)) for slot in slots]
        gaps = 100 * (np.array(ratios) - 1)
        figures = (gaps.mean(), gaps.max(), gaps.mean(axis=0).min(), gaps.mean(axis=0).max())
        print(name, f"{100 * (gaps < 0.01).mean():.1f}", *(f"{x:.3f}" for x in figures), sep=" | ")


if __name__ == "__main__":
    main()
