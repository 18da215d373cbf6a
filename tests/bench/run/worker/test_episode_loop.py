"""Loading a user's file, naming its faults, and measuring memory."""

import sys
from pathlib import Path

import numpy as np
import psutil
import pytest

from jc5a import algorithms
from jc5a.bench.run.worker import build_algorithm, memory
from jc5a.envs import InputError
from jc5a.envs.common import one_line


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(sys, "path", sys.path.copy())
    yield
    for name, module in list(sys.modules.items()):
        if str(tmp_path) in str(getattr(module, "__spec__", "")):
            del sys.modules[name]


@pytest.mark.parametrize("folder", ["ideas", "my-ideas.v2", "json", "deep/er"])
@pytest.mark.parametrize("package", [False, True])
def test_a_file_imports_its_neighbours(project, folder, package):
    Path(folder).mkdir(parents=True)
    if package:
        Path(folder, "__init__.py").touch()
    Path(folder, "near.py").write_text("A = 1")
    Path(folder, "plain.py").write_text("B = 20")
    Path(folder, "mine.py").write_text(
        "from .near import A\nimport plain\nclass Mine:\n    def decide(self): return A + plain.B"
    )
    assert build_algorithm({"_target_": f"{folder}/mine.py:Mine"}).decide() == 21


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("x = 1\n1 / 0", "mine.py:2: ZeroDivisionError"),
        ("x = 1\n\ndef (", "mine.py:3: SyntaxError"),
        ("import nowhere", "mine.py:1: ModuleNotFoundError"),
        ("", "has no attribute 'Mine'"),
    ],
)
def test_a_file_that_cannot_be_loaded_is_named_with_its_line(project, source, words):
    Path("mine.py").write_text(source)
    with pytest.raises(InputError, match=words):
        build_algorithm({"_target_": "mine.py:Mine"})


def test_a_fault_inside_a_library_is_placed_at_the_users_call(project):
    Path("mine.py").write_text("import numpy\nclass Mine:\n  def decide(s): numpy.stack([])")
    with pytest.raises(ValueError) as caught:
        build_algorithm({"_target_": "mine.py:Mine"}).decide()
    assert one_line(caught.value).startswith("mine.py:3: ValueError: need at least one")


@pytest.mark.parametrize("target", ["algorithms.Alternating", "algorithms.alternating.Alternating"])
def test_released_targets_name_todays_classes(target):
    built = build_algorithm({"_target_": target, "eviction": {"_target_": "algorithms.Lru"}})
    assert (type(built), type(built.eviction)) == (algorithms.Alternating, algorithms.Lru)


def test_memory_is_a_peak_with_no_proc(monkeypatch, tmp_path):
    monkeypatch.setattr(memory, "_STATUS", tmp_path / "absent")
    np.ones(2**27, dtype=np.uint8)
    assert memory.peak_mb() > psutil.Process().memory_info().rss / 2**20 + 100
