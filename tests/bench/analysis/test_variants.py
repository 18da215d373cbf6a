"""An algorithm's variants are rows of their own, and the reference can be chosen."""

import pytest

from jc5a.bench.report.claims import judge_claims
from jc5a.bench.report.tables import per_point, ranking
from jc5a.envs import InputError
from tests.bench.made import experiment_of, store_run

COSTS_S = {"jc5a": lambda isds: isds, "lc": 40, "Mine": lambda theta, isds: theta * isds}
AXES = {"algorithm.theta": [0.5, 1, 2], "scenario.isds": [10, 20]}


def against_reference(experiment):
    return {row[0]: round(row[2].mean, 6) for row in ranking(experiment).rows}


def test_each_variant_is_a_row_and_other_algorithms_are_one(tmp_path):
    store_run(tmp_path, COSTS_S, AXES)
    made = experiment_of(tmp_path)
    assert made.axes == ("isds",)
    assert against_reference(made) == {
        "Mine (theta=0.5)": -50,
        "J-C5A": 0,
        "Mine (theta=1)": 0,
        "Mine (theta=2)": 100,
        "LC": 200,
    }
    assert {row[-1] for row in ranking(made).rows} == {"4 of 4"}
    assert ranking(made).rows[-1][-2] == 100 * 40 * 1.5  # LC's energy, over seeds 0 and 1.
    table = per_point(made).query("isds == 10").fillna({"algorithm.theta": -1})
    assert table[["algorithm", "algorithm.theta", "cost_s"]].to_numpy().tolist() == [
        ["jc5a", -1, 15],
        ["lc", -1, 60],
        ["Mine", 0.5, 7.5],
        ["Mine", 1, 15],
        ["Mine", 2, 30],
    ]
    assert made.episodes.groupby(["algorithm", "algorithm.theta"]).size().tolist() == [4] * 9


def test_a_group_and_a_key_that_only_some_have(tmp_path):
    costs_s = {"jc5a": lambda eviction: len(eviction), "Mine": lambda k: k, "lc": 9}
    store_run(tmp_path, costs_s, {"algorithm/eviction": ["lru", "demand"], "algorithm.k": [1, 2]})
    names = ["jc5a@lru", "jc5a@demand", "Mine@1", "Mine@2", "lc"]
    assert experiment_of(tmp_path).algorithms == names
    assert experiment_of(tmp_path, "algorithms=lc,Mine").algorithms == ["lc", "Mine@1", "Mine@2"]


def test_claims_compare_like_with_like(tmp_path):
    costs_s = {"jc5a": lambda rounds: rounds, "su": lambda rounds: 2, "Mine": lambda k: k}
    store_run(tmp_path, costs_s, {"algorithm.rounds": [1, 4], "algorithm.k": [1, 2]})
    found = [(c.text, c.verdict) for c in judge_claims(experiment_of(tmp_path)) if "ACD" in c.text]
    assert found == [
        ("J-C5A (rounds=1) has a lower ACD than SU (rounds=1)", "holds"),
        ("J-C5A (rounds=4) has a lower ACD than SU (rounds=4)", "fails"),
    ]


def test_the_reference_moves_the_differences_and_not_the_claims(tmp_path):
    store_run(tmp_path, {"jc5a": 1, "su": 2, "Mine": 4}, reference="Mine")
    assert against_reference(experiment_of(tmp_path)) == {"J-C5A": -75, "SU": -50, "Mine": 0}
    shaped = experiment_of(tmp_path, "reference=su", "algorithms=mine.Mine")
    assert against_reference(shaped) == {"Mine": 100}
    assert judge_claims(shaped)[0][:2] == ("J-C5A has a lower ACD than SU", "holds")


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ("algoritms=lc", "did you mean 'algorithms'"),
        ("algorithms=lc,jc5", "did you mean 'jc5a'"),
        ("labels.Mien=x", "did you mean 'Mine'"),
        ("styles.lc.color=#000000", "did you mean 'colour'"),
        ("styles.lc.marker=$x$", "styles.lc.marker"),
        ("reference=Mine@3", "did you mean 'Mine@"),
        ("metrics=cots_s", "did you mean 'cost_s'"),
        ("x=uavs", "choose from algorithm.theta, isds"),
        ("bars=range", "'minmax'"),
        ("labels=x", "labels.NAME=TEXT"),
        ("lc", "key=value"),
    ],
)
def test_unknown_keys_and_names_are_refused(tmp_path, setting, message):
    store_run(tmp_path, COSTS_S, AXES, seeds=1)
    with pytest.raises(InputError, match=message):
        experiment_of(tmp_path, setting)
