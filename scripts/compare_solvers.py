"""Check the branch and bound against SCIP, on slots generated over every option.

Run it from a checkout with SCIP installed: python -m scripts.compare_solvers --slots 400
"""

import argparse
import math
from collections import Counter
from dataclasses import replace
from typing import Any

import numpy as np

from jc5a.algorithms import ExactResult, lower_bound_s, solve_exact
from jc5a.envs import Episode, Scenario, Slot, evaluate, fly
from jc5a.envs.common import Floats
from jc5a.envs.model import Fading, flight_j

TOLERANCE = 1e-4
_ROUNDING = 1e-7
_NODE_LIMITS = (1, 4, 16)
_CHANCE = 0.3
_OPTIONS: dict[str, list[dict[str, Any]]] = {
    "free homes": [{"association": "free"}],
    "tiny caches": [{"uav_cache": size, "uav_cache_spread": 0.6} for size in (1, 2)],
    "few services": [{"services": 4}, {"zipf_exponent": 2}],
    "hard deadlines": [{"deadline_weight": 1000, "deadline_s": (low, 1)} for low in (0.2, 0.5)],
    "ISD budgets": [{"isd_budget_j": budget_j} for budget_j in (0.02, 0.04, 0.06)],
    "MBS budget": [{"mbs_budget_j": budget_j} for budget_j in (0.5, 2)],
    "priced energy": [
        {"isd_energy_weight": 5, "uav_energy_weight": 0.01},
        {"isd_energy_weight": 1, "uav_energy_weight": 0.3, "mbs_energy_weight": 0.2},
    ],
    "altitudes": [{"altitude_range_m": (100, 300)}],
    "other channels": [{"channel": name} for name in ("probabilistic", "urban", "high_rise")],
    "other demand": [
        {"task_probability": 0.6},
        {"hotspots": 2},
        {"fetch_model": "task"},
        {"uav_cpu_ghz": 4},
        {"deadline_weight": 0},
    ],
    "UAV budgets": [{}],
    "batteries": [{}],
    "fading": [{}],
}


def generate(seed: int) -> tuple[Slot, Floats, Floats, list[str]]:
    """A slot, the positions and altitudes to solve it at, and the options that are on."""
    rng = np.random.default_rng(seed)
    names = [name for name in _OPTIONS if rng.random() < _CHANCE]
    # SCIP takes seconds from about 15 ISDs on, so most slots are smaller.
    isds = int(rng.integers(15, 31) if seed % 10 == 0 else rng.integers(3, 15))
    uavs = int(rng.integers(1, 4 if "free homes" in names else 5))
    keys: dict[str, Any] = {"isds": isds, "uavs": uavs}
    for name in names:
        keys |= _OPTIONS[name][rng.integers(len(_OPTIONS[name]))]
    slot = Episode(Scenario(**keys), seed).slot
    xy_m, altitude_m = fly(slot, rng.normal(0, 10, (uavs, 2)), rng.uniform(0, 10, uavs))
    # What flight leaves pays for a few tasks, or hardly for forwarding one.
    spare_j = rng.uniform(1, 4, (2, uavs)) * rng.choice([1, 1, 0.01], (2, uavs))
    budget_j, battery_j = flight_j(slot, xy_m, altitude_m) + spare_j
    if "UAV budgets" in names:
        slot = replace(slot, uavs=replace(slot.uavs, budget_j=budget_j))
    if "batteries" in names:
        slot = replace(slot, uavs=replace(slot.uavs, battery_j=battery_j), slots_left=1)
    if "fading" in names:
        gains = [rng.gamma(3, 1 / 3, shape) for shape in ((isds, uavs), (uavs, uavs), (uavs,))]
        slot = replace(slot, fading=Fading(*gains))
    return slot, xy_m, altitude_m, names


def compare(seed: int, time_limit_s: float) -> tuple[str, float, list[str]]:
    """SCIP's status, by what part the tree's cost is above SCIP's, and every disagreement."""
    slot, xy_m, altitude_m, _ = generate(seed)
    ours = solve_exact(slot, xy_m, None, altitude_m)
    theirs = solve_exact(slot, xy_m, time_limit_s, altitude_m, solver="scip")

    def cost_s(result: ExactResult) -> float:
        return evaluate(slot, result.decision).cost_s

    faults = list(evaluate(slot, ours.decision).broken_rules)
    settled = theirs.status in ("optimal", "over budget")
    if ours.status == "inaccurate" or (settled and ours.status != theirs.status):
        faults.append(f"status {ours.status}, but SCIP's is {theirs.status}")
    if ours.optimal and theirs.bound_s > cost_s(ours) * (1 + TOLERANCE):
        faults.append(f"cost {cost_s(ours)} is under SCIP's bound {theirs.bound_s}")
    excess = cost_s(ours) / cost_s(theirs) - 1 if theirs.optimal and cost_s(theirs) else 0.0
    if abs(excess) > TOLERANCE:
        faults.append(f"cost {cost_s(ours)}, but SCIP's is {cost_s(theirs)}")

    within_s = [
        cost_s(each)
        for each in (ours, theirs)
        if each.optimal or not evaluate(slot, each.decision).over_budget
    ]
    bounds_s = [ours.bound_s, lower_bound_s(slot, xy_m, True, altitude_m)]
    bounds_s += [
        solve_exact(slot, xy_m, None, altitude_m, node_limit=nodes).bound_s
        for nodes in _NODE_LIMITS
    ]
    if max(bounds_s) > min(within_s, default=math.inf) * (1 + _ROUNDING):
        faults.append(f"a bound of {max(bounds_s)} is above the cost {min(within_s)}")
    return theirs.status, excess, faults


def main() -> int:
    """Print each disagreement and a summary. The exit code is 1 if there was any."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--time-limit-s", type=float, default=20, help="for SCIP, per slot")
    arguments = parser.parse_args()
    statuses: Counter[str] = Counter()
    options: Counter[str] = Counter()
    widest, disagreements = 0.0, 0
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.slots):
        status, excess, faults = compare(seed, arguments.time_limit_s)
        statuses[status] += 1
        options.update(generate(seed)[-1] if status == "optimal" else [])
        widest, disagreements = max(widest, abs(excess)), disagreements + bool(faults)
        print(f"seed {seed}: {'; '.join(faults) or 'agreed'} (SCIP: {status})", flush=True)
    print(f"SCIP's statuses: {dict(statuses)}\nOptions among its optima: {dict(options)}")
    print(f"Widest difference in cost: {widest:.1e}\nSlots with a disagreement: {disagreements}")
    return int(disagreements > 0)


if __name__ == "__main__":
    raise SystemExit(main())
