"""What the panels show, read back from Matplotlib's objects."""

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

from jc5a import bench
from jc5a.bench.config import Style, style_for, told_apart
from jc5a.bench.figures import draw_experiment
from jc5a.bench.figures.labels import SCENARIO_LABELS, axis_label
from jc5a.bench.figures.layout import new_figure
from jc5a.bench.figures.scales import signed_log_axis
from jc5a.bench.figures.style import house_style
from jc5a.envs import InputError, Scenario
from tests.bench.made import experiment_of, store_run
from tests.support import settings_of

ISDS = {"scenario.isds": [10, 20]}


def drawings(folder, *settings):
    experiment = experiment_of(folder, *settings)
    with house_style(experiment.view.style, experiment.view.math):
        figures = {each.suffix: each.figure for each in draw_experiment(experiment)}
        for figure in figures.values():
            figure.draw_without_rendering()
            assert all(
                figure.bbox.containsx(each.yaxis.label.get_window_extent().x0)
                for each in figure.axes
            )
    return figures


def curves(figure):
    return {each.get_label(): each.lines[0].get_xydata() for each in figure.axes[0].containers}


def words(figure):
    return " ".join(text.get_text() for text in figure.findobj(Text))


def test_who_is_in_which_panel(tmp_path):
    costs_s = {"jc5a": 1, "lc": 9, "random": 99, "ils": 0.9, "exact": 0.8, "Mine": 2}
    store_run(tmp_path, costs_s, ISDS)
    figures = drawings(tmp_path, "metrics=acd,cost")
    assert list(curves(figures["_acd"])) == ["J-C5A", "LC", "exact", "Mine"]
    assert list(curves(figures["_cost"])) == ["J-C5A", "LC", "ILS", "exact", "Mine"]
    assert figures["_acd"].axes[0].get_yscale() == "linear"
    assert "Bars" in words(figures[""])
    assert not any(each in words(figures["_cost"]) for each in ("Bars", "not in the paper"))


def test_a_shaped_panel(tmp_path):
    store_run(tmp_path, {"jc5a": 1, "lc": 9, "random": 99}, ISDS, seeds=3)
    settings = ("algorithms=random,lc", "labels.lc=_All, $local$", "bars=minmax", "scale=log")
    figure = drawings(tmp_path, *settings, "metrics=uav_energy_j", "style=ggplot")["_energy"]
    axes = figure.axes[0]
    assert [text.get_text() for text in figure.legends[0].texts] == [
        "random (control)",
        "_All, $local$",
    ]
    assert axes.containers[1].lines[0].get_ydata() == pytest.approx([1.8, 1.8])
    bar = axes.containers[1].lines[2][0].get_segments()[0]
    assert bar[:, 1] == pytest.approx([0.9, 2.7])
    assert (axes.get_yscale(), axes.get_ylabel()) == ("log", "UAV energy (kJ per slot)")
    assert axes.get_facecolor()[0] == pytest.approx(0xE5 / 255)


@pytest.mark.parametrize(
    ("key", "values", "places", "scale", "label"),
    [
        ("task_mbit", [10, 1, 2], [1, 2, 10], "linear", "Task size (Mb)"),
        ("task_mbit", [[1, 2], 3, [4, 16]], [1.5, 3, 10], "linear", "Mean task size (Mb)"),
        ("noise_w", [1e-13, 1e-12, 1e-10], [1e-13, 1e-12, 1e-10], "log", "Noise power (W)"),
        ("uav_budget_j", [0, 1, 100], [0, 1, 100], "symlog", "UAV energy budget (J per slot)"),
        ("uav_j_per_cycle", [1, 2], [1, 2], "linear", "UAV computing energy\n(J per cycle)"),
        ("mbs_xy_m", [[0, 8], [2, 3]], [0, 1], "linear", "MBS position (m)"),
    ],
)
def test_numbers_are_to_scale_and_ranges_at_their_means(
    tmp_path, key, values, places, scale, label
):
    store_run(tmp_path, {"lc": 1}, {f"scenario.{key}": values}, seeds=1)
    figure = drawings(tmp_path, "metrics=cost")["_cost"]
    assert curves(figure)["LC"][:, 0].tolist() == places
    assert (figure.axes[0].get_xscale(), figure.axes[0].get_xlabel()) == (scale, label)


def test_variants_are_curves_unless_their_setting_is_the_x_axis(tmp_path):
    axes = {"algorithm.theta": [1, 2, 4], **ISDS}
    store_run(tmp_path, {"lc": 5, "Mine": lambda theta, isds: theta * isds}, axes, seeds=1)
    found = curves(drawings(tmp_path, "metrics=cost")["_cost"])
    assert len(found) == 4
    assert found["Mine (theta=4)"].tolist() == [[10, 40], [20, 80]]
    found = curves(drawings(tmp_path, "metrics=cost", "x=theta")["_1_isds=20_cost"])
    assert found["Mine"].tolist() == [[1, 20], [2, 40], [4, 80]]
    assert found["LC"][:, 1].tolist() == [5, 5, 5]


def test_crowded_curves_get_an_inset(tmp_path):
    store_run(tmp_path, {"jc5a": 1, "psca": 1.01, "su": 1.02, "lc": 9}, ISDS, seeds=1)
    (inset,) = drawings(tmp_path, "metrics=acd")["_acd"].axes[0].child_axes
    assert np.array([line.get_xydata() for line in inset.lines]) == pytest.approx(
        np.array([[[10, level], [20, level]] for level in (0.5, 0.505, 0.51)])
    )
    (left, right), (bottom, top) = inset.get_xlim(), inset.get_ylim()
    assert 10 < left < 20 < right < 30
    assert 0.49 < bottom < 0.5 < 0.51 < top < 0.52


def test_a_style_file_sets_the_size_and_the_resolution(tmp_path):
    store_run(tmp_path / "run", {"jc5a": 1, "lc": 2}, ISDS)
    sheet = tmp_path / "paper.mplstyle"
    sheet.write_text("figure.figsize: 3, 2\nsavefig.dpi: 150\n")
    out = bench.redraw(tmp_path / "run", f"style={sheet}", "metrics=cost", "plot=lines,bars")
    assert {imread(path).shape[:2] for path in out.glob("*.png")} == {(300, 450)}
    assert b"/MediaBox [ 0 0 216 144 ]" in (out / "made_cost.pdf").read_bytes()
    with house_style([str(sheet)]):
        assert new_figure(1, 1).dpi == 150
    assert drawings(tmp_path / "run", "metrics=cost", "style=classic")[""].get_figwidth() == 3.5
    sheet.write_text("figure.figsize: -3, 2\n")
    with pytest.raises(InputError, match=r"figure\.figsize should be between"):
        bench.redraw(tmp_path / "run", f"style={sheet}")


@pytest.mark.parametrize(("metrics", "warns"), [("cost", False), ("cost,acd,late", True)])
def test_a_size_that_is_too_small_for_the_panels_gets_a_warning(tmp_path, capsys, metrics, warns):
    store_run(tmp_path / "run", {"jc5a": 1, "lc": 2}, ISDS)
    (sheet := tmp_path / "paper.mplstyle").write_text("figure.figsize: 3.5, 2.2\n")
    bench.redraw(tmp_path / "run", f"style={sheet}", f"metrics={metrics}")
    assert ("too small for the panels of made.pdf." in capsys.readouterr().err) == warns


def test_every_scenario_key_has_a_label():
    def keys(values, prefix=""):
        for key, value in values.items():
            yield prefix + key
            yield from keys(value, f"{key}.") if isinstance(value, dict) else ()

    assert set(keys(Scenario().model_dump())) <= SCENARIO_LABELS.keys()
    assert axis_label("algorithm.time_limit_s") == "Time limit (s)"


def test_no_algorithm_gets_anothers_marker():
    built_in = settings_of().styles
    names = [*built_in, *(f"mine{number}" for number in range(30))]
    styles = told_apart({name: style_for(name, built_in) for name in names})
    assert len({style.marker for style in styles.values()}) == len(names)
    assert {name: styles[name] for name in built_in} == built_in
    assert told_apart(styles) == styles


def test_a_label_alone_is_a_style():
    named = style_for("Mine", {"Mine": Style(label="Ours")})
    assert named == style_for("Mine", {}).model_copy(update={"label": "Ours"})


def test_a_style_sheet_is_read_and_never_fetched_or_run(tmp_path):
    sheet = tmp_path / "paper.mplstyle"
    sheet.write_text('font.size: 11  # Larger.\ngrid.color: "#112233"\naxes.prop_cycle: 1/0\n')
    with house_style([str(sheet)]):
        assert (mpl.rcParams["font.size"], mpl.rcParams["grid.color"]) == (11, "#112233")
    sheet.write_text("\nfont.sise: 11\n")
    for name, message in (
        (sheet, "line 2"),
        ("ggplt", "'ggplot'"),
        (sheet.as_uri(), "is not a Matplotlib style"),
    ):
        with pytest.raises(InputError, match=message), house_style([str(name)]):
            pass


def test_a_key_without_a_value_is_named_none_on_the_axis(tmp_path):
    store_run(tmp_path, {"jc5a": 1}, {"scenario.uav_end": [None, "start"]})
    axes = drawings(tmp_path)[""].axes[0]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["none", "start"]


@pytest.mark.parametrize(("highest", "has_thirty"), [(2, True), (5000, False)])
def test_a_signed_axis_has_ticks_between_decades_only_where_they_fit(highest, has_thirty):
    axes = Figure().subplots()
    axes.plot([-60, highest])
    signed_log_axis(axes, 1.0)
    assert (-30 in axes.get_yticks()) == has_thirty
