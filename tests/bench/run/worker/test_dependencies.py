"""Each way in which a user's code can read something, and each thing that must not count.

One episode makes all the reads. Each test then changes one thing in the project, and asks whether
the stored episode is still valid.
"""

import os
import py_compile
import sys
from pathlib import Path

import pytest

from jc5a.bench.config import Composer, expand
from jc5a.bench.run import Place, run_sweep
from jc5a.bench.run.jobs import Inputs
from jc5a.bench.storage import Store

MINE = """
import functools, glob, importlib.util, os, runpy, shutil, sqlite3, sys, tempfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
import numpy as np
from jc5a.algorithms import AllLocal
import installed
from . import near

sys.path.insert(0, "lib")
import inserted
try:
    import optional_module
except ImportError:
    pass
open("at_import.txt").read(), os.environ["SECRET"]

@functools.cache
def once():
    return open("cached.txt").read()

class Mine(AllLocal):
    def __init__(self, folder, log, weights=Path("default.bin")):
        self.log = log

    def warm_up(self, slot):
        open("warm.txt").read(), once()

    def decide(self, slot):
        import lazy
        once(), np.loadtxt("table.txt"), runpy.run_path("script.py"), glob.glob("globbed/*.txt")
        spec = importlib.util.spec_from_file_location("by_spec", "by_spec.py")
        spec.loader.exec_module(by_spec := importlib.util.module_from_spec(spec))
        assert by_spec.VALUE == 2, "it ran old bytecode"
        Path("optional.txt").exists(), Path("link.txt").resolve().read_text()
        os.path.getsize("sized.txt"), sqlite3.connect("data.db").close()
        try:
            open("missing.txt")
        except OSError:
            pass
        with ThreadPoolExecutor() as pool:
            pool.submit(Path("threaded.txt").read_text).result()
        os.getenv("GOT"), "TESTED" in os.environ, os.path.expandvars("$EXPANDED")
        os.environb.get(b"BYTES"), os.environ["PYTHONHASHSEED"], os.environ["OMP_NUM_THREADS"]
        os.chdir("inner"), open("moved.txt").read(), os.chdir("..")

        print("one more line", file=open(self.log, "a"))
        Path("scratch.txt").write_text(str(os.getpid())), Path("scratch.txt").read_text()
        with tempfile.TemporaryDirectory() as folder, tempfile.NamedTemporaryFile() as file:
            shutil.copy2(file.name, folder), os.listdir(folder)
        os.path.exists("/proc/uptime") and open("/proc/uptime").read()
        os.listdir("out/store")
        return super().decide(slot)
"""
PARTS = """
import numpy as np
class Channel:
    def fading(self, paths, rng):
        return float(np.loadtxt("fading.txt"))
class Metric:
    def __init__(self, path): ...
    def measure(self, slot, decision, outcome):
        return 1.0
"""
DATA = (
    *("at_import.txt", "cached.txt", "warm.txt", "table.txt", "threaded.txt", "sized.txt"),
    *("default.bin", "given/deep/w.bin", "inner/moved.txt", "target.txt", "fading.txt", "part.bin"),
)
READ = dict.fromkeys(DATA, "1") | {
    "pkg/__init__.py": "",
    "pkg/mine.py": MINE,
    "pkg/near.py": "",
    "parts.py": PARTS,
    "lib/inserted.py": "",
    "lazy.py": "",
    "script.py": "",
    "by_spec.py": "VALUE = 1",
    "data.db": "",
    "site-packages/installed/__init__.py": "import os\nos.getenv('INSTALLED')",
}
APPEARING = (
    *("optional.txt", "missing.txt", "globbed/new.txt", "given/new.bin", "optional_module.py"),
    *("lib/lazy.py", "site-packages/lazy.py", "site-packages/installed/data.bin"),
)


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    """The project's folder, where its run started, and the file of its second episode."""
    folder = tmp_path_factory.mktemp("project")
    with pytest.MonkeyPatch.context() as patch:
        patch.chdir(folder)
        patch.setattr(sys, "path", [*sys.path, str(folder / "site-packages")])
        patch.setenv("SECRET", "opensesame")
        for name, text in (READ | {"globbed/old.txt": "", "run.log": ""}).items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)
        Path("link.txt").symlink_to("target.txt")
        os.utime("by_spec.py", (0, 0))
        py_compile.compile("by_spec.py")
        Path("by_spec.py").write_text("VALUE = 2")
        os.utime("by_spec.py", (0, 0))
        words = (
            *("algorithm=pkg.mine.Mine", "algorithm.folder=given", "algorithm.log=run.log"),
            *("scenario.channel=parts.Channel", "extra_metrics.a=parts.py:Metric"),
            *("extra_metrics.a.path=part.bin", "seeds=2", "scenario.slots=1", "out=out"),
        )
        place, (out, manifest) = Place.here(), run_sweep(expand(Composer(), words), "")
        record = Store(out).load(manifest.experiments[0].cells[0].episodes[1])
    assert (record.status, record.provenance.doubts) == ("ok", []), record.traceback
    return folder, place, record


@pytest.fixture
def changes(project, monkeypatch):
    """What has changed for the episode, given some further variables. Libraries are slow."""
    folder, place, record = project
    monkeypatch.chdir(folder)

    def find(**variables):
        inputs = Inputs(Path("out"), place.search_path, place.workers_environment() | variables)
        return [
            name
            for name, state in record.provenance.observed.items()
            if not name.startswith(("library", "version")) or str(folder) in name
            if inputs.state(*name.split(":", 1)) != state
        ]

    assert find() == []
    return find


@pytest.mark.parametrize("name", READ)
def test_an_edit_counts_until_it_is_undone(changes, name):
    before, times = Path(name).read_text(), os.stat(name)
    Path(name).write_text(before + "\n")
    found = changes()
    Path(name).write_text(before)
    os.utime(name, ns=(times.st_atime_ns, times.st_mtime_ns))
    assert found
    assert not changes()


@pytest.mark.parametrize("name", APPEARING)
def test_a_file_that_appears_counts(changes, name):
    Path(name).touch()
    found = changes()
    Path(name).unlink()
    assert found


@pytest.mark.parametrize("name", ["SECRET", "GOT", "TESTED", "EXPANDED", "BYTES", "INSTALLED"])
def test_a_variable_counts(changes, name):
    assert changes(**{name: ""}) == [f"variable:{name}"]


def test_a_link_that_leads_elsewhere_counts(changes):
    os.rename("link.txt", "old link")
    Path("link.txt").symlink_to("table.txt")
    found = changes()
    os.replace("old link", "link.txt")
    assert found


def test_another_current_folder_counts(changes, monkeypatch):
    monkeypatch.chdir("inner")
    assert "folder:" in changes()


def test_logs_and_what_was_not_read_do_not_count(changes):
    for name in ("run.log", "scratch.txt", "unused.py", "pkg/unused.py", "globbed/old.txt"):
        Path(name).write_text("changed")
    Path("out/store/new.json").touch()
    assert changes(UNUSED="1", TMPDIR="elsewhere", NUMBA_CACHE_DIR="elsewhere") == []


def test_libraries_are_noted_and_a_variables_value_is_not(project):
    assert "version:numpy" in project[2].provenance.observed
    assert any(name.endswith("yaml") for name in project[2].provenance.observed)
    assert "opensesame" not in project[2].model_dump_json()
