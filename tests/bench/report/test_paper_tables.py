"""The tables that go into a paper, their labels, and the tests of significance."""

import math

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from scipy import stats

from jc5a import bench
from jc5a.bench.analysis import Estimate, estimate, holm, load_results, seeds_needed, wrap
from jc5a.bench.report import experiment_tables, print_results
from jc5a.bench.report.formats import latex_text, show
from jc5a.bench.storage import Store
from jc5a.envs import InputError
from tests.bench.made import experiment_of, store_run

ISDS = {"scenario.isds": [20, 10]}


def table_of(folder, name, *settings):
    tables = experiment_tables(experiment_of(folder, *settings))
    return next(each for each in tables if each.name == name)


def store_noisy(folder, seeds):
    noise = np.random.default_rng(0)

    def edit(record, name, words):
        cost_s = record.slots["cost_s"][0] * noise.normal(1, 0.02)
        return {"slots": record.slots | {"cost_s": [cost_s] * 2}}

    store_run(folder, {"jc5a": 1.005, "su": 1.1, "ils": 0.9, "Mine": 1}, ISDS, seeds, edit=edit)


def test_significance_agrees_with_scipy(tmp_path):
    store_noisy(tmp_path, seeds=8)
    table = bench.load_table(tmp_path, "significance")
    costs_s = bench.load(tmp_path).pivot(index="seed", columns=["algorithm", "isds"])["cost_s"]
    for row, rival in zip(table.to_dict("records"), ("jc5a", "su", "ils"), strict=True):
        own_s, other_s = costs_s["Mine"].mean(axis=1), costs_s[rival].mean(axis=1)
        expected = stats.ttest_rel(own_s, other_s)
        assert row["In %"] == pytest.approx(100 * (own_s.mean() / other_s.mean() - 1))
        mean, half_width = row["Difference"], row["Difference, 95% half-width"]
        assert (mean - half_width, mean + half_width) == pytest.approx(
            expected.confidence_interval()
        )
        assert row["p"] == pytest.approx(expected.pvalue, rel=1e-9, abs=0)
    assert sorted(table["Holm's p"] / table["p"]) == pytest.approx([1, 2, 3])
    assert table["Verdict"][0].startswith("not significant")
    assert table["Verdict"][1:].tolist() == ["significantly lower", "significantly higher"]


def test_swapping_two_algorithms_whose_curves_cross_reverses_the_verdict(tmp_path):
    # Each is several times as high as the other at one point.
    costs_s = {"jc5a": lambda isds: {10: 1, 20: 30}[isds], "su": lambda isds: {10: 4, 20: 10}[isds]}
    store_run(tmp_path, costs_s, ISDS, seeds=6)
    first, second = (bench.load_table(tmp_path, "significance", test=it).iloc[0] for it in costs_s)
    assert (first["Difference"], second["Difference"]) == pytest.approx((8.5 * 3.5, -8.5 * 3.5))
    assert first["p"] == pytest.approx(second["p"])
    assert (first["Verdict"], second["Verdict"]) == ("significantly higher", "significantly lower")


def test_a_rival_whose_episodes_all_failed_is_not_counted_as_a_test(tmp_path):
    store_run(tmp_path, {"jc5a": 1.1, "su": None, "ils": 0.9, "Mine": 1}, ISDS, seeds=5)
    table = table_of(tmp_path, "significance")
    assert len(table.rows) == 3
    assert "corrected for the 2 tests" in table.note
    assert table.rows[1][-1] == "no seed has both values"


def test_holms_correction_by_hand():
    assert holm([0.04, math.nan, 0.01, 0.03, 0.005]) == pytest.approx(
        [0.06, math.nan, 0.03, 0.06, 0.02], nan_ok=True
    )
    assert holm([0.7, 0.6]) == [1, 1]


def test_the_seeds_needed_give_a_power_of_80_per_cent():
    values = [-1.0, 0.5, 2.0, 1.5, -0.5]
    seeds = seeds_needed(estimate(values), comparisons=3)
    shift = np.mean(values) / np.std(values, ddof=1) * seeds**0.5
    power = stats.nct.sf(stats.t.isf(0.05 / 2 / 3, seeds - 1), seeds - 1, shift)
    assert power == pytest.approx(0.8, abs=0.015)


@pytest.mark.parametrize("seeds", [1, 4])
def test_the_terminal_says_when_seeds_are_too_few_and_when_it_averages(capsys, tmp_path, seeds):
    store_noisy(tmp_path / "run", seeds)
    print_results(load_results(Store(tmp_path / "run")))
    out = capsys.readouterr().out
    assert out.count("too few seeds to tell") == 3
    assert "averages over the 2 points of the sweep of isds" in out


def test_a_built_in_algorithm_is_tested_on_request(tmp_path):
    store_run(tmp_path, {"jc5a": 1, "su": 1}, seeds=5)
    with pytest.raises(InputError, match="name an algorithm in test"):
        bench.load_table(tmp_path, "significance")
    table = bench.load_table(tmp_path, "significance", test="su")
    assert table[["Rival", "p", "Verdict"]].to_numpy().tolist() == [
        ["J-C5A", 1, "equal on every seed"]
    ]


def test_the_sweep_table_has_the_best_of_each_column_in_bold(tmp_path):
    costs_s = {"jc5a": lambda isds: isds, "su": 16, "Mine": lambda isds: 10 if isds == 10 else None}
    store_run(tmp_path, costs_s, ISDS)
    table = table_of(tmp_path, "sweep_cost", "metrics=cost", "bars=none")
    assert (table.spanner, table.header) == ("Number of ISDs", ["Algorithm", "10", "20"])
    assert table.text_rows() == [
        ["J-C5A", "15.0", "30.0"],
        ["SU", "24.0", "24.0"],
        ["Mine", "15.0", "\u2013"],
    ]
    assert table.bold == {(0, 1), (2, 1), (1, 2)}
    assert r"{SU} & {24.0} & \textbf{\boldmath 24.0} \\" in table.to_latex()
    assert table_of(tmp_path, "sweep_cost", "metrics=cost", "best=highest").bold == {(1, 1), (0, 2)}
    assert table_of(tmp_path, "sweep_apr", "metrics=apr").bold == table.bold
    assert bench.load_table(tmp_path, "sweep")["10"].tolist() == [15, 24, 15]


def test_best_applies_only_to_own_metrics_if_there_are_any(tmp_path):
    def edit(record, name, words):
        return {"slots": record.slots | {"own_score": record.slots["cost_s"]}}

    store_run(tmp_path, {"jc5a": 1, "su": 2}, ISDS, edit=edit)
    settings = ("metrics=cost,own_score", "best=highest")
    assert table_of(tmp_path, "sweep_cost", *settings).bold == {(0, 1), (0, 2)}
    assert table_of(tmp_path, "sweep_own_score", *settings).bold == {(1, 1), (1, 2)}


def test_the_tables_of_a_sweep_over_two_keys_say_which_points_they_mean(tmp_path):
    axes = {"scenario.isds": [4, 6, 8], "scenario.association": ["fixed", "nearest"]}
    store_run(tmp_path, {"jc5a": 1, "su": 2}, axes)
    tables = {
        each.name: each for each in experiment_tables(experiment_of(tmp_path, "metrics=cost"))
    }
    assert {"sweep_cost_0_association=fixed", "sweep_cost_1_association=nearest"} <= {*tables}
    assert any("at 4, 6, 8" in row[-1] for row in tables["claims"].rows)


def test_the_user_chooses_the_columns_of_the_ranking(tmp_path):
    store_run(tmp_path, {"jc5a": 2, "su": 1})
    table = table_of(tmp_path, "ranking", "columns=wins,paired_acd,decide_ms")
    assert table.header == ["Algorithm", "Seeds won", "ACD vs J-C5A (%)", "Decision time (ms)"]
    assert table.text_rows() == [
        ["SU", "2 of 2", "\u221250.00 \u00b1 0.00", "1.000 \u00b1 0.000"],
        ["J-C5A", "", "0", "1.000 \u00b1 0.000"],
    ]
    with pytest.raises(InputError, match=r"columns: .* 'wins'"):
        experiment_of(tmp_path, "columns=win")


def test_numbers_have_true_minus_signs_and_text_keeps_its_hyphens():
    assert show(Estimate(-1.234, 0.11, 3)) == "\u22121.23 \u00b1 0.11"
    assert show("J-C5A") == "J-C5A"


def test_greek_letters_are_converted_and_mathematics_is_a_choice():
    assert latex_text("(\u03b1\u22641)") == r"({\ensuremath{\alpha}}{\ensuremath{\leq}}1)"
    assert latex_text(r"$x_1$") == r"\$x\_1\$"
    assert latex_text(r"a_b \$5 $\theta_1$", math=True) == r"a\_b \$5 $\theta_1$"
    assert wrap("aaaa $x - y$ b", 6) == "aaaa\n$x - y$\nb"


@pytest.mark.parametrize("math", [False, True])
def test_a_label_is_mathematics_in_figures_only_on_request(tmp_path, math):
    store_run(tmp_path, {"jc5a": 1, "su": 2}, ISDS)
    keys = {"labels": {"jc5a": "$x_1$"}, "math": math}
    with mpl.rc_context({"text.usetex": True}):
        axes = bench.plot_bars(tmp_path, "paired_cost", Figure().subplots(), **keys)
    for text in (axes.get_legend().texts[0], axes.yaxis.label):
        assert "$x_1$" in text.get_text()
        assert (text.get_parse_math(), text.get_usetex()) == (math, False)


@pytest.mark.parametrize(
    ("label", "message"),
    [
        ("$x", "no partner"),
        ("$$", "nothing between"),
        (r"$\frac{1}$", "not valid mathematics: .*frac"),
        (r"$x^{2$", "not valid mathematics"),
        (r"$\input{other}$", r"cannot use \\input"),
        (r"$\text{\write18{x}}$", r"cannot use \\write"),
        (r"$\text{^^5cinput other}$", r"cannot use \^\^"),
        (r"$\csname input\endcsname$", r"cannot use \\csname"),
        (r"$\text{50%}$", "cannot use %"),
        (r"$\text{{a}$", "not valid mathematics"),
    ],
)
def test_bad_mathematics_is_refused(tmp_path, label, message):
    store_run(tmp_path, {"lc": 1})
    with pytest.raises(InputError, match=message):
        experiment_of(tmp_path, "math=true", f"labels.lc={label}")
    assert experiment_of(tmp_path, f"labels.lc={label}").styles["lc"].label == label
