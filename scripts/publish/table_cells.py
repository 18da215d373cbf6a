"""Reading the published CSV files, and writing their values as the cells of a table."""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

ROOT = Path(__file__).resolve().parents[2]

Row = dict[Any, Any]
Table = Iterator[list[str]]

_INTERVAL = ", 95% half-width"
_NAMES = {
    "optimal": "Optimal placement",
    "jc5a": "J-C5A",
    "jc5a_2d": "J-C5A (2D)",
    "psca": "P-SCA",
    "ppo": "PJO (PPO)",
    "ddpg": "DJO (DDPG)",
    "lyapunov": "Lyapunov",
    "priced": "`priced`",
    "random": "random (control)",
    "ppo_priced": "PPO (prices)",
    "climb": "`climb` (control)",
}


def read_rows(name: str, query: str = "") -> list[Row]:
    table = pd.read_csv(ROOT / "figures" / f"{name}.csv")
    return (table.query(query) if query else table).to_dict("records")


def name_cell(row: Row) -> str:
    if "Algorithm" in row:
        return re.sub(r" \((not in the paper|over budget)\)", "", row["Algorithm"])
    return str(_NAMES.get(row["algorithm"], row["algorithm"].upper()))


def number_cell(value: float, decimals: int = 0, sign: str = "") -> str:
    value = round(value, 9)  # Otherwise the last bit of 14.85 would decide between 14.8 and 14.9.
    return f"{value:{sign}z,.{decimals}f}".replace("-", "\N{MINUS SIGN}")


def interval_cell(row: Row, column: str, sign: str = "") -> str:
    """A mean with its 95% interval. The reference's difference from itself is an empty cell."""
    suffix = _INTERVAL if column + _INTERVAL in row else "_half_width"
    mean, half = row[column], row[column + suffix]
    if mean == half == 0:
        return ""
    decimals = 3 if column == "acd_s" else 2 if half < 1 else 1 if half < 10 else 0
    return f"{number_cell(mean, decimals, sign)} ± {number_cell(half, decimals)}"


def time_cell(row: Row) -> str:
    time = row["Decision (ms)"]
    return number_cell(time, 2 if time < 1 else 1 if time < 10 else 0)
