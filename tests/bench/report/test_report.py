"""Statistics, verdicts, tables and stored formats."""

import json
import math
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from jc5a import bench
from jc5a.bench.analysis import Experiment
from jc5a.bench.analysis.statistics import estimate
from jc5a.bench.figures import panels
from jc5a.bench.report.claims import judge, judge_claims
from jc5a.bench.report.formats import Table, latex_text, show
from jc5a.bench.report.tables import _claims, ranking
from jc5a.bench.report.verdicts import as_family, weakest
from jc5a.bench.storage import ExperimentEntry
from tests.support import DATA, TINY, settings_of

NOISE = np.array([-0.01, 0.0, 0.01, 0.005])


def experiment(axis, curves, failed=()):
    """Four seeds around each algorithm's ACD at each point. APR and ASCHR follow from it."""
    rows = [
        {
            "algorithm": name,
            "seed": seed,
            axis: value,
            "point": f"{axis}={value}",
            "status": "error" if (name, value, seed) in failed else "ok",
            "overruns": int(name == "lc"),
            **dict.fromkeys(
                ("cost_s", "acd_s", "aschr", "info_cycles"),
                level * (1 + seed + level * NOISE[seed]),
            ),
            "apr_hz": 1 / level / (1 + seed + level * NOISE[seed]),
        }
        for name, curve in curves.items()
        for value, level in curve.items()
        for seed in range(4)
    ]
    entry = ExperimentEntry(name="made", figure="sweep", axes=(axis,), assumed={}, cells=[])
    return Experiment(
        entry, (axis,), pd.DataFrame(rows), {}, settings_of().styles, settings_of().roles
    )


def verdicts(made):
    return {claim.text: claim.verdict for claim in judge_claims(made)}


def test_the_interval_is_students():
    assert estimate([1, 2, 3, 4, math.nan]) == pytest.approx(
        (2.5, 3.182446 * 1.290994 / 2, 4), rel=1e-6
    )


def test_one_seed_gives_no_interval_and_no_verdict():
    assert math.isnan(estimate([3.0]).half_width)
    assert show(estimate([3.0])) == "3"
    assert judge("", pd.DataFrame({"a": [50.0]})).verdict == "undecided"


def test_a_reversal_at_one_point_fails_a_claim_for_all():
    assert judge("", pd.DataFrame({"a": 9 + NOISE, "b": 1 + NOISE})).verdict == "holds"
    assert judge("", pd.DataFrame({"a": 9 + NOISE, "b": -1 + NOISE})).verdict == "fails"
    assert judge("", pd.DataFrame({"a": NOISE, "b": 0 * NOISE})).verdict == "undecided"


def test_verdicts_are_corrected_for_all_tests_of_a_table():
    effects = pd.DataFrame({"a": [-1.0, -1.2, -0.7, -1.4]})
    allowed = int(0.05 / stats.ttest_1samp(effects["a"], 0).pvalue)
    claim = judge("", effects)
    assert {each.verdict for each in as_family([claim] * allowed)} == {"fails"}
    assert {each.verdict for each in as_family([claim] * (allowed + 1))} == {"undecided"}
    (several,) = as_family([weakest([claim] * (allowed + 1))])
    assert (several.verdict, several.effect) == ("undecided", claim.effect)
    # Each of ACD, APR and "LC is worst" has a test at both points, and one of their mean.
    made = experiment("isds", {"jc5a": {2: 1, 8: 1}, "lc": {2: 3, 8: 3}})
    assert "the 9 tests" in _claims(made).note


def test_claims_follow_the_data():
    curves = {
        "jc5a": {2: 1.1, 8: 1},
        "su": {2: 0.9, 8: 0.95},
        "ao": {2: 5, 8: 2},
        "lc": {2: 3, 8: 3},
    }
    assert (
        verdicts(experiment("uav_cache", curves)).items()
        >= {
            "J-C5A has a lower ACD than AO": "holds",
            "J-C5A has a lower ACD than SU": "fails",
            "J-C5A has a higher APR than AO": "holds",
            "J-C5A is moderate in ASCHR": "holds",
            "LC \u2020 has the worst ACD": "fails",
            "A larger cache lowers ACD for J-C5A": "holds",
            "A larger cache raises APR for SU": "fails",
            "A larger cache lowers ASCHR for AO": "holds",
            "AO is the most sensitive to cache size": "holds",
        }.items()
    )
    weights = experiment("algorithm.placement.proximal_weight", {"jc5a": {0: 1, 0.1: 2, 1: 3}})
    assert list(verdicts(weights).values()) == ["holds", "fails"]


def test_pairing_sees_what_the_spread_of_seeds_hides():
    table = ranking(experiment("isds", {"jc5a": {10: 1.0}, "ils": {10: 0.99}}))
    name, cost, difference, wins = table.rows[0][:4]
    assert (name, wins) == ("ILS (not in the paper)", "4 of 4")
    assert cost.half_width > 1
    assert difference.mean == pytest.approx(-1, abs=0.01)
    assert difference.half_width < 0.05


def test_a_failed_seed_leaves_a_hole():
    made = experiment("isds", {"jc5a": {10: 1, 20: 2}}, failed=[("jc5a", 20, 3)])
    mean, _ = panels.estimates(made, panels.metric_panel("", "", "acd_s"), "jc5a")
    assert np.isnan(mean).tolist() == [False, True]


def test_text_stays_text_in_tables():
    assert (
        latex_text("<b>a_b & 50%$ é日") == r"\textless{}b\textgreater{}a\_b \& 50\%\$ \'{e}[U+65E5]"
    )
    table = Table("", "", "", ["name", "value"], [["=1+1", -2.0], ["@x", 1.0]])
    assert table.to_csv() == "name,value\n'=1+1,-2.0\n'@x,1.0\n"


def test_a_sweep_over_any_keys_gets_its_figures(bench_here):
    words = (
        "algorithm=lc",
        "scenario=paper,tight_energy",
        "scenario.task_mbit=[1,2],[20,30]",
        "+algorithm.label==1+1",
    )
    assert bench_here(*words, *TINY, "seeds=1", "out=out")[0] == 0
    assert len(list(Path("out").glob("*_acd.pdf"))) == 2
    assert set(pd.read_csv("out/episodes.csv")["label"]) == {"'=1+1"}
    assert "=1+1 \u2020" in Path("out/report.html").read_text()
    assert "\u00b1" not in Path("out/report.html").read_text()
    bench_here("algorithm=lc", *TINY, "scenario.task_probability=0", "out=out")
    assert [path.name for path in Path("out").glob("*.pdf")] == ["run.pdf"]
    assert bench.load("out")[["cost_s", "acd_s"]].fillna(-1).to_numpy().tolist() == [[0, -1]] * 2


@pytest.mark.parametrize(("sample", "failure"), [("run-1", "error"), ("run-2", "broken_rule")])
def test_a_run_of_each_format_opens_whole(bench_here, sample, failure):
    shutil.copytree(DATA / "formats" / sample, "old")
    written = pd.read_csv("old/episodes.csv")
    assert bench_here("report", "old")[0] == 0
    pd.testing.assert_frame_equal(pd.read_csv("old/episodes.csv")[written.columns], written)
    assert set(written["status"]) == {"ok", failure}
    assert "replay-data" in Path("old/report.html").read_text()


@pytest.mark.parametrize("pattern", ["run.json", "store/*.json"])
def test_a_newer_format_is_refused(bench_here, pattern):
    shutil.copytree(DATA / "formats" / "run-1", "new")
    path = next(Path("new").glob(pattern))
    stored = json.loads(path.read_text())
    path.write_text(json.dumps(stored | {"format": stored["format"].replace("/1", "/9")}))
    code, _, err = bench_here("report", "new")
    assert code == 2
    assert "upgrade jc5a" in err
