"""The last step of `make agents`: shipping weights, and scoring every training seed."""

import shutil
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from jc5a.algorithms import Agent, Alternating, Pilot
from jc5a.bench.analysis import estimate, percent_above
from jc5a.bench.api import compare
from jc5a.bench.storage import SITE_NAMES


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
}
_SHIPPED = Path("algorithms/rl/weights")
_TRAINING_SEEDS = (0, 1, 2)
_MEANS = (
    *("cost_s", "acd_s", "miss_ratio", "overruns", "mean_altitude_m", "info_saturated_ratio"),
    *(f"{site}_ratio" for site in SITE_NAMES),
)


def collect_agents(results: Path, figures: Path) -> None:
    """Ship training seed 0, and score every seed and its untrained network on benchmark seeds."""
    curves = []
    for name, trial in _TRIALS.items():
        own: dict[str, object] = {}
        for agent in trial.agents:
            for seed in _TRAINING_SEEDS:
                folder = results / "train" / f"{agent}-{seed}"
                curves.append(pd.read_csv(folder / "learning_curve.csv"))
                for state in ("weights", "untrained"):
                    own[f"{agent} {seed} {state}"] = _algorithm(
                        agent, folder / f"{state}.safetensors"
                    )
            for suffix in ("safetensors", "json"):
                trained = results / "train" / f"{agent}-0" / f"weights.{suffix}"
                shutil.copy(trained, _SHIPPED / f"{agent}.{suffix}")
        words = (f"algorithm={','.join(trial.rivals)}", *trial.overrides, f"out={results / name}")
        episodes = compare(*words, algorithms=own)
        rows = [
            _score(at_size, agent, seed, trial.rivals) | {"isds": isds}
            for agent in trial.agents
            for isds, at_size in episodes.groupby("isds")
            for seed in _TRAINING_SEEDS
        ]
        pd.DataFrame(rows).to_csv(figures / f"{name}.csv", index=False, float_format="%.5g")
    pd.concat(curves).to_csv(figures / "learning.csv", index=False, float_format="%.6g")


def _algorithm(agent: str, weights: Path) -> object:
    if agent == "dutc":
        return Alternating(trajectory=Pilot(str(weights)))
    return Agent(agent, str(weights))


def _score(
    episodes: pd.DataFrame, agent: str, seed: int, rivals: tuple[str, ...]
) -> dict[str, object]:
    """One trained agent at one size: its means, and its paired differences in per cent."""
    name = f"{agent} {seed} weights"
    row: dict[str, object] = {"algorithm": agent, "training_seed": seed}
    row |= {metric: episodes.loc[episodes["algorithm"] == name, metric].mean() for metric in _MEANS}
    others = {rival: rival for rival in rivals} | {"untrained": f"{agent} {seed} untrained"}
    for metric, against in (("acd_s", "jc5a"), *(("cost_s", each) for each in others)):
        table = episodes.pivot(index="seed", columns="algorithm", values=metric)
        effect = estimate(
            percent_above(table[name].to_frame(""), table[others[against]].to_frame(""))[""]
        )
        column = f"{metric.removesuffix('_s')}_vs_{against}_percent"
        row[column], row[f"{column}_half_width"] = effect.mean, effect.half_width
    return row
