import os
import subprocess
import sys

import pandas as pd

from scripts import processors

PROBE = """
import numba, numpy
print(numpy.show_config(mode="dicts")["SIMD Extensions"].get("found", []), numba.config.CPU_NAME)
"""


def test_the_oldest_code_path_really_turns_the_vector_code_off():
    variables = os.environ | processors.code_paths()["oldest"]
    printed = subprocess.check_output([sys.executable, "-c", PROBE], env=variables, text=True)
    assert printed.split() == ["[]", "generic"]


def test_an_episode_agrees_only_if_every_metric_does():
    native = pd.DataFrame(dict.fromkeys(processors._METRICS, (2.0, 2.0, float("nan"))))
    other = native.assign(cost_s=native["cost_s"] * (1 + 5e-7))
    other.loc[1, "aschr"] = 2.00001
    assert processors.agreement(native, other).tolist() == [True, False, True]
