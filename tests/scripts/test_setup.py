"""What `make` installs, and with which Python."""

import sys

import pytest
from packaging.requirements import Requirement

from scripts import tasks
from scripts.requirements import requirements

MACHINES = {
    "Linux": ({"sys_platform": "linux", "platform_machine": "x86_64"}, True),
    "Apple silicon": ({"sys_platform": "darwin", "platform_machine": "arm64"}, True),
    "Windows": ({"sys_platform": "win32", "platform_machine": "AMD64"}, True),
    "Intel Mac": ({"sys_platform": "darwin", "platform_machine": "x86_64"}, False),
    "Windows for ARM": ({"sys_platform": "win32", "platform_machine": "ARM64"}, False),
}


def names(lines, machine=None):
    parsed = map(Requirement, lines)
    return {each.name for each in parsed if not each.marker or each.marker.evaluate(machine)}


@pytest.mark.parametrize("machine", MACHINES)
def test_pip_brings_the_training_stack_wherever_it_exists(machine):
    markers, has_torch = MACHINES[machine]
    left_out = names(requirements([]), markers) - names(requirements([], training=False), markers)
    assert left_out == ({"torch", "stable-baselines3"} if has_torch else set())
    assert "numba" in names(requirements([], training=False), markers)


def test_the_lowest_versions_are_the_declared_bounds():
    lowest = requirements(["test"], lowest=True)
    assert "cvxpy==1.8,<2" in lowest
    assert {"pyscipopt", "hydra-submitit-launcher"} < names(lowest)
    assert not any(">=" in line for line in lowest)


def test_only_a_supported_python_is_picked(monkeypatch, tmp_path):
    monkeypatch.delenv("PYTHON", raising=False)
    monkeypatch.setenv("PYENV_ROOT", str(tmp_path))
    installed = {sys.executable: "3.10", "python3": "3.10", "python3.13": "3.13"}
    monkeypatch.setattr(tasks, "version_of", lambda python: installed.get(python[0]))
    assert tasks.find_python(tasks.SUPPORTED) == ["python3.13"]

    monkeypatch.setenv("PYTHON", "python3")
    with pytest.raises(SystemExit, match=r"PYTHON=python3 is not Python 3\.11 or"):
        tasks.find_python(tasks.SUPPORTED)

    monkeypatch.delenv("PYTHON")
    del installed["python3.13"]
    with pytest.raises(SystemExit, match="none was found"):
        tasks.find_python(tasks.SUPPORTED)
