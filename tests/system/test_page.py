"""The report in a real browser, and its tables in real LaTeX."""

import json
import shutil
import subprocess

import pytest

from jc5a import bench
from jc5a.algorithms import AllLocal, RandomActions

pytestmark = pytest.mark.system
LABEL = "<b>a_b & 50%$"
HOSTILE = "</script><img src=x onerror=alert(1)> $x^{\\ é日"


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
def test_the_page_stands_alone_fits_and_replays(folder, tmp_path, width):
    from playwright.sync_api import sync_playwright

    alone = tmp_path / "report.html"
    shutil.copy(folder / "report.html", alone)
    faults, requests = [], []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": width, "height": 800}, offline=True)
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: requests.append(request.url))
        page.goto(alone.as_uri())

        text = page.inner_text("body")
        assert all(
            words in text for words in (LABEL, HOSTILE, "ValueError: <i>why</i>", "zipf_exponent")
        )
        assert page.locator("b, i, img[src=x]").count() == 0
        assert page.evaluate("document.documentElement.scrollWidth") <= width
        assert page.evaluate("[...document.images].map(image => image.naturalWidth > 0)") == [True]

        assert page.locator("#replay-map circle").count() == 9
        first = page.inner_html("#replay-map")
        page.locator("#replay-slot").fill("3")
        assert page.inner_text("#replay-status").startswith("Slot 4 of 4")
        assert page.inner_html("#replay-map") != first
        page.select_option("#replay-episode", index=1)
        assert page.locator("#replay-map circle[fill='#E69F00']").count() == 9  # LC: all local.
        browser.close()
    assert faults == []
    assert [url for url in requests if not url.startswith("data:")] == [alone.as_uri()]


def test_the_replay_follows_moving_isds_homes_and_altitudes(tmp_path):
    from playwright.sync_api import sync_playwright

    words = ("algorithm=random,lc", "scenario=dynamic", "scenario.slots=4", "scenario.isds=9")
    bench.compare(*words, "seeds=1", f"out={tmp_path}")
    faults = []
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=shutil.which("chromium"))
        page = browser.new_page(viewport={"width": 360, "height": 800}, offline=True)
        page.on("pageerror", lambda error: faults.append(error))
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
        assert page.evaluate("document.documentElement.scrollWidth") <= 360
        page.select_option("#replay-episode", index=1)
        assert page.locator("#replay-altitude").is_hidden()
        browser.close()
    assert faults == []


def test_every_table_compiles_alone_and_by_input(folder, tmp_path):
    tables = sorted(folder.glob("tables/*.tex"))
    inputs = "".join(f"\\input{{{path}}}\n\n" for path in tables)
    (tmp_path / "all.tex").write_text(
        f"\\documentclass{{article}}\\begin{{document}}{inputs}\\end{{document}}"
    )
    assert len(tables) == 4
    for path in (*tables, tmp_path / "all.tex"):
        words = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", path]
        done = subprocess.run(words, cwd=tmp_path, capture_output=True, text=True, errors="replace")
        assert done.returncode == 0, done.stdout
        assert (tmp_path / f"{path.stem}.pdf").exists()
