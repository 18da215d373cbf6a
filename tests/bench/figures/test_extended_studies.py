"""The figures and tables of the extended model and of proofs, read back."""

import numpy as np
import pytest
from scipy.stats import binomtest

from jc5a import bench
from jc5a.bench.analysis import load_results
from jc5a.bench.figures import draw_experiment
from jc5a.bench.report.tables import experiment_tables, per_point
from jc5a.bench.storage import PackedArray, Store
from jc5a.envs import InputError
from tests.bench.made import experiment_of, store_run


def first_figure(folder, *settings):
    return next(draw_experiment(experiment_of(folder, *settings))).figure


def lines(axes):
    return {each.get_label(): each.lines[0].get_xydata() for each in axes.containers}


def tables(folder):
    return {table.name: table for table in experiment_tables(experiment_of(folder))}


def test_altitudes_and_homes_stand_beside_the_map(tmp_path):
    def edit(record, name, _):
        changes = {"isd_path_m": [[(2, 2), (5, 5)], [(2, 3), (7, 5)]], "homes": [[0, 0]] * 2}
        return (
            {
                "replay": record.replay.model_copy(update=changes | {"sites": ["10", "01"]}),
                "uav_altitude_m": PackedArray.pack([[100], [110], [105]]),
            }
            if name == "jc5a"
            else {}
        )

    store_run(tmp_path, {"jc5a": 1, "lc": 2}, seeds=1, figure="trajectory", edit=edit)
    ground, altitudes, homes, *older = first_figure(tmp_path).axes
    drawn = {each.get_label(): each for each in ground.collections}
    assert drawn["ISD"].get_offsets().tolist() == [[2, 3], [7, 5]]
    assert drawn["ISD path"].get_segments()[1].tolist() == [[5, 5], [7, 5]]
    assert np.array(drawn["last uploads"].get_segments()).tolist() == [[[7, 5], [6, 8]]]
    assert altitudes.lines[0].get_ydata().tolist() == [100, 110, 105]
    assert homes.lines[0].get_ydata().tolist() == [2, 2]
    assert [len(axes.lines) for axes in older] == [1, 0, 0]
    assert len(first_figure(tmp_path, "algorithms=lc").axes) == 1
    assert bench.load_paths(tmp_path)["z_m"].fillna(0).tolist() == [100, 110, 105, 0, 0, 0]


def test_a_front_follows_the_price_and_is_paired_with_no_price(tmp_path):
    costs_s = {"jc5a": lambda uav_energy_weight: 4 - uav_energy_weight, "su": 6}
    store_run(tmp_path, costs_s, {"scenario.uav_energy_weight": [2, 0, 1]}, seeds=1, figure="front")
    plain, paired, *_ = first_figure(tmp_path).axes
    assert lines(plain)["J-C5A"] == pytest.approx(np.array([[0.4, 2], [0.3, 1.5], [0.2, 1]]))
    assert lines(paired)["J-C5A"][:, 1].tolist() == [0, -25, -50]
    assert lines(paired)["SU"][:, 1].tolist() == [50, 50, 50]


def test_a_dynamic_sweep_of_a_setting_has_it_as_x_and_level_flight_as_reference(tmp_path):
    costs_s = {"jc5a": 9, "jc5a_2d": 10, "lyapunov": lambda v: 8e5 / v}
    store_run(tmp_path, costs_s, {"algorithm.pacing.v": [1e5, 2e6]}, seeds=1, figure="dynamic")
    paired = first_figure(tmp_path).axes[1]
    assert lines(paired)["Lyapunov"].tolist() == [[1e5, -20], [2e6, -96]]
    assert lines(paired)["J-C5A"].tolist() == [[1e5, -10], [2e6, -10]]
    assert [label.get_text() for label in paired.get_xticklabels()] == ["1e5", "2e6"]
    assert tables(tmp_path)["ranking"].rows[0][0] == "Lyapunov (v=2e6)"


def test_optimal_placement_shows_what_is_left(tmp_path):
    def edit(_, name, __):
        return {"diagnostics": {"proven_ratio": 0.75}} if name != "jc5a" else {}

    costs_s, axes = {"jc5a": lambda isds: 100 + isds, "optimal": 100}, {"scenario.isds": [1, 3]}
    store_run(tmp_path, costs_s, axes, edit=edit)
    left, figure = tables(tmp_path)["left"], first_figure(tmp_path)
    assert left.text_rows()[1] == ["J-C5A", "2.000 \u00b1 0.000", "1", "3"]
    assert "75% of the slots" in left.note
    assert lines(figure.axes[-1])["J-C5A"].tolist() == [[1, 1], [3, 3]]
    assert "only at the positions that it chose" in figure.texts[0].get_text().replace("\n", " ")
    assert per_point(experiment_of(tmp_path))["paired_optimal_percent"].tolist() == [1, 3, 0, 0]
    store_run(tmp_path / "without", {"jc5a": 2, "exact": 1}, axes, edit=edit)
    assert "left" not in tables(tmp_path / "without")
    with pytest.raises(InputError, match="needs the algorithm 'optimal'"):
        first_figure(tmp_path / "without", "metrics=paired_optimal")


def test_reach_counts_proofs_and_takes_the_time_limit_as_a_result(tmp_path):
    def edit(record, _, words):
        proven = words["isds"] == 10 or record.seed < {"fixed": 8, "free": 2}[words["association"]]
        bound_s = record.slots["cost_s"][0] / 1.02
        return {
            "diagnostics": {"proven_ratio": float(proven), "solver_bound_s": bound_s},
            "solver_warnings": [] if proven else ["exact: not proven optimal (time limit)"],
        }

    axes = {"scenario.association": ["fixed", "free"], "scenario.isds": [10, 30]}
    axes["scenario.uavs"] = [4]
    store_run(tmp_path, {"exact": 1}, axes, seeds=8, figure="reach", edit=edit)
    found = tables(tmp_path)
    limits = [100 * end for end in binomtest(2, 8).proportion_ci()]
    assert found["reach"].rows[3][:4] == ["exact, association=free, uavs=4", 30, 4, "2 of 8"]
    assert found["reach"].rows[3][4:] == pytest.approx([25, *limits, 1, 2])
    assert [row[1] for row in found["claims"].rows] == ["holds", "undecided"]
    shares = [
        each.lines[0].get_ydata().tolist() for each in first_figure(tmp_path).axes[0].containers
    ]
    assert shares == [[100, 100], [100, 25]]
    assert load_results(Store(tmp_path)).solver_warnings() == []
    store_run(tmp_path, {"exact": 1}, axes, seeds=3, edit=edit)
    assert len(load_results(Store(tmp_path)).solver_warnings()) == 1


def test_a_users_metric_and_the_extended_ones_are_drawn_and_tabled(tmp_path):
    def edit(record, *_):
        more = {"own_fairness": [0.25, 0.75], "battery_left_j": [9, 4], "rehomed_tasks": [0, 1]}
        level = {"mean_altitude_m": [100, 100], "highest_altitude_m": [100, 100]}
        return {"slots": record.slots | more | level | {"energy_cost_s": [0, 0]}}

    store_run(tmp_path, {"lc": 1}, {"scenario.isds": [1, 2]}, seeds=1, edit=edit)
    found, axes = tables(tmp_path), first_figure(tmp_path, "metrics=own_fairness").axes[0]
    assert (axes.get_ylabel(), lines(axes)["LC"][:, 1].tolist()) == ("fairness", [0.5, 0.5])
    assert (found["ranking"].header[-2], found["ranking"].rows[0][-2].mean) == ("fairness", 0.5)
    assert per_point(experiment_of(tmp_path))["own_fairness"].tolist() == [0.5, 0.5]
    assert found["wider"].text_rows() == [["LC", "25", "4"]]
