"""What an episode keeps of the extended model."""

import math
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from jc5a import bench
from jc5a.algorithms import AllLocal
from jc5a.bench.run.worker import recording
from jc5a.bench.run.worker.episode_loop import Played, play
from jc5a.bench.storage import Store, episode_metrics
from jc5a.envs import Episode, Scenario, next_caches
from tests.support import DATA

EXTENDED = {"association": "free", "altitude_range_m": (100, 300), "mobility": "gauss_markov"}


class Scripted(AllLocal):
    """UAV 0 climbs 10 m a slot, and ISD 0 uploads to, and runs on, a UAV that is not its home."""

    def decide(self, slot):
        local = super().decide(slot)
        sites, shares, homes = local.sites.copy(), np.ones_like(local.shares), slot.isds.home.copy()
        sites[0] = homes[0] = 1 - homes[0]
        return replace(
            local,
            sites=sites,
            shares=shares,
            caches=next_caches(slot, sites),
            homes=homes,
            uav_altitude_m=slot.altitudes() + np.array([10, 0]),
        )


def played_by(algorithm, **keys):
    episode, played = Episode(Scenario(isds=5, uavs=2, slots=3, **keys), 0), Played()
    first = episode.slot
    play(algorithm, episode, played)
    return episode_metrics(played.slots), played.details(first), episode.slot


def test_the_columns_and_the_replay():
    row, details, last = played_by(
        Scripted(), **EXTENDED, uav_mean_budget_j=500, uav_energy_weight=2
    )
    assert (row["mean_altitude_m"], row["highest_altitude_m"]) == (110, 130)
    assert (row["rehomed_ratio"], row["home_uav_ratio"], row["other_uav_ratio"]) == (0.2, 0.2, 0)
    assert row["energy_cost_s"] == pytest.approx(2 * row["uav_energy_j"])
    assert row["battery_left_j"] == last.uavs.battery_j.min()
    assert row["battery_left_j"] == pytest.approx(3 * (500 - 168.49 - 200), abs=4)
    replay, climb_m = details["replay"], [[100, 100], [110, 100], [120, 100], [130, 100]]
    assert replay.uav_altitude_m == details["uav_altitude_m"].unpack().tolist() == climb_m
    assert replay.sites == ["10000"] * 3
    assert replay.isd_path_m[0] == replay.isd_xy_m != replay.isd_path_m[2]
    assert np.shape(replay.homes) == (3, 5)


def test_nothing_varies_in_the_papers_scenario():
    row, details, _ = played_by(AllLocal())
    replay = details["replay"]
    assert (replay.isd_path_m, replay.uav_altitude_m, replay.homes) == (None, None, None)
    assert (row["energy_cost_s"], row["rehomed_ratio"], row["mean_altitude_m"]) == (0, 0, 100)
    assert math.isnan(row["battery_left_j"])


def test_a_large_moving_system_has_a_shorter_replay(monkeypatch):
    monkeypatch.setattr(recording, "MAX_REPLAY_POINTS", 10)
    replay = played_by(Scripted(), **EXTENDED)[1]["replay"]
    assert [len(each) for each in (replay.sites, replay.isd_path_m, replay.homes)] == [2, 2, 2]
    assert len(replay.uav_xy_m) == len(replay.uav_altitude_m) == 3
    assert len(played_by(AllLocal())[1]["replay"].sites) == 3


def test_format_4_holds_what_the_worker_read():
    sample = DATA / "formats" / "episode-4"
    row = bench.load(sample).iloc[0]
    provenance = Store(sample).load(row["key"]).provenance
    assert row["cost_s"] == pytest.approx(pd.read_csv(sample / "episodes.csv")["cost_s"][0])
    assert {"file:mine.py", "variable:THETA"} < provenance.observed.keys()
    assert "starts another process" in provenance.doubts[0]


def test_format_3_gives_its_table():
    sample = DATA / "formats" / "episode-3"
    row, store = bench.load(sample).iloc[0], Store(sample)
    altitude_m = store.load(row["key"]).uav_altitude_m.unpack()[1:]
    assert row["mean_altitude_m"] == pytest.approx(altitude_m.mean())
    assert row["highest_altitude_m"] == pytest.approx(altitude_m.max()) != 100
    assert store.load_manifest().experiments[0].assumed["line_of_sight"]["p1"] == 9.61
    written = pd.read_csv(sample / "episodes.csv")
    numbers = written.drop(columns="reason").select_dtypes("number").iloc[0]
    assert row[numbers.index].tolist() == pytest.approx(numbers.tolist(), nan_ok=True)
    assert bench.load_slots(sample)["own_fairness"].isna().any()
    assert "mean_altitude_m" not in bench.load(DATA / "formats" / "run-2")
