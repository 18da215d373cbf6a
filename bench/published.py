"""`python -m jc5a.bench.published STEP` is the older name of `python -m scripts.publish STEP`."""

import runpy
import sys
from pathlib import Path

if __name__ == "__main__":
    if not Path("scripts", "publish", "results.py").is_file():
        sys.exit("error: this command rewrites the published files. Run it in a clone of jc5a.")
    runpy.run_module("scripts.publish", run_name="__main__")
