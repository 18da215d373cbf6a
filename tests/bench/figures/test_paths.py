"""Maps of an episode, in 2D and in 3D."""

import numpy as np
from matplotlib.figure import Figure

from jc5a import bench
from jc5a.bench.figures.paths import draw_paths
from jc5a.bench.storage import PackedArray
from jc5a.envs.model import Zone
from tests.bench.made import experiment_of, store_run
from tests.support import DATA


def line(axes, label):
    return next(each for each in axes.get_children() if each.get_label() == label)


def test_3d_axes_get_the_altitudes(tmp_path):
    climb = {"uav_altitude_m": PackedArray.pack([[100], [110], [130]])}
    store_run(tmp_path, {"lc": 1}, edit=lambda *_: climb)
    axes = bench.plot_paths(tmp_path, Figure().add_subplot(projection="3d"))
    axes.figure.draw_without_rendering()
    path_m = np.transpose(line(axes, "UAV path").get_data_3d())
    assert path_m.tolist() == [[0, 0, 100], [3, 4, 110], [6, 8, 130]]


def test_release_1_0_flew_at_the_scenarios_altitude():
    axes = Figure().add_subplot(projection="3d")
    bench.plot_paths(DATA / "formats/run-1", axes, isds=3)
    assert set(line(axes, "UAV path").get_data_3d()[2]) == {100}


def test_every_algorithm_keeps_a_map_when_there_are_too_many(tmp_path):
    store_run(tmp_path, {"jc5a": 1, "su": 1, "Mine": 1}, {"scenario.isds": [*range(3, 10)]}, 1)
    figure = draw_paths(experiment_of(tmp_path))
    titles = [axes.get_title().removesuffix(", seed 0") for axes in figure.axes]
    assert (len(titles), titles[-1]) == (12, "Mine, isds=6")
    assert figure.texts[0].get_text() == "12 of 21 maps are shown."


def test_markers_do_not_hide_a_path(tmp_path):
    store_run(tmp_path, {"lc": 1})
    axes = bench.plot_paths(tmp_path, Figure().subplots())
    for marker in (line(axes, "start"), line(axes, "end")):
        assert not len(marker.get_facecolor())
        assert marker.get_zorder() < line(axes, "UAV path").get_zorder()


def test_a_map_shows_the_no_fly_zones(tmp_path):
    def with_zone(record, *_):
        zones = [Zone(xy_m=(50, 60), radius_m=7)]
        replay = record.replay.model_copy(update={"no_fly": zones})
        return {"replay": replay, "uav_altitude_m": PackedArray.pack([[100]] * 3)}

    store_run(tmp_path, {"lc": 1}, edit=with_zone)
    disc = line(bench.plot_paths(tmp_path, Figure().subplots()), "no-fly zone")
    assert (disc.center, disc.radius) == ((50, 60), 7)
    axes = bench.plot_paths(tmp_path, Figure().add_subplot(projection="3d"))
    x_m, y_m, _ = line(axes, "no-fly zone").get_data_3d()
    assert np.allclose(np.hypot(x_m - 50, y_m - 60), 7)
