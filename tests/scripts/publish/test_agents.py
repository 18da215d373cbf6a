"""Publishing the agents' scores."""

import pandas as pd
import pytest

from jc5a.bench.storage import read_leaderboard
from scripts.publish import agents


def test_new_rows_replace_only_the_rows_with_their_key(tmp_path):
    path = tmp_path / "rows.csv"
    agents.replace_rows(path, pd.DataFrame({"name": ["b", "b", "c"], "x": [1, 2, 3]}), "name")
    agents.replace_rows(path, pd.DataFrame({"name": ["b", "a"], "x": [4, 5]}), "name")
    assert pd.read_csv(path).to_numpy().tolist() == [["a", 5], ["b", 4], ["c", 3]]


def test_a_new_training_seed_keeps_the_rows_of_the_other_seeds(tmp_path):
    path, columns = tmp_path / "rows.csv", ["name", "seed", "x"]
    for rows in ([["a", 0, 1], ["a", 1, 2], ["b", 1, 3]], [["a", 1, 4]]):
        agents.replace_rows(path, pd.DataFrame(rows, columns=columns), "name", "seed")
    assert pd.read_csv(path).to_numpy().tolist() == [["a", 0, 1], ["a", 1, 4], ["b", 1, 3]]


def test_an_agent_is_compared_with_its_control_seed_by_seed(tmp_path, monkeypatch):
    monkeypatch.setattr(agents, "_CONTROLS", {"ppo_priced": "priced"})
    agents.collect_controls(tmp_path)
    (row,) = pd.read_csv(tmp_path / "controls.csv").to_dict("records")
    rows = read_leaderboard("leaderboard_busy").rows
    own, rule = ([it.cost_s for it in rows if it.algorithm == row[key]] for key in [*row][:2])
    percent = [100 * (mine / theirs - 1) for mine, theirs in zip(own, rule, strict=True)]
    assert row["cost_vs_control_percent"] == pytest.approx(sum(percent) / 8, rel=1e-3)


@pytest.mark.slow
def test_plain_ppo_is_trained_and_scored(tmp_path, monkeypatch):
    pytest.importorskip("stable_baselines3")
    from scripts.publish import flat_ppo

    monkeypatch.chdir(tmp_path)
    row = flat_ppo.score(0, 0, ("seeds=2", "scenario.slots=2", "debug=true"))
    assert row["cost_vs_jc5a_percent"] > 100
