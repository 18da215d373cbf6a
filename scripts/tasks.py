"""Set up an environment in the checkout and run a task in it: `make`'s jobs, also for Windows.

    python scripts/tasks.py run [key=value ...]   the main sweep
    python scripts/tasks.py test [pytest's arguments]
    python scripts/tasks.py docs                  the manual, as a site in build/site

This file runs on older Pythons too, so that it can look for a supported one.
"""

from __future__ import annotations

import hashlib
import os
import shutil
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[1]
SUPPORTED = ("3.11", "3.12", "3.13")
"""In order of preference: the published figures come from the first."""


class Environment(NamedTuple):
    """A folder, and the flags with which `requirements.py` lists what it holds."""

    folder: str
    needs: tuple[str, ...]
    pythons: tuple[str, ...] = SUPPORTED


_SCORING = Environment(".venv", ("--no-training",))
# pip would byte-compile on one core, and with the libraries' own tests, which are half the work.
# A file that this skips or cannot compile is compiled, or reported, when it is imported.
_BYTE_COMPILE = r"""
import compileall, re, sysconfig
for folder in (sysconfig.get_path("purelib"), "envs", "algorithms", "bench"):
    compileall.compile_dir(folder, quiet=2, workers=0, rx=re.compile(r"[\\/]tests[\\/]"))
"""
# The slow tests stand together, so a worker that is done takes some from the other.
_PYTEST = ("-m", "pytest", "-n", "2", "--dist", "worksteal")
_WITH_SLOW = (*_PYTEST, "-m", "not system")
TASKS: dict[str, tuple[Environment, tuple[str, ...]]] = {
    "run": (_SCORING, ("-m", "jc5a", "+experiment=isd_sweep")),
    "docs": (Environment(".venv", ("docs", "--no-training")), ("-m", "mkdocs", "build")),
    "test": (Environment(".venv", ("test",)), _PYTEST),
    "test-lowest": (Environment(".venv-lowest", ("test", "--lowest"), SUPPORTED[:1]), _WITH_SLOW),
    "test-3.13": (Environment(".venv-3.13", ("test", "--no-training"), ("3.13",)), _WITH_SLOW),
    "setup-train": (Environment(".venv", ("torchrl", "tensorboard")), ()),
    "setup-test": (Environment(".venv", ("test",)), ()),
    "setup-dev": (Environment(".venv", ("dev",)), ()),
}


def version_of(python: list[str]) -> str | None:
    """Such as `3.11`; `None` for a program that does not run, as a pyenv shim may not."""
    code = "import sys; print('%d.%d' % sys.version_info[:2])"
    try:
        return subprocess.check_output(
            [*python, "-c", code], text=True, stderr=subprocess.DEVNULL
        ).strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def find_python(versions: tuple[str, ...]) -> list[str]:
    """The command of an interpreter of one of these versions. `PYTHON` names one to insist on."""
    wanted = " or ".join(versions)
    if os.environ.get("PYTHON"):
        if version_of([os.environ["PYTHON"]]) not in versions:
            sys.exit(f"error: PYTHON={os.environ['PYTHON']} is not Python {wanted}")
        return [os.environ["PYTHON"]]
    pyenv = Path(os.environ.get("PYENV_ROOT") or Path.home() / ".pyenv")
    for version in versions:
        candidates = [[f"python{version}"], ["py", f"-{version}"], [sys.executable], ["python3"]]
        candidates += [[str(path)] for path in pyenv.glob(f"versions/{version}.*/bin/python")]
        for candidate in candidates:
            if version_of(candidate) == version:
                return candidate
    sys.exit(f"error: this needs Python {wanted}, and none was found; install one, or set PYTHON")


def set_up(environment: Environment) -> str:
    """Make the environment hold what it should, and return its interpreter."""
    folder = ROOT / environment.folder
    python = str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))
    if version_of([python]) not in environment.pythons:
        base = find_python(environment.pythons)
        if (folder / "pyvenv.cfg").exists():
            print(f"{environment.folder} has no supported Python, so it is made anew.", flush=True)
            shutil.rmtree(folder)
        try:
            subprocess.check_call([*base, "-m", "venv", str(folder)])
        except BaseException:
            # Without ensurepip, as on Debian, half of one is left, which must not count as made.
            if os.path.lexists(python):
                os.unlink(python)
            raise
    pins = ROOT / "constraints.txt"
    state = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + pins.read_bytes()).hexdigest()
    stamp = folder / "".join([".installed-", *environment.needs])
    # The extra `dev` holds all the others.
    stamps = (stamp, folder / ".installed-dev")
    if not any(each.exists() and each.read_text() == state for each in stamps):
        print(f"Installing into {environment.folder}.", flush=True)
        lister = [python, str(ROOT / "scripts" / "requirements.py"), *environment.needs]
        listed = subprocess.check_output(lister, text=True).splitlines()
        pinned = [] if "--lowest" in environment.needs else ["-c", pins.name]
        install = [python, "-m", "pip", "install", "--quiet"]
        subprocess.check_call([*install, "--no-compile", *pinned, *listed], cwd=ROOT)
        subprocess.check_call([*install, "--no-deps", "-e", "."], cwd=ROOT)
        subprocess.check_call([python, "-W", "ignore", "-c", _BYTE_COMPILE], cwd=ROOT)
        stamp.write_text(state)
    return python


def main(words: list[str]) -> int:
    """Run one task, and return its exit code."""
    if not words or words[0] not in TASKS:
        sys.exit(f"usage: python scripts/tasks.py TASK [ARGUMENTS]; the tasks: {', '.join(TASKS)}")
    environment, command = TASKS[words[0]]
    try:
        python = set_up(environment)
    except subprocess.CalledProcessError as error:
        return error.returncode
    if not command:
        return 0
    os.chdir(ROOT)
    if os.name == "posix":
        os.execv(python, [python, *command, *words[1:]])  # So that Ctrl-C reaches the task alone.
    return subprocess.call([python, *command, *words[1:]])


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
