"""The manual's recipes for other formats give the right positions."""

import re
from pathlib import Path

import pytest
import scipy.io

from jc5a.envs import Scenario
from jc5a.envs.scenarios import lay_out
from tests.support import DATA, ROOT

PAGE = (ROOT / "docs" / "tables.md").read_text(encoding="utf-8")
GPX = """<gpx xmlns="http://www.topografix.com/GPX/1/1"><trk><trkseg>
<trkpt lat="45.1" lon="9.2"><time>2020-03-01T08:00:00Z</time></trkpt>
<trkpt lat="45.1001" lon="9.2"><time>2020-03-01T08:00:10Z</time></trkpt>
</trkseg></trk></gpx>"""
FCD = """<fcd-export><timestep time="0.00"/>
<timestep time="1.00"><vehicle id="a" x="10.00" y="200.00"/></timestep>
<timestep time="2.00"><vehicle id="a" x="22.00" y="200.00"/></timestep></fcd-export>"""
NS2 = (DATA / "inputs" / "nodes.ns_movements").read_text()
WKT = "7;2020-03-01 00:00:00+01;POINT(9.2 45.1)\n7;2020-03-01 00:00:10+01;POINT (9.2 45.1001)\n"


@pytest.fixture
def recipe(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(title):
        names = {}
        exec(re.search(rf"## {title}\n.*?```python\n(.*?)```", PAGE, re.DOTALL)[1], names)
        return lay_out(Scenario(positions=names["frame"]))

    return run


@pytest.mark.parametrize(
    ("title", "name", "content", "words"),
    [
        ("GPX", "walk.gpx", GPX, "2 positions over 10 s.* 1.111 m/s"),
        ("SUMO XML", "fcd.xml", FCD, "2 positions over 1 s.* 12 m/s"),
        ("ns-2", "nodes.ns_movements", NS2, "5 positions over 20 s.* 6 m/s"),
        ("WKT", "taxi.txt", WKT, "2 positions over 10 s.* 1.111 m/s"),
    ],
)
def test_tracks(recipe, title, name, content, words):
    Path(name).write_text(content)
    assert re.search(words, "\n".join(recipe(title).notes))


def test_an_interrupted_ns2_movement(recipe):
    Path("nodes.ns_movements").write_text(NS2 + '$ns_ at 4.0 "$node_(1) setdest 430 320 3"\n')
    tracks = recipe("ns-2").positions.tracks
    assert tracks.time[tracks.device == 1].tolist() == [0, 4, 14]
    assert tracks.xy_m[tracks.device == 1].tolist() == [[400, 300], [400, 320], [430, 320]]


def test_matlab(recipe):
    scipy.io.savemat("nodes.mat", {"xy": [[10, 20], [400, 300]]})
    assert recipe("MATLAB").positions.xy_m.tolist() == [[10, 20], [400, 300]]


@pytest.mark.slow
def test_the_example_with_a_data_frame(recipe):
    assert recipe("DataFrames").isds == 2
