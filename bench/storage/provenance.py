"""Where a result came from: versions, commit and machine."""

import os
import platform
import subprocess
from functools import cache
from importlib import metadata
from pathlib import Path

from jc5a.bench.version import VERSION

_LIBRARIES = (
    *("numpy", "scipy", "numba", "gymnasium", "pyproj", "cvxpy", "clarabel", "pyscipopt"),
    *("torch", "stable-baselines3", "torchrl", "pymoo", "hydra-core"),
)


@cache
def versions() -> dict[str, str]:
    """This release, Python, and each installed library that can affect a number."""
    found = {"jc5a": VERSION, "python": platform.python_version()}
    for name in _LIBRARIES:
        try:
            found[name] = metadata.version(name)
        except metadata.PackageNotFoundError:
            continue
    return found


@cache
def commit() -> str | None:
    """The checkout's commit, marked if its code has changed since; `None` outside a checkout."""
    root = Path(__file__).parents[2]
    if not (root / ".git").exists():
        return None

    def git(*arguments: str) -> str:
        command = ["git", "--no-optional-locks", "-C", str(root), *arguments]
        return subprocess.run(command, capture_output=True, text=True, check=True).stdout.strip()

    try:
        changed = git("status", "--porcelain", "--", "envs", "algorithms", "bench", "conf")
        return git("rev-parse", "--short=12", "HEAD") + ("-modified" if changed else "")
    except (OSError, subprocess.CalledProcessError):
        return None


@cache
def machine() -> str:
    """The processor, its core count and the operating system."""
    processor = platform.machine()
    if (cpu_info := Path("/proc/cpuinfo")).exists():
        names = [
            line for line in cpu_info.read_text().splitlines() if line.startswith("model name")
        ]
        processor = names[0].partition(":")[2].strip() if names else processor
    return f"{processor}, {os.cpu_count()} cores, {platform.system()} {platform.machine()}"
