"""The range of scenarios that weights were trained on, and whether a slot is far outside it."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from jc5a.algorithms.pacing import EvenPacing
from jc5a.envs import Episode, InputError, Scenario, Slot
from jc5a.envs.model import link_rates
from jc5a.envs.rl import WiderOptions
from jc5a.envs.scenarios import as_scenario

Ranges = dict[str, tuple[float, float]]

FAR = 2.0
"""A trait is far outside its range when it is this many times above or below it."""
_SEEDS = 4
_OPTIONS = {
    "altitude": "a range of altitudes",
    "battery": "batteries",
    "prices": "priced energy",
    "queues": "queues",
}


def traits(slot: Slot) -> dict[str, float]:
    """Return the quantities that characterise a slot. An extended-model option counts as 1 or 0."""
    present, options = slot.tasks.present, WiderOptions.of(slot)
    found = {
        "ISDs per UAV": len(slot.isds) / len(slot.uavs),
        "UAV CPU (GHz)": slot.uavs.cpu_hz.mean() / 1e9,
        "cache size": slot.uavs.cache_size.mean(),
        "deadline weight": slot.deadline_weight,
        "ISD budget (J)": slot.isds.budget_j.mean(),
        "UAV budget (J)": EvenPacing().pace(slot).uavs.budget_j.mean(),
        "MBS budget (J)": slot.mbs.budget_j,
        **{name: getattr(options, option) for option, name in _OPTIONS.items()},
    }
    if present.any():
        rates_bps = link_rates(slot, slot.uavs.xy_m).uplink_bps
        found["deadline (s)"] = np.median(slot.tasks.deadline_s[present])
        found["local time (s)"] = np.median(slot.local_s[present])
        found["upload time (s)"] = np.median(slot.tasks.bits[present]) / (np.median(rates_bps) + 1)
    return {name: min(float(value), 1e30) for name, value in found.items()}


def ranges_over(scenarios: Iterable[Scenario], swept: Mapping[str, tuple[float, float]]) -> Ranges:
    """The traits' ranges over a few first slots, at both ends of the swept keys."""
    seen = [
        traits(Episode(as_scenario(scenario, **point), seed, "training").slot)
        for scenario in scenarios
        for seed in range(_SEEDS)
        for point in [{key: ends[seed % 2] for key, ends in swept.items()}]
    ]
    by_name = {name: [each[name] for each in seen if name in each] for one in seen for name in one}
    return {name: (min(values), max(values)) for name, values in by_name.items()}


def ranges_of_release_1(config: Mapping[str, Any]) -> Ranges:
    """Rebuild the ranges from the config in release 1 weights.

    The result is empty if the config names a file or a class.
    """
    try:
        keys, train = config["scenario"], config["train"]
        scenario = Scenario.parse(keys)
        if scenario.positions or scenario.tasks or scenario.parts:
            return {}
        one_size = scenario.isds or train["policy"] == "mlp"
        sizes = [scenario.isds] if one_size else [min(train["isds"]), max(train["isds"])]
        swept = {
            key: train[key]
            for key in ("uav_cpu_ghz", "uav_cache")
            if train[key] and getattr(scenario, key) == getattr(Scenario(), key)
        }
        return ranges_over([Scenario.parse(keys | {"isds": isds}) for isds in sizes], swept)
    except (InputError, LookupError, TypeError, ValueError):
        return {}


def surprises(slot: Slot, ranges: Ranges) -> list[str]:
    """Return one phrase per trait that is far outside its range. A larger budget is accepted."""
    found = []
    for name, value in traits(slot).items():
        # Weights that do not mention queues were trained before queues existed.
        low, high = ranges.get(name, (0.0, 0.0) if name == "queues" else (value, value))
        if name in _OPTIONS.values():
            found += [] if low <= value <= high else [name if value else f"the lack of {name}"]
        elif value < low / FAR or (value > high * FAR and "budget" not in name):
            trained = " to ".join(dict.fromkeys(f"{end:.4g}" for end in map(_rough, (low, high))))
            found.append(f"{name} {'under' if value < low else 'over'} the trained {trained}")
    return found


def _rough(value: float) -> float:
    return float(f"{value:.2g}")
