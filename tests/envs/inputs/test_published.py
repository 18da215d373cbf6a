"""Tracks in the forms in which they are published. All numbers are invented."""

import re

import numpy as np
import pytest

from jc5a.envs.scenarios import lay_out
from tests.envs.inputs.reading import INPUTS, hints, isds, notes, refusal, scenario_of, tasks

SUMO = (INPUTS / "sumo_tracks.csv").read_text()
DATED = (INPUTS / "date_and_time.csv").read_text()
USERS = (INPUTS / "user_tracks.csv").read_text()
ROW_IDS = (INPUTS / "row_id_tracks.csv").read_text()
ISD, BITS = 1, 2


def columns(text):
    return [f"scenario.position_columns.{word}" for word in text.split()]


def summary(path, *settings):
    """The number of tracks, their duration in seconds, and the top speed."""
    said = notes("positions", path, *settings)
    found = re.search(r"over (\S+) s.* speed is (\S+) m/s.* of its (\d+) track", said, re.DOTALL)
    return int(found[3]), float(found[1]), pytest.approx(float(found[2]), rel=0.01)


@pytest.mark.parametrize(
    ("name", "settings", "expected"),
    [
        ("user_tracks.csv", [], (2, 20, 1.47)),
        ("sumo_tracks.csv", ["scenario.slot_s=0.5"], (2, 2, 12)),
        ("sumo_empty_steps.csv", [], (2, 2, 12)),
        ("nodes.movements", [], (3, 20, 6)),
        ("one_walk.plt", [], (1, 10, 2.94)),
        ("one_track_no_id.csv", columns("time=time_s"), (1, 10, 2.24)),
        ("date_and_time.csv", [], (2, 20, 5.54)),
        ("taxi_lonlat.txt", columns("id=1 time=2 longitude=3 latitude=4"), (2, 660, 0.98)),
        ("taxi_lonlat.txt", columns("id=1 longitude=3 latitude=4"), (2, 660, 0.98)),
        (
            "sumo_tracks.csv",
            [
                *columns("x=vehicle_x y=vehicle_y"),
                *(f"scenario.position_units.{axis}=m" for axis in "xy"),
                "scenario.slot_s=0.5",
            ],
            (2, 2, 12),
        ),
    ],
)
def test_ordinary_forms_load(name, settings, expected):
    settings = [*settings, "scenario.start_slot=first"]
    assert summary(INPUTS / name, *settings) == expected
    assert "warning" not in notes("positions", INPUTS / name, *settings)


def test_sumo(saved):
    assert "skipped: 2 empty steps" in notes("positions", INPUTS / "sumo_empty_steps.csv")
    assert summary(saved(SUMO.replace("vehicle_", "person_").replace(";", ","))) == (2, 2, 12)
    assert summary(saved(SUMO.upper().replace("_", " "))) == (2, 2, 12)
    mixed = saved(SUMO.replace("_speed", "_speed;person_id") + "4.00;;;;;;;;ped.0\n")
    assert re.search("warning: skipped: 1 empty step.*'person_id'", notes("positions", mixed))
    geo = saved("timestep_time;vehicle_id;vehicle_x;vehicle_y\n0;a;8.1;47.2\n1;a;8.1;47.2001\n")
    assert summary(geo, *hints(refusal("positions", geo))[0]) == (1, 1, 11.1)


def test_bonnmotion(saved):
    starts = isds(INPUTS / "nodes.movements", "scenario.area_m=1000").xy_m
    assert starts.tolist() == [[100, 200], [400, 300], [700, 600]]
    assert summary(saved("0 0 0 4 8 0 9 8 5\n0.0 50 50\n", ".movements")) == (2, 9, 2)
    heights = "0 10 20 1 4 18 20 1 8 18 24 1\n"
    assert summary(saved("#3D\n" + heights, ".movements")) == (1, 8, 2)
    assert "line 1 does not hold BonnMotion's" in refusal("positions", saved(heights, ".movements"))
    assert len(isds(saved("0.0 10 20\n0.0 50 50\n", ".movements"))) == 2


@pytest.mark.parametrize(
    "content",
    [
        DATED.replace("date,time", "GPS day,GPS clock"),
        DATED.replace("-03-0", "/3/").replace(",00:00:10", ",0:00:10"),
        DATED.replace("2020-03-", "202003"),
        DATED.replace(",23:", " 00:00:00,23:").replace(",00:00:10", " 00:00:00,00:00:10"),
        DATED.replace("id,", "Taxi ID,").replace(",", " ").replace("Taxi ID", "TaxiID"),
    ],
)
def test_a_date_and_a_time_of_day(saved, content):
    assert summary(saved(content)) == (2, 20, 5.54)


def test_dates_that_are_not_joined(saved):
    assert "'01/03/2020 23:59:50'" in refusal(
        "positions", saved(DATED.replace("2020-03-01", "01/03/2020"))
    )
    trace = "date,time,bits\n2020-03-01,23:59:59,8\n2020-03-02,00:00:01,8\n"
    assert tasks(saved(trace))[:, 0].tolist() == [0, 2]
    seconds = saved("date,time_s,bits\n2020-03-01,1,8\n2020-03-02,0,8\n")
    assert "warning: column 'date' looks like a date" in notes("tasks", seconds)


def test_ids_written_as_floats(saved):
    places = f"scenario.positions={INPUTS / 'savetxt_tracks.txt'}"
    found = tasks(INPUTS / "tasks_for_1_and_2.csv", places, *columns("x=3 y=4 id=2 slot=1"))
    assert found[:, [ISD, BITS]].tolist() == [[0, 1e6], [1, 2e6]]
    said = notes("positions", INPUTS / "savetxt_tracks.txt", *columns("x=3 y=4 id=2 slot=1"))
    assert "first row (line 1): slot 0, id '1', x 10 m, y 20 m" in said
    assert summary(saved("id;slot;x;y\n1,0;0;0,5;0\n1;2;100,5;0\n")) == (1, 2, 50)
    assert len(isds(saved("id,x,y\n1.1,0,0\n1.10,9,9\n7,5,5\n007,50,50\n7e0,3,3\n"))) == 5


@pytest.mark.parametrize("header", ["user_id", "UserID", "node", "Sensor No"])
def test_a_trace_finds_its_devices_in_a_column_of_ids(saved, header):
    table = saved((INPUTS / "users_1_to_3.csv").read_text().replace("user_id", header))
    words = (f"scenario.tasks={INPUTS / 'tasks_for_1_and_2.csv'}", "scenario.area_m=1000")
    found = tasks(INPUTS / "tasks_for_1_and_2.csv", f"scenario.positions={table}")
    assert isds(table, *words).xy_m[found[:, ISD].astype(int)].tolist() == [[10, 20], [400, 300]]


@pytest.mark.parametrize(
    ("content", "warned"),
    [
        ("kunde,x,y\n1,0,0\n2,50,0\n3,0,50\n", True),
        ("user_id,x,y\n2,0,0\n3,50,0\n4,0,50\n", True),
        ("id,user_id,x,y\n1,2,0,0\n2,1,50,0\n", True),
        ("kunde,x,y\n0,0,0\n1,50,0\n2,0,50\n", False),
        ("user_id,x,y\na,0,0\nb,50,0\nc,0,50\n", False),
    ],
)
def test_a_column_that_would_give_the_tasks_to_other_isds(saved, content, warned):
    said = notes("tasks", INPUTS / "tasks_for_1_and_2.csv", f"scenario.positions={saved(content)}")
    assert ("would give these tasks to other ISDs" in said) == warned


@pytest.mark.parametrize("header", ["who", "user_id"])
def test_an_ignored_column_of_devices(saved, header):
    path = saved(f"slot,{header},bits\n0,anna,8\n1,bo,8\n2,anna,8\n")
    assert "warning" in notes("tasks", path)
    assert "warning" not in notes("tasks", path, "scenario.task_columns.device=none")


def test_row_numbers_do_not_hide_tracks():
    path = INPUTS / "row_id_tracks.csv"
    moving, still = hints(notes("positions", path))
    assert moving[0] == "scenario.position_columns.id=trajectory_id"
    assert summary(path, *moving) == (2, 20, 1)
    assert "warning" not in notes("positions", path, *still)


@pytest.mark.parametrize(
    "content",
    [
        USERS.replace("user_id;tracked_at", "wer;wann"),
        USERS.replace("user_id", "user"),
        ROW_IDS.replace("trajectory_id,time_s", "k,z"),
        "wer,wann,x,y\na,1583049600,0,0\nb,1583049601,90,0\na,1583049602,5,0\n",
        "vehicle_id,x,y\na,0,0\na,5,0\nb,90,90\n",
        "obj,z,x,y\n1,0,0,0\n1,5,50,0\n2,0,90,90\n2,5,95,90\n",
        "zeit,x,y\n0.0,0,0\n0.5,50,0\n1.0,100,0\n1.5,150,1\n",
        "who,sec,x,y\na,0,0,0\nb,1,100,0\na,2,20,0\n",
    ],
)
def test_ids_and_times_are_recognised_by_their_values(saved, content):
    assert "each row is read as an ISD of its own" in notes("positions", saved(content))


@pytest.mark.parametrize(
    "content",
    [
        "serial,kind,x,y\n10,a,0,0\n20,a,50,0\n35,b,0,50\n41,a,9,9\n57,b,70,70\n",
        "id,installed,x,y\npump,2020-01-01,0,0\nkiln,2021-05-01,50,50\n",
        "mac,x,y\n00:11:22:33:44:55,0,0\n00:11:22:33:44:56,50,50\n",
    ],
)
def test_still_devices_get_no_warning(saved, content):
    assert "warning" not in notes("positions", saved(content))


def test_a_second_id_that_changes_along_a_track(saved):
    path = saved("id,user,time_s,x,y\n7,a,0,0,0\n7,b,1,500,0\n7,a,2,4,0\n7,b,3,506,0\n")
    by_user, as_now = hints(notes("positions", path))
    assert summary(path, *by_user) == (2, 3, 3)
    assert "warning" not in notes("positions", path, *by_user) + notes("positions", path, *as_now)
    owners = saved("id,user,slot,x,y\n1,a,0,0,0\n1,a,1,5,0\n2,b,0,90,0\n2,b,1,95,0\n")
    assert "warning" not in notes("positions", owners)


def test_slots_that_start_again_on_each_day(saved):
    trace = "date,slot,bits\n2020-03-01,0,8\n2020-03-01,1,8\n2020-03-02,{},8\n"
    assert "warning: column 'date' looks like a date" in notes("tasks", saved(trace.format(0)))
    assert "warning" not in notes("tasks", saved(trace.format(2)))


def test_one_track(saved):
    counted = saved("id,time_s,x,y\n1,0,10,20\n2,5,20,20\n")
    assert summary(counted, *hints(notes("positions", counted))[1]) == (1, 5, 2)
    mixed = saved("who,time_s,x,y\na,0,0,0\nb,1,90,0\na,2,5,0\n")
    assert "column 'who' could hold the id" in notes("positions", mixed, *columns("time=time_s"))
    message = refusal("positions", INPUTS / "times_without_ids.csv", *columns("time=time_s"))
    assert hints(message) == [columns("id=HEADER")]


@pytest.mark.parametrize("name", ["taxi_lonlat.txt", "pixels.txt", "nodes.movements"])
def test_no_column_is_suggested_without_a_header(saved, name):
    message = refusal("positions", saved((INPUTS / name).read_text(), ".txt"))
    assert "its first rows are (1: " in message
    assert hints(message) == [columns("x=NUMBER y=NUMBER")]


@pytest.mark.parametrize("header", ["timestep_time", "frame", "step"])
def test_a_step_is_not_offered_as_a_slot(saved, header):
    message = refusal("positions", saved(f"{header},id,x,y\n0,a,0,0\n2,a,24,0\n"))
    assert hints(message)[0] == [*columns(f"time={header}"), "scenario.position_units.time=UNIT"]
    assert "task_columns.slot=" not in refusal("tasks", saved(f"{header},bits\n0,8\n"))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ((INPUTS / "nodes.ns_movements").read_text(), "ns-2.*Other formats"),
        ("#\n# nodes: 2\n$node_(0) set X_ 1.0\n", "ns-2.*Other formats"),
        ((INPUTS / "taxi_wkt.txt").read_text(), "WKT.*Other formats"),
        ("id,geom\n1,SRID=4326;POINT Z (9.2 45.1 0)\n", "WKT.*Other formats"),
        ((INPUTS / "lfs_pointer.csv").read_text(), "Git LFS.*git lfs pull"),
        ('<?xml version="1.0"?>\n<gpx version="1.1"></gpx>', "GPX.*Other formats"),
        (f'<?xml version="1.0"?>\n<!-- {"x" * 3000} -->\n<fcd-export/>', "SUMO XML.*Other formats"),
        (b"MATLAB 5.0 MAT-file", "MATLAB.*Other formats"),
        (b"\x80\x04N.", "pickle.*save the table as CSV"),
    ],
)
def test_other_formats_are_named(saved, content, words):
    assert re.search(words, refusal("positions", saved(content)))


def test_geometry_beside_coordinates_is_ignored(saved):
    layout = lay_out(scenario_of("positions", saved("x,y,WKT\n0,0,POINT (0 0)\n")))
    assert np.array_equal(layout.positions.xy_m, [[0, 0]])
