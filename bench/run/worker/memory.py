"""The peak memory of this process."""

import sys
from pathlib import Path

import psutil

_STATUS = Path("/proc/self/status")


def peak_mb() -> float:
    """The peak resident memory of this process, in MB."""
    # On Linux `ru_maxrss` starts at the parent's figure, so it is the last choice.
    for line in _STATUS.read_text().splitlines() if _STATUS.exists() else ():
        if line.startswith("VmHWM"):
            return int(line.split()[1]) / 2**10
    if windows_bytes := getattr(psutil.Process().memory_info(), "peak_wset", None):
        return float(windows_bytes / 2**20)
    import resource

    units_per_mb = 2**20 if sys.platform == "darwin" else 2**10
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / units_per_mb
