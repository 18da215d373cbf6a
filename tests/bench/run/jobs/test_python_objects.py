"""Algorithms that are given as Python objects, as in a notebook."""

import dataclasses
import importlib
import pickle
import sys
from pathlib import Path

import pytest

from jc5a import bench
from jc5a.bench.run.jobs import capture
from tests.support import command

MINE = """
import threading
from dataclasses import dataclass
from jc5a.algorithms import AllLocal
import helper

SCALE, NAMES, LOCK, UNSET = 1, {"a", "b", "c"}, threading.Lock(), object()

@dataclass
class A(AllLocal):
    size: int = 2
    bias = 0

    def diagnostics(self, extra=UNSET):
        assert extra is UNSET
        return {"value": self.size * SCALE + self.bias + helper.offset() + 0}
"""


@pytest.fixture
def mine(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    Path("mine.py").write_text(MINE)
    Path("helper.py").write_text("TABLE = {'k': 0}\ndef offset(step=0): return TABLE['k'] + step")
    yield importlib.import_module("mine")
    del sys.modules["mine"], sys.modules["helper"]


def edit(old, new):
    Path("mine.py").write_text(Path("mine.py").read_text().replace(old, new))


def state(algorithm):
    return capture("mine", algorithm).digests


@pytest.mark.slow
def test_a_result_follows_the_file_and_the_memory(mine, capsys):
    def values():
        own = {"class": mine.A, "instance": mine.A(2), "lambda": lambda: mine.A(2)}
        words = ("algorithm=lc", "seeds=1", "scenario.slots=1", "hydra/launcher=basic")
        return bench.compare(*words, algorithms=own)["info_value"].dropna().tolist()

    assert values() == values() == [2, 2, 2]
    assert "0 episodes, with 4 already stored" in capsys.readouterr().err
    edit("+ 0", "+ 5")
    importlib.reload(mine)
    assert values() == [7, 7, 7]
    assert "mine.py changed" in capsys.readouterr().err
    mine.SCALE, mine.A.bias, mine.helper.TABLE["k"] = 10, 100, 1000
    assert values() == [1125, 1125, 1125]
    assert "mine in memory changed" in capsys.readouterr().err


@pytest.mark.parametrize(
    "change",
    [
        lambda mine: mine.NAMES.add("d"),
        lambda mine: setattr(mine, "NEW", 1),
        lambda mine: setattr(mine.A, "decide", lambda self, slot: None),
        lambda mine: setattr(mine.helper, "offset", lambda: 1),
        lambda mine: setattr(mine.helper.offset, "__defaults__", (1,)),
    ],
)
def test_any_change_in_memory_changes_the_key(mine, change):
    before = state(mine.A)
    assert state(mine.A) == before
    change(mine)
    assert state(mine.A) != before


@pytest.mark.parametrize("line", ["import helper", "importlib.import_module('helper')"])
def test_a_module_that_a_function_imports_counts_too(mine, line):
    Path("mine.py").write_text(f"import importlib\nclass B:\n    def decide(self): {line}")
    del mine.A, mine.helper
    importlib.reload(mine)
    before = state(mine.B)
    sys.modules["helper"].TABLE["k"] = 1
    assert state(mine.B) != before


def test_an_unchanged_class_has_one_key_in_every_process(mine):
    code = (
        "import sys, mine; from jc5a.bench.run.jobs import *;print(capture('mine', mine.A).digests)"
    )
    done = command("-c", code, cwd=".", program=[sys.executable], env={"PYTHONHASHSEED": "7"})
    assert done.stdout.strip() == str(state(mine.A))


def test_an_edit_with_no_reload_is_pointed_out(mine, capsys):
    edit("+ 0", "+ 5")
    assert "mine in memory" not in state(mine.A)
    assert "mine.py was edited and not reloaded" in capsys.readouterr().err


def test_a_notebooks_dataclass_keeps_its_fields():
    @dataclasses.dataclass
    class Knobs:
        theta: float = 0.5

        def decide(self, slot): ...

    pickled = capture("knobs", Knobs(2.0)).pickled
    assert dataclasses.asdict(pickle.loads(pickled)) == {"theta": 2.0}


def test_the_warning_about_failed_episodes_gives_a_reason(tmp_path, capsys):
    class Broken:
        def decide(self, slot):
            raise ValueError("no idea")

    words = ("algorithm=[]", "seeds=2", "hydra/launcher=basic", f"out={tmp_path}")
    episodes = bench.compare(*words, algorithms={"broken": Broken})
    assert "no idea" in episodes["reason"][0]
    assert f"The first reason is: {episodes['reason'][0]}" in capsys.readouterr().err
