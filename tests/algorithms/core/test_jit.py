"""Compiling: what the cache notices, and what it survives."""

import errno
import multiprocessing
import os
import sys
import threading
from importlib import import_module

import pytest

from jc5a.algorithms.allocation import dual
from jc5a.algorithms.core import jit, kernel_cache
from jc5a.algorithms.core.kernel_digest import kernel_digest
from jc5a.algorithms.placement.search import ils, moves
from tests.support import command

SOURCES = {
    "toy_constants": "STEP = 1\nTABLE = (10, 20)\nUNUSED = 0\n",
    "toy_helper": """
from typing import NamedTuple
from jc5a.algorithms.core import lean_kernel
from toy_constants import STEP

class Pair(NamedTuple):
    first: int
    second: int

@lean_kernel
def stepped(pair):
    '''One step on.'''
    return pair.first + STEP
""",
    "toy": """
import toy_constants, toy_helper
from jc5a.algorithms.core import kernel

@kernel
def total(x):
    return toy_helper.stepped(toy_helper.Pair(x, 7)) + toy_constants.TABLE[0]
""",
}
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Loads a small kernel afresh, as a new process would, after an edit. Counts its compilings."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "_listeners", [])

    def forget():
        for name in SOURCES:
            sys.modules.pop(name, None)

    def load(old="", new=""):
        forget()
        for name, source in SOURCES.items():
            (tmp_path / f"{name}.py").write_text(source.replace(old, new))
        return import_module("toy").total

    load.compilings = []
    jit.on_compiling(lambda: load.compilings.append(1))
    yield load
    forget()


def was_loaded(kernel):
    return bool(kernel._entry.stats.cache_hits)


def test_the_cache_follows_all_that_a_kernel_reaches_and_nothing_else(toy):
    assert toy()(100) == 111
    for old, new in [("", ""), ("UNUSED = 0", "UNUSED = 1"), ("One step on.", "Other\nwords.")]:
        total = toy(old, new)
        assert (total(100), was_loaded(total), len(toy.compilings)) == (111, True, 1)
    assert toy("STEP = 1", "STEP = 2")(100) == 112
    assert toy("(10, 20)", "(30, 20)")(100) == 131
    assert toy("+ STEP", "- STEP")(100) == 109
    assert toy("first: int\n    second: int", "second: int\n    first: int")(100) == 18
    assert len(toy.compilings) == 5


def test_a_damaged_file_is_compiled_again(toy, tmp_path):
    toy()(0)
    (stored,) = tmp_path.rglob("*.nbc")
    stored.write_bytes(stored.read_bytes()[:-100])
    assert toy()(1) == 12
    total = toy()
    assert (total(2), was_loaded(total)) == (13, True)


def test_a_read_only_cache_is_read_and_never_stale(toy, monkeypatch):
    def refuse(*_):
        raise OSError(errno.EROFS, "Read-only file system")

    toy()(0)
    monkeypatch.setattr(kernel_cache, "write_atomically", refuse)
    monkeypatch.setattr(kernel_cache, "FileLock", refuse)
    total = toy()
    assert (total(0), was_loaded(total)) == (11, True)
    assert toy("STEP = 1", "STEP = 2")(0) == 12


def test_a_cache_folder_that_cannot_be_made_costs_only_time(toy, tmp_path):
    (tmp_path / "cache").write_text("a file")
    assert toy()(0) == 11


def test_a_file_system_without_locks_still_caches(toy, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    assert toy()(0) == 11
    total = toy()
    assert (total(0), was_loaded(total)) == (11, True)


@needs_fork
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("parent_is_compiling", [False, True])
def test_a_forked_child_compiles(toy, monkeypatch, parent_is_compiling):
    total, holds_lock, read = toy(), threading.Event(), kernel_cache.KernelCache.read
    monkeypatch.setattr(
        kernel_cache.KernelCache, "read", lambda *given: holds_lock.set() or read(*given)
    )
    if parent_is_compiling:
        threading.Thread(target=total, args=(0,)).start()
        assert holds_lock.wait(60)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(total, (0.5,)).get(50) == 11.5


@pytest.mark.parametrize(("module", "constant"), [(dual, "SLACK"), (moves, "AT_ISD")])
def test_a_constant_from_another_file_counts_for_our_own_kernels(monkeypatch, module, constant):
    before = kernel_digest(ils._search)
    monkeypatch.setattr(module, constant, 7)
    assert kernel_digest(ils._search) != before


def test_an_algorithm_imports_only_the_libraries_that_it_needs(tmp_path):
    program = """
import sys
from jc5a.algorithms import Agent, AllLocal, RandomActions
from jc5a.algorithms.core import sample_slot
for algorithm in (AllLocal(), RandomActions()):
    algorithm.decide(sample_slot())
print([name for name in ("numba", "torch", "cvxpy") if name in sys.modules])
for approach in ("ppo", "ddpg", "mappo", "maddpg"):
    Agent(approach).decide(sample_slot())
print([name for name in ("torch", "torchrl", "pettingzoo", "cvxpy") if name in sys.modules])
"""
    assert command("-c", program, cwd=tmp_path, program=(sys.executable,)).stdout == "[]\n[]\n"
