"""Users' tables of positions and tasks."""

import numpy as np
import openpyxl
import pytest
from pyproj import Geod

from jc5a.algorithms import AllLocal
from jc5a.envs import Episode, InputError, Scenario
from jc5a.envs.scenarios.layout import lay_out

CLEAN = "x,y,cpu_ghz\n10.5,20,0.5\n1400,300.25,\n700,900,2\n"
TRACE = "slot,device,size_bits,cycles\n0,0,1000,5000\n0,2,2000,8000\n2,1,3000,9000\n"
DEGREES = [(-37.81 - row / 1000, 144.96 + row * row / 5000) for row in range(8)]


@pytest.fixture
def load(tmp_path):
    """The first slot's episode, from a table given as text or bytes."""
    files = []

    def make(key, content, seed=0, **scenario):
        files.append(tmp_path / f"données {len(files)}.csv")
        files[-1].write_bytes(content.encode() if isinstance(content, str) else content)
        make.scenario = Scenario(**{key: files[-1]}, **scenario)
        return Episode(make.scenario, seed)

    return make


def degrees_table(points, header="Latitude,Longitude"):
    return header + "\r\n" + "".join(f"{first},{second}\r\n" for first, second in points)


def all_tasks(episode):
    tasks = []
    while not episode.done:
        tasks.append(episode.slot.tasks)
        episode.advance(AllLocal().decide(episode.slot))
    return tasks


def test_the_area_and_the_starts_follow_the_data(load):
    slot = load("positions", CLEAN).slot
    assert slot.isds.xy_m.tolist() == [[0, 0], [1389.5, 280.25], [689.5, 880]]
    assert slot.area_m == (1389.5, 880)
    assert slot.mbs.xy_m == (694.75, 440)
    assert slot.uavs.xy_m[0].tolist() == [347.375, 220]
    assert slot.isds.cpu_hz[[0, 2]].tolist() == [0.5e9, 2e9]
    assert 0.5e9 < slot.isds.cpu_hz[1] < 1e9


def test_given_places_are_in_the_tables_own_frame(load):
    slot = load("positions", CLEAN, uavs=1, uav_xy_m=[[700, 900]], mbs_xy_m=[10.5, 20]).slot
    assert slot.uavs.xy_m[0].tolist() == slot.isds.xy_m[2].tolist()
    assert slot.mbs.xy_m == (0, 0)
    assert load("positions", CLEAN, area_m=2000).slot.isds.xy_m[0].tolist() == [10.5, 20]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        ("Relevé des capteurs\n\n" + CLEAN).encode("cp1252"),
        CLEAN.replace("\n700", "\n# second hall\n# 5,5,1\n###\n700"),
        "id,x,y,cpu_ghz\n#1,10.5,20,0.5\n#2,1400,300.25,\n#3,700,900,2\n",
        "sep=;\n" + CLEAN.replace(",", ";").replace(".", ","),
        "X (m); Y (m) ;CPU [GHz]\r\n10,5;20;0,5\r\n;;\r\n1.400,0;300,25;\r\n700;900;2\r\n",
        ',x,y,note,CPU_MHz\n0,10.5,20,,500\n1,"1,400.0",300.25,"a,\nb",NA\n\n2,700,900,,2e3\n',
    ],
)
def test_tables_as_people_save_them(load, content):
    clean, saved = load("positions", CLEAN).slot.isds, load("positions", content).slot.isds
    assert np.array_equal(saved.xy_m, clean.xy_m)
    assert np.array_equal(saved.cpu_hz, clean.cpu_hz)


def test_excel_with_a_title_and_a_cover_sheet(tmp_path, load):
    book = openpyxl.Workbook()
    book.active.append(["About this survey"])
    sheet = book.create_sheet()
    for row in (
        ["Devices"],
        [],
        ["X", "Y", "cpu_ghz"],
        [10.5, 20, 0.5],
        [1400, "300.25"],
        [700, 900, 2],
    ):
        sheet.append(row)
    book.save(tmp_path / "book.xlsx")
    isds = Episode(Scenario(positions=tmp_path / "book.xlsx"), 0).slot.isds
    assert np.array_equal(isds.xy_m, load("positions", CLEAN).slot.isds.xy_m)


@pytest.mark.parametrize(
    "points", [DEGREES, [(65.0, 179.995), (65.002, -179.995), (65.01, 179.999)]]
)
def test_projected_distances_are_geodesic(load, points):
    xy_m = load("positions", degrees_table(points, "LAT,lng")).slot.isds.xy_m
    (lat0, lon0), (lat1, lon1) = points[0], points[-2]
    true_m = Geod(ellps="WGS84").inv(lon0, lat0, lon1, lat1)[2]
    assert np.hypot(*(xy_m[-2] - xy_m[0])) == pytest.approx(true_m, rel=1e-5)


def test_outliers_are_named_and_can_be_dropped(load):
    table = degrees_table([*DEGREES, (-33.87, 151.21)])
    with pytest.raises(InputError, match=r"line 10 \(71\d km\).*scenario.outliers=drop"):
        load("positions", table)
    clean = load("positions", degrees_table(DEGREES)).slot
    assert load("positions", table, outliers="drop").slot.area_m == clean.area_m
    assert load("positions", table, window={"latitude": [-38, -37]}).slot.area_m == clean.area_m
    assert load("positions", table, outliers="keep").slot.area_m[0] > 5e5


def test_samples_are_seeded_and_nested(load):
    def sample(isds, seed):
        return load("positions", degrees_table(DEGREES), seed, isds=isds).slot.isds.xy_m.tolist()

    assert sample(3, 0) == sample(6, 0)[:3] != sample(3, 1)


@pytest.mark.parametrize(
    ("content", "scenario", "words"),
    [
        (degrees_table(DEGREES, "lon,lat"), {}, "look swapped"),
        (degrees_table([(48.1, 11.5), (48.11, 11.5), (48.1, 11.51), (11.5, 48.1)]), {}, "swapped"),
        (degrees_table(DEGREES, "x,y"), {}, "look like degrees"),
        ("a,b\n1,2\n", {}, "needs x and y"),
        ("x,y\n", {}, "no rows"),
        ("", {}, "no table"),
        ("x,y\n1,2\n3,\n", {}, "line 3, column 'y'"),
        ("x,y\n1,2\n#DIV/0!,4\n", {}, "line 3, column 'x'"),
        ("x,y\n1,2\n#####,4\n", {}, "line 3, column 'x'"),
        ("id,x,y\na,1,2\nb,3,4\nTotal,4,6\n", {}, "line 4 is a 'Total' row"),
        ("x,y\n1,2\n3,inf\n", {}, "is not a number"),
        ("x,y\n1,5,2,5\n", {}, "4 cells under 2 headers"),
        ('x,y,note\n1,2,"open\n3,4,b\n', {}, "quote is never closed"),
        ("x;y\n1,234;5\n", {}, "fraction or thousands"),
        ("x,y,X\n1,2,3\n", {}, "could each be the x"),
        ("x,y,power\n1,2,3\n", {}, "unit of column 'power'"),
        ("x,y,cpu_hz\n1,2,-3\n", {}, "not positive"),
        (CLEAN, {"isds": 4}, "gives only 3"),
        (CLEAN, {"area_m": 100}, "span 1390 by 880"),
        (CLEAN, {"window": {"x_m": [-9, -1]}}, "holds no point"),
        (CLEAN, {"position_columns": {"cpu": "cpu_gz"}}, "did you mean 'cpu_ghz'"),
        (b"PK\x03\x04 not a workbook", {}, "not a readable Excel"),
    ],
)
def test_bad_positions_are_refused_with_the_cause(load, content, scenario, words):
    with pytest.raises(InputError, match=words):
        load("positions", content, **scenario)


def test_a_trace_sets_the_tasks_and_the_sizes(load):
    tasks = all_tasks(load("tasks", TRACE))
    assert [each.bits.tolist() for each in tasks] == [[1000, 0, 2000], [0, 0, 0], [0, 3000, 0]]
    assert tasks[0].cycles.tolist() == [5000, 0, 8000]


def test_own_columns_units_and_times(load):
    content = "When,Node,Payload,Load,Due\n300,b,2,400,250\n0,a,1,500,\n"
    columns = {
        "time": "when",
        "device": "Node",
        "size": "Payload",
        "cycles": "Load",
        "deadline": "Due",
    }
    units = {"time": "ms", "size": "kB", "cycles": "cycles_per_bit", "deadline": "ms"}
    tasks = all_tasks(load("tasks", content, task_columns=columns, task_units=units, slot_s=0.1))
    assert [each.cycles.tolist() for each in tasks] == [[4e6, 0], [0, 0], [0, 0], [0, 6.4e6]]
    assert tasks[3].deadline_s[1] == 0.25
    assert 0.5 <= tasks[0].deadline_s[0] <= 1


@pytest.mark.parametrize(
    "times", [("1700000000.5", "1700000002"), ("2026-01-31 23:59:59", "2026-02-01T00:00:01")]
)
def test_clock_times_count_from_the_first_task(load, times):
    content = "time_s,bits,cycles\n" + "".join(f"{time},8,9\n" for time in times)
    assert [each.present.sum() for each in all_tasks(load("tasks", content))] == [1, 0, 1]


def test_a_clash_loses_no_task(load):
    content = TRACE + "0,0,4000,4000\n1,0,5000,5000\n"
    with pytest.raises(InputError, match="line 2 and line 5 give one device two tasks in slot 0"):
        load("tasks", content)
    assert [each.bits[0] for each in all_tasks(load("tasks", content, task_clash="defer"))] == [
        1000,
        4000,
        5000,
    ]
    assert "the device was busy: 2 tasks" in " ".join(lay_out(load.scenario).notes)
    load("tasks", TRACE, slots=1)
    assert "slot 0, which leaves out 0 earlier tasks and 1 later task" in " ".join(
        lay_out(load.scenario).notes
    )


def test_more_tasks_than_isds_spill_into_the_next_slot(load):
    content = "slot,bits,cycles\n" + "0,8,9\n" * 5
    with pytest.raises(InputError, match="line 4, there are more tasks than the 2 ISDs"):
        load("tasks", content, isds=2)
    tasks = all_tasks(load("tasks", content, isds=2, task_clash="defer"))
    assert [each.present.sum() for each in tasks] == [2, 2, 1]


def test_a_trace_finds_its_devices_by_id(tmp_path, load):
    (tmp_path / "p.csv").write_text("id,x,y\nkiln,0,0\npress,100,100\n")
    trace = "slot,device,bits,cycles\n0,press,8,9\n"
    assert load("tasks", trace, positions=tmp_path / "p.csv").slot.tasks.bits.tolist() == [0, 8]


@pytest.mark.parametrize(
    ("content", "scenario", "words"),
    [
        (TRACE.replace("size_bits", "size"), {}, "set scenario.task_units.size"),
        (TRACE.replace("size_bits", "size_MB"), {}, "not certain"),
        (TRACE.replace("slot", "time"), {}, "set scenario.task_units.time"),
        (TRACE, {"task_units": {"size": "mb"}}, "'mb' is not one of"),
        (TRACE, {"task_units": {"size": "bytes"}}, "says bytes"),
        (TRACE, {"isds": 2}, "line 3, column 'device'"),
        (TRACE.replace("1000,", "0,"), {}, "not positive"),
        (TRACE.replace("\n2,", "\n-2,"), {}, "negative"),
        (TRACE.replace("\n2,", "\n2000000000,"), {}, "over the limit"),
        ("slot,bits,cycles,service\n0,8,9,20\n", {}, "outside the library"),
    ],
)
def test_bad_traces_are_refused_with_the_cause(load, content, scenario, words):
    with pytest.raises(InputError, match=words):
        load("tasks", content, **scenario)
