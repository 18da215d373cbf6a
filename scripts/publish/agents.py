"""Shipping the weights, scoring every training seed, and comparing agents with their controls."""

import shutil
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from jc5a.algorithms import Agent, Alternating, Pilot
from jc5a.bench.analysis import estimate, percent_above
from jc5a.bench.api import compare
from jc5a.bench.storage import LEADERBOARDS, SITE_NAMES, read_leaderboard


class _Trial(NamedTuple):
    """Agents, whom they are compared with, and where."""

    agents: tuple[str, ...]
    rivals: tuple[str, ...]
    overrides: tuple[str, ...]


_TRIALS = {
    "agents": _Trial(
        ("ppo", "ddpg", "dutc"), ("jc5a", "lc", "random"), ("scenario.isds=10,30,50",)
    ),
    "fleets": _Trial(("mappo", "maddpg"), ("jc5a", "su"), ("scenario=dynamic", "seeds=8")),
    "prices": _Trial(
        ("ppo_priced",), ("optimal", "priced", "fixed_action"), ("scenario=busy", "seeds=30")
    ),
}
_CONTROLS = {
    "ppo": "cheapest",
    "ddpg": "cheapest",
    "dutc": "follow",
    "mappo": "climb",
    "maddpg": "climb",
    "ppo_priced": "fixed_action",
}
_SHIPPED = Path("algorithms/rl/weights")
_TRAINING_SEEDS = (0, 1, 2)
_MEANS = (
    *("cost_s", "acd_s", "miss_ratio", "overruns", "mean_altitude_m", "info_saturated_ratio"),
    *(f"{site}_ratio" for site in SITE_NAMES),
)


def collect_agents(results: Path, figures: Path) -> None:
    """Ship training seed 0, and score every seed on benchmark seeds.

    A training that is not under `results` keeps its weights and its published rows.
    """
    for name, trial in _TRIALS.items():
        folders = {
            (agent, seed): folder
            for agent in trial.agents
            for seed in _TRAINING_SEEDS
            if (folder := results / "train" / f"{agent}-{seed}").exists()
        }
        if not folders:
            continue
        # An untrained network that sets prices is almost exactly `priced`.
        states = ("weights",) if name == "prices" else ("weights", "untrained")
        own = {
            f"{agent} {seed} {state}": _algorithm(agent, folder / f"{state}.safetensors")
            for (agent, seed), folder in folders.items()
            for state in states
        }
        words = (f"algorithm={','.join(trial.rivals)}", *trial.overrides, f"out={results / name}")
        episodes = compare(*words, algorithms=own)
        rows = [
            _score(at_size, agent, seed, trial.rivals) | {"isds": isds}
            for isds, at_size in episodes.groupby("isds")
            for agent, seed in folders
        ]
        replace_rows(figures / f"{name}.csv", pd.DataFrame(rows), "algorithm", "training_seed")
        curves = [pd.read_csv(folder / "learning_curve.csv") for folder in folders.values()]
        replace_rows(figures / "learning.csv", pd.concat(curves), "algorithm", "seed")
        for agent in (agent for agent, seed in folders if seed == 0):
            for suffix in ("safetensors", "json"):
                shutil.copy(folders[agent, 0] / f"weights.{suffix}", _SHIPPED / f"{agent}.{suffix}")


def collect_controls(figures: Path) -> None:
    """Compare each shipped agent with its control and with J-C5A, on the leaderboards' episodes."""
    published = [row.model_dump() for name in LEADERBOARDS for row in read_leaderboard(name).rows]
    rows = [
        {"algorithm": agent, "control": control, "scenario": scenario}
        | {"overruns": episodes.loc[episodes["algorithm"] == agent, "overruns"].sum()}
        | paired_columns(episodes, agent, {"control": control, "jc5a": "jc5a"})
        for agent, control in _CONTROLS.items()
        for scenario, episodes in pd.DataFrame(published).groupby("scenario", sort=False)
        if agent in set(episodes["algorithm"])
    ]
    pd.DataFrame(rows).to_csv(figures / "controls.csv", index=False, float_format="%.5g")


def replace_rows(path: Path, rows: pd.DataFrame, *keys: str) -> None:
    """Write rows to a CSV file. An old row stays unless a new row has the same `keys`."""
    columns = list(keys)
    if path.exists():
        old = pd.read_csv(path)
        replaced = old.set_index(columns).index.isin(rows.set_index(columns).index)
        rows = pd.concat([old[~replaced], rows])
    rows.sort_values(columns, kind="stable").to_csv(path, index=False, float_format="%.6g")


def paired_columns(
    episodes: pd.DataFrame, name: str, others: Mapping[str, str], metric: str = "cost_s"
) -> dict[str, object]:
    """How many per cent an algorithm is above each of the others, with 95% intervals."""
    table = episodes.pivot(index="seed", columns="algorithm", values=metric)
    columns: dict[str, object] = {}
    for title, other in others.items():
        effect = estimate(percent_above(table[name].to_frame(""), table[other].to_frame(""))[""])
        column = f"{metric.removesuffix('_s')}_vs_{title}_percent"
        columns[column], columns[f"{column}_half_width"] = effect.mean, effect.half_width
    return columns


def _algorithm(agent: str, weights: Path) -> object:
    if agent == "dutc":
        return Alternating(trajectory=Pilot(str(weights)))
    return Agent(agent, str(weights))


def _score(
    episodes: pd.DataFrame, agent: str, seed: int, rivals: tuple[str, ...]
) -> dict[str, object]:
    """One trained agent at one size: its means, and its paired differences in per cent."""
    name, untrained = f"{agent} {seed} weights", f"{agent} {seed} untrained"
    row: dict[str, object] = {"algorithm": agent, "training_seed": seed}
    row |= {metric: episodes.loc[episodes["algorithm"] == name, metric].mean() for metric in _MEANS}
    others = {rival: rival for rival in rivals}
    if untrained in set(episodes["algorithm"]):
        others["untrained"] = untrained
    row |= paired_columns(episodes, name, {rivals[0]: rivals[0]}, "acd_s")
    return row | paired_columns(episodes, name, others)
