"""A stored run as pandas tables."""

from pathlib import Path

import pandas as pd

from jc5a.bench.analysis import load_results
from jc5a.bench.storage import Store


def load(folder: str | Path) -> pd.DataFrame:
    """The episodes of the last run into a folder, from its store. Nothing is run or written."""
    return load_results(Store(Path(folder).expanduser())).episodes()
