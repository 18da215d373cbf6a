"""Check that results do not depend on the processor, by making this one act as older ones.

    python -m scripts.processors test                    replay the published rows on the oldest
    python -m scripts.processors compare key=value ...   run a sweep on each, and compare episodes

Four libraries choose machine code by processor: NumPy, OpenBLAS, Numba and the C library.
"""

import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import pandas as pd

_METRICS = ["cost_s", "acd_s", "aschr", "miss_ratio", "uav_energy_j"]
_TOLERANCE = 1e-6


def code_paths() -> dict[str, dict[str, str]]:
    """The environment variables of each code path that this machine can run, the oldest last."""
    found = np.show_config(mode="dicts")["SIMD Extensions"].get("found", [])
    found += os.environ.get("NPY_DISABLE_CPU_FEATURES", "").replace(",", " ").split()
    avx512 = [name for name in found if name.startswith(("AVX512", "X86_V4"))]
    paths: dict[str, dict[str, str]] = {"native": {}}
    if avx512:
        paths["AVX2"] = {
            "NPY_DISABLE_CPU_FEATURES": " ".join(avx512),
            "OPENBLAS_CORETYPE": "Haswell",
            "NUMBA_CPU_NAME": "haswell",
            "NUMBA_CPU_FEATURES": "",
        }
    is_x86 = platform.machine().lower() in ("x86_64", "amd64")
    paths["oldest"] = {
        "NPY_DISABLE_CPU_FEATURES": " ".join(found),
        "OPENBLAS_CORETYPE": "Nehalem" if is_x86 else "ARMV8",
        "NUMBA_CPU_NAME": "generic",
        "NUMBA_CPU_FEATURES": "",
        "GLIBC_TUNABLES": "glibc.cpu.hwcaps=-AVX2,-FMA,-FMA4,-AVX512F",
    }
    return paths


def agreement(native: pd.DataFrame, other: pd.DataFrame) -> "pd.Series[bool]":
    """For each row of `episodes.csv`, whether all the compared metrics agree."""
    close = np.isclose(other[_METRICS], native[_METRICS], rtol=_TOLERANCE, atol=0, equal_nan=True)
    return pd.Series(close.all(axis=1))


def compare(overrides: list[str]) -> None:
    """Print how many episodes of each algorithm agree with those of the native code path."""
    tables = {}
    for name, variables in code_paths().items():
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-m", "jc5a", *overrides, f"out={out}"]
            subprocess.check_call(command, env=os.environ | variables, stdout=subprocess.DEVNULL)
            tables[name] = pd.read_csv(Path(out, "episodes.csv"))
    native = tables.pop("native")
    counts = pd.DataFrame({name: agreement(native, table) for name, table in tables.items()})
    print(counts.assign(episodes=1).groupby(native["algorithm"], sort=False).sum())


def main(words: list[str]) -> int:
    """Run one of the two commands, and return its exit code."""
    if words[:1] == ["test"]:
        command = [sys.executable, "-m", "pytest", "-m", "replay", *words[1:]]
        return subprocess.call(command, env=os.environ | code_paths()["oldest"])
    if words[:1] == ["compare"]:
        compare(words[1:])
        return 0
    sys.exit(__doc__)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
