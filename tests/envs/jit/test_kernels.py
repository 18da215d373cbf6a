"""Compiling: what the cache notices, and what it survives."""

import errno
import multiprocessing
import os
import sys
import tempfile
import threading
from importlib import import_module

import numba
import numpy as np
import pytest
from numba.core import event

from jc5a.envs.jit import compiler, kernel_cache
from jc5a.envs.jit import kernels as jit
from tests.support import command

SOURCES = {
    "toy_constants": "STEP = 1\n",
    "toy_helper": """
from typing import NamedTuple
from jc5a.envs.jit import lean_kernel
from toy_constants import STEP

class Pair(NamedTuple):
    first: int
    second: int

@lean_kernel
def stepped(pair):
    return pair.first + STEP
""",
    "toy": """
import toy_helper
from jc5a.envs.jit import kernel

@kernel
def total(x, base=10):
    return toy_helper.stepped(toy_helper.Pair(x, 7)) + base
""",
}
needs_fork = pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")


@pytest.fixture
def toy(tmp_path, monkeypatch):
    """Loads a small kernel afresh, as a new process would. Its files count as jc5a's own."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setattr(sys, "dont_write_bytecode", True)
    monkeypatch.setattr(jit, "_listeners", [])
    monkeypatch.setattr(kernel_cache, "is_ours", lambda _: True)

    def digest():
        return "".join(path.read_text() for path in sorted(tmp_path.glob("toy*.py")))

    monkeypatch.setattr(kernel_cache.source_digest, "__wrapped__", lambda *_: digest())

    def forget():
        jit._announce.cache_clear()
        kernel_cache.warn_once.cache_clear()
        for name in SOURCES:
            sys.modules.pop(name, None)

    def load(old="", new=""):
        forget()
        for name, source in SOURCES.items():
            path, text = tmp_path / f"{name}.py", source.replace(old, new)
            if not path.exists() or path.read_text() != text:  # Older Numbas check a file's time.
                path.write_text(text)
        monkeypatch.setattr(kernel_cache, "_IMPORTED_SOURCE", digest())
        return import_module("toy").total

    yield load
    forget()


def is_compiled(kernel, argument):
    """Whether a call has to compile. It must give the right result either way."""
    with event.install_recorder("numba:compile") as recorder:
        assert kernel(argument) == argument + 11
    return any(each.data["dispatcher"].py_func is kernel.py_func for _, each in recorder.buffer)


def refuse(*_, **__):
    raise OSError(errno.EROFS, "Read-only file system")


def test_a_kernel_is_compiled_once_and_says_so_once(toy, capsys):
    total = toy()
    assert is_compiled(total, 1) and is_compiled(total, 0.5)
    assert capsys.readouterr() == ("", jit.COMPILING + "\n")
    total = toy()
    assert not is_compiled(total, 0.5) and not is_compiled(total, 1)
    assert capsys.readouterr() == ("", "")


def test_each_type_of_argument_gets_its_own_code():
    @jit.kernel
    def first(values, more=0):
        return values[0] + more

    for values in ((1, 2), (0.5, 2.0), np.arange(2), np.full(2, 0.5), np.arange(2)):
        assert first(values) == values[0]
    assert first(more=0.5, values=(1, 2)) == 1.5


def test_a_kernel_is_not_compiled_again_for_each_constant():
    @jit.kernel
    def doubled(x):
        return 2 * x

    @jit.kernel
    def total():
        return doubled(1) + doubled(x=3)

    with event.install_recorder("numba:compile") as recorder:
        assert total() == 8
    started = [each.data["dispatcher"].py_func for _, each in recorder.buffer if each.is_start]
    assert started.count(doubled.py_func) == 1


def test_a_type_error_inside_a_kernel_reaches_the_caller():
    @jit.kernel
    def fail(counts):
        counts[0] += 1
        raise TypeError("from the kernel")

    counts = np.zeros(1)
    with pytest.raises(TypeError, match="from the kernel"):
        fail(counts)
    assert counts[0] == 1


def test_an_edit_in_another_file_is_compiled(toy):
    assert toy()(0) == 11
    assert toy("STEP = 1", "STEP = 2")(0) == 12


def test_a_users_kernel_is_never_stored(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "is_ours", lambda _: False)
    assert toy()(0) == 11
    assert not [*tmp_path.rglob("*.zip"), *tmp_path.rglob("*.nbi")]


def test_code_that_was_imported_before_an_edit_is_not_stored(toy, tmp_path, capsys):
    total = toy()
    (tmp_path / "toy_constants.py").write_text("STEP = 2\n")
    assert total(0) == 11
    assert not [*tmp_path.rglob("*.zip")]
    assert "source changed" in capsys.readouterr().err


def test_a_users_numba_functions_keep_their_cache_folder(toy, monkeypatch):
    monkeypatch.setattr(numba.config, "CACHE_DIR", "theirs")
    monkeypatch.setattr(numba.config, "reload_config", lambda: None)
    assert toy()(0) == 11
    assert numba.config.CACHE_DIR == "theirs"


@pytest.mark.parametrize("damage", ["empty", "cut", "one bit"])
def test_a_damaged_file_is_compiled_again(toy, tmp_path, capsys, damage):
    toy()(0)
    (stored,) = tmp_path.rglob("*.zip")
    content = bytearray(stored.read_bytes())
    content[len(content) // 2] ^= 1
    stored.write_bytes({"empty": b"", "cut": content[:-100], "one bit": content}[damage])
    assert is_compiled(toy(), 0)
    assert f"warning: cannot read {stored}" in capsys.readouterr().err
    assert not is_compiled(toy(), 0)


def test_a_read_only_cache_is_read_and_never_stale(toy, monkeypatch, capsys):
    toy()(0)
    monkeypatch.setattr(kernel_cache, "write_atomically", refuse)
    monkeypatch.setattr(kernel_cache, "FileLock", refuse)
    assert not is_compiled(toy(), 0)
    assert toy("STEP = 1", "STEP = 2")(0) == 12
    assert "Set NUMBA_CACHE_DIR" in capsys.readouterr().err


def test_a_cache_folder_that_cannot_be_made_costs_only_time(toy, tmp_path):
    (tmp_path / "cache").write_text("a file")
    assert toy()(0) == 11


def test_a_missing_temporary_folder_costs_only_time(toy, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "missing"))
    assert toy()(0) == 11
    assert "needs a temporary folder" in capsys.readouterr().err


def test_a_file_system_without_locks_still_caches(toy, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", no_locks)
    assert is_compiled(toy(), 0)
    assert not is_compiled(toy(), 0)


def test_only_the_latest_folders_are_kept(toy, tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "_KEPT_FOLDERS", 3)
    olds = [tmp_path / "cache" / "jc5a" / "kernels" / str(age) for age in range(4)]
    for age, folder in enumerate(olds):
        folder.mkdir(parents=True)
        os.utime(folder, (1000 - age, 1000 - age))
    toy()(0)
    assert [folder.exists() for folder in olds] == [True, True, False, False]


def test_a_private_option_that_numba_lacks_is_left_out(toy, monkeypatch, capsys):
    def njit(*signature, **options):
        """As a Numba would behave that had renamed both options."""
        private = compiler._PRIVATE_OPTIONS
        return real(*signature, **{k + "_gone" * (k in private): v for k, v in options.items()})

    real = numba.njit
    monkeypatch.setattr(numba, "njit", njit)
    monkeypatch.setattr(compiler, "_is_known", compiler._is_known.__wrapped__)
    assert toy()(0) == 11
    assert capsys.readouterr().err.count("lacks the option") == 2


def test_the_installed_numba_knows_the_private_options():
    assert all(map(compiler._is_known, compiler._PRIVATE_OPTIONS))


@needs_fork
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_two_processes_that_store_different_types_at_once_leave_right_code(toy, monkeypatch):
    fork = multiprocessing.get_context("fork")
    total, both_compiled, write = toy(), fork.Barrier(2), kernel_cache._write
    with monkeypatch.context() as patch:
        patch.setattr(kernel_cache, "FileLock", refuse)
        patch.setattr(
            kernel_cache, "_write", lambda *given: (both_compiled.wait(60), write(*given))
        )
        children = [fork.Process(target=total, args=(each,)) for each in (1, 0.5)]
        for child in children:
            child.start()
        for child in children:
            child.join()
    assert [child.exitcode for child in children] == [0, 0]
    assert is_compiled(total, 1) or is_compiled(total, 0.5)
    assert (total(1), total(0.5)) == (12, 11.5)


@needs_fork
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
@pytest.mark.parametrize("parent_is_compiling", [False, True])
def test_a_forked_child_compiles(toy, parent_is_compiling):
    total, compiling = toy(), threading.Event()
    jit.on_compiling(compiling.set)
    if parent_is_compiling:
        threading.Thread(target=total, args=(0,)).start()
        assert compiling.wait(60)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(total, (0.5,)).get(50) == 11.5


def test_plain_python_is_told_and_another_cpu_gets_its_own_code(tmp_path, monkeypatch):
    monkeypatch.delenv("NUMBA_CPU_NAME", raising=False)
    monkeypatch.delenv("NUMBA_CPU_FEATURES", raising=False)
    program = "from jc5a.algorithms.core import pool_count; pool_count(2)"

    def says(**more):
        env = {"NUMBA_CACHE_DIR": str(tmp_path), **more}
        return command("-c", program, cwd=tmp_path, program=(sys.executable,), env=env).stderr

    assert says() == says(NUMBA_CPU_NAME="generic") == jit.COMPILING + "\n"
    assert says() == ""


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
