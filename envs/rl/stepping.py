"""Helpers that all environments share, to start an episode and to report on a slot."""

import warnings
from collections.abc import Mapping
from typing import Any, get_args

import numpy as np

from jc5a.envs.common import InputError, brief, suggestion
from jc5a.envs.model import Outcome, Slot
from jc5a.envs.scenarios import Episode, Scenario, Split, as_scenario


def checked_split(split: Split) -> Split:
    """Return the split, or raise `InputError` if it is unknown."""
    if split not in get_args(Split):
        raise InputError(f"split: should be one of {get_args(Split)}, not {split!r}")
    return split


def chosen_scenario(options: Mapping[str, Any] | None, present: Scenario) -> Scenario:
    """The scenario that `reset`'s options ask for. Any other option gets a warning."""
    for key in (options or {}).keys() - {"scenario"}:
        hint = suggestion(str(key), ["scenario"]) or "; the only option is 'scenario'"
        warnings.warn(f"reset ignores the option {brief(key)}{hint}", stacklevel=3)
    return as_scenario(options["scenario"]) if options and "scenario" in options else present


def start_episode(
    scenario: Scenario, split: Split, seed: int | None, rng: np.random.Generator
) -> tuple[Episode, dict[str, Any]]:
    """Start an episode, and return it with the `info` of `reset`. A missing seed is drawn."""
    seed = int(rng.integers(2**62)) if seed is None else seed
    return Episode(scenario, seed, split), {"seed": seed}


def ending(scenario: Scenario, episode: Episode) -> tuple[bool, bool]:
    """Return `terminated` and `truncated` after a step.

    The last slot is a terminal state if the length of the episode is part of the task.
    """
    has_horizon = scenario.uav_mean_budget_j is not None or scenario.uav_end is not None
    return episode.done and has_horizon, episode.done


NO_SLOT_INFO = {
    **dict.fromkeys(("overruns", "tasks", "late_tasks"), 0),
    **dict.fromkeys(("cost_s", "delay_s", "isd_energy_j", "uav_energy_j", "mbs_energy_j"), 0.0),
}
"""The keys of `slot_info`, with zeros of the same types."""


def slot_info(slot: Slot, outcome: Outcome) -> dict[str, Any]:
    """The referee's totals for one slot."""
    return {
        "cost_s": outcome.cost_s,
        "overruns": len(outcome.over_budget),
        "tasks": int(np.count_nonzero(slot.tasks.present)),
        "delay_s": float(outcome.delay_s.sum()),
        "late_tasks": int(np.count_nonzero(outcome.late)),
        "isd_energy_j": float(outcome.isd_energy_j.sum()),
        "uav_energy_j": float(outcome.uav_energy_j.sum()),
        "mbs_energy_j": outcome.mbs_energy_j,
    }
