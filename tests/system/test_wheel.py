"""The built wheel, used from outside the checkout: the main job, the examples and the docs."""

import re
import shutil
import subprocess
import sys
import sysconfig
import venv
import zipfile

import pytest

from tests.support import ROOT, TINY, command, numbers
from tests.test_names import check_beside_a_users_folders, check_old_names

pytestmark = [pytest.mark.system, pytest.mark.xdist_group("wheel")]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture(scope="module")
def installed(tmp_path_factory):
    """The programs of an environment that has the wheel, and our dependencies but not our tree."""
    work = tmp_path_factory.mktemp("wheel")
    shutil.copytree(
        ROOT,
        work / "source",
        symlinks=True,
        ignore=shutil.ignore_patterns(".*", "results", "build"),
    )
    subprocess.run([sys.executable, "-m", "build", "--outdir", work, work / "source"], check=True)
    shutil.rmtree(work / "source")
    venv.create(work / "venv")
    programs, wheel = work / "venv" / "bin", next(work.glob("*.whl"))
    subprocess.run(
        [
            sys.executable,
            "-m",
            "pip",
            "--python",
            programs / "python",
            "install",
            "--no-deps",
            wheel,
        ],
        check=True,
    )
    # A folder named in a .pth file is searched, but its own .pth files, and so our tree, are not.
    packages = next(work.glob("venv/lib/*/site-packages"))
    (packages / "dependencies.pth").write_text(sysconfig.get_path("purelib"))
    where = command(
        "-c", "import jc5a.envs; print(jc5a.envs.__file__)", cwd=work, program=[programs / "python"]
    )
    assert where.stdout.startswith(str(packages))
    return programs


@pytest.fixture
def examples(tmp_path):
    return shutil.copytree(
        ROOT / "examples", tmp_path / "examples", ignore=shutil.ignore_patterns("results")
    )


def files_under(folder):
    return {
        path for path in folder.rglob("*") if path.is_file() and "__pycache__" not in path.parts
    }


def test_the_main_job_and_both_kinds_of_own_algorithm(installed, examples, tmp_path):
    def jc5a(*words):
        done = command(
            "+experiment=isd_sweep",
            *TINY,
            *words,
            "out=../out",
            cwd=examples,
            program=[installed / "jc5a"],
        )
        assert done.returncode == 0, done.stderr
        return done.stderr

    before = files_under(examples) | files_under(installed.parent)
    assert "12 jobs to run" in jc5a()
    assert len(numbers(tmp_path / "out")) == 24
    assert "2 jobs to run: 4 episodes, with 24 already" in jc5a(
        "-cd", "conf", "add=greedy.Greedy,jc5a_centroid"
    )
    costs_s = numbers(tmp_path / "out").groupby("algorithm")["cost_s"].mean()
    assert costs_s["jc5a"] < costs_s["jc5a_centroid"] < costs_s["Greedy"] < costs_s["lc"]
    assert files_under(examples) | files_under(installed.parent) == before


def test_it_holds_the_code_once_and_nothing_that_runs_at_start_up(installed):
    with zipfile.ZipFile(next(installed.parents[1].glob("*.whl"))) as wheel:
        outside = {name for name in wheel.namelist() if not name.startswith("jc5a")}
        assert sum(name.endswith("referee.py") for name in wheel.namelist()) == 1
    old_names = ("envs", "algorithms", "bench")
    assert outside == {
        f"{name}/{file}" for name in old_names for file in ("__init__.py", "py.typed")
    }


def test_the_old_names(installed, tmp_path):
    check_old_names(installed / "python", tmp_path)


@pytest.mark.parametrize("packages", [False, True])
def test_beside_a_users_folders(installed, tmp_path, packages):
    check_beside_a_users_folders(installed / "python", tmp_path, packages)


def test_the_training_example(installed, examples):
    done = command("train_a2c.py", "200", cwd=examples, program=[installed / "python"])
    assert done.returncode == 0, done.stderr
    assert set(numbers(examples / "results/a2c").query("algorithm == 'A2C'")["status"]) == {"ok"}


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "<!-- ci" in page.read_text()], ids=lambda page: page.name
)
def test_the_quick_snippets_of_the_docs(installed, examples, page):
    """A block after `<!-- ci -->` is run, and one after `<!-- ci: NAME -->` is saved as NAME."""
    blocks = re.findall(
        r"<!-- ci(?:: (\S+))? -->\n+```(\w+)\n(.*?)```", page.read_text(), re.DOTALL
    )
    assert len(blocks) == page.read_text().count("<!-- ci")
    shutil.copytree(ROOT / "tests/data/reference", examples / "tests/data/reference")
    shutil.copytree(ROOT / "examples", examples / "examples")
    for name, language, code in blocks:
        if name:
            (examples / name).parent.mkdir(parents=True, exist_ok=True)
            (examples / name).write_text(code)
            continue
        program = ["bash", "-ec"] if language == "sh" else [installed / "python", "-c"]
        done = command(
            code, cwd=examples, program=program, env={"PATH": f"{installed}:/usr/bin:/bin"}
        )
        assert done.returncode == 0, code + done.stderr
