"""The episodes on which an agent is trained and validated."""

from collections import defaultdict
from collections.abc import Callable
from typing import Any

from jc5a.algorithms.rl import TrainSettings
from jc5a.bench.storage import episode_metrics, slot_metrics
from jc5a.bench.train.checkpoints import without_nulls
from jc5a.envs import Decision, Episode, InputError, Scenario, Slot
from jc5a.envs.scenarios import as_scenario


def training_scenarios(settings: TrainSettings, chosen: Scenario) -> list[Scenario]:
    """Each scenario of the mix at each size. A repeated scenario is drawn more often."""
    mixed = [_preset(name, chosen) for name in settings.mix] or [chosen]
    return [sized for each in mixed for sized in _at_each_size(each, settings)]


def validation_cases(settings: TrainSettings, chosen: Scenario) -> list[tuple[Scenario, int]]:
    """The scenario and the seed of each validation episode."""
    scenarios = training_scenarios(settings, chosen)
    distinct = [each for at, each in enumerate(scenarios) if each not in scenarios[:at]]
    return [(each, seed) for each in distinct for seed in range(settings.validation_seeds)]


def validation_metrics(
    decide: Callable[[Slot], Decision], scenario: Scenario, seed: int
) -> dict[str, Any]:
    """Play one validation episode, and return its metrics."""
    episode, series = Episode(scenario, seed, "validation"), defaultdict[str, Any](list)
    while not episode.done:
        slot, decision = episode.true_slot, decide(episode.slot.copy())
        for name, value in slot_metrics(slot, decision, episode.advance(decision)).items():
            series[name].append(value)
    return episode_metrics(series)


def changed_keys(scenario: Scenario) -> dict[str, Any]:
    """The keys in which a scenario differs from the paper's."""
    paper = dict(Scenario())
    return {key: value for key, value in scenario if without_nulls(value) != paper[key]}


def _preset(name: str, chosen: Scenario) -> Scenario:
    try:
        return as_scenario(name, **changed_keys(chosen))
    except InputError as error:
        raise InputError(f"train.mix: {error}") from None


def _at_each_size(scenario: Scenario, settings: TrainSettings) -> list[Scenario]:
    fixed = scenario.isds or scenario.positions or scenario.tasks
    if fixed or settings.policy in ("mlp", "prices"):
        return [scenario] * (len(settings.isds) if settings.policy == "fleet" else 1)
    return [Scenario.parse(dict(scenario) | {"isds": isds}, "train") for isds in settings.isds]
