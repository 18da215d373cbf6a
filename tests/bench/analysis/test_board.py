"""Places among the published rows, on costs that can be followed by hand."""

import math

import numpy as np
import pytest
from scipy import stats

from jc5a.bench.analysis import board_of
from jc5a.bench.config import style_for
from jc5a.bench.figures import draw_experiment
from jc5a.bench.report import board_tables
from jc5a.bench.storage import Leaderboard, Pin, Store, leaderboard, write_leaderboard
from tests.bench.made import experiment_of, store_run
from tests.support import settings_of

SEEDS = 3
PINS = {
    name: Pin(scenario={"hotspots": at}, draws={seed: f"{name}{seed}" for seed in range(SEEDS)})
    for at, name in enumerate(("a", "b"))
}
# Per scenario and seed. `su` is the cheapest, but overruns in b.
COSTS_S = {
    "jc5a": {"a": [1.2, 2.4, 3.6], "b": [12, 24, 36]},
    "ils": {"a": [1, 2, 3], "b": [10, 25, 20]},
    "su": {"a": [2, 4, 6], "b": [1, 1, 1]},
}


@pytest.fixture
def board(tmp_path, monkeypatch):
    """Makes the board of a run in which seed n costs n + 1 times what is given."""
    monkeypatch.setattr(leaderboard, "LEADERBOARD_PATH", tmp_path / "published.json")
    rest = dict.fromkeys(("acd_s", "miss_ratio", "uav_energy_j", "decide_ms", "opening_cost_s"), 1)
    rows = [
        {"algorithm": name, "scenario": scenario, "seed": seed, "cost_s": cost_s, **rest}
        | {"overruns": int((name, scenario) == ("su", "b"))}
        for name, costs_s in COSTS_S.items()
        for scenario in PINS
        for seed, cost_s in enumerate(costs_s[scenario])
    ]

    def make(costs_s, *settings, axes=None, pins=PINS, machine="", edit=None):
        write_leaderboard(
            Leaderboard(
                machine=machine,
                versions={"jc5a": "1", "numpy": "2"},
                commit=None,
                finished="",
                styles={name: style_for(name, settings_of().styles) for name in COSTS_S},
                pins=PINS,
                rows=rows,
            )
        )
        axes = {"scenario": list(pins)} | (axes or {})
        manifest = store_run(tmp_path, costs_s, axes, SEEDS, figure="leaderboard", edit=edit)
        cells = manifest.experiments[0].cells
        cells[:] = [each.model_copy(update={"pin": pins[each.point["scenario"]]}) for each in cells]
        Store(tmp_path).save_manifest(manifest)
        return board_of(experiment_of(tmp_path, *settings))

    return make


def costing(in_a, in_b):
    return lambda scenario: {"a": in_a, "b": in_b}[scenario]


def places(board):
    return [(each.name, each.place) for each in board.shown]


def test_the_place_and_its_paired_interval(board):
    made = board({"Mine": costing(1.1, 10)})
    assert places(made) == [("ils", 1), ("Mine", 2), ("jc5a", 3), ("su", 4)]
    per_seed = (10 + np.array([0, -20, 50])) / 2
    low, high = stats.t.interval(0.95, SEEDS - 1, per_seed.mean(), stats.sem(per_seed))
    assert made.standings[1].above_best == pytest.approx((10, (high - low) / 2, SEEDS))
    ((_, result),) = board_tables.places(made).rows
    assert result == (
        "place 2 of 4. Cost against the best built-in, ILS (not in the paper): "
        "+10 \u00b1 45% (no clear difference)."
    )


def test_overruns_come_after_kept_budgets_and_a_failure_has_no_place(board):
    def edit(record, name, words):
        if name == "Hot":
            return {"slots": record.slots | {"overruns": [0, int(record.seed == 0)]}}
        return {"status": "error"} if (name, record.seed) == ("Flaky", 1) else {}

    made = board({"Flaky": 0.01, "Hot": 0.1, "Slow": 99, "Broken": None}, edit=edit)
    assert places(made)[2:] == [
        ("Slow", 3),
        ("Hot", 4),
        ("su", 5),
        ("Flaky", None),
        ("Broken", None),
    ]
    results = dict(board_tables.places(made).rows)
    assert "overran 2 budgets" in results["Hot"]
    assert "only 4 of 6 episodes" in results["Flaky"]
    labels = [row[0] for row in board_tables.standings(made).rows]
    assert labels[3:6] == ["Hot \u2020", "SU \u2020", "Flaky (4 of 6 episodes)"]
    assert math.isnan(board_tables.by_scenario(made).rows[5][1])
    assert np.isfinite(made.cost_ratios()).sum()[["Hot", "Flaky", "Broken"]].tolist() == [4, 4, 0]


def test_the_profile_in_the_table_and_in_the_figure(board, tmp_path):
    made = board({"Mine": costing(1.02, 8)})
    # In b the least within budget is 8, 16 and 20; in a it is that of ils.
    assert made.cost_ratios()["Mine"].tolist() == pytest.approx([1.02] * 3 + [1, 1, 1.2])
    table = board_tables.profile(made)
    assert table.header[1:] == ["Best", *(f"Within {by}%" for by in (0.1, 1, 3, 10, 30))]
    assert table.rows[0] == pytest.approx(["Mine", *(100 / 6 * np.array([2, 2, 2, 5, 5, 6]))])
    assert made.cost_ratios()["su"].tolist() == [2] * 3 + [math.inf] * 3
    (drawing,) = draw_experiment(experiment_of(tmp_path))
    x, y = drawing.figure.axes[0].lines[0].get_data()
    assert (x[0], x[-3], x[-2]) == pytest.approx((0, 2, 20))
    assert (y[0], y[-3], y[-1]) == pytest.approx((100 / 3, 500 / 6, 100))


def test_a_published_name_or_label_is_told_apart_and_a_tie_is_shared(board):
    made = board({"jc5a": costing(1.2, 12), "Su": 50})
    assert places(made)[1:4] == [("jc5a", 2), ("jc5a (this run)", 2), ("Su", 4)]
    own, published = (made.joined.styles[name] for name in ("jc5a (this run)", "jc5a"))
    assert own.marker != published.marker
    assert [row[0] for row in board_tables.places(made).rows] == [
        "J-C5A (this run)",
        "Su (this run)",
    ]


def test_each_variant_has_a_place(board):
    made = board({"Mine": lambda theta: theta}, axes={"algorithm.theta": [0.1, 99]})
    assert places(made) == [("Mine@0.1", 1), ("ils", 2), ("jc5a", 3), ("Mine@99", 4), ("su", 5)]


@pytest.mark.parametrize(
    ("pins", "reason"),
    [
        ({"a": PINS["a"]}, "the scenario is left out (b)"),
        (PINS | {"b": PINS["b"].model_copy(update={"scenario": {"hotspots": 7}})}, "7, not 1 (b)"),
        (PINS | {"a": Pin(scenario={}, draws=PINS["b"].draws)}, "another NumPy (a)"),
    ],
)
def test_other_episodes_are_not_ranked(board, pins, reason):
    made = board({"Mine": 0.1}, pins=pins)
    assert not made.shown
    assert reason in made.mismatches["Mine"]


def test_a_view_chooses_rows_and_the_reference_but_moves_no_place(board):
    made = board({"Mine": costing(2.4, 24)}, "algorithms=su,jc5a", "reference=jc5a", "labels.su=S")
    table = board_tables.standings(made)
    assert [row[:2] for row in table.rows] == [["J-C5A", 2], ["S \u2020", 4]]
    assert (table.header[2], table.rows[0][2].mean) == ("Cost vs J-C5A (%)", 0)


@pytest.mark.parametrize(("machine", "words"), [("", "alike"), ("Z80", "another")])
def test_times_from_another_machine_are_marked(board, machine, words):
    made = board({"Mine": 0.1}, machine=machine)
    table, narrow = (board_tables.standings(made, narrow) for narrow in (False, True))
    assert [row[-1] for row in narrow.text_rows()] == ["1", *["(1)" if machine else "1"] * 3]
    assert [row[-1] for row in table.rows] == ["yours", *[words] * 3]
    assert ("do not compare" in table.note) == bool(machine)
