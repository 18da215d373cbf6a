"""When outputs are made, where they go, and what can stand in their way."""

import csv
import errno
import io
import sys
from pathlib import Path

import pandas as pd
import pytest

from jc5a import bench
from jc5a.bench import figures
from jc5a.bench.report import publish
from jc5a.bench.report.formats import Table
from tests.bench.made import hold_open, store_run
from tests.support import command

OUT = Path("out")


@pytest.fixture
def drawn(bench_here, monkeypatch):
    """The experiments that have been drawn."""
    names, render = [], figures.render_experiment

    def spy(experiment, stem):
        names.append(stem)
        return render(experiment, stem)

    monkeypatch.setattr(figures, "render_experiment", spy)
    return names


def test_figures_are_drawn_again_only_when_something_changed(drawn, monkeypatch):
    def draws(*settings):
        drawn.clear()
        bench.redraw(OUT, *settings)
        return bool(drawn)

    store_run(OUT, {"lc": 1})
    assert [draws(), draws()] == [True, False]
    (OUT / "made.pdf").unlink()
    assert not draws()  # The run's own folder still has it.
    assert (OUT / "made.pdf").read_bytes().startswith(b"%PDF")
    for folder in (OUT, OUT / "runs/made-1"):
        (folder / "made.png").write_text("damaged")
    assert draws()
    store_run(OUT, {"lc": 2})
    assert draws()
    monkeypatch.setattr("jc5a.bench.report.publishing._drawing_code", lambda: "edited")
    assert draws()
    Path("my.mplstyle").write_text("font.size: 9")
    assert [draws("style=my.mplstyle"), draws("style=my.mplstyle")] == [True, False]
    Path("my.mplstyle").write_text("font.size: 10")
    assert draws("style=my.mplstyle")


def test_with_nothing_to_draw_matplotlib_is_not_imported(tmp_path):
    publish(tmp_path, store_run(tmp_path, {"lc": 1}, seeds=1))
    program = (sys.executable, "-X", "importtime", "-m", "jc5a")
    done = command("report", tmp_path, cwd=tmp_path, program=program)
    found = [name for name in ("pandas", "matplotlib", "scipy") if f" {name}\n" in done.stderr]
    assert (done.returncode, found) == (0, ["pandas"])


def test_the_ranking_comes_before_the_drawing(bench_here, monkeypatch):
    def interrupted(*_):
        raise KeyboardInterrupt

    store_run(OUT, {"lc": 1})
    monkeypatch.setattr(figures, "render_experiment", interrupted)
    assert "UAV energy (J)" in bench_here("report", OUT)[1]


def test_shaping_leaves_the_plain_outputs(bench_here):
    publish(OUT, store_run(OUT, {"lc": 1}))
    plain = (OUT / "report.html").read_text()
    assert bench_here("report", OUT, "labels.lc=Local", "metrics=late")[0] == 0
    for folder in (OUT, OUT / "runs/made-1/shaped"):
        assert pd.read_csv(folder / "tables/made_ranking.csv")["Algorithm"].tolist() == ["Local"]
        assert (folder / "made_late.pdf").exists()
    assert (OUT / "runs/made-1/report.html").read_text() == plain
    assert bench_here("report", OUT)[0] == 0
    assert ((OUT / "report.html").read_text(), list(OUT.glob("*late*"))) == (plain, [])

    assert bench.redraw(OUT, "labels.lc=Local", "out=paper") == Path("paper")
    assert "Local" in Path("paper/report.html").read_text()
    assert (OUT / "report.html").read_text() == plain
    assert bench_here("report", OUT, "out=out/runs/made-1")[0] == 2


def test_the_page_has_tracebacks_and_notes(bench_here):
    store_run(OUT, {"Mine": None}, notes=["a.csv: 2 rows", "a.csv: x <m>"])
    assert "mine.py:3: boom" in bench_here("report", OUT)[1]
    page = (OUT / "report.html").read_text()
    assert page.count("line 3, in &lt;lambda&gt;") == 1
    assert "<h3>a.csv</h3>" in page
    assert "<li>2 rows</li><li>x &lt;m&gt;</li>" in page


def test_files_open_in_excel_cost_a_message(bench_here, monkeypatch):
    store_run(OUT, {"lc": 1})
    bench.redraw(OUT, "metrics=late")
    store_run(OUT, {"lc": 7}, salt="another")
    with monkeypatch.context() as windows:
        hold_open(windows, OUT / "episodes.csv", OUT / "made_late.pdf")
        code, out, err = bench_here("report", OUT)
    assert code == 0
    assert pd.read_csv(OUT / "episodes.new.csv")["cost_s"].tolist() == [7, 14]
    assert "episodes.new.csv" in out
    assert "made_late.pdf is out of date" in err
    bench.redraw(OUT)
    assert [path.name for path in sorted(OUT.glob("[em]*"))] == [
        "episodes.csv",
        "made.pdf",
        "made.png",
    ]


def test_a_report_with_no_locks_and_an_ascii_terminal(bench_here, monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", flock)
    monkeypatch.setattr(sys, "stdout", stream := io.TextIOWrapper(io.BytesIO(), "ascii"))
    store_run(OUT, {"lc": 1})
    assert bench_here("report", OUT, "labels.lc=\u65e5")[0] == 0
    stream.seek(0)
    assert " +/- " in stream.read()
    assert "\u65e5" in (OUT / "report.html").read_text(encoding="utf-8")


def test_csv_is_ascii_unless_the_users_text_is_not():
    ours = Table("", "", "", ["Algorithm"], [["LC \u2020"]]).to_csv()
    assert list(csv.DictReader(io.StringIO(ours))) == [{"Algorithm": "LC (over budget)"}]
    theirs = Table("", "", "", ["Algorithm"], [["\u65e5"]]).to_csv().encode()
    assert theirs.startswith(b"\xef\xbb\xbf")
    assert pd.read_csv(io.BytesIO(theirs))["Algorithm"].tolist() == ["\u65e5"]
