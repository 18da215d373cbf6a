"""The published rows of the episode suite, which ship in the package."""

import hashlib
import json
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from jc5a.bench.config import Style
from jc5a.bench.storage.documents import read_stored
from jc5a.bench.storage.manifest import CellEntry
from jc5a.bench.storage.pins import Pin
from jc5a.envs.common import Model, write_atomically

LEADERBOARD_FORMAT = "jc5a-leaderboard/1"
LEADERBOARD_PATH = Path(__file__).with_name("leaderboard.json")
LEADERBOARDS = ("leaderboard", "leaderboard_busy")
"""The experiments that have published rows. Each has its own suite and its own file."""
OPENING_SLOTS = 3
_MAX_REASONS = 4


class PublishedRow(Model):
    """One built-in algorithm on one pinned episode, with columns of `episodes.csv`."""

    algorithm: str
    scenario: str
    seed: int
    cost_s: float
    acd_s: float
    miss_ratio: float
    uav_energy_j: float
    overruns: int
    decide_ms: float
    opening_cost_s: float
    """The total cost of the first `OPENING_SLOTS` slots. A short rerun can detect a stale row."""


class Match(NamedTuple):
    """The pinned scenario of each episode's key, or else why the episodes are not the suite."""

    scenarios: dict[str, str]
    mismatch: str


class Leaderboard(Model):
    """The pinned episodes by scenario, the built-in algorithms' rows, and where those were made."""

    format: str = LEADERBOARD_FORMAT
    machine: str
    versions: dict[str, str]
    commit: str | None
    finished: str
    styles: dict[str, Style]
    pins: dict[str, Pin]
    rows: list[PublishedRow]

    @property
    def suite(self) -> str:
        """A name for the pinned episodes, to cite beside a number."""
        pins = {name: pin.model_dump(mode="json") for name, pin in self.pins.items()}
        return hashlib.sha256(json.dumps(pins, sort_keys=True).encode()).hexdigest()[:8]

    def match(self, cells: Sequence[CellEntry]) -> Match:
        """Find every pinned episode among one algorithm's cells. It may have others too."""
        scenarios, where = dict[str, str](), dict[str, list[str]]()
        for name, pinned in self.pins.items():
            tried = [(cell, cell.pin.departures(pinned)) for cell in cells if cell.pin]
            if same := next((cell for cell, reasons in tried if not reasons), None):
                scenarios |= {same.episodes[seed]: name for seed in pinned.draws}
                continue
            namesakes = [
                reasons
                for cell, reasons in tried
                if cell.point.get("scenario") == name or len(self.pins) == 1
            ]
            for reason in min(namesakes, key=len, default=["the scenario is left out"]):
                where.setdefault(reason, []).append(name)
        told = [f"{reason} ({', '.join(names)})" for reason, names in where.items()]
        told = told[:_MAX_REASONS] + ["and more"] * (len(told) > _MAX_REASONS)
        return Match({} if told else scenarios, "; ".join(told))


def leaderboard_path(experiment: str) -> Path:
    """The file of an experiment's published rows. A user's own experiment gets the first suite."""
    own_file = experiment in LEADERBOARDS[1:]
    return LEADERBOARD_PATH.with_stem(experiment) if own_file else LEADERBOARD_PATH


def read_leaderboard(experiment: str = LEADERBOARDS[0]) -> Leaderboard:
    """Raises `InputError`."""
    return read_stored(leaderboard_path(experiment), LEADERBOARD_FORMAT, Leaderboard)


def write_leaderboard(board: Leaderboard, experiment: str = LEADERBOARDS[0]) -> None:
    """Replace the shipped file. A row takes one line, so that a change reads well."""
    head = json.dumps(board.model_dump(mode="json", exclude={"rows"}), indent=1)
    rows = ",\n".join(f"  {row.model_dump_json()}" for row in board.rows)
    write_atomically(leaderboard_path(experiment), f'{head[:-2]},\n "rows": [\n{rows}\n ]\n}}\n')
