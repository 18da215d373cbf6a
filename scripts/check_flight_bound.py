"""Check that no decision beats the bound that covers flight, on slots generated over every option.

Run it from a checkout: python -m scripts.check_flight_bound --slots 400
"""

import argparse
import math
from dataclasses import replace
from typing import Any

import numpy as np

from jc5a.algorithms import (
    AllLocal,
    Alternating,
    IteratedLocalSearch,
    RandomActions,
    lower_bound_s,
    solve_exact,
)
from jc5a.algorithms.core import Deadline, IsdChoices
from jc5a.algorithms.optimal.curves import flying_tables
from jc5a.algorithms.optimal.tree import Tree
from jc5a.envs import Decision, PerResource, Slot, evaluate, fly
from jc5a.envs.model import SETTING_OPTIONS
from scripts import compare_solvers

_NODES, _RANDOM_FLIGHTS, _CHANCE = 300, 6, 0.15


def generate(seed: int) -> Slot:
    """A slot of `compare_solvers`, which may also get the options that SCIP does not cover."""
    slot, rng = compare_solvers.generate(seed)[0], np.random.default_rng([seed, 1])
    settings: dict[str, Any] = {name: rng.random() < _CHANCE for name in SETTING_OPTIONS}
    slot = replace(slot, **settings)
    if rng.random() < _CHANCE:
        sizes = (len(slot.isds), len(slot.uavs), len(slot.uavs))
        local, uplink, cpu = [rng.uniform(0, 0.2, size) for size in sizes]
        slot = replace(slot, backlog_s=PerResource(local, uplink, cpu, *rng.uniform(0, 0.2, 3)))
    speed_mps = float(rng.choice([0, 5, 50, 50, 50, 50, 200]))
    return replace(slot, flight=slot.flight.model_copy(update={"max_speed_mps": speed_mps}))


def unaided_bound_s(slot: Slot, above_s: float) -> float:
    """The tree's bound with a cutoff above a known cost. A lower one could hide a wrong bound."""
    options, flights, _ = flying_tables(slot, IsdChoices(), np.ones_like(slot.uavs.xy_m), 1e-4)
    tree = Tree(options, _NODES, Deadline(), flights)
    tree.lower_cutoff(1.002 * above_s - options.flight_s)
    for _ in tree.leaves():
        pass
    return tree.bound_s + options.flight_s


def rivals(slot: Slot, rng: np.random.Generator) -> list[Decision]:
    """Decisions of several algorithms, and the best placements after random flights."""
    algorithms = (Alternating(), Alternating(placement=IteratedLocalSearch(kicks=5)))
    decisions = [each.decide(slot) for each in (*algorithms, AllLocal(), RandomActions())]
    uavs = len(slot.uavs)
    for _ in range(_RANDOM_FLIGHTS):
        step_m = rng.normal(0, rng.choice([0.2, 1]) * slot.reach_m, (uavs, 2))
        xy_m, altitude_m = fly(slot, step_m, rng.normal(0, 10, uavs))
        decisions.append(solve_exact(slot, xy_m, None, altitude_m, node_limit=_NODES).decision)
    return decisions


def check(seed: int) -> list[str]:
    """Every fault that one slot shows."""
    slot = generate(seed)
    result = solve_exact(slot, flight=True, node_limit=_NODES)
    decisions = [result.decision, *rivals(slot, np.random.default_rng(seed))]
    outcomes = [evaluate(slot, each) for each in decisions]
    faults = list(outcomes[0].broken_rules)
    costs_s = [each.cost_s for each in outcomes if not (each.over_budget or each.broken_rules)]
    best_s = min(costs_s, default=math.inf)
    if costs_s and (bound_s := max(result.bound_s, unaided_bound_s(slot, best_s))) > best_s:
        faults.append(f"a bound of {bound_s} is above the cost {best_s}")
    if any(each.over_budget for each in outcomes) and seed % 4 == 0:
        best_s = np.nanmin([each.cost_s for each in outcomes])
        if (bound_s := lower_bound_s(slot, budgets=False, flight=True)) > best_s:
            faults.append(f"a bound of {bound_s} without budgets is above the cost {best_s}")
    return faults


def main() -> int:
    """Print each fault and their number. The exit code is 1 if there was any."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--slots", type=int, default=400)
    parser.add_argument("--first-seed", type=int, default=0)
    arguments = parser.parse_args()
    faulty = 0
    for seed in range(arguments.first_seed, arguments.first_seed + arguments.slots):
        faults = check(seed)
        faulty += bool(faults)
        print(f"seed {seed}: {'; '.join(faults) or 'the bound held'}", flush=True)
    print(f"Slots with a fault: {faulty}")
    return int(faulty > 0)


if __name__ == "__main__":
    raise SystemExit(main())
