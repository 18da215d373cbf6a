"""The example notebook, cell by cell."""

import json
import sys

import pandas as pd
import pytest

from tests.support import ROOT, command

pytestmark = pytest.mark.system


def test_the_notebook_goes_from_an_idea_to_a_figure(tmp_path):
    notebook = json.loads((ROOT / "examples" / "idea_to_figure.ipynb").read_text())
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    assert not any(cell["outputs"] for cell in cells)
    # With -c, as in a notebook, the classes have no file.
    code = "\n".join("".join(cell["source"]) for cell in cells)
    done = command(code, cwd=tmp_path, program=(sys.executable, "-c"), env={"MPLBACKEND": "agg"})
    assert done.returncode == 0, done.stderr
    out = tmp_path / "results"
    assert set(pd.read_csv(out / "threshold/episodes.csv")["status"]) == {"ok"}
    assert len(pd.read_csv(out / "threshold/tables/run_ranking.csv")) == 4
    for name in ("threshold/threshold.pdf", "threshold_panels/run_late.pdf"):
        assert (out / name).read_bytes().startswith(b"%PDF")
