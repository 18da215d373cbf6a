"""A table with ids and times moves its devices."""

import re

import numpy as np
import pytest
from pyproj import Geod

from jc5a.algorithms import AllLocal
from jc5a.envs import Episode
from tests.envs.inputs.reading import INPUTS, hints, isds, notes, refusal, scenario_of

AREA = "scenario.area_m=1000"
WALK = "id,time_s,x,y\nb,2,50,900\na,4,100,300\na,0,100,100\nb,3,150,900\n"


def slots_of(path, *settings, seed=0):
    episode, slots = Episode(scenario_of("positions", path, *settings), seed), []
    while not episode.done:
        slots.append(episode.slot)
        episode.advance(AllLocal().decide(episode.slot))
    return slots


def paths(path, *settings, seed=0):
    """By ISD, slot and axis."""
    return np.array([slot.isds.xy_m for slot in slots_of(path, *settings, seed=seed)]).swapaxes(
        0, 1
    )


def test_two_isds_move():
    path = INPUTS / "tracks.csv"
    assert paths(path).tolist() == [[[0, 0], [90, 90]], [[890, 890], [790, 790]]]
    assert "using 2 of its 2 tracks" in notes("positions", path)
    assert "top speed is 141.4 m/s" in notes("positions", path)
    held = paths(path, "scenario.repeated_ids=first", "scenario.slots=2")
    assert held.tolist() == [[[0, 0]] * 2, [[890, 890]] * 2]
    assert len(isds(path, "scenario.position_columns.id=none")) == 4


def test_fixes_are_joined_by_lines_and_held_at_the_ends(saved):
    b, a = paths(saved(WALK), AREA)
    assert (b[:, 0].tolist(), a[:, 1].tolist()) == (
        [50, 50, 50, 150, 150],
        [100, 150, 200, 250, 300],
    )
    halves = paths(saved(WALK), AREA, "scenario.slot_s=0.5", "scenario.start_slot=5")
    assert halves[0, :, 0].tolist() == [100, 150, 150, 150]


def test_random_tracks_agree_with_numpys_interpolation(saved):
    rng = np.random.default_rng(0)
    rows = np.column_stack([rng.integers(7, size=60), rng.random((60, 3)) * [12, 1000, 1000]])
    path = saved("id,time_s,x,y\n" + "\n".join(",".join(map(str, row)) for row in rows))
    for device, found in zip(dict.fromkeys(rows[:, 0]), paths(path, AREA), strict=True):
        _, time_s, x_m, y_m = np.array(sorted(rows[rows[:, 0] == device].tolist())).T
        expected = [np.interp(np.arange(12), time_s, axis) for axis in (x_m, y_m)]
        assert found == pytest.approx(np.transpose(expected))


def test_dates_and_degrees(saved):
    path = saved(
        "device,timestamp,lat,lon\n"
        "cart,2026-03-01T10:00:00+01:00,48.0,11.0\ncart,2026-03-01 09:00:04Z,48.0004,11.0004\n"
    )
    (cart,) = paths(path)
    whole_m = Geod(ellps="WGS84").inv(11, 48, 11.0004, 48.0004)[2]
    assert np.linalg.norm(np.diff(cart, axis=0), axis=1) == pytest.approx([whole_m / 4] * 4)


def test_a_sample_takes_whole_tracks_with_their_columns(saved):
    rows = [
        f"d{at},{slot},{100 * at},{slot},{'' if slot else at}"
        for slot in (9, 0)
        for at in (1, 2, 3)
    ]
    path, chosen = saved("id,slot,x,y,cpu_ghz\n" + "\n".join(rows)), set()
    for seed in range(4):
        last = slots_of(path, AREA, "scenario.isds=2", seed=seed)[-1].isds
        assert last.xy_m.tolist() == [[cpu_hz / 1e7, 9] for cpu_hz in last.cpu_hz]
        chosen |= set(last.cpu_hz)
    assert len(chosen) == 3
    assert "keeps its first value" in notes("positions", saved(path.read_text() + "\nd1,5,9,9,7"))


def test_the_window_and_outliers_drop_positions(saved):
    path = saved(WALK + "a,2,9e5,100\nc,1,700,700\n")
    assert "line 6" in refusal("positions", path)
    assert paths(path, AREA, "scenario.outliers=drop")[1, 2].tolist() == [100, 200]
    assert np.array_equal(
        paths(path, AREA, "scenario.window.x_m=[0,200]"), paths(saved(WALK), AREA)
    )


@pytest.mark.parametrize("zero_s", [0, 99_998, 1_800_000_000])
def test_a_trace_shares_the_clock(saved, zero_s):
    path = saved(f"id,time_s,x,y\nb,{zero_s},0,0\na,{zero_s},0,50\na,{zero_s + 10},100,50\n")
    trace = saved(f"time_s,device,bits\n{zero_s + 3.5},a,1e6\n{zero_s + 5},b,2e6\n")
    words = (AREA, f"scenario.tasks={trace}")
    slots = slots_of(path, *words, "scenario.start_slot=first")
    assert [slot.isds.xy_m[1, 0] for slot in slots] == [30, 40, 50]
    assert [slot.tasks.bits.tolist() for slot in slots] == [[0, 1e6], [0, 0], [2e6, 0]]
    if zero_s != 99_998:
        assert [slot.tasks.bits[1] for slot in slots_of(path, *words)] == [0, 0, 0, 1e6, 0, 0]


def test_clocks_that_cannot_be_one_each_start_at_their_own_zero(saved):
    path = saved("id,time_s,x,y\na,1800000000,0,0\na,1800000010,100,0\n")
    words = (AREA, f"scenario.tasks={saved('slot,bits' + chr(10) + '2,1e6')}")
    assert paths(path, *words)[0, :, 0].tolist() == [0, 10, 20]
    assert "each table counts from its own start" in notes("positions", path, *words)


def test_late_tracks_say_how_to_start_there(saved):
    path = saved("id,slot,x,y\na,500,0,0\na,502,100,0\n")
    (start,) = hints(notes("positions", path, "scenario.slots=3").rpartition("no ISD moves")[2])[:1]
    assert paths(path, AREA, *start)[0, :, 0].tolist() == [0, 50, 100]
    assert "end in slot 502" in refusal("positions", path, "scenario.start_slot=503")


@pytest.mark.parametrize("header", ["Time (s),Vehicle", "frame,id", "t,id", "step,node"])
def test_other_headers_get_settings_that_work(saved, header):
    path = saved((INPUTS / "tracks.csv").read_text().replace("slot,id", header))
    moving, held, separate = hints(refusal("positions", path).replace("UNIT", "s"))
    assert np.array_equal(paths(path, *moving), paths(INPUTS / "tracks.csv"))
    assert (len(isds(path, *held)), len(isds(path, *separate))) == (2, 4)


@pytest.mark.parametrize(
    "content",
    [
        "id,time,x,y\na,noon,0,0\nb,-3,50,50\n",
        "id,slot,time,Time,x,y\na,0.5,1,1,0,0\nb,,2,2,50,50\n",
        "t,who,x,y\n0,a,0,0\n1,a,50,50\n",
    ],
)
def test_times_beside_no_repeated_id_are_ignored(saved, content):
    found = paths(saved(content), AREA)
    assert found.tolist() == [[[0, 0]] * 50, [[50, 50]] * 50]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (WALK.replace("b,3", "**b**,3"), "only one position: 'b', '**b**'"),
        (WALK.replace("b,3", "B,3"), "nearly match"),
        (WALK.replace("a,", ",").replace("b,", ","), "looks like a time"),
        (WALK.replace("id", "who"), "looks like a time"),
    ],
)
def test_a_track_that_may_have_come_apart_is_noted(saved, content, words):
    assert words in notes("positions", saved(content))


@pytest.mark.parametrize(
    ("content", "settings", "words"),
    [
        ("id,x,y\na,0,0\na,50,50\n", (), "line 2 and line 3.*add a column of slots or times"),
        ("id,slot,x,y\na,3,0,0\na,3,50,50\n", (), "appears on several rows"),
        (WALK + "a,4,100,300\na,0,7,7\n", (), "line 4 and line 7 put 'a' in two places"),
        (WALK + ",1,7,7\n", (), "line 6, column 'id'.*is blank"),
        (WALK + "a,,7,7\n", (), "line 6, column 'time_s'.*is blank"),
        (WALK + "a,1e6,7,7\n", (), "over the limit.*scenario.slots="),
        (WALK.replace("time_s", "time"), (), "scenario.position_units.time=UNIT"),
        (WALK, ("scenario.position_columns.time=when",), "has no column 'when'"),
        (WALK, ("scenario.mobility=gauss_markov",), "holds tracks.*scenario.mobility=none"),
        (WALK, ("scenario.area_m=500",), "span 100 by 800 m"),
    ],
)
def test_what_is_refused(saved, content, settings, words):
    assert re.search(words, refusal("positions", saved(content), *settings))
