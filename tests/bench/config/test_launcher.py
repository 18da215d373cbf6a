"""Which launcher a run gets from its experiment files and its command line."""

from pathlib import Path

import pytest

from jc5a.bench.config import Composer, expand
from jc5a.envs import InputError

LOCAL = "defaults:\n  - override /hydra/launcher: submitit_local\n"
FILES = {
    "local": LOCAL + "seeds: 1\nscenario: {slots: 2}\n",
    "short": LOCAL + "hydra: {launcher: {timeout_min: 5}}\n",
    "long": "hydra: {launcher: {timeout_min: 9}}\n",
    "pool": "defaults:\n  - override /hydra/launcher: joblib\nhydra: {launcher: {n_jobs: 1}}\n",
    "absent": "defaults:\n  - override /hydra/launcher: not_installed\n",
    "plain": "seeds: 1\n",
    "whole": LOCAL + "parts: [plain, long]\n",
    "from_part": "parts: [plain, short]\n",
    "torn": "parts: [local, pool]\n",
}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "mine" / "experiment").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "mine" / "experiment" / f"{name}.yaml").write_text(text)
    return tmp_path / "mine"


def launcher(folder, line):
    return expand(Composer([folder]), f"+experiment={line}".split()).hydra_config.hydra.launcher


@pytest.mark.parametrize(
    ("line", "kind", "settings"),
    [
        ("plain", "Joblib", {"n_jobs": -1}),
        ("local", "Local", {}),
        ("pool", "Joblib", {"n_jobs": 1}),
        ("short", "Local", {"timeout_min": 5}),
        ("short hydra.launcher.timeout_min=7", "Local", {"timeout_min": 7}),
        ("short hydra/launcher=submitit_local", "Local", {"timeout_min": 5}),
        ("short hydra/launcher=basic", "Basic", {}),
        ("absent hydra/launcher=basic", "Basic", {}),
        ("long hydra/launcher=submitit_local", "Local", {"timeout_min": 9}),
        ("plain,short", "Local", {"timeout_min": 5}),
        ("whole", "Local", {"timeout_min": 9}),
        ("from_part hydra.launcher.mem_gb=2", "Local", {"timeout_min": 5, "mem_gb": 2}),
        ("torn hydra/launcher=joblib", "Joblib", {"n_jobs": 1}),
        ("short,long hydra.launcher.timeout_min=7", "Local", {"timeout_min": 7}),
        (
            "plain hydra.launcher={n_jobs:2} hydra.launcher={verbose:1}",
            "Joblib",
            {"n_jobs": 2, "verbose": 1},
        ),
    ],
)
def test_the_files_choose_unless_the_command_line_does(folder, line, kind, settings):
    found = launcher(folder, line)
    assert found._target_.endswith(f".{kind}Launcher")
    assert {key: found[key] for key in settings} == settings


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("local,pool", "local sets submitit_local, pool sets joblib"),
        ("torn", "add hydra/launcher=VALUE"),
        ("short,long", "short sets 5, long sets 9"),
        ("absent", "there is no 'not_installed'"),
    ],
)
def test_launchers_that_conflict_are_refused(folder, line, words):
    with pytest.raises(InputError, match=words):
        launcher(folder, line)


def test_the_experiments_launcher_runs_the_jobs(bench_here, folder):
    assert bench_here("-cd", folder, "+experiment=local", "algorithm=lc", "out=out")[0] == 0
    assert list(Path("out/launcher").rglob("*_submitted.pkl"))
