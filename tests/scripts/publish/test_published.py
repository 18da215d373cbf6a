"""The published numbers are those that today's code gives."""

from pathlib import Path

import pandas as pd
import pytest
import yaml

from jc5a.bench.report import publish
from jc5a.bench.run.worker.episode_loop import Played, play, seeded
from jc5a.bench.storage import LEADERBOARDS
from jc5a.bench.storage.metrics import episode_metrics
from jc5a.envs import Episode
from scripts.publish import results as published
from tests.bench.made import store_run
from tests.support import ROOT, configured, settings_of

PUBLISHED = pd.read_csv(ROOT / "figures" / "paper" / "paper_episodes.csv")
POINTS = [
    ("isd_sweep", "isds", 20),
    ("compute_sweep", "uav_cpu_ghz", 10),
    ("cache_sweep", "uav_cache", 2),
]


@pytest.mark.replay
@pytest.mark.parametrize(("at", "algorithm"), list(enumerate(PUBLISHED["algorithm"].unique())))
def test_a_row_of_each_algorithm(at, algorithm):
    experiment, key, value = POINTS[at % len(POINTS)]
    seed = at % 10
    wanted = {"experiment": experiment, "algorithm": algorithm, "seed": seed, key: value}
    row = PUBLISHED[(PUBLISHED[list(wanted)] == pd.Series(wanted)).all(axis=1)].iloc[0]
    played, episode = Played(), Episode(settings_of(f"scenario.{key}={value}").scenario, seed)
    play(seeded(lambda: configured(algorithm), seed), episode, played)
    fresh = episode_metrics(played.slots)
    for metric in ("cost_s", "acd_s", "aschr"):
        assert fresh[metric] == pytest.approx(row[metric], rel=1e-6), "stale: run `make figures`"


def test_every_experiment_is_published_under_a_name_of_its_own():
    def parts(name):
        text = (ROOT / "conf" / "experiment" / f"{name}.yaml").read_text()
        return yaml.safe_load(text).get("parts", [name])

    published_names = [Path(part).name for run in published._RUNS for part in parts(run)]
    files = {path.stem for path in (ROOT / "conf" / "experiment").rglob("*.yaml")}
    assert len(set(published_names)) == len(published_names)
    assert {*published_names, *published._RUNS, *LEADERBOARDS} == files


def test_each_experiment_gets_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(published, "_RUNS", ("all",))
    publish(Path("results/all"), store_run("results/all", {"lc": 1}))
    Path("figures/learning").mkdir(parents=True)
    learning = pd.read_csv(ROOT / "figures/learning/learning.csv").head(3)
    learning.to_csv("figures/learning/learning.csv", index=False)
    published.collect_figures()
    assert {path.relative_to("figures").as_posix() for path in Path("figures").glob("*/*")} == {
        "all/all_episodes.csv",
        *(f"made/made{end}" for end in (".pdf", ".png", ".csv", "_ranking.csv")),
        *(f"learning/learning{end}" for end in (".pdf", ".png", ".csv")),
    }
