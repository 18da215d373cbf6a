"""What several test modules need."""

import csv
import itertools
import os
import subprocess
import sys
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from jc5a.algorithms import complete
from jc5a.bench.config.composer import Composer
from jc5a.bench.config.sweep import expand
from jc5a.bench.run.worker.loading import build_algorithm
from jc5a.envs import LOCAL, MBS, Episode, InputError, Scenario, evaluate, read_decision, read_slot

ROOT = Path(__file__).parents[1]
DATA = ROOT / "tests" / "data"
with open(DATA / "reference" / "expected.csv") as file:
    EXPECTED = {row["name"]: row for row in csv.DictReader(file)}
with open(DATA / "reference" / "wider" / "expected.csv") as file:
    EXTENDED = {f"wider/{row['name']}": row for row in csv.DictReader(file)}
with open(DATA / "reference" / "extended" / "expected.csv") as file:
    OPTIONS = {f"extended/{row['name']}": row for row in csv.DictReader(file)}
QUEUES = {name: row for name, row in OPTIONS.items() if "queues" in name}
SETTINGS = {name: row for name, row in OPTIONS.items() if "partial" in name or "scaling" in name}
EVERY_SETTING = {"partial_offloading": True, "cpu_scaling": True, "power_control": True}
EXTENDED_PROVEN = [name for name, row in EXTENDED.items() if row["status"] == "proven optimal"]
STILL = [name for name, row in EXPECTED.items() if row["status"] == "proven optimal"]
MOVING = [name for name in EXPECTED if name not in STILL]
EVERY_OPTION = {
    "association": "free",
    "altitude_range_m": (100, 300),
    "uav_mean_budget_j": 160,
    "mobility": "gauss_markov",
    "isd_energy_weight": 3,
    "uav_energy_weight": 0.1,
    "mbs_energy_weight": 0.2,
}
TINY = ("seeds=2", "scenario.slots=2", "scenario.isds=4")


def reference(name):
    """A reference slot, its decision, and that decision's cost."""
    stem = DATA / "reference" / name
    cost_s = float((EXPECTED | EXTENDED | OPTIONS)[name]["cost_s"])
    return read_slot(f"{stem}.slot.json"), read_decision(f"{stem}.decision.json"), cost_s


def first_slot(seed=0, **scenario):
    return Episode(Scenario(**scenario), seed, "validation").slot


def with_uavs(slot, **changes):
    return replace(slot, uavs=replace(slot.uavs, **changes))


@cache
def settings_of(*overrides):
    return expand(Composer(), overrides).grids[0].cells[0].settings


def configured(name, *overrides):
    """An algorithm as its YAML file wires it."""
    return build_algorithm(settings_of(f"algorithm={name}", *overrides).algorithm)


def brute_force_s(slot):
    """The least cost within budget over every placement, by the referee."""
    choices = [LOCAL, MBS, *range(len(slot.uavs))]
    placements = itertools.product(choices, repeat=len(slot.isds))
    outcomes = [evaluate(slot, complete(slot, np.array(sites))) for sites in placements]
    valid = [each.cost_s for each in outcomes if not each.broken_rules and not each.over_budget]
    return min(valid, default=np.inf)


def command(*words, cwd, program=(sys.executable, "-m", "bench"), env=None, timeout=400):
    """Run the command line in a process of its own."""
    return subprocess.run(
        [*program, *map(str, words)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        text=True,
        timeout=timeout,
    )


def numbers(folder):
    """A run's episodes without the timings."""
    table = pd.read_csv(Path(folder) / "episodes.csv")
    return table.drop(columns=[name for name in table if name.endswith("_ms")])


def random_mission(seed, **keys):
    """A crowded area with zones, in which the UAVs swap places. Some missions have batteries."""
    rng = np.random.default_rng(seed)
    while True:
        uavs, zones = int(rng.integers(2, 5)), rng.uniform([0, 0, 10], [300, 300, 70], (3, 3))
        starts = rng.uniform(0, 300, (uavs, 2))
        drawn = {
            "isds": 5,
            "uavs": uavs,
            "slots": 14,
            "area_m": 300,
            "uav_xy_m": starts.tolist(),
            "uav_end": np.roll(starts, 1, axis=0).tolist(),
            "no_fly": [{"xy_m": (x, y), "radius_m": radius} for x, y, radius in zones.tolist()],
            "max_speed_mps": rng.choice([20, 50]),
            "uav_mean_budget_j": (None, 200)[seed % 2],
            "altitude_range_m": (None, (100, 200))[seed // 2 % 2],
        }
        with suppress(InputError):
            Episode(scenario := Scenario(**drawn | keys), 0)
            return scenario
