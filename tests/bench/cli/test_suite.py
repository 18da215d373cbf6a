"""`jc5a suite`, with folders as other people leave them."""

import csv
import json
import os
import shutil
from pathlib import Path

import pytest

from jc5a.bench.cli import suite as command
from jc5a.bench.suite import SHIPPED, Suite
from jc5a.envs import read_slot

RECORDS = Suite().records
PAPER = [name for name, record in RECORDS.items() if record.family == "paper"]


@pytest.fixture
def mine(tmp_path):
    """A folder with the records of the family `paper`."""
    (tmp_path / "mine").mkdir()
    for name in PAPER:
        shutil.copy(SHIPPED / f"{name}.decision.json", tmp_path / "mine")
    return tmp_path / "mine"


@pytest.fixture
def score(bench_here, mine):
    """The exit code, the JSON document with its slots by name, and the report."""

    def run(families="paper"):
        code, out, err = bench_here("suite", "score", mine, "--family", families, "--json")
        again, text, _ = bench_here("suite", "score", mine, "--family", families, "--each")
        assert (again, err) == (code, "")
        document = json.loads(out)
        return code, document | {each["name"]: each for each in document["slots"]}, text

    return run


def all_local(folder, name):
    """Write the decision that offloads nothing, and work out its cost from the slot file alone."""
    slot = json.loads((SHIPPED / f"{name}.slot.json").read_text())
    uavs = [{"xy_m": uav["xy_m"], "cache": uav["cache"]} for uav in slot["uavs"]]
    tasks = [{"site": "local"}] * len(slot["isds"])
    document = {"format": "jc5a-decision/1", "uavs": uavs, "tasks": tasks}
    (folder / f"{name}.decision.json").write_text(json.dumps(document))
    cost_s = 0.0
    for isd in slot["isds"]:
        delay_s = isd["task"]["bits"] * isd["task"]["cycles_per_bit"] / isd["cpu_hz"]
        cost_s += delay_s + 10 * max(0, delay_s - isd["task"]["deadline_s"])
    return cost_s


def edit(path, change):
    document = json.loads(path.read_text())
    change(document)
    path.write_text(json.dumps(document))


def set_shares(key, value):
    return lambda document: [task.update({key: value}) for task in document["tasks"] if key in task]


def pretend(monkeypatch, name, **fields):
    suite = Suite()
    suite.records[name] = suite.records[name].model_copy(update=fields)
    monkeypatch.setattr(command, "Suite", lambda: suite)


def test_an_export_ties_with_every_record_and_is_told_so(bench_here):
    assert bench_here("suite", "export", "new/out")[0] == 0
    with open("new/out/records.csv") as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0])[:5] == ["name", "cost_s", "bound_s", "status", "set_by"]
    assert len(os.listdir("new/out")) == 2 * len(rows) + 1
    assert len(read_slot("new/out/large-08.slot.json").isds) == 1000
    code, out, _ = bench_here("suite", "score", "new/out")
    assert code == 0
    assert out.count("0.000") == 2 * 8
    assert "-0.000" not in out
    assert f"{len(rows)} of the decisions are copies of the files that export writes" in out
    assert "ignored" not in out


def test_export_adds_what_is_lacking_and_touches_nothing_else(bench_here, mine):
    (mine / "notes.txt").write_text("mine")
    kept = mine / "paper-01.decision.json"
    kept.write_text(kept.read_text(), newline="\r\n")
    assert bench_here("suite", "export", mine)[0] == 0
    assert "Files written: 0" in bench_here("suite", "export", mine)[1]
    assert (mine / "notes.txt").read_text() == "mine"
    assert b"\r\n" in kept.read_bytes()


@pytest.mark.parametrize("name", ["flying-01.decision.json", "large-01.slot.json", "records.csv"])
@pytest.mark.parametrize(
    "make", [lambda path: path.write_text("mine"), Path.mkdir, lambda path: path.symlink_to("gone")]
)
def test_export_writes_nothing_if_it_would_replace_something(bench_here, tmp_path, name, make):
    make(tmp_path / name)
    before = (tmp_path / name).lstat()
    code, _, err = bench_here("suite", "export", tmp_path)
    assert code == 2
    assert f"{name}: differs" in err
    assert os.listdir(tmp_path) == [name]
    assert (tmp_path / name).lstat().st_mtime_ns == before.st_mtime_ns


def test_a_familys_gap_is_the_mean_of_its_slots(score, mine):
    gaps = [all_local(mine, name) / RECORDS[name].cost_s - 1 for name in PAPER[:2]]
    code, found, text = score()
    assert code == 0
    assert found["families"][0]["mean_gap"] == pytest.approx(sum(gaps) / 10)
    assert found["families"][0]["worst_gap"] == pytest.approx(max(gaps))
    assert [found[name]["result"] for name in PAPER[:3]] == ["above", "above", "tie"]
    assert f"{10 * sum(gaps):.3f}" in text


def test_leaving_out_the_worst_slot_leaves_no_gap(score, mine):
    (mine / "paper-03.decision.json").unlink()
    code, found, text = score("paper,flying")
    assert code == 1
    assert [(each["scored"], each["mean_gap"]) for each in found["families"]] == [
        (9, None),
        (0, None),
    ]
    assert "missing: paper-03\nmissing: flying-01, flying-02" in text


@pytest.mark.parametrize(
    ("spoil", "result", "reason"),
    [
        (lambda path: path.write_text(""), "unreadable", "not valid JSON"),
        (lambda path: path.write_text(path.read_text()[:300]), "unreadable", "not valid JSON"),
        (lambda path: path.write_bytes(b"MATLAB 5.0 MAT-file"), "unreadable", "MATLAB .mat"),
        (lambda path: shutil.copy(SHIPPED / "paper-01.slot.json", path), "unreadable", "format"),
        (lambda path: (path.unlink(), path.mkdir()), "unreadable", "not a file"),
        (lambda path: (path.unlink(), path.symlink_to("gone")), "unreadable", "cannot be read"),
        (lambda path: edit(path, set_shares("cpu_share", float("nan"))), "unreadable", "finite"),
        (lambda path: edit(path, set_shares("cpu_share", 1.0)), "broken rule", "more than 1"),
        (lambda path: edit(path, set_shares("cpu_share", 1e308)), "broken rule", "more than 1"),
        (lambda path: edit(path, set_shares("cpu_share", 1e-308)), "broken rule", "small"),
        (lambda path: edit(path, lambda each: each.update(tasks=[])), "broken rule", "size"),
        (lambda path: edit(path, set_shares("uplink_share", 1e-5)), "over budget", "ISD"),
        *(
            (
                lambda path, other=other: shutil.copy(SHIPPED / f"{other}.decision.json", path),
                "broken rule",
                f"looks like a decision for {other}",
            )
            for other in ("paper-02", "large-01")
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_a_bad_file_is_named_and_the_rest_are_scored(score, mine, spoil, result, reason):
    spoil(mine / "paper-01.decision.json")
    code, found, text = score()
    assert (code, found["paper-01"]["result"], found["paper-01"]["gap"]) == (1, result, None)
    assert (found["families"][0]["scored"], found["families"][0]["mean_gap"]) == (9, None)
    assert reason in next(
        line for line in text.splitlines() if line.startswith(f"{result}: paper-01")
    )


@pytest.mark.parametrize(("factor", "result"), [(1.00009, "tie"), (1.00011, "new record")])
def test_a_new_record_takes_a_margin(score, monkeypatch, factor, result):
    pretend(monkeypatch, "paper-01", cost_s=RECORDS["paper-01"].cost_s * factor)
    code, found, text = score()
    assert (code, found["paper-01"]["result"]) == (0, result)
    assert ("new record: paper-01" in text) == (result == "new record")


def test_an_overrun_is_never_a_record(score, mine, monkeypatch):
    cost_s = all_local(mine, "tight_energy-03")
    pretend(monkeypatch, "tight_energy-03", cost_s=2 * cost_s)
    code, found, text = score("tight_energy")
    assert (code, found["tight_energy-03"]["result"]) == (1, "over budget")
    assert "new record:" not in text


def test_a_cost_under_the_bound_is_a_fault_and_no_record(score, monkeypatch):
    cost_s = RECORDS["paper-01"].cost_s
    pretend(monkeypatch, "paper-01", cost_s=1.1 * cost_s, bound_s=1.1 * cost_s)
    code, found, text = score()
    assert (code, found["families"][0]["mean_gap"]) == (1, None)
    assert "under the bound: paper-01" in text
    assert "new record:" not in text


def test_the_folders_own_slots_and_records_count_for_nothing(score, mine):
    slot = shutil.copy(SHIPPED / "paper-01.slot.json", mine)
    edit(Path(slot), lambda each: each["radio"].update(uplink_hz=1e9))
    (mine / "records.csv").write_text("name,cost_s\npaper-01,1000\n")
    _, found, text = score()
    assert found["paper-01"]["result"] == "tie"
    assert "differ from paper-01.slot.json" in text


def test_odd_names_and_other_encodings(score, mine):
    (mine / "paper-01.decision.json").rename(mine / "Paper-01.Decision.JSON")
    (mine / "paper-02.decision.json").rename(mine / "paper-02.decision.json.txt")
    (mine / "._paper-03.decision.json").write_bytes(b"\0\5\26\7")
    (mine / "[red]\x1b[2J\n.json").touch()
    edit(mine / "paper-04.decision.json", lambda each: each.update({"\x1b[2J\n": 1}))
    windows = mine / "paper-05.decision.json"
    windows.write_text(windows.read_text(), encoding="utf-16", newline="\r\n")
    _, found, text = score()
    results = ["tie", "missing", "tie", "unreadable", "tie"]
    assert [found[name]["result"] for name in PAPER[:5]] == results
    assert found["strays"] == ["[red]\x1b[2J\n.json", "paper-02.decision.json.txt"]
    assert r"'[red]\x1b[2J\n.json'; 'paper-02.decision.json.txt'" in text
    assert "\x1b" not in text


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("score nowhere", "nowhere: cannot be read as a folder"),
        ("score mine/paper-01.decision.json", "cannot be read as a folder"),
        ("score .", "named like paper-01.decision.json, not like 'mine'"),
        ("score mine --family flyng", "did you mean 'flying'"),
        ("export mine/paper-01.decision.json", "cannot write to the folder"),
        ("export out --family paper", "are for score"),
    ],
)
def test_unusable_arguments(bench_here, mine, words, message):
    code, out, err = bench_here("suite", *words.split())
    assert (code, out) == (2, "")
    assert message in err
