"""Compare the step rate of the Gymnasium environment with that of an earlier commit.

`python -m scripts.step_rate e04d045` times that commit and this checkout in turn.
"""

import inspect
import subprocess
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from jc5a.bench.cli.speed import step_rate

_ROOT = Path(__file__).resolve().parents[1]
_IMPORTS = """import time
from statistics import median
import numpy as np
from jc5a.envs import IcpsEnv
"""


def rate_in(folder: Path, isds: int) -> float:
    """Run today's measurement in a new process, which imports jc5a from `folder`."""
    program = f"{_IMPORTS}{inspect.getsource(step_rate)}print(step_rate({isds}, 20))"
    return float(subprocess.check_output([sys.executable, "-c", program], cwd=folder))


if __name__ == "__main__":
    (commit,) = sys.argv[1:]
    archive = subprocess.check_output(["git", "archive", commit], cwd=_ROOT)
    with TemporaryDirectory() as earlier:
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        for isds in (30, 300):
            pairs = [(rate_in(Path(earlier), isds), rate_in(_ROOT, isds)) for _ in range(5)]
            before, now = map(median, zip(*pairs, strict=True))
            print(f"{isds} ISDs: {before:.0f} then, {now:.0f} now, {now / before:.2f} times")
