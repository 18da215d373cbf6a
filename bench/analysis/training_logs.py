"""Reading the logs of training runs: our `learning_curve.csv`, and stable-baselines3's monitor."""

import csv
import math
import re
from collections.abc import Sequence
from itertools import product
from pathlib import Path
from typing import NamedTuple

import pandas as pd

from jc5a.bench.terminal import say
from jc5a.envs.common import MAX_TABLE_BYTES, InputError, brief
from jc5a.envs.inputs import decode_text, read_bytes

_OURS, _MONITOR = "learning_curve.csv", "monitor.csv"
_DEPTH = 3
_SEED_AT_END = re.compile(r"(^|[-_ ])(seed|run)?[-_=]?\d+$|seed\d+$", re.IGNORECASE)


class TrainingLog(NamedTuple):
    """One training run. `curve` has a column per metric, and the steps as its index."""

    agent: str
    source: str
    curve: pd.DataFrame
    seed: object = None
    """Known only for our own logs."""

    @property
    def is_monitor(self) -> bool:
        """Whether stable-baselines3 wrote it."""
        return "reward" in self.curve


def _log_files(path: Path) -> list[Path]:
    """The file itself, or the logs in a folder and in the folders below it."""
    if path.is_file():
        return [path]
    patterns = (
        "*/" * depth + name for depth in range(_DEPTH + 1) for name in (_OURS, f"*{_MONITOR}")
    )
    return sorted(file for pattern in patterns for file in path.glob(pattern))


def is_training(folder: str | Path) -> bool:
    """Whether a path holds training logs, and no run."""
    path = Path(folder).expanduser()
    return path.name != "run.json" and not (path / "run.json").exists() and bool(_log_files(path))


def read_logs(paths: Sequence[str | Path]) -> list[TrainingLog]:
    """The training runs in these files and folders."""
    runs: dict[Path, dict[Path, None]] = {}
    for path in (Path(each).expanduser() for each in paths):
        if not (files := _log_files(path.absolute())):
            raise InputError(f"{path}: holds no {_OURS} and no {_MONITOR}")
        for file in files:
            # 0.monitor.csv and 1.monitor.csv are the parallel environments of one run.
            run = file.with_name(re.sub(r"^\d+\.(?=monitor\.csv$)", "", file.name))
            runs.setdefault(run, {})[file] = None
    logs = []
    for run, parts in runs.items():
        tables = list(map(_read_table, parts))
        logs += _our_logs(run, tables[0]) if "steps" in tables[0] else [_monitor_log(run, tables)]
    return logs


def _our_logs(path: Path, table: pd.DataFrame) -> list[TrainingLog]:
    runs = table.set_index("steps").sort_index().groupby(["algorithm", "seed"], sort=False)
    return [TrainingLog(str(agent), str(path), rows, seed) for (agent, seed), rows in runs]


def _monitor_log(path: Path, tables: list[pd.DataFrame]) -> TrainingLog:
    # A resumed run restarts its clock, so time only decides the order between the files.
    timed = pd.concat([table.assign(t=table["t"].cummax()) for table in tables])
    episodes = timed.sort_values("t", kind="stable")
    curve = pd.DataFrame({"reward": episodes["r"], "slots": episodes["l"]})
    curve = curve.assign(cost_s=-curve["reward"] / curve["slots"]).set_axis(curve["slots"].cumsum())
    own = re.sub(r"[._-]?monitor$", "", path.stem)
    names = (_SEED_AT_END.sub("", name) for name in (own, *reversed(path.parent.parts)))
    return TrainingLog(next(filter(None, names)), str(path), curve)


def _read_table(path: Path) -> pd.DataFrame:
    """The columns of a log that we use. The file may have been saved again by a spreadsheet."""
    text = decode_text(read_bytes(path, MAX_TABLE_BYTES), path)
    lines = text.splitlines()
    start, delimiter, header, needed = _find_header(lines, path)
    used = [*needed, *(name for name in ("acd_s", "miss_ratio") if name in header)]
    rows = []
    for number, line in enumerate(lines[start:], start + 1):
        cells = _cells(line, delimiter)
        if (
            not any(cells)
            or cells[0].startswith(("#{", "# "))
            or [*map(str.lower, cells)] == header
        ):
            continue
        is_short = len(cells) <= max(map(header.index, used))
        if is_short and number == len(lines) and text.endswith(line):
            say(f"warning: {path}: the last line is unfinished, so the curve leaves it out")
            break
        if is_short or any(cells[len(header) :]):
            raise InputError(f"{path}: line {number} has {len(cells)} cells, and not {len(header)}")
        where = f"{path}: line {number}"
        rows.append([_value(name, cells[header.index(name)], delimiter, where) for name in used])
    if not rows:
        raise InputError(f"{path}: has no finished episode yet")
    return pd.DataFrame(rows, columns=used)


def _find_header(lines: list[str], path: Path) -> tuple[int, str, list[str], tuple[str, ...]]:
    for (number, line), delimiter in product(enumerate(lines[:20], 1), ",;\t|"):
        header = _cells(line.lower(), delimiter)
        for needed in (("r", "l", "t"), ("steps", "cost_s", "algorithm", "seed")):
            if {*needed} <= {*header}:
                return number, delimiter, header, needed
    raise InputError(
        f"{path}: is not a training log. A {_MONITOR} has the columns r, l and t, "
        f"and a {_OURS} has steps, cost_s, algorithm and seed"
    )


def _cells(line: str, delimiter: str) -> list[str]:
    cells = next(csv.reader([line[: csv.field_size_limit()]], delimiter=delimiter), [])
    return [cell.strip() for cell in cells]


def _value(column: str, cell: str, delimiter: str, where: str) -> str | float:
    if column == "algorithm":
        return cell
    # A number of steps has no decimals, so any mark in it separates thousands.
    grouped = re.fullmatch(r"-?[1-9]\d{0,2}([,.])\d{3}", cell)
    if grouped and (grouped[1] == delimiter or column in ("l", "steps")):
        raise InputError(f"{where}: write {cell} without a separator of thousands")
    try:
        value = float(cell.replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        value = math.nan
    may_be_blank = column in ("acd_s", "miss_ratio") and not cell
    if not (math.isfinite(value) or may_be_blank) or (column == "l" and (value < 1 or value % 1)):
        kind = "a number of steps" if column == "l" else "a finite number"
        raise InputError(f"{where}, column {column}: {brief(cell)} is not {kind}")
    return value
