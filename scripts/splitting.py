"""Measure the solvers with partial offloading, on slots that nothing was tuned on.

`python -m scripts.splitting` prints the distance to the proven optimum, and the decision times.
"""

import time
from typing import Any

import numpy as np

from jc5a.algorithms import solve_exact
from jc5a.bench.config import Composer, expand
from jc5a.bench.run.worker import build_algorithm
from jc5a.envs import Episode, Scenario, evaluate

_SPLIT: dict[str, Any] = {"partial_offloading": True}
_EVERY = {"partial_offloading": True, "cpu_scaling": True, "power_control": True}
_TIMED: dict[str, tuple[dict[str, Any], int]] = {
    "partial offloading": (_SPLIT, 50),
    "with priced energy": (_SPLIT | {"isd_energy_weight": 10}, 10),
    "with tight server budgets": (_SPLIT | {"uav_budget_j": 171.5, "mbs_budget_j": 3}, 5),
    "all three options, with priced energy": (_EVERY | {"isd_energy_weight": 10}, 5),
    "all three options, with ISD budgets of 0.01 J": (_EVERY | {"isd_budget_j": 0.01}, 3),
}

if __name__ == "__main__":
    still = [Episode(Scenario(max_speed_mps=0, **_SPLIT), seed).slot for seed in range(500, 700)]
    results = [solve_exact(slot, time_limit_s=5) for slot in still]
    print(f"exact proves {sum(each.optimal for each in results)} of {len(still)} slots")
    for name in ("ils", "optimal"):
        settings = expand(Composer(), [f"algorithm={name}"]).cells[0].settings
        algorithm = build_algorithm(settings.algorithm)
        costs_s = np.array([evaluate(slot, algorithm.decide(slot)).cost_s for slot in still])
        gaps = 100 * (costs_s / [each.bound_s for each in results] - 1)
        print(f"{name}: {gaps.mean():.4f}% above the bound on average, {gaps.max():.4f}% at worst")
        for title, (keys, seeds) in _TIMED.items():
            times_ms = []
            for seed in range(500, 500 + seeds):
                slot, started = Episode(Scenario(**keys), seed).slot, time.perf_counter()
                algorithm.decide(slot)
                times_ms.append(1e3 * (time.perf_counter() - started))
            print(f"  {title}: median {np.median(times_ms):.0f} ms", flush=True)
