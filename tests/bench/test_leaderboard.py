"""The leaderboard from end to end, and whether its shipped rows are fresh."""

import shutil
from functools import partial
from pathlib import Path

import pandas as pd
import pytest

from jc5a.bench import figures
from jc5a.bench.config import Composer, expand
from jc5a.bench.run.worker.episode_loop import Played, play, seeded
from jc5a.bench.storage import OPENING_SLOTS, episode_metrics, leaderboard, read_leaderboard
from jc5a.envs import Episode, InputError
from scripts.publish import results as published
from tests.support import DATA, ROOT, configured, settings_of

STALE = "stale: run `python -m scripts.publish leaderboard`"
SHIPPED = read_leaderboard()
SMALL_SUITE = """# @package _global_
figure: leaderboard
debug: true
seeds: [7, 8]
published: [lc, random]
scenario: {isds: 4, slots: 3}
hydra: {sweeper: {params: {algorithm: "[]", scenario: "paper,hotspots"}}}
"""
BUSY = "+experiment=leaderboard_busy"
SMALL = ("--config-dir", "conf", "+experiment=leaderboard")


def replayed(row, slots=None):
    played = Played()
    episode = Episode(settings_of(f"scenario={row.scenario}").scenario, row.seed)
    episode.slots = slots or episode.slots
    play(seeded(lambda: configured(row.algorithm), row.seed), episode, played)
    return played.slots


def row_of(algorithm, scenario, at):
    rows = [
        each for each in SHIPPED.rows if (each.algorithm, each.scenario) == (algorithm, scenario)
    ]
    return rows[at % len(rows)]


@pytest.mark.replay
@pytest.mark.parametrize(("at", "algorithm"), list(enumerate(SHIPPED.styles)))
def test_each_algorithm_opens_each_scenario_as_published(at, algorithm):
    for row in (row_of(algorithm, scenario, at) for scenario in SHIPPED.pins):
        cost_s = sum(replayed(row, OPENING_SLOTS)["cost_s"])
        assert cost_s == pytest.approx(row.opening_cost_s, rel=1e-6), STALE


@pytest.mark.replay
@pytest.mark.parametrize(("algorithm", "scenario"), [("jc5a", "dynamic"), ("ils", "hotspots")])
def test_a_whole_episode_is_as_published(algorithm, scenario):
    row = row_of(algorithm, scenario, 0)
    fresh = episode_metrics(replayed(row))
    for metric in ("cost_s", "acd_s", "miss_ratio", "uav_energy_j", "overruns"):
        assert fresh[metric] == pytest.approx(getattr(row, metric), rel=1e-6), STALE


def test_the_config_the_shipped_rows_and_the_figures_agree():
    sweep = expand(Composer(), ["+experiment=leaderboard"])
    assert not sweep.cells
    assert [(row.algorithm, row.scenario, row.seed) for row in SHIPPED.rows] == [
        (name, scenario, seed)
        for name in sweep.settings.published
        for scenario in ("paper", "hotspots", "tight_energy", "dynamic")
        for seed in sweep.settings.seeds
    ], STALE
    drawn = pd.read_csv(ROOT / "figures/leaderboard/leaderboard_episodes.csv")
    assert drawn["cost_s"].tolist() == pytest.approx([row.cost_s for row in SHIPPED.rows]), STALE


@pytest.mark.replay
def test_busy_has_a_suite_of_its_own_with_fresh_rows():
    busy, sweep = read_leaderboard("leaderboard_busy"), expand(Composer(), [BUSY])
    assert (SHIPPED.suite, list(busy.pins)) == ("bb0b2c3d", ["busy"])
    assert list(busy.styles) == list(sweep.settings.published), STALE
    for row in busy.rows[:: len(sweep.settings.seeds)]:
        cost_s = sum(replayed(row, OPENING_SLOTS)["cost_s"])
        assert cost_s == pytest.approx(row.opening_cost_s, rel=1e-6), STALE
    row = next(row for row in busy.rows if row.algorithm == "ppo_priced")
    assert episode_metrics(replayed(row))["cost_s"] == pytest.approx(row.cost_s, rel=1e-6), STALE


@pytest.mark.slow
def test_taking_a_place_on_busy(bench_here):
    code, out, _ = bench_here(BUSY, "add=lc", "debug=true", "out=mine")
    assert (code, "LC (this run): place 8 of 9, shared" in out) == (0, True)
    _, _, err = bench_here(BUSY, "add=lc", "debug=true", "scenario.slots=2", "out=short")
    assert "will not be ranked: scenario.slots is 2, not 600 (busy)" in err


@pytest.mark.parametrize(
    ("words", "refusal"),
    [
        (["+experiment=leaderboard", "scenario.isds=40"], "cannot change the published rows"),
        (["+experiment=leaderboard", "figure=sweep"], "there is none to run"),
        (["algorithm=[]"], "there is none to run"),
    ],
)
def test_with_nothing_to_run(words, refusal):
    with pytest.raises(InputError, match=refusal):
        expand(Composer(), words)


@pytest.fixture
def small_suite(bench_here, monkeypatch):
    """The file of a suite that takes no time. Nothing is drawn."""
    path = Path("published.json").absolute()
    monkeypatch.setattr(leaderboard, "LEADERBOARD_PATH", path)
    Path("conf/experiment").mkdir(parents=True)
    Path("conf/experiment/leaderboard.yaml").write_text(SMALL_SUITE)
    monkeypatch.setattr(published, "Composer", partial(Composer, ["conf"]))
    monkeypatch.setattr(figures, "render_experiment", lambda *_: ({}, {}))
    return path


@pytest.mark.slow
def test_publishing_and_then_taking_a_place(bench_here, small_suite):
    published.publish_leaderboards("leaderboard")
    standings = pd.read_csv("figures/leaderboard/leaderboard_standings.csv")
    assert standings["Algorithm"].tolist() == ["random (control)", "LC"]

    code, out, err = bench_here(*SMALL, "algorithm=lc", "reference=random", "out=mine")
    assert (code, len(list(Path("mine/store").glob("*.json")))) == (0, 4)
    assert out.splitlines()[-1].startswith("LC (this run): place 2 of 3, shared. Cost against")
    assert "Cost vs random" in out
    assert "place 2 of 3, shared" in Path("mine/report.html").read_text()

    code, out, err = bench_here(*SMALL, "algorithm=lc", "scenario.noise_w=1e-13", "out=mine")
    assert "will not be ranked: scenario.noise_w is 1e-13, not 1e-12 (paper, hotspots)" in err
    assert out.splitlines()[-1].startswith("LC: not ranked")
    assert "random" not in out
    assert not Path("mine/tables/leaderboard_standings.csv").exists()

    Path("conf/experiment/leaderboard.yaml").write_text(SMALL_SUITE.replace("7, 8", "7, 8, 9"))
    with pytest.raises(SystemExit, match="not the pinned ones"):
        published.publish_leaderboards("leaderboard")


def test_the_first_formats_open_whole(bench_here, small_suite):
    shutil.copy(DATA / "formats/leaderboard-1/leaderboard.json", small_suite)
    shutil.copytree(DATA / "formats/run-3", "old")
    written = pd.read_csv("old/episodes.csv")
    code, out, _ = bench_here("report", "old")
    assert (code, out.splitlines()[-1][:27]) == (0, "LC (this run): place 2 of 3")
    pd.testing.assert_frame_equal(pd.read_csv("old/episodes.csv")[written.columns], written)
