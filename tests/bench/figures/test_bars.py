"""Grouped and stacked bars."""

import shutil

import pytest
from matplotlib.container import BarContainer
from matplotlib.figure import Figure

from jc5a import bench
from jc5a.envs import InputError
from tests.bench.made import store_run
from tests.support import DATA


def bars(axes):
    return {each.get_label(): each for each in axes.containers if isinstance(each, BarContainer)}


def test_grouped_bars_are_in_the_order_of_the_numbers_and_differ_in_grey(tmp_path):
    store_run(tmp_path, {"jc5a": lambda isds: isds, "Mine": 4}, {"scenario.isds": [20, 10]})
    axes = bench.plot_bars(tmp_path, "cost_s", Figure().subplots(), bars="minmax")
    found = bars(axes)
    assert [label.get_text() for label in axes.get_xticklabels()] == ["10", "20"]
    assert [bar.get_height() for bar in found["J-C5A"]] == [15, 30]
    assert [bar.get_center()[0] for bar in found["Mine"]] == pytest.approx([0.2, 1.2])
    assert found["J-C5A"][0].get_hatch() != found["Mine"][0].get_hatch()
    assert axes.containers[1].lines[2][0].get_segments()[0][:, 1].tolist() == [10, 20]
    assert axes.get_ylim()[0] == 0


@pytest.mark.parametrize(
    ("whole", "columns"),
    [("delay", ["acd_s"]), ("energy", ["isd_energy_j", "uav_energy_j", "mbs_energy_j"])],
)
def test_the_parts_add_up_to_the_whole(whole, columns):
    folder, where = DATA / "formats/run-1", {"algorithm": "jc5a", "isds": 3}
    found = bars(bench.plot_parts(folder, whole, Figure().subplots(), **where))
    end = 0
    for (bar,) in found.values():
        assert bar.get_x() == pytest.approx(end)
        end += bar.get_width()
    assert len(found) > 1
    assert end == pytest.approx(bench.load(folder, **where)[columns].sum(axis=1).mean())
    with pytest.raises(InputError, match="'delay' or 'energy'"):
        bench.plot_parts(folder, "cost")


@pytest.mark.slow
@pytest.mark.parametrize("sample", ["run-1", "run-2", "run-3"])
def test_every_plot_is_drawn_from_each_stored_format(bench_here, tmp_path, sample):
    shutil.copytree(DATA / "formats" / sample, "old")
    kinds = "plot=bars,delay_parts,energy_parts,paths,paths_3d"
    assert bench_here("report", "old", kinds, f"out={tmp_path / 'new'}")[0] == 0
    for end in ("bars_cost", "delay_parts", "energy_parts", "paths", "paths_3d"):
        assert list((tmp_path / "new").glob(f"*_{end}.pdf"))


@pytest.mark.parametrize("width_in", [3.5, 7])
def test_the_legend_of_bars_fits_the_users_figure(tmp_path, width_in):
    costs = {f"a rather long name {at}": at + 1 for at in range(4)}
    store_run(tmp_path, costs, {"scenario.isds": [20, 10]})
    figure = Figure(figsize=(width_in, 3), layout="constrained")
    axes = bench.plot_bars(tmp_path, "cost_s", figure.subplots())
    figure.draw_without_rendering()
    legend = axes.get_legend().get_window_extent()
    assert 0 <= legend.x0 < legend.x1 <= figure.bbox.width
    assert legend.y0 >= axes.bbox.y1
    assert axes.bbox.width > 0.7 * figure.bbox.width
