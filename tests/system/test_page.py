"""The report in a real browser, and its tables in real LaTeX."""

import json
import shutil
import subprocess

import pytest

from jc5a import bench
from jc5a.algorithms import AllLocal, RandomActions
from jc5a.bench.report import publish
from tests.bench.made import store_run

pytestmark = pytest.mark.system
LABEL = "<b>a_b & 50%$"
HOSTILE = "</script><img src=x onerror=alert(1)> $x^{\\ é日"
STICKING_OUT = """[...document.querySelectorAll("body, body :not(svg *, option)")]
    .filter(each => each.getBoundingClientRect().right > innerWidth
        || (each.tagName != "SELECT" && each.scrollWidth > each.clientWidth + 1))
    .map(each => each.outerHTML.slice(0, 80))"""
# Per table: each cell that is in sight, with the heading that a reader sees it under.
READING = """[...document.querySelectorAll("table")].map(table =>
    [...table.querySelectorAll("td")].filter(cell => cell.innerText && cell.offsetWidth)
        .map(cell => [cell.innerText, !cell.cellIndex || (table.tHead.offsetHeight
            ? table.rows[0].cells[cell.cellIndex].innerText
            : JSON.parse(getComputedStyle(cell, "::before").content))]))"""


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    class Fails:
        def decide(self, slot):
            raise ValueError("<i>why</i>")

    out = tmp_path_factory.mktemp("report")
    own = {LABEL: RandomActions, HOSTILE: AllLocal, "[fails": Fails}
    words = ("algorithm=jc5a,lc", "scenario.isds=6,9", "scenario.slots=4", "seeds=2", f"out={out}")
    bench.compare(*words, algorithms=own)
    return out


@pytest.mark.parametrize("width", [1280, 360])
def test_the_page_stands_alone_fits_and_replays(page, folder, tmp_path, width):
    alone = tmp_path / "report.html"
    shutil.copy(folder / "report.html", alone)
    requests = []
    page.set_viewport_size({"width": width, "height": 800})
    page.on("request", lambda request: requests.append(request.url))
    page.goto(alone.as_uri())

    text = page.inner_text("body")
    assert all(
        words in text for words in (LABEL, HOSTILE, "ValueError: <i>why</i>", "zipf_exponent")
    )
    assert page.locator("b, i, img[src=x]").count() == 0
    assert page.evaluate(STICKING_OUT) == []
    assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True]

    assert page.locator("#replay-map circle").count() == 9
    first = page.inner_html("#replay-map")
    page.locator("#replay-slot").fill("3")
    assert page.inner_text("#replay-status").startswith("Slot 4 of 4")
    assert page.inner_html("#replay-map") != first
    page.select_option("#replay-episode", index=1)
    assert page.locator("#replay-map circle[fill='#E69F00']").count() == 9  # LC: all local.
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]


@pytest.mark.parametrize("word", ["short", "W" * 70], ids=["short", "long"])
def test_nothing_runs_past_the_edge_at_any_width_and_no_cell_is_lost(page, tmp_path, word):
    def failure(record, name, words):
        return {"reason": word, "traceback": word * 9} if record.reason else {}

    costs_s = {"jc5a": 1, "su": 2, "lc": 12345, word: 3, "fails": None}
    made = {"name": word, "command": word * 3, "notes": [f"{word}.csv: {word}"] * 2}
    publish(tmp_path, store_run(tmp_path, costs_s, edit=failure, **made))
    page.set_viewport_size({"width": 1280, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    page.evaluate("document.querySelectorAll('details').forEach(each => each.open = true)")
    wide = page.evaluate(READING)
    assert [word, True] in wide[0]
    for width in (768, 600, 414, 320, 1280):
        page.set_viewport_size({"width": width, "height": 800})
        page.evaluate("new Promise(requestAnimationFrame)")
        assert page.evaluate(STICKING_OUT) == [], width
        assert page.evaluate(READING) == wide
    assert word != "short" or page.locator("thead:visible").count() == len(wide)


def test_the_replay_follows_moving_isds_homes_and_altitudes(page, tmp_path):
    words = ("algorithm=random,lc", "scenario=dynamic", "scenario.slots=4", "scenario.isds=9")
    bench.compare(*words, "seeds=1", f"out={tmp_path}")
    page.set_viewport_size({"width": 360, "height": 800})
    page.goto((tmp_path / "report.html").as_uri())
    page.locator("#replay-slot").fill("3")
    replay = json.loads(page.text_content("#replay-data"))["replays"][0]

    def drawn(tag, name):
        return [
            float(each.get_attribute(name)) for each in page.locator(f"#replay-map {tag}").all()
        ]

    assert drawn("circle", "cx") == [x_m for x_m, _ in replay["isd_path_m"][3]]
    homes = zip(replay["homes"][3], replay["sites"][3], strict=True)
    assert drawn("line", "x2") == [
        replay["uav_xy_m"][4][home][0] for home, site in homes if site != "0"
    ]
    labels = page.locator("#replay-map text").all_text_contents()
    shown_m = [float(label.removesuffix(" m")) for label in labels]
    assert shown_m == pytest.approx(replay["uav_altitude_m"][4], abs=0.5)
    assert page.locator("#replay-altitude polyline").count() == 4
    assert page.evaluate(STICKING_OUT) == []
    page.select_option("#replay-episode", index=1)
    assert page.locator("#replay-altitude").is_hidden()


def test_every_table_compiles_alone_and_by_input(folder, tmp_path):
    tables = sorted(folder.glob("tables/*.tex"))
    inputs = "".join(f"\\input{{{path}}}\n\n" for path in tables)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}{inputs}\\end{{document}}"
    )
    assert len(tables) == 5
    for path in (*tables, tmp_path / "all.tex"):
        words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout
        assert (tmp_path / f"{path.stem}.pdf").exists()


def test_the_replay_shows_the_zones_the_starts_and_the_ends(page, tmp_path):
    bench.compare("algorithm=lc", "scenario=mission", "seeds=1", f"out={tmp_path}")
    page.goto((tmp_path / "report.html").as_uri())
    assert page.locator("#replay-map .zone").get_attribute("r") == "180"
    assert page.locator("#replay-map .start").count() == 4
    assert {each.get_attribute("cx") for each in page.locator("#replay-map .end").all()} == {"950"}
