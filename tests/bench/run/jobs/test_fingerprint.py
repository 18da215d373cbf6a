"""Which changes give a file, a folder or a module another state, and which code is built in."""

import os
from pathlib import Path

import pytest

from jc5a.bench.run.jobs import Inputs, fingerprint, is_built_in, named_files


@pytest.fixture
def state(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    search_path = [str(tmp_path / "first"), str(tmp_path / "second")]
    return lambda kind, subject: Inputs(Path("results/run"), search_path, {}).state(kind, subject)


def write(name, text=""):
    Path(name).parent.mkdir(parents=True, exist_ok=True)
    Path(name).write_text(text)


@pytest.mark.parametrize("kind", ["contents", "listing"])
def test_our_own_outputs_and_bytecode_do_not_change_a_folder(state, kind):
    write("w.txt")
    before = state(kind, ".")
    for name in ("results/run/store/a.json", "results/run/run.pdf", "__pycache__/a.pyc"):
        write(name)
    assert state(kind, ".") == before
    write("v.txt")
    assert state(kind, ".") != before


def test_a_folder_counts_by_the_names_and_contents_of_its_files(state):
    write("data/deep/w.txt", "1")
    Path("data/deep/circle").symlink_to("..")
    before = state("contents", "data")
    write("data/deep/w.txt", "2")
    assert state("contents", "data") != before
    write("data/deep/w.txt", "1")
    assert state("contents", "data") == before
    os.rename("data/deep/w.txt", "data/deep/v.txt")
    assert state("contents", "data") != before


@pytest.mark.parametrize("path", ["data", "data/w.txt"])
def test_large_data_counts_by_size_and_time(state, monkeypatch, path):
    monkeypatch.setattr(fingerprint, "_MAX_HASHED_BYTES", 2)
    monkeypatch.setattr(fingerprint, "file_digest", None)
    write("data/w.txt", "123")
    before = state("contents", path)
    os.utime("data/w.txt", (0, 0))
    assert state("contents", path) != before


@pytest.mark.parametrize("rival", ["first/helper.py", "second/helper/__init__.py"])
def test_a_module_changes_when_another_file_could_take_its_place(state, rival):
    write("second/helper.py")
    before = state("module", "helper")
    write("first/other.py")
    assert state("module", "helper") == before
    write(rival)
    assert state("module", "helper") != before


def test_only_values_that_name_a_particular_path_count(state):
    write("data/w.txt")
    values = {"a": ["data", (Path("data/w.txt"),)], "b": [".", "/", "~", "", "fast", "x" * 999, 3]}
    assert [path.name for path in named_files(values)] == ["data", "w.txt"]


@pytest.mark.parametrize(
    ("target", "ours"),
    [
        ("jc5a.algorithms.AllLocal", True),
        ("algorithms.AllLocal", True),
        ("jc5a.algorithms.placement.bsumm.Bsumm", True),
        ("jc5a.algorithms.MyAlgo.MyAlgo", False),
        ("jc5a.algorithms.placement.mine.Mine", False),
        ("algorithms/simple.py:AllLocal", False),
    ],
)
def test_a_users_file_in_a_clone_is_not_built_in(target, ours):
    assert is_built_in({"_target_": target}) == ours
