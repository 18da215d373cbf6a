"""The last steps of `make figures` and `make agents`: filling `figures/` from `results/`."""

import shutil
import sys
from pathlib import Path

import pandas as pd

from jc5a.algorithms import Agent, Alternating, Pilot
from jc5a.bench.analysis import estimate, load_results, percent_above
from jc5a.bench.api import compare
from jc5a.bench.config import Composer, Sweep, expand
from jc5a.bench.figures import draw_learning, save_figure
from jc5a.bench.report import publish
from jc5a.bench.running import run_sweep
from jc5a.bench.storage import (
    LEADERBOARD_PATH,
    OPENING_SLOTS,
    SITE_NAMES,
    Leaderboard,
    Pin,
    PublishedRow,
    Store,
    pin_of,
    read_leaderboard,
    write_leaderboard,
)

RESULTS, FIGURES = Path("results"), Path("figures")
_LEARNING = FIGURES / "learning"
_RUNS = ("paper", "sensitivity", "optimality", "scale", "dynamic", "energy", "journal", "reach")
_TABLES = ("", "_ranking", "_claims", "_gaps", "_left", "_wider", "_reach", "_curves")
_AGENTS = ("ppo", "ddpg", "dutc")
_TRAINING_SEEDS = (0, 1, 2)
_MEANS = ("cost_s", "acd_s", *(f"{site}_ratio" for site in SITE_NAMES), "info_saturated_ratio")


def publish_leaderboard() -> None:
    """Run the built-in algorithms on the pinned episodes, ship their rows, and draw the table."""
    words, folder = ["+experiment=leaderboard"], RESULTS / "leaderboard"
    alone = expand(Composer(), words)
    # As a plain sweep, which needs no published rows.
    words += ["figure=sweep", f"algorithm={','.join(alone.settings.published)}"]
    sweep = expand(Composer(), words)
    pins = _pins(sweep)
    results = load_results(Store(folder), run_sweep(sweep, " ".join(["jc5a", *words]))[1])
    if len(results.unfinished()):
        sys.exit(f"{folder}: some episodes failed; see jc5a report {folder}")
    rows = []
    for row in results.episodes().to_dict("records"):
        row["opening_cost_s"] = sum(results.records[row["key"]].slots["cost_s"][:OPENING_SLOTS])
        rows.append(PublishedRow.parse({name: row[name] for name in PublishedRow.model_fields}))
    made = max((each.provenance for each in results.records.values()), key=lambda it: it.finished)
    origin = made.model_dump(include={"machine", "versions", "commit", "finished"})
    write_leaderboard(Leaderboard(**origin, styles=results.manifest.styles, pins=pins, rows=rows))

    files = publish(*run_sweep(alone, f"jc5a {words[0]}")).files
    (FIGURES / "leaderboard").mkdir(parents=True, exist_ok=True)
    for path in files.values():
        if path.name.startswith("leaderboard") and path.suffix != ".tex":
            shutil.copy(path, FIGURES / "leaderboard")


def _pins(sweep: Sweep) -> dict[str, Pin]:
    """The shipped pins, which today's episodes must meet. Only deleting the file makes new ones."""
    points = {cell.point["scenario"]: cell.settings for cell in sweep.cells}
    pins = {name: pin_of(each.scenario, each.seeds) for name, each in points.items()}
    shipped = read_leaderboard().pins if LEADERBOARD_PATH.exists() else pins
    if pins.keys() != shipped.keys() or any(
        pin.departures(shipped[name]) or shipped[name].departures(pin) for name, pin in pins.items()
    ):
        sys.exit(
            f"{LEADERBOARD_PATH}: today's episodes are not the pinned ones. Delete it to start "
            "a new suite, whose numbers will not compare with those that papers cite."
        )
    return shipped


def collect_figures() -> None:
    """Copy each experiment's figure with its numbers, and redraw the learning curves."""
    for run in _RUNS:
        folder = RESULTS / run
        results = load_results(Store(folder))
        if len(results.unfinished()):
            sys.exit(f"{folder}: some episodes failed or are missing")
        episodes = results.episodes().drop(columns=["label", "reason", "key"])
        (FIGURES / run).mkdir(exist_ok=True)
        episodes.to_csv(FIGURES / run / f"{run}_episodes.csv", index=False, float_format="%.9g")
        for name in (experiment.entry.name for experiment in results.experiments):
            (FIGURES / name).mkdir(exist_ok=True)
            for path in (
                folder / f"{name}.pdf",
                folder / f"{name}.png",
                *(folder / "tables" / f"{name}{table}.csv" for table in _TABLES),
            ):
                if path.exists():
                    shutil.copy(path, FIGURES / name)
    styles = expand(Composer(), []).grids[0].cells[0].settings.styles
    save_figure(
        draw_learning(pd.read_csv(_LEARNING / "learning.csv"), styles), _LEARNING / "learning"
    )


def collect_agents() -> None:
    """Ship training seed 0, and score every seed and its untrained network on benchmark seeds."""
    own: dict[str, object] = {}
    learning = []
    for agent in _AGENTS:
        for seed in _TRAINING_SEEDS:
            folder = RESULTS / "train" / f"{agent}-{seed}"
            learning.append(pd.read_csv(folder / "learning_curve.csv"))
            for state in ("weights", "untrained"):
                path = str(folder / f"{state}.safetensors")
                flies_only = agent == "dutc"
                own[f"{agent} {seed} {state}"] = (
                    Alternating(trajectory=Pilot(path)) if flies_only else Agent(agent, path)
                )
        for suffix in ("safetensors", "json"):
            shipped = Path("algorithms/learning/weights") / f"{agent}.{suffix}"
            shutil.copy(RESULTS / "train" / f"{agent}-0" / f"weights.{suffix}", shipped)
    pd.concat(learning).to_csv(_LEARNING / "learning.csv", index=False, float_format="%.6g")
    episodes = compare(
        "algorithm=jc5a,lc,random",
        "scenario.isds=10,30,50",
        f"out={RESULTS / 'agents'}",
        algorithms=own,
    )
    rows = [
        _score(episodes[episodes["isds"] == isds], agent, seed) | {"isds": isds}
        for agent in _AGENTS
        for isds in episodes["isds"].unique()
        for seed in _TRAINING_SEEDS
    ]
    pd.DataFrame(rows).to_csv(_LEARNING / "agents.csv", index=False, float_format="%.5g")


def _score(episodes: pd.DataFrame, agent: str, seed: int) -> dict[str, object]:
    """One trained agent at one size: its means, and its paired differences in per cent."""
    name = f"{agent} {seed} weights"
    row: dict[str, object] = {"algorithm": agent, "training_seed": seed}
    row |= {metric: episodes.loc[episodes["algorithm"] == name, metric].mean() for metric in _MEANS}
    rivals = {
        "jc5a": "jc5a",
        "lc": "lc",
        "random": "random",
        "untrained": f"{agent} {seed} untrained",
    }
    for metric, against in (("acd_s", "jc5a"), *(("cost_s", each) for each in rivals)):
        table = episodes.pivot(index="seed", columns="algorithm", values=metric)
        effect = estimate(
            percent_above(table[name].to_frame(""), table[rivals[against]].to_frame(""))[""]
        )
        column = f"{metric.removesuffix('_s')}_vs_{against}_percent"
        row[column], row[f"{column}_half_width"] = effect.mean, effect.half_width
    return row


if __name__ == "__main__":
    {
        "leaderboard": publish_leaderboard,
        "figures": collect_figures,
        "agents": collect_agents,
    }[sys.argv[1]]()
