"""Every run that a folder has seen is kept."""

import shutil
from pathlib import Path

import pandas as pd
import pytest

from jc5a import bench
from jc5a.bench.report import publish
from jc5a.bench.storage import Batch, OutputFolder
from tests.bench.made import store_run
from tests.support import DATA

OUT = Path("out")
OUTPUTS = ("episodes.csv", "report.html", "made.pdf", "tables/made_ranking.tex")


def contents(folder, names=OUTPUTS):
    return [(folder / name).read_bytes() for name in names]


def test_earlier_runs_are_listed_loaded_and_redrawn_by_name(bench_here):
    first = store_run(OUT, {"lc": 1})
    publish(OUT, first)
    before = contents(OUT)
    store_run(OUT, {"su": 5}, command="jc5a interrupted")
    publish(OUT, store_run(OUT, {"lc": 2}, salt="edited code"))
    assert contents(OUT / "runs/made-1") == before != contents(OUT)

    runs = bench.list_runs(OUT)
    assert runs[["run", "last"]].to_numpy().tolist() == [
        ["made-1", False],
        ["made-2", False],
        ["made-3", True],
    ]
    assert "jc5a interrupted" in bench_here("runs", OUT)[1]
    assert [bench.load(OUT, run=name)["cost_s"][0] for name in runs["run"]] == [1, 5, 2]
    assert bench.load(OUT / "runs/made-2")["cost_s"][0] == 5

    top = contents(OUT)
    assert bench_here("report", OUT, "run=made-2")[0] == 0
    assert pd.read_csv(OUT / "runs/made-2/episodes.csv")["cost_s"].tolist() == [5, 10]
    assert contents(OUT) == top
    assert "did you mean 'made-" in bench_here("report", OUT, "run=made-4")[2]

    publish(OUT, first)
    assert (contents(OUT), len(bench.list_runs(OUT))) == (before, 3)


@pytest.mark.parametrize("interrupted", [False, True])
def test_the_outputs_of_release_1_are_kept(bench_here, interrupted):
    shutil.copytree(DATA / "formats" / "run-1", OUT)
    (OUT / "tables").mkdir()
    (OUT / "store/run.outputs").write_text("run.csv\nrun.pdf")
    names = ("run.pdf", "tables/run.csv", "report.html", "episodes.csv")
    for name in names[:3]:
        (OUT / name).write_text(f"the old {name}")
    if interrupted:  # Its outputs are then those of the run before it.
        (OUT / "episodes.csv").write_text("key\nanother-0\n")
    before, episodes = contents(OUT, names), bench.load(OUT)
    assert bench.list_runs(OUT)["run"].tolist() == ["run-1"]
    assert not (OUT / "runs").exists()

    publish(OUT, store_run(OUT, {"lc": 1}))
    assert contents(OUT / "runs" / ("earlier-2" if interrupted else "run-1"), names) == before
    pd.testing.assert_frame_equal(bench.load(OUT, run="run-1"), episodes)


def test_outputs_are_not_replaced_by_empty_ones(bench_here):
    publish(OUT, store_run(OUT, {"lc": 1}))
    before = contents(OUT)
    shutil.rmtree(OUT / "store")
    code, _, err = bench_here("report", OUT)
    assert (code, "gone from store" in err, contents(OUT)) == (2, True, before)


def test_only_our_own_unedited_files_are_removed(tmp_path):
    folder = tmp_path / "out"
    OutputFolder(folder).replace({"a": Batch(files={"ours.pdf": b"1", "edited.pdf": b"1"})})
    (folder / "edited.pdf").write_text("2")
    ledger = (folder / ".outputs.json").read_text()
    OutputFolder(folder).replace({"a": Batch(files={})})
    assert [path.name for path in folder.glob("*.pdf")] == ["edited.pdf"]

    (tmp_path / "ours.pdf").write_text("1")
    (folder / ".outputs.json").write_text(ledger.replace("ours.pdf", "../ours.pdf"))
    OutputFolder(folder).replace({"a": Batch(files={})})
    assert (tmp_path / "ours.pdf").exists()
