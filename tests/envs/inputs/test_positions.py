"""Positions that are easy to misread: each is read right, or refused with a hint that works."""

import io
import json
import re
import zipfile

import numpy as np
import openpyxl
import pytest
import scipy.io
from pyproj import Geod

from jc5a.envs import Episode, Scenario
from jc5a.envs.scenarios import lay_out
from tests.envs.inputs.reading import INPUTS, hints, isds, notes, refusal

XYZ = [[120, 40, 1.5], [310, 75, 1.5], [55, 260, 1.5]]
IN_AREA = [[65, 0], [255, 35], [0, 220]]


def apart_m(devices, first=0, second=1):
    return np.hypot(*(devices.xy_m[first] - devices.xy_m[second]))


def geodesic_m(*longitudes_and_latitudes):
    return pytest.approx(Geod(ellps="WGS84").inv(*longitudes_and_latitudes)[2], rel=1e-4)


@pytest.mark.parametrize("name", ["savetxt_xyz.txt", "savetxt_tab.txt"])
def test_a_commented_header_shifts_no_column(name):
    assert isds(INPUTS / name).xy_m.tolist() == IN_AREA


@pytest.mark.parametrize("delimiter", [" ", "\t", ",", ", ", ";"])
@pytest.mark.parametrize(
    "header",
    ["x y z", "x,y,z", "x\ty\tz", "x, y, z", "Hall 2\nx [m] y [m] z [m]", "columns: x y z"],
)
def test_whatever_savetxt_writes(tmp_path, header, delimiter):
    for at, lead in enumerate(["# ", "#", "% "]):
        np.savetxt(tmp_path / f"{at}", XYZ, header=header, delimiter=delimiter, comments=lead)
        assert isds(tmp_path / f"{at}").xy_m.tolist() == IN_AREA


@pytest.mark.parametrize(
    "content",
    [
        "# x y\n1 120 40\n2 310 75\n3 55 260\n",
        "# id x y\n1 120 40\n2 310 75\n3 55 260\n",
        "#\tx\ty\tnote\n1\t120\t40\n2\t310\t75\n3\t55\t260\n",
        "#\tx\ty\tz\n120\t40\t1\n310\t75\t1\n55\t260\t1\n",
        "#,x,y\n7,120,40\n3,310,75\n9,55,260\n",
        "# x y of each device\nx y\n120 40\n310 75\n55 260\n",
        "node id, x, y, z\n1, 120, 40, 0\n2, 310, 75, 0\n3, 55, 260, 0\n",
        "node id\tx\ty\n1\t120\t40\n2\t310\t75\n3\t55\t260\n",
        "x (m)  y (m)  z (m)\n120 \t40 1\n  310\t75 1 \n55 260 1\n",
        "x y cpu_ghz\n120 40 1\n310 75\n55 260 1\n",
        "id x y note\na 120 40 old\nb 310 75\nc 55 260\n",
    ],
)
def test_headers_stay_above_their_columns(saved, content):
    assert isds(saved(content)).xy_m.tolist() == IN_AREA


def test_rows_that_do_not_fit_a_spaced_header_are_refused(saved):
    assert "shorter than the header" in refusal("positions", INPUTS / "spacename.txt")
    assert "line 3 has 3 cells" in refusal("positions", saved("id x y z\n1 120 40 0\n310 75 0\n"))
    assert "3 cells under 2" in refusal("positions", saved("# x y\n120 40 1\n310 75 1\n"))
    assert "double quotes" in refusal("positions", saved("id x y\npump 1 120 40\n"))


def test_degrees_under_x_and_y_are_refused_with_the_mapping():
    path = INPUTS / "degrees_xy.csv"
    as_degrees, as_metres = hints(refusal("positions", path))
    assert apart_m(isds(path, *as_degrees)) == geodesic_m(8.10, 47.20, 8.45, 47.31)
    assert apart_m(isds(path, *as_metres)) == pytest.approx(np.hypot(0.35, 0.11))
    assert "may be degrees" in notes("positions", path, *as_metres)


@pytest.mark.parametrize(
    "content",
    [
        "x,y\n-37.81,144.96\n-37.2,145.9\n",
        "x (°),y (°)\n144.96,-37.81\n145.9,-37.2\n",
        "X_deg,Y_deg\n144.96,-37.81\n145.9,-37.2\n",
        "lat,lon\n144.96,-37.81\n145.9,-37.2\n",
    ],
)
def test_the_offered_mapping_finds_the_latitude(saved, content):
    path = saved(content)
    mapped = isds(path, *hints(refusal("positions", path))[0])
    assert apart_m(mapped) == geodesic_m(144.96, -37.81, 145.9, -37.2)


def test_degrees_without_a_header_are_offered_both_ways(saved):
    path = saved("47.2,8.1\n47.21,8.12\n")
    as_xy = hints(refusal("positions", path))[0]
    first, second, _ = hints(refusal("positions", path, *as_xy))
    assert apart_m(isds(path, *as_xy, *first)) == geodesic_m(8.1, 47.2, 8.12, 47.21)
    assert apart_m(isds(path, *as_xy, *second)) == geodesic_m(47.2, 8.1, 47.21, 8.12)


def test_what_may_be_a_misreading_is_warned_of(saved):
    assert "may be degrees" in notes("positions", saved("x,y\n-74.0,40.7\n-118.2,34.05\n"))
    assert "no row reaches column 'z'" in notes("positions", saved("id,x,y,z\n9,40,1\n3,75,1\n"))
    assert "warning" not in notes("positions", saved("x,y,z\n0.5,4\n70,75,1\n"))


def test_a_small_room_is_still_metres(saved):
    assert apart_m(isds(saved("x,y\n0.5,1.5\n3.5,5.5\n"))) == 5


def test_columns_used_ignored_and_drawn_are_named():
    path = INPUTS / "cpu_freq.csv"
    said = notes("positions", path)
    assert "power = 'tx_power_dbw' in dBW, deadline = 'Deadline (sec)' in s" in said
    assert "ignored: 'cpu_freq_ghz'" in said
    assert "drawn instead: cpu (scenario.isd_cpu_ghz), budget (scenario.isd_budget_j)" in said
    assert "first row (line 2): id 'a', x 0 m, y 0 m, power 0.1 W, deadline 1 s" in said
    assert "using 2 of its 2 rows" in said
    assert "the area is 300 by 200 m" in said
    followed = isds(path, *hints(said)[0])
    assert followed.cpu_hz.tolist() == [2.4e9, 2.8e9]
    assert followed.tx_w == pytest.approx([0.1, 0.1])


def test_no_column_is_suggested_among_rivals(saved):
    said = notes("positions", saved("x,y,cpu_min_ghz,cpu_peak_ghz\n0,0,1,2\n"))
    assert "warning: column 'cpu_min_ghz' or 'cpu_peak_ghz' could hold the cpu" in said
    assert hints(said)[0][0] == "scenario.position_columns.cpu=HEADER"


def test_a_sweep_repeats_no_line_but_the_one_that_it_changes():
    sweep = [Scenario(positions=INPUTS / "cpu_freq.csv", isds=n, uav_cache=n) for n in (1, 2)]
    first, second = (set(lay_out(scenario).notes) for scenario in sweep)
    assert [line.partition(": ")[2] for line in second - first] == ["using 2 of its 2 rows as ISDs"]


def test_a_continent_is_warned_of_with_a_window_that_works(capsys):
    path = INPUTS / "continent.csv"
    said = notes("positions", path)
    assert re.search(r"area is 1\d{6} by 20\d{5} m", said)
    assert re.search(r"warning: .* 20\d\d km.*scenario.window", said)
    narrowed = notes("positions", path, *hints(said)[0])
    assert "using 1 of its 5 rows" in narrowed
    assert "warning" not in narrowed
    assert capsys.readouterr() == ("", "")


def test_a_row_of_numbers_is_never_a_header():
    path = INPUTS / "no_header.csv"
    expected = [[65.5, 0], [255, 35.5], [0, 220], [345, 340]]
    assert isds(path, *hints(refusal("positions", path))[0]).xy_m.tolist() == expected
    in_python = Scenario(positions=path, position_columns={"x": 1, "y": 2})
    assert Episode(in_python, 0).slot.isds.xy_m.tolist() == expected
    by_value = ("scenario.position_columns.x=120.5", "scenario.position_columns.y=40")
    assert "no header" in refusal("positions", path, *by_value)


@pytest.mark.parametrize(
    "content",
    [
        "a;120,0;40\nb;310,0;75\nc;55;260\n",
        "# made by a script\nx,120,40\nid,310,75\nc d,55,260\n",
        "Devices\n\n120\t40\n310\t75\n55\t260\n",
        "Survey,2024\nPos X [m],Pos Y [m],Height\n120,40,1\n310,75,1\n55,260,1\n",
    ],
)
def test_following_the_hint_loses_no_row(saved, content):
    path = saved(content)
    assert isds(path, *hints(refusal("positions", path))[0]).xy_m.tolist() == IN_AREA


def test_pandas_labels_are_names_when_they_are_used_as_such(saved):
    words = [f"scenario.position_{key}" for key in ("columns.x=0", "columns.y=1")]
    words += [f"scenario.position_units.{axis}=m" for axis in "xy"]
    assert isds(saved("0,1\n120,40\n310,75\n55,260\n"), *words).xy_m.tolist() == IN_AREA


def test_one_of_two_equal_headers_is_chosen_by_number(saved):
    path = saved("x,y,x\n9,40,120\n9,75,310\n9,260,55\n")
    assert isds(path, *hints(refusal("positions", path))[1]).xy_m.tolist() == IN_AREA


def workbook_with(cell_xml):
    """`formula.xlsx` with something else stored after each formula."""
    content = io.BytesIO()
    with zipfile.ZipFile(INPUTS / "formula.xlsx") as old, zipfile.ZipFile(content, "w") as new:
        for name in old.namelist():
            new.writestr(name, old.read(name).replace(b"><f>2*2</f><v />", cell_xml))
    return content.getvalue()


def test_a_formula_counts_only_with_its_value(saved):
    assert "cell C2" in refusal("positions", INPUTS / "formula.xlsx")
    assert "cell C2" in refusal("positions", saved(workbook_with(b"><f>2*2</f><v>0</v>")))
    assert isds(saved(workbook_with(b"><f>2*2</f><v>4</v>"))).cpu_hz.tolist() == [4e9] * 3
    gives_blank = saved(workbook_with(b' t="str"><f>""</f><v></v>'))
    assert "cpu in 3 blank cells" in notes("positions", gives_blank)
    assert len(isds(INPUTS / "formula.xlsx", "scenario.position_columns.cpu=none")) == 3


def test_a_workbook_without_a_header(tmp_path):
    book = openpyxl.Workbook()
    for row in XYZ:
        book.active.append(row[:2])
    book.save(path := tmp_path / "book.xlsx")
    assert isds(path, *hints(refusal("positions", path))[0]).xy_m.tolist() == IN_AREA


def features(*geometries, **top):
    return json.dumps(
        {
            "type": "FeatureCollection",
            "features": [
                {"type": "Feature", "id": at, "geometry": each, "properties": properties}
                for at, each in enumerate(geometries)
                for properties in [{"cpu_ghz": at + 1, "x": 5, "y": 5}]
            ],
            **top,
        }
    )


def point(*coordinates):
    return {"type": "Point", "coordinates": coordinates}


def test_geojson_points(saved):
    plain = isds(INPUTS / "points.geojson")
    assert (len(plain), apart_m(plain)) == (2, geodesic_m(8.101, 47.202, 8.104, 47.207))
    rich = isds(saved(features(point(8.101, 47.202, 400), point(8.104, 47.207))))
    assert (rich.xy_m.tolist(), rich.cpu_hz.tolist()) == (plain.xy_m.tolist(), [1e9, 2e9])
    # On UTM's central meridian, a metre on the map is 1 / 0.9996 on the ground.
    crs = {"type": "name", "properties": {"name": "urn:ogc:def:crs:EPSG::32632"}}
    utm = isds(saved(features(point(5e5, 5.2e6), point(5e5, 5.201e6), crs=crs)))
    assert apart_m(utm) == pytest.approx(1000 / 0.9996)
    road = {"type": "LineString", "coordinates": [[8, 47], [9, 47]]}
    assert "feature 2 is a 'LineString'" in refusal(
        "positions", saved(features(point(8, 47), road))
    )


def test_other_formats_are_named(tmp_path, saved):
    scipy.io.savemat(tmp_path / "5.mat", {"xy": XYZ})
    scipy.io.savemat(tmp_path / "4.mat", {"xy": XYZ}, format="4")
    np.savez(tmp_path / "a.npz", xy=XYZ)
    np.save(tmp_path / "a.npy", XYZ)
    names = {
        tmp_path / "5.mat": "MATLAB",
        tmp_path / "4.mat": "MATLAB",
        tmp_path / "a.npz": "NumPy .npz",
        tmp_path / "a.npy": "NumPy .npy",
        saved('<?xml version="1.0"?>\n<nodes/>'.encode("utf-16")): "is XML",
        saved('<nodes>\n <node x="1" y="2"/>\n</nodes>'): "is XML",
        saved("// sites\n" + features(point(8, 47))): "is not valid JSON",
        tmp_path / "latin-\udce9.csv": "not valid Unicode",
        saved('[{"x": 1, "y": 2}]'): "is JSON but not GeoJSON",
    }
    for path, name in names.items():
        assert name in refusal("positions", path)


def test_a_code_page_is_proven_by_the_names_or_else_named(saved):
    path = INPUTS / "gbk.csv"
    names = ("scenario.position_columns.longitude=经度", "scenario.position_columns.latitude=纬度")
    assert apart_m(isds(path, *names)) == geodesic_m(121.401, 31.201, 121.407, 31.205)
    assert "encoding gb18030" in notes("positions", path, *names)
    assert "scenario.encoding" in refusal("positions", path)
    assert "'经度'" in refusal("positions", path, "scenario.encoding=gbk")
    russian = saved("id,x,y\nНасос,0,0\n".encode("cp1251"))  # noqa: RUF001
    assert "id 'Насос'" in notes("positions", russian, "scenario.encoding=cp1251")  # noqa: RUF001
    # Windows-1252 has no letter for the first byte of either name.
    assert len(isds(saved(b"id,x,y\n\x8d\x41,0,0\n\x8f\x41,9,9\n"))) == 2
