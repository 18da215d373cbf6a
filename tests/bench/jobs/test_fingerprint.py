"""What an episode's key holds, and what it leaves out."""

import sys
from pathlib import Path

import pytest

from jc5a.bench.jobs import CodeFinder
from tests.support import ROOT, settings_of

SOLVERS = {"numba", "cvxpy", "pyscipopt", "scipy", "torch", "pyproj"}


def code_of(config, certify=False):
    return CodeFinder([*sys.path, str(Path.cwd())]).code(config, (), certify, reads_tables=False)


@pytest.fixture
def project(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def write(files):
        for name, text in files.items():
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            Path(name).write_text(text)

    return write


@pytest.mark.parametrize(
    ("words", "libraries"),
    [
        ("algorithm=lc", set()),
        ("algorithm=ppo", {"numba"}),
        ("algorithm=jc5a", {"numba"}),
        ("algorithm=jc5a algorithm.backend=cvxpy", {"numba", "cvxpy"}),
    ],
)
def test_a_key_holds_the_libraries_that_its_episode_uses(words, libraries):
    parts = code_of(settings_of(*words.split()).algorithm).parts
    assert parts.keys() & SOLVERS == libraries
    assert "numpy" in parts


def test_scip_counts_for_exact_and_the_bound_for_a_certificate():
    for solver in ("tree", "scip"):
        code = code_of(settings_of("algorithm=exact", f"algorithm.solver={solver}").algorithm)
        assert ("pyscipopt" in code.parts) == (solver == "scip")
    assert any(Path(file).parts[-2:] == ("cones", "placement.py") for file in code.files)
    for certify in (False, True):
        files = code_of(settings_of("algorithm=lc").algorithm, certify=certify).files
        assert any(file.endswith("bound.py") for file in files) == certify


@pytest.mark.parametrize("algorithm", ["lc", "jc5a", "ils", "ddpg"])
def test_every_file_of_ours_that_an_episode_runs_is_in_its_key(algorithm):
    from jc5a.bench.playing.playing import Played, play
    from jc5a.envs import Episode, Scenario
    from tests.support import configured

    ran = set()
    play(configured(algorithm), Episode(Scenario(isds=5, slots=1), 0), Played())  # Compiles.
    instance = configured(algorithm)
    sys.setprofile(lambda frame, event, _: ran.add(frame.f_code.co_filename))
    try:
        play(instance, Episode(Scenario(isds=5, slots=2), 1), Played())
    finally:
        sys.setprofile(None)
    ours = {file for file in ran if file.startswith(str(ROOT)) and ".venv" not in file}
    assert len(ours) > 10
    assert (
        ours - {__file__} <= code_of(settings_of(f"algorithm={algorithm}").algorithm).files.keys()
    )


def test_lc_does_not_depend_on_a_search():
    files = {Path(file).name for file in code_of(settings_of("algorithm=lc").algorithm).files}
    assert "referee.py" in files
    assert not files & {"ils.py", "bsumm.py", "exact.py", "dual.py", "panels.py"}


@pytest.mark.parametrize(
    "source",
    [
        "from jc5a.algorithms import Bsumm",
        "from algorithms import Bsumm as Search",
        "import algorithms\nalgorithms.Bsumm()",
        "import jc5a\ndef make():\n    return jc5a.algorithms.Bsumm()",
        "from jc5a import algorithms as ours\nours.Bsumm()",
        "from algorithms.placement.bsumm import Bsumm",
    ],
)
def test_our_code_is_followed_however_it_is_imported(project, source):
    project({"mine.py": source})
    code = code_of({"_target_": "mine.Mine"})
    assert "blocks.py" in {Path(file).name for file in code.files}
    assert "pyscipopt" not in code.parts


@pytest.mark.parametrize("target", ["algorithms/mine.py:Mine", "algorithms.mine.Mine"])
def test_a_users_neighbours_and_libraries_count(project, target):
    used = {
        "algorithms/mine.py": "from . import a\nfrom algorithms.b import B\nimport envs.c\n"
        "def late():\n    import_module('tools.d')\n    import yaml",
        "algorithms/a.py": "from .deep.e import *",
        "algorithms/deep/e.py": "",
        "algorithms/b.py": "",
        "envs/__init__.py": "",
        "envs/c.py": "",
        "tools/d.py": "",
    }
    project(used | {"algorithms/unused.py": ""})
    parts = code_of({"_target_": target}).parts
    assert {name for name in parts if name.endswith(".py")} == used.keys()
    assert "pyyaml" in parts
