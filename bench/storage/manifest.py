"""The manifest of a run: which episodes belong to it, and how to show them."""

import re
from pathlib import Path
from typing import Any

from pydantic import field_validator

from jc5a.bench.config import FigureKind, Roles, Style, told_apart
from jc5a.bench.storage.documents import read_stored
from jc5a.bench.storage.pins import Pin
from jc5a.envs.common import Model

RUN_FORMAT = "jc5a-run/3"
WARNING = "warning: "
"""The prefix of a note that is a warning. Other notes describe an input file."""


class CellEntry(Model):
    """One algorithm at one point, with the key of each seed's episode."""

    algorithm: str
    point: dict[str, Any]
    sizes: dict[str, int | float]
    episodes: dict[int, str]
    pin: Pin | None = None
    """For the leaderboard, what its episodes were where the run was planned."""


class ExperimentEntry(Model):
    """One experiment of a run. `assumed` holds the values that the paper does not give."""

    name: str
    figure: FigureKind
    axes: tuple[str, ...]
    assumed: dict[str, Any]
    cells: list[CellEntry]


class Manifest(Model):
    """One run into a folder. It is written before any job starts."""

    format: str = RUN_FORMAT
    name: str
    command: str
    notes: list[str]
    styles: dict[str, Style]
    roles: Roles
    reference: str | None = None
    """The algorithm that differences are taken from, if the user chose one."""
    experiments: list[ExperimentEntry]

    @field_validator("styles")
    @classmethod
    def _told_apart(cls, styles: dict[str, Style]) -> dict[str, Style]:
        return told_apart(styles)

    @property
    def episode_keys(self) -> set[str]:
        """The keys of the episodes that it wants."""
        cells = (cell for each in self.experiments for cell in each.cells)
        return {key for cell in cells for key in cell.episodes.values()}

    def contents(self) -> str:
        """Everything that the tables and figures depend on. The command text is left out."""
        return self.model_dump_json(exclude={"format", "command", "notes"})

    def same_run(self, other: "Manifest") -> bool:
        """Whether both want the same episodes, shown in the same way."""
        return self.contents() == other.contents()


def read_manifest(path: Path) -> Manifest:
    """Raises `InputError`."""
    return read_stored(path, RUN_FORMAT, Manifest)


def file_stem(name: str) -> str:
    """A run's or an experiment's name as it stands in the names of files."""
    return re.sub(r"[^\w-]+", "_", name)
