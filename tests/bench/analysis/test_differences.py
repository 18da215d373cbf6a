"""Differences from the reference, against values worked out by hand."""

import math

import pandas as pd
import pytest

from jc5a import bench
from jc5a.bench.analysis import percent_above, proven_shares, slices
from jc5a.bench.report.tables import per_point, ranking
from tests.bench.made import experiment_of, store_run


def store(folder, column, values):
    """Give each algorithm these values per slot, one for each seed. A slot has two tasks."""

    def edit(record, name, _):
        return {"slots": record.slots | {column: [values[name][record.seed]] * 2}}

    store_run(folder, dict.fromkeys(values, 1), seeds=len(values["jc5a"]), edit=edit)


def drawn(folder, metric):
    from matplotlib.figure import Figure

    axes = bench.plot_metric(folder, metric, Figure().subplots())
    return axes.containers[1].lines[0].get_xdata()[0], " ".join(axes.get_xlabel().split())


def test_a_lower_negative_value_is_below_the_reference(tmp_path):
    store(tmp_path, "own_score", {"jc5a": [-0.845], "su": [-0.95]})
    mean, label = drawn(tmp_path, "paired_own_score")
    assert mean == pytest.approx(-100 * 0.105 / 0.845)
    assert label == "score above J-C5A, paired (%)"


@pytest.mark.parametrize(("reference", "mean"), [([0, 0, 1], 50), ([1, 1, 1], 50 / 3)])
def test_late_tasks_differ_in_percentage_points_on_every_seed(tmp_path, reference, mean):
    store(tmp_path, "misses", {"jc5a": reference, "su": [0, 2, 2]})
    label = "Late tasks above J-C5A, paired (percentage points)"
    assert drawn(tmp_path, "paired_late") == (pytest.approx(mean), label)
    table = per_point(experiment_of(tmp_path, "metrics=paired_late"))
    assert table["paired_miss_ratio_difference"].tolist() == pytest.approx([0, mean / 100])


@pytest.mark.parametrize(("reference", "mean"), [([0, 2], 3), ([-1, 2], 3.5)])
def test_a_metric_that_is_zero_or_changes_sign_has_absolute_differences(tmp_path, reference, mean):
    store(tmp_path, "own_score", {"jc5a": reference, "su": [3, 5]})
    assert drawn(tmp_path, "paired_own_score") == (mean, "score above J-C5A, paired (absolute)")


def test_a_cost_of_zero_makes_the_whole_column_absolute(tmp_path):
    store(tmp_path, "cost_s", {"jc5a": [0, 2], "su": [3, 5]})
    table = ranking(experiment_of(tmp_path))
    assert table.header[2] == "Cost vs J-C5A (absolute, s per slot)"
    assert table.rows[1][2] == (3, 0, 2)


def test_all_figures_of_a_sweep_use_the_same_unit(tmp_path):
    def edit(record, _, words):
        return {"slots": record.slots | {"own_score": [words["uavs"] - 1] * 2}}

    axes = {"scenario.isds": [2, 3, 4], "scenario.uavs": [1, 2]}
    store_run(tmp_path, {"jc5a": 1}, axes, edit=edit)
    parts = [part for _, part in slices(experiment_of(tmp_path))]
    assert [part.in_percent("own_score") for part in parts] == [False, False]


@pytest.mark.parametrize(
    ("own", "reference", "expected"),
    [([0, 3, 2], [0, 0, 1], [0, 300, 100]), ([0, 0], [0, 0], [0, 0])],
)
def test_a_claim_keeps_the_seeds_whose_reference_is_zero(own, reference, expected):
    assert percent_above(pd.DataFrame(own), pd.DataFrame(reference))[0].tolist() == expected


def test_a_bound_of_zero_leaves_an_infinite_gap(tmp_path):
    def edit(record, *_):
        return {"diagnostics": {"proven_ratio": 0.0, "solver_bound_s": float(record.seed)}}

    store_run(tmp_path, {"exact": 1}, figure="reach", edit=edit)
    assert proven_shares(experiment_of(tmp_path))["open_gap"].tolist() == [math.inf]
